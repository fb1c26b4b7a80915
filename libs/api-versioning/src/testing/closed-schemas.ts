import { filterKeys, type JsonSchema, mapValues } from '../changes/index.js';
import { isRecord } from '../support/is-record.js';

// The keywords that hold the schemas of inner values, parts of the same value, and conditions on it.
const VALUES = ['items', 'prefixItems', 'additionalProperties', 'unevaluatedProperties'];
const VALUES_BY_KEY = ['properties', 'patternProperties'];
const PARTS = ['allOf', 'anyOf'];
const CONDITIONS = ['not', 'if', 'then', 'else', 'contains', 'propertyNames'];
const IGNORED = /^(nullable|oneOf|discriminator|examples?|\$?id|\$schema|x-.*)$/;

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
    return this.declaresKeys(schema, new Map())
      ? { ...open, unevaluatedProperties: open.unevaluatedProperties ?? false }
      : open;
  }

  /** A schema that is, or is a part of, that of a value. */
  ofPart(schema: unknown): unknown {
    return this.rewrite(schema, (value) => this.ofValue(value));
  }

  // A condition names only the keys that it is about, so nothing in it is closed.
  private ofCondition(schema: unknown): unknown {
    return this.rewrite(schema, (value) => this.ofCondition(value));
  }

  private rewrite(given: unknown, ofValue: (schema: unknown) => unknown): unknown {
    if (!isRecord(given)) return given;
    const { nullable, $ref, properties = {}, required } = given as JsonSchema;
    const schema = inOneDialect(given);
    if ($ref) schema.$ref = this.addressOf($ref);
    for (const [key, inner] of Object.entries(schema)) {
      if (VALUES.includes(key)) schema[key] = mapSchemas(inner, ofValue);
      if (VALUES_BY_KEY.includes(key) && isRecord(inner)) schema[key] = mapValues(inner, ofValue);
      if (PARTS.includes(key))
        schema[key] = mapSchemas(inner, (part) => this.rewrite(part, ofValue));
      if (CONDITIONS.includes(key)) schema[key] = this.ofCondition(inner);
    }
    schema.required = Array.isArray(required)
      ? required.filter((name) => !properties[name]?.writeOnly)
      : undefined;
    return nullable === true ? { if: { type: 'null' }, else: schema } : schema;
  }

  // An object that declares none, or says what the others are, stays open.
  private declaresKeys(schema: unknown, answers: Map<unknown, boolean>): boolean {
    if (!isRecord(schema) || answers.has(schema)) return !!answers.get(schema);
    // This stands until the answer is known, since a schema may be a part of itself.
    answers.set(schema, false);
    const { $ref, properties = {}, allOf = [], anyOf, oneOf } = schema as JsonSchema;
    const declares = (part: unknown): boolean => this.declaresKeys(part, answers);
    const objects = (anyOf ?? oneOf ?? []).filter(
      ({ type }) => type === undefined || type === 'object',
    );
    const answer =
      Object.keys(properties).length > 0 ||
      (!!$ref && declares(this.target($ref))) ||
      allOf.some(declares) ||
      (objects.length > 0 && objects.every(declares));
    answers.set(schema, answer);
    return answer;
  }
}

// Copies a schema's own keywords, with the forms of OpenAPI 3.0 and of older drafts as 2020-12 has them.
function inOneDialect(given: Record<string, unknown>): Record<string, unknown> {
  const schema: Record<string, unknown> = filterKeys(given, (key) => !IGNORED.test(key));
  // Variants that are alike are no fault of a response.
  if (given.oneOf) schema.anyOf = given.oneOf;
  if (Array.isArray(given.items)) {
    schema.prefixItems = given.items;
    schema.items = given.additionalItems;
  }
  for (const bound of ['Minimum', 'Maximum']) {
    const isExclusive = given[`exclusive${bound}`];
    if (typeof isExclusive === 'boolean')
      schema[`exclusive${bound}`] = isExclusive ? given[bound.toLowerCase()] : undefined;
  }
  return schema;
}

function mapSchemas(oneOrList: unknown, map: (schema: unknown) => unknown): unknown {
  return Array.isArray(oneOrList) ? oneOrList.map(map) : map(oneOrList);
}
