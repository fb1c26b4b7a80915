import { isRecord } from '../../support/is-record.js';
import { type JsonSchema, schemaNameOf } from '../model/json-schema.js';
import { isOnlyNull } from '../model/nullable.js';
import { schemaFactsOf, standInOf } from '../model/stand-in.js';
import { type Fields, type Model, modelsAt, type TypeNode } from '../model/type-node.js';
import { mapValues } from '../values/plain.js';
import type { Schemas } from './openapi-types.js';

/** What is done at the places of models. */
export interface PlaceVisitor {
  /** A named schema of the newest version. */
  find(name: string): JsonSchema | undefined;
  modelOf(type: Model['classes'][number]): Model;
  /** A name stands for a type. */
  bind(name: string, type: TypeNode): void;
  /** An object that is written out in place is a model. */
  inPlace(schema: JsonSchema, model: Model): JsonSchema;
}

/**
 * Goes through a document's schema beside its type. A class is found by its name, but a Standard
 * Schema is written out in place or under a name that its vendor makes up, so only its place tells.
 */
export function withPlacedModels(
  schema: JsonSchema,
  given: TypeNode | undefined,
  visitor: PlaceVisitor,
): JsonSchema {
  if (!given || !isRecord(schema) || given.kind === 'scalar' || given.kind === 'unknown')
    return schema;
  const type = given.kind === 'oneOrList' && !schema.items ? given.item : given;
  const name = schemaNameOf(schema.$ref);
  if (name !== undefined) return (visitor.bind(name, type), schema);

  const result = { ...schema };
  for (const key of ['allOf', 'oneOf', 'anyOf'] as const) {
    const parts = schema[key];
    if (!Array.isArray(parts)) continue;
    const isOnly = parts.filter((it) => !isOnlyNull(it)).length === 1;
    result[key] = parts.map((it) =>
      withPlacedModels(it, isOnly ? type : typeOfPart(it, type, visitor), visitor),
    );
  }
  const item = 'item' in type ? type.item : type;
  if (Array.isArray(schema.prefixItems))
    result.prefixItems = schema.prefixItems.map((it: JsonSchema) =>
      withPlacedModels(it, typeOfPart(it, item, visitor), visitor),
    );
  if (schema.items) result.items = withPlacedModels(schema.items, item, visitor);
  if (type.kind === 'map' && isRecord(schema.additionalProperties))
    result.additionalProperties = withPlacedModels(schema.additionalProperties, item, visitor);
  if (type.kind !== 'model' || !schema.properties) return result;
  return standInOf(type)
    ? visitor.inPlace(result, type)
    : withPlacedFields(result, type.fields, visitor);
}

/** The same for each property of an object. */
export function withPlacedFields(
  schema: JsonSchema,
  fields: Fields,
  visitor: PlaceVisitor,
): JsonSchema {
  if (!schema.properties) return schema;
  const properties = mapValues(schema.properties, (it, name) =>
    withPlacedModels(it as JsonSchema, fields.get(name)?.type, visitor),
  );
  return { ...schema, properties: properties as Schemas };
}

// Which option of a union, or which side of an intersection, one part describes.
function typeOfPart(part: JsonSchema, type: TypeNode, visitor: PlaceVisitor): TypeNode | undefined {
  const schema = visitor.find(schemaNameOf(part.$ref) ?? '') ?? part;
  const sides =
    type.kind === 'model' && type.classes.length > 1 && type.classes.every(schemaFactsOf);
  if (type.kind !== 'union' && !sides) return type;
  const options =
    type.kind === 'union'
      ? type.options
      : modelsAt(type).flatMap(({ classes }) => classes.map((it) => visitor.modelOf(it)));
  if (schema.oneOf ?? schema.anyOf ?? schema.allOf) return type;
  if (!schema.properties) {
    const kind = schema.items ? 'list' : isRecord(schema.additionalProperties) && 'map';
    return options.find((option) => option.kind === kind);
  }
  const { properties } = schema;
  const likeness = ({ fields }: Model): number =>
    Object.entries(properties).reduce((sum, [name, it]) => {
      const values = fields.get(name)?.values;
      const listed = it.enum ?? ('const' in it ? [it.const] : []);
      return (
        sum +
        (fields.has(name) &&
        listed.every((value) => value === null || (values?.includes(value) ?? true))
          ? 2
          : -2)
      );
    }, -fields.size);
  return options
    .flatMap((it) => ('item' in it ? [] : modelsAt(it)))
    .sort((a, b) => likeness(b) - likeness(a))[0];
}
