import { isRecord } from '../../support/is-record.js';

/** Rewrites `nullable: true` as OpenAPI 3.1 says it, in the schemas that this library adds. */
export function modernizeNullable(value: unknown): void {
  if (typeof value !== 'object' || value === null) return;
  for (const [key, child] of Object.entries(value))
    if (!key.startsWith('example')) modernizeNullable(child);
  if (!isRecord(value) || value.nullable !== true || value.type === undefined) return;
  value.type = [...new Set([value.type, 'null'].flat())];
  delete value.nullable;
}
