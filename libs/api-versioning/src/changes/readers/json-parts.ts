import { isRecord } from '../../support/is-record.js';
import type { StandardSchema } from '../../support/standard-schema.js';
import type { JsonSchema } from '../model/json-schema.js';
import { isNullable, isOnlyNull } from '../model/nullable.js';
import type { SchemaPart, SchemaPartReader, Side } from './schema-part.js';

type Convert = (options: { target: string; libraryOptions: object }) => JsonSchema;

// How zod, Valibot and ArkType are each told not to throw on a date.
const LENIENT = {
  unrepresentable: 'any',
  errorMode: 'ignore',
  fallback: ({ base }: { base: unknown }): unknown => base,
};

/** A schema's JSON Schema; `undefined` if its vendor cannot give one. */
export function jsonSchemaOf(
  schema: StandardSchema,
  side: Side,
  wanted = 'openapi-3.0',
): JsonSchema | undefined {
  const { jsonSchema } = schema['~standard'] as { jsonSchema?: Record<Side, Convert> };
  for (const target of [wanted, 'draft-07', 'draft-2020-12']) {
    try {
      return jsonSchema?.[side]({ target, libraryOptions: LENIENT });
    } catch {
      // A vendor need not know every target.
    }
  }
  return undefined;
}

/** Reads the schemas of any vendor, by their JSON Schema. That tells nothing of which schema a part is. */
export function jsonParts(root: JsonSchema): SchemaPartReader {
  const read = (node: object, depth = 0): SchemaPart => {
    const schema = node as JsonSchema;
    const { $ref, allOf, oneOf = schema.anyOf, items, properties, additionalProperties } = schema;
    const options = (oneOf ?? allOf)?.filter((it) => !isOnlyNull(it));
    const only = $ref ? resolve(root, $ref) : options?.length === 1 ? options[0] : undefined;
    const own = { isNullable: isNullable(schema), hasDefault: schema.default !== undefined };
    if (only && depth < 20) {
      const inner = read(only, depth + 1);
      return {
        ...inner,
        isNullable: own.isNullable || inner.isNullable,
        hasDefault: own.hasDefault || inner.hasDefault,
      };
    }
    const listed = options?.map((it) => it.const);
    const values =
      schema.enum ??
      ('const' in schema ? [schema.const] : listed?.includes(undefined) ? undefined : listed);
    if (values) return { ...own, kind: 'scalar', values, scalar: typeof values[0] };
    if (options) return { ...own, kind: oneOf ? 'union' : 'intersection', options };
    if (isRecord(items)) return { ...own, kind: 'list', item: items, values: items.enum };
    if (properties && Object.keys(properties).length > 0) {
      const fields = new Map(
        Object.entries(properties).map(([name, it]) => [
          name,
          { node: Object(it) as object, optional: !schema.required?.includes(name) },
        ]),
      );
      return {
        ...own,
        kind: 'object',
        node,
        fields: () => fields,
        isStrict: additionalProperties === false,
      };
    }
    if (isRecord(additionalProperties)) return { ...own, kind: 'map', item: additionalProperties };
    const [type] = [schema.type].flat().map((it) => (it === 'integer' ? 'number' : it));
    const isScalar = type === 'string' || type === 'number' || type === 'boolean';
    return isScalar ? { ...own, kind: 'scalar', scalar: type } : { ...own, kind: 'anything' };
  };
  return (node) => read(node);
}

function resolve(root: JsonSchema, ref: string): JsonSchema | undefined {
  const found = ref
    .split('/')
    .slice(1)
    .reduce<unknown>((it, key) => (isRecord(it) ? it[key] : undefined), root);
  return isRecord(found) ? found : undefined;
}
