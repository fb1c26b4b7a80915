import { filterKeys, type JsonSchema, mapValues, type Schemas } from '../changes/index.js';
import { isRecord } from '../support/is-record.js';

const VALUES = ['items', 'additionalProperties'];
const PARTS = ['allOf', 'anyOf'] as const;

/** Rewrites a document's schemas as JSON Schema for a response, in which an object has only the keys that it declares. */
export class ClosedSchemas {
  constructor(
    private readonly target: (ref: string) => unknown,
    /** Gives the address under which the schema of a reference is known. */
    private readonly addressOf: (ref: string) => string,
  ) {}

  /** The schema of a whole value. Only here can it be closed, since a part of an `allOf` lacks the others' keys. */
  ofValue(schema: unknown): unknown {
    if (!isRecord(schema)) return schema;
    const open = this.ofPart(schema) as JsonSchema;
    return this.declaresKeys(schema, new Set())
      ? { ...open, unevaluatedProperties: open.unevaluatedProperties ?? false }
      : open;
  }

  /** A schema that is, or is a part of, that of a value. */
  ofPart(given: unknown): unknown {
    if (!isRecord(given)) return given;
    const schema = filterKeys(
      given,
      (key) => !/^(nullable|oneOf|discriminator|example|examples|id|\$id|\$schema|x-.*)$/.test(key),
    ) as JsonSchema;
    const { nullable, oneOf } = given as JsonSchema;
    if (schema.$ref) schema.$ref = this.addressOf(schema.$ref);
    for (const key of VALUES) if (key in schema) schema[key] = this.ofValue(schema[key]);
    // Variants that are alike are no fault of a response.
    if (oneOf) schema.anyOf = oneOf;
    for (const key of PARTS)
      schema[key] &&= schema[key].map((part) => this.ofPart(part) as JsonSchema);
    const { properties = {}, required } = schema;
    schema.properties &&= mapValues(properties, (property) => this.ofValue(property)) as Schemas;
    schema.required = Array.isArray(required)
      ? required.filter((name) => !properties[name]?.writeOnly)
      : undefined;
    for (const bound of ['Minimum', 'Maximum']) {
      const isExclusive = schema[`exclusive${bound}`];
      if (typeof isExclusive === 'boolean')
        schema[`exclusive${bound}`] = isExclusive ? schema[bound.toLowerCase()] : undefined;
    }
    return nullable === true ? { if: { type: 'null' }, else: schema } : schema;
  }

  // An object that declares none, or says what the others are, stays open.
  private declaresKeys(schema: unknown, seen: Set<unknown>): boolean {
    if (!isRecord(schema) || seen.has(schema)) return false;
    seen.add(schema);
    const { $ref, properties = {}, allOf = [], anyOf, oneOf } = schema as JsonSchema;
    const declares = (part: unknown): boolean => this.declaresKeys(part, seen);
    const objects = (anyOf ?? oneOf ?? []).filter(
      ({ type }) => type === undefined || type === 'object',
    );
    return (
      Object.keys(properties).length > 0 ||
      (!!$ref && declares(this.target($ref))) ||
      allOf.some(declares) ||
      (objects.length > 0 && objects.every(declares))
    );
  }
}
