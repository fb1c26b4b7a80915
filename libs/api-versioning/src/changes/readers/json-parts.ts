import { isRecord } from '../../support/is-record.js';
import type { StandardSchema } from '../../support/standard-schema.js';
import { isScalarName, type JsonSchema, typeofName } from '../model/json-schema.js';
import { isNullable, isOnlyNull } from '../model/nullable.js';
import { type JsonField, type JsonShape, jsonShapeOf } from './json-shape.js';
import type { SchemaPart, SchemaPartReader, Side } from './schema-part.js';
import { isZod3 } from './zod3-internals.js';
import { jsonSchemaOfZod3 } from './zod3-json.js';

type Convert = (options: { target: string; libraryOptions: object }) => JsonSchema;

// These options tell zod, Valibot and ArkType, in that order, not to throw on a date.
const LENIENT = {
  unrepresentable: 'any',
  errorMode: 'ignore',
  fallback: ({ base }: { base: unknown }): unknown => base,
};

// References may lead in a circle.
const MAX_WRAPPERS = 20;

/** A schema's JSON Schema; `undefined` if its vendor cannot give one. */
export function jsonSchemaOf(
  schema: StandardSchema,
  side: Side,
  wanted = 'openapi-3.0',
): JsonSchema | undefined {
  if (isZod3(schema)) return jsonSchemaOfZod3(schema, side);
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
  return (node) => readPart(node as JsonSchema, root, 0);
}

function readPart(schema: JsonSchema, root: JsonSchema, depth: number): SchemaPart {
  const shape = ownShapeOf(schema);
  const own = { isNullable: isNullable(schema), hasDefault: schema.default !== undefined };
  const wrapped = schema.$ref ? resolve(root, schema.$ref) : onlyOptionOf(shape);
  if (depth >= MAX_WRAPPERS) return { ...own, ...partOfShape(schema, shape) };
  if (!wrapped) {
    const options = shape.kind === 'intersection' ? shape.options : [];
    const joined = joinedObjects(options.map((option) => readPart(option, root, depth + 1)));
    return { ...own, ...partOfShape(schema, joined ?? shape) };
  }
  const inner = readPart(wrapped, root, depth + 1);
  return {
    ...inner,
    isNullable: own.isNullable || inner.isNullable,
    hasDefault: own.hasDefault || inner.hasDefault,
  };
}

// A vendor also writes keywords that name no field: the `items` of a tuple, the empty `properties`
// of a record, and an option for `null`. They are left out, as is what stands beside a union.
function ownShapeOf(schema: JsonSchema): JsonShape {
  const { allOf, oneOf = schema.anyOf, items, properties, additionalProperties } = schema;
  const options = (oneOf ?? allOf)?.filter((option) => !isOnlyNull(option));
  if (oneOf) return jsonShapeOf({ oneOf: options });
  const hasProperties = Object.keys(properties ?? {}).length > 0;
  return jsonShapeOf({
    allOf: options,
    items: isRecord(items) ? items : undefined,
    properties: hasProperties ? properties : undefined,
    required: schema.required,
    // An object has to stay one object, so that a change can name it.
    additionalProperties: hasProperties || options ? undefined : additionalProperties,
  });
}

// An `allOf` of objects is one object with all their fields, so that a change can name it.
function joinedObjects(parts: readonly SchemaPart[]): JsonShape | undefined {
  const objects = parts.filter((part) => part.kind === 'object');
  if (parts.length === 0 || objects.length < parts.length) return undefined;
  const fields = objects.flatMap((object) => [...object.fields()]);
  return { kind: 'object', fields: new Map(fields as [string, JsonField][]) };
}

function onlyOptionOf(shape: JsonShape): JsonSchema | undefined {
  return 'options' in shape && shape.options.length === 1 ? shape.options[0] : undefined;
}

function partOfShape(schema: JsonSchema, shape: JsonShape): SchemaPart {
  const values = listedValuesOf(schema, shape);
  if (values) return { kind: 'scalar', values, scalar: typeof values[0] };
  switch (shape.kind) {
    case 'union':
    case 'intersection':
    case 'map':
      return shape;
    case 'list':
      return { ...shape, values: shape.item.enum, isUnique: schema.uniqueItems === true };
    case 'object':
      return {
        kind: 'object',
        node: schema,
        fields: () => shape.fields,
        isStrict: schema.additionalProperties === false,
      };
    default: {
      const scalar = typeofName(Array.isArray(schema.type) ? schema.type[0] : schema.type);
      return isScalarName(scalar) ? { kind: 'scalar', scalar } : { kind: 'anything' };
    }
  }
}

// An enum is written as `enum`, as one `const`, or as options that each have a `const`.
function listedValuesOf(schema: JsonSchema, shape: JsonShape): unknown[] | undefined {
  if (schema.enum) return schema.enum;
  if ('const' in schema) return [schema.const];
  if (!('options' in shape)) return undefined;
  const constants = shape.options.map((option) => option.const);
  return constants.includes(undefined) ? undefined : constants;
}

function resolve(root: JsonSchema, ref: string): JsonSchema | undefined {
  let found: unknown = root;
  for (const key of ref.split('/').slice(1)) found = isRecord(found) ? found[key] : undefined;
  return isRecord(found) ? found : undefined;
}
