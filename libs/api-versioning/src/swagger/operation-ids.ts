import type { Operation } from '../changes/schema/openapi-types.js';

/** An operation of one version, and a key that is the same for its handler in all versions. */
export interface KeyedOperation {
  readonly key: string;
  readonly operation: Operation;
}

/** Makes ids unique in each document, while a handler keeps one id across documents. */
export function assignOperationIds(documents: readonly (readonly KeyedOperation[])[]): void {
  const uses = new Map<string, { taken: Set<string>; operation: Operation }[]>();
  for (const operations of documents) {
    const taken = new Set<string>();
    for (const { key, operation } of operations) {
      uses.set(key, [...(uses.get(key) ?? []), { taken, operation }]);
    }
  }
  for (const places of uses.values()) {
    const wanted = places[0]?.operation.operationId;
    if (wanted === undefined) continue;
    let id = wanted;
    for (let count = 2; places.some(({ taken }) => taken.has(id)); count++)
      id = `${wanted}_${count}`;
    for (const { taken, operation } of places) {
      taken.add(id);
      operation.operationId = id;
    }
  }
}
