import type { Holder, NestingStep } from '../history/step.js';
import { withFields, withKeywords } from '../model/field-schema.js';
import type { JsonSchema } from '../model/json-schema.js';
import { isNullable, isOnlyNull, withNull } from '../model/nullable.js';
import type { Model } from '../model/type-node.js';

/** The schemas of nested objects, in the version of a move. */
export interface NestedSchemas {
  /** The object that a field's schema describes or refers to. */
  objectOf(schema: JsonSchema, model: Model): JsonSchema;
  /** Gives an object that a move has changed a name, and a reference to that. */
  define(variant: Model, schema: JsonSchema): string;
}

/** Fields by name, each with whether it is required. */
type Properties = Map<string, { schema: JsonSchema; isRequired: boolean }>;

/** An object schema before half a move. */
export function undoNestingStep(
  schema: JsonSchema,
  step: NestingStep,
  nested: NestedSchemas,
): JsonSchema {
  const own = propertiesOf(schema);
  if (step.flatSide === 'older') {
    for (const [name, property] of takeOut(own, step.holders, nested)) own.set(name, property);
  } else {
    const flat = new Map(own);
    for (const name of step.paths.keys()) own.delete(name);
    putIn(own, step.holders, flat, nested);
  }
  return withProperties(schema, own);
}

// The moved fields leave the objects in `own`, and are given back under their flat names.
function takeOut(own: Properties, holders: readonly Holder[], nested: NestedSchemas): Properties {
  const flat: Properties = new Map();
  for (const holder of holders) {
    const outer = own.get(holder.key);
    if (!outer) continue;
    const object = nested.objectOf(outer.schema, holder.nested);
    const inner = propertiesOf(object);
    const taken = takeOut(inner, holder.holders, nested);
    for (const { key, name } of holder.leaves) {
      const leaf = inner.get(key);
      if (leaf) taken.set(name, leaf);
      inner.delete(key);
    }
    const { readOnly, writeOnly } = outer.schema;
    for (const [name, { schema, isRequired }] of taken) {
      const marked =
        (readOnly ?? writeOnly) ? withKeywords(schema, { readOnly, writeOnly }) : schema;
      flat.set(name, {
        schema: isNullable(outer.schema) ? withNull(marked) : marked,
        isRequired: isRequired && outer.isRequired,
      });
    }
    if (holder.isGone) own.delete(holder.key);
    else
      outer.schema = withRef(
        outer.schema,
        nested.define(holder.rest, withoutExamples(object, inner)),
      );
  }
  return flat;
}

function putIn(
  own: Properties,
  holders: readonly Holder[],
  flat: Properties,
  nested: NestedSchemas,
): void {
  for (const holder of holders) {
    const outer = own.get(holder.key);
    const object = outer ? nested.objectOf(outer.schema, holder.rest) : { type: 'object' };
    const inner = propertiesOf(object);
    putIn(inner, holder.holders, flat, nested);
    for (const { key, name } of holder.leaves) {
      const leaf = flat.get(name);
      if (leaf) inner.set(key, leaf);
    }
    if (!outer && inner.size === 0) continue;
    const $ref = nested.define(holder.nested, withoutExamples(object, inner));
    own.set(holder.key, {
      schema: outer ? withRef(outer.schema, $ref) : { $ref },
      isRequired: outer?.isRequired ?? [...inner.values()].some(({ isRequired }) => isRequired),
    });
  }
}

// What is said of the field stays, and what is said of its object goes.
function withRef(schema: JsonSchema, $ref: string): JsonSchema {
  const { description, readOnly, writeOnly, deprecated } = schema;
  const kept = { description, readOnly, writeOnly, deprecated };
  const nullOption = (schema.oneOf ?? schema.anyOf)?.find(isOnlyNull);
  if (nullOption) return { ...kept, anyOf: [{ $ref }, nullOption] };
  const own = Object.values(kept).some(Boolean) ? withKeywords({ $ref }, kept) : { $ref };
  return isNullable(schema) ? { type: 'object', ...withNull(own) } : own;
}

function propertiesOf({ properties = {}, required = [] }: JsonSchema): Properties {
  return new Map(
    Object.entries(properties).map(([name, schema]) => [
      name,
      { schema, isRequired: required.includes(name) },
    ]),
  );
}

function withProperties(schema: JsonSchema, properties: Properties): JsonSchema {
  const all = [...properties];
  return withFields(
    schema,
    all.map(([name, property]) => [name, property.schema] as const),
    all.filter(([, { isRequired }]) => isRequired).map(([name]) => name),
  );
}

function withoutExamples(object: JsonSchema, properties: Properties): JsonSchema {
  return withProperties({ ...object, example: undefined, examples: undefined }, properties);
}
