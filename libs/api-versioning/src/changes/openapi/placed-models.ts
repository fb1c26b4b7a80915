import { isRecord } from '../../support/is-record.js';
import { type JsonSchema, schemaNameOf } from '../model/json-schema.js';
import { isOnlyNull } from '../model/nullable.js';
import { schemaFactsOf } from '../model/stand-in.js';
import { type Model, modelsAt, objectModelOf, type TypeNode } from '../model/type-node.js';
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
  if (!given || !isRecord(schema)) return schema;
  if (given.kind === 'scalar' || given.kind === 'unknown') return schema;
  const type = given.kind === 'oneOrList' && !schema.items ? given.item : given;
  const name = schemaNameOf(schema.$ref);
  if (name !== undefined) {
    visitor.bind(name, type);
    return schema;
  }

  const result = { ...schema };
  for (const key of ['allOf', 'oneOf', 'anyOf'] as const) {
    const parts = schema[key];
    if (!Array.isArray(parts)) continue;
    const isOnly = parts.filter((part) => !isOnlyNull(part)).length === 1;
    result[key] = parts.map((part) =>
      withPlacedModels(part, isOnly ? type : typeOfPart(part, type, visitor), visitor),
    );
  }
  const item = 'item' in type ? type.item : type;
  if (Array.isArray(schema.prefixItems))
    result.prefixItems = schema.prefixItems.map((part: JsonSchema) =>
      withPlacedModels(part, typeOfPart(part, item, visitor), visitor),
    );
  if (schema.items) result.items = withPlacedModels(schema.items, item, visitor);
  if (type.kind === 'map' && isRecord(schema.additionalProperties))
    result.additionalProperties = withPlacedModels(schema.additionalProperties, item, visitor);
  if (type.kind !== 'model' || !schema.properties) return result;
  return visitor.inPlace(result, type);
}

// The result is the option of a union, or the side of an intersection, that one part describes.
function typeOfPart(part: JsonSchema, type: TypeNode, visitor: PlaceVisitor): TypeNode | undefined {
  const schema = visitor.find(schemaNameOf(part.$ref) ?? '') ?? part;
  const options = optionsOf(type, visitor);
  const hasParts = schema.oneOf ?? schema.anyOf ?? schema.allOf;
  if (!options || hasParts) return type;

  const { properties } = schema;
  if (properties) {
    const models = options.flatMap((option) => ('item' in option ? [] : modelsAt(option)));
    // An option may be an intersection, of which the part is one side.
    const sides = models.flatMap((model) => optionsOf(model, visitor) ?? []).flatMap(modelsAt);
    return mostSimilar([...new Set([...sides, ...models])], properties, visitor);
  }
  if (schema.items) return options.find(({ kind }) => kind === 'list');
  if (isRecord(schema.additionalProperties)) return options.find(({ kind }) => kind === 'map');
  return undefined;
}

function optionsOf(type: TypeNode, visitor: PlaceVisitor): readonly TypeNode[] | undefined {
  if (type.kind === 'union') return type.options;
  const isIntersection =
    type.kind === 'model' && type.classes.length > 1 && type.classes.every(schemaFactsOf);
  return isIntersection ? type.classes.map((side) => visitor.modelOf(side)) : undefined;
}

function mostSimilar(
  models: readonly Model[],
  properties: Schemas,
  visitor: PlaceVisitor,
): Model | undefined {
  const tied = bestOf(models, (model) => similarity(model, properties));
  if (tied.length < 2) return tied[0];
  return bestOf(tied, (model) => deepSimilarity(model, properties, visitor))[0];
}

function bestOf(models: readonly Model[], scoreOf: (model: Model) => number): Model[] {
  const scores = models.map(scoreOf);
  const best = Math.max(...scores);
  return models.filter((_model, index) => scores[index] === best);
}

// Each schema is compared once, since it may refer to itself.
function deepSimilarity(model: Model, properties: Schemas, visitor: PlaceVisitor): number {
  const seen = new Set<JsonSchema>();
  const scoreOf = (type: TypeNode | undefined, given: unknown): number => {
    if (!type || !isRecord(given)) return 0;
    const schema: JsonSchema =
      visitor.find(schemaNameOf((given as JsonSchema).$ref) ?? '') ?? given;
    if (seen.has(schema)) return 0;
    seen.add(schema);
    const parts = schema.oneOf ?? schema.anyOf ?? schema.allOf;
    if (parts) return Math.max(...parts.map((part) => scoreOf(type, part)));
    if ('item' in type) return scoreOf(type.item, schema.items ?? schema.additionalProperties);
    const object = objectModelOf(type);
    if (!object || !schema.properties) return 0;
    let score = similarity(object, schema.properties);
    for (const [name, property] of Object.entries(schema.properties))
      score += scoreOf(object.fields.get(name)?.type, property);
    return score;
  };
  return scoreOf(model, { properties });
}

// A property that fits a field counts for the model. Any other, and each field, counts against it.
function similarity({ fields }: Model, properties: Schemas): number {
  let score = -fields.size;
  for (const [name, property] of Object.entries(properties)) {
    const field = fields.get(name);
    const listed = property.enum ?? ('const' in property ? [property.const] : []);
    const isAllowed = (value: unknown): boolean =>
      value === null || (field?.values?.includes(value) ?? true);
    score += field && listed.every(isAllowed) ? 2 : -2;
  }
  return score;
}
