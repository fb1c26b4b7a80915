import {
  type Document,
  holderOf,
  methodsOf,
  operationsOf,
  reachedSchemas,
  type Response,
} from '../changes/index.js';
import { REFUSAL_RESPONSE } from './refusal-docs.js';

/** Drops the schemas, tags and refusals that no operation reaches, and the links that reach none. */
export function prune(document: Document): Document {
  const operations = operationsOf(document);
  const responses = operations.flatMap((operation) => Object.values(operation.responses));
  dropDanglingLinks(responses, new Set(operations.map(({ operationId }) => operationId)));
  dropUnusedRefusals(document, new Set(responses.map(({ $ref }) => $ref)));
  const { schemas, ...components } = document.components;
  const reached = reachedSchemas(
    [document.paths, document.webhooks, components],
    (name) => schemas[name],
  );
  document.components.schemas = Object.fromEntries(
    Object.entries(schemas).filter(([name]) => name in reached),
  );
  const used = new Set(operations.flatMap(({ tags = [] }) => tags));
  // A set's iterator also visits what is added on the way.
  for (const name of used)
    used.add(document.tags?.find((tag) => tag.name === name)?.parent ?? name);
  if (document.tags) document.tags = document.tags.filter(({ name }) => used.has(name));
  return document;
}

/** A copy of a document without the operations whose sunset has come; itself if there are none. */
export function withoutSunsetOperations(document: Document, time: number): Document {
  const isGone = (operation: object): boolean =>
    Date.parse(String(Reflect.get(operation, 'x-sunset'))) <= time;
  if (!operationsOf(document).some(isGone)) return document;
  const copy = structuredClone(document);
  for (const [path, item] of Object.entries(copy.paths)) {
    for (const [method, operation] of methodsOf(item))
      if (isGone(operation)) delete holderOf(item, method)[method];
    if (methodsOf(item).length === 0) delete copy.paths[path];
  }
  return prune(copy);
}

function dropDanglingLinks(responses: readonly Response[], ids: ReadonlySet<unknown>): void {
  for (const response of responses.filter(({ links }) => links)) {
    const kept = Object.entries(response.links ?? {}).filter(
      ([, { operationId }]) => !operationId || ids.has(operationId),
    );
    response.links = kept.length > 0 ? Object.fromEntries(kept) : undefined;
  }
}

function dropUnusedRefusals({ components }: Document, refs: ReadonlySet<unknown>): void {
  for (const name of Object.keys(components.responses ?? {}))
    if (name.startsWith(REFUSAL_RESPONSE) && !refs.has(`#/components/responses/${name}`))
      delete components.responses?.[name];
}
