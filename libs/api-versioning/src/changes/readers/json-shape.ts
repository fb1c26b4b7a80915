import { isRecord } from '../../support/is-record.js';
import type { JsonSchema } from '../model/json-schema.js';

/** What the keywords of one level of a JSON Schema say that a value is made of. */
export type JsonShape =
  | { readonly kind: 'reference'; readonly ref: string }
  | { readonly kind: 'union' | 'intersection'; readonly options: readonly JsonSchema[] }
  | { readonly kind: 'list' | 'map'; readonly item: JsonSchema }
  | { readonly kind: 'object'; readonly fields: ReadonlyMap<string, JsonField> }
  /** A leaf holds no other schema, so only its `type` and its `enum` are left to read. */
  | { readonly kind: 'leaf' };

/** One of an object's `properties`. */
export interface JsonField {
  readonly node: JsonSchema;
  readonly optional: boolean;
}

/** Reads one level of a schema, from Swagger's decorators or a vendor. */
export function jsonShapeOf(schema: JsonSchema): JsonShape {
  const { $ref, allOf, items, properties, additionalProperties } = schema;
  const options = schema.oneOf ?? schema.anyOf;
  const parts = partsOf(schema);
  if (allOf || parts.length > 1) return { kind: 'intersection', options: parts };
  if ($ref) return { kind: 'reference', ref: $ref };
  if (options) return { kind: 'union', options };
  if (items) return { kind: 'list', item: items };
  // A map may be written with an empty `properties`.
  const isMap = !!additionalProperties && Object.keys(properties ?? {}).length === 0;
  if (properties && !isMap) {
    // In the options of `@ApiProperty`, `required` may be a boolean.
    const required: unknown[] = [schema.required].flat();
    const fields = new Map<string, JsonField>();
    for (const [name, property] of Object.entries(properties))
      fields.set(name, {
        node: Object(property) as JsonSchema,
        optional: !required.includes(name),
      });
    return { kind: 'object', fields };
  }
  if (isRecord(additionalProperties)) return { kind: 'map', item: additionalProperties };
  return { kind: 'leaf' };
}

// Keywords that stand side by side all hold, as if in an `allOf`. The narrower ones come later.
function partsOf(schema: JsonSchema): JsonSchema[] {
  const {
    $ref,
    allOf = [],
    properties = {},
    required,
    additionalProperties,
    discriminator,
  } = schema;
  const oneOf = schema.oneOf ?? schema.anyOf;
  const parts: JsonSchema[] = $ref ? [{ $ref }, ...allOf] : [...allOf];
  if (Object.keys(properties).length > 0) parts.push({ properties, required });
  if (oneOf) parts.push({ oneOf, discriminator });
  if (isRecord(additionalProperties)) parts.push({ additionalProperties });
  return parts;
}
