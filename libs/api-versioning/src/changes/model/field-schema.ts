import type { JsonSchema } from './json-schema.js';
import { isNullable } from './nullable.js';

/** A field's old schema, with what the newer one says of the field and not of its value. */
export function replacedBy(older: JsonSchema, newer: JsonSchema): JsonSchema {
  const { description, readOnly, writeOnly, deprecated } = newer;
  const nullable = isNullable(newer) || undefined;
  return { description, nullable, readOnly, writeOnly, deprecated, ...older };
}

/** A schema with more keywords. OpenAPI 3.0 ignores what stands beside a `$ref`. */
export function withKeywords({ $ref, ...schema }: JsonSchema, keywords: JsonSchema): JsonSchema {
  return { ...schema, ...($ref && { allOf: [{ $ref }] }), ...keywords };
}

/** An object's schema with other fields. */
export function withFields(
  schema: JsonSchema,
  properties: Iterable<readonly [string, JsonSchema]>,
  required: readonly string[],
): JsonSchema {
  return {
    ...schema,
    properties: Object.fromEntries(properties),
    required: required.length > 0 ? [...required] : undefined,
  };
}

/** An object's schema with each of its properties mapped; itself if it has none. */
export function mapProperties(
  schema: JsonSchema,
  map: (property: JsonSchema, name: string) => JsonSchema,
): JsonSchema {
  if (!schema.properties) return schema;
  const entries = Object.entries(schema.properties).map(
    ([name, own]) => [name, map(own, name)] as const,
  );
  return { ...schema, properties: Object.fromEntries(entries) };
}
