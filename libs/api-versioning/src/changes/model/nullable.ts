import { isRecord } from '../../support/is-record.js';
import type { JsonSchema } from './json-schema.js';

/** Whether a schema takes `null`, in the words of any OpenAPI release. */
export function isNullable({ nullable, type, oneOf, anyOf }: JsonSchema): boolean {
  return (
    nullable === true || [type].flat().includes('null') || !!(oneOf ?? anyOf)?.some(isOnlyNull)
  );
}

/** A schema that takes `null` too. */
export function withNull(schema: JsonSchema): JsonSchema {
  if (isNullable(schema)) return schema;
  const { $ref, ...own } = schema;
  return { ...own, ...($ref && { allOf: [{ $ref }] }), nullable: true };
}

/** A schema that does not take `null`. */
export function withoutNull(schema: JsonSchema): JsonSchema {
  const result: JsonSchema = { ...schema, nullable: undefined };
  const types = [schema.type ?? []].flat().filter((type) => type !== 'null');
  result.type = types.length > 1 ? types : types[0];
  result.enum &&= result.enum.filter((value) => value !== null);
  for (const key of ['oneOf', 'anyOf'] as const)
    result[key] &&= result[key].filter((option) => !isOnlyNull(option));
  for (const key of ['default', 'example']) if (result[key] === null) delete result[key];
  return result;
}

/** Whether a schema takes nothing but `null`. */
export function isOnlyNull(schema: JsonSchema): boolean {
  return schema.type === 'null' || (schema.enum?.length === 1 && schema.enum[0] === null);
}

/** Rewrites `nullable: true` as OpenAPI 3.1 says it, for the releases of Swagger that do not. */
export function modernizeNullable(value: unknown, parentKey = ''): void {
  if (typeof value !== 'object' || value === null) return;
  const hasNames = ['properties', 'responses', 'schemas'].includes(parentKey);
  for (const [key, child] of Object.entries(value)) {
    if (hasNames) modernizeNullable(child);
    else if (!/^(examples?|default|const|enum|x-.*)$/.test(key)) modernizeNullable(child, key);
  }
  if (!isRecord(value) || value.nullable !== true || value.type === undefined) return;
  value.type = [...new Set([value.type, 'null'].flat())];
  delete value.nullable;
}
