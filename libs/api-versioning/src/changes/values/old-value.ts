import { isRecord } from '../../support/is-record.js';
import type { JsonSchema } from '../model/json-schema.js';
import type { Field } from '../model/type-node.js';
import { toPlain } from './plain.js';
import type { Upgrade } from './upgrade-context.js';

const TYPE_TESTS: Record<string, (value: unknown) => boolean> = {
  string: (value) => typeof value === 'string',
  number: Number.isFinite,
  integer: Number.isInteger,
  boolean: (value) => typeof value === 'boolean',
  array: Array.isArray,
  object: isRecord,
};

/** Gives what a value has to be, if it is not that. */
type Test = (value: unknown) => string | undefined;

/** Gives a copy of a client's value as its old schema types it, or throws what it must be. */
export function oldValueReader(schema: JsonSchema, { checksBounds = false } = {}): Upgrade {
  const violationOf = testOf(schema, { checksBounds });
  return (sent, context) => {
    const copy = typeof sent === 'object' ? toPlain(sent) : sent;
    const value = context.isText ? fromText(copy, schema) : copy;
    const expected = violationOf(value);
    if (expected) throw context.error('isType', `must be ${expected}`);
    return value;
  };
}

function testOf(schema: JsonSchema, options: { checksBounds: boolean }): Test {
  const types = [schema.type ?? []].flat().filter((type) => type in TYPE_TESTS);
  const tests = types.flatMap((type) => TYPE_TESTS[type] ?? []);
  const ofBounds = options.checksBounds ? testOfBounds(schema) : undefined;
  const ofItem = schema.items && testOf(schema.items, options);
  return (value) => {
    if (tests.length > 0 && !tests.some((test) => test(value)))
      return types.map((type) => `${/^[aio]/.test(type) ? 'an' : 'a'} ${type}`).join(' or ');
    if (schema.enum && !schema.enum.includes(value))
      return `one of the following values: ${schema.enum.join(', ')}`;
    const inItem = ofItem && Array.isArray(value) ? value.map(ofItem).find(Boolean) : undefined;
    return ofBounds?.(value) ?? (inItem && `an array in which each item is ${inItem}`);
  };
}

function testOfBounds(schema: JsonSchema): Test {
  const {
    minLength = 0,
    maxLength = Infinity,
    minItems = 0,
    maxItems = Infinity,
    minimum = -Infinity,
    maximum = Infinity,
  } = schema as Record<string, number | undefined>;
  const source = schema.pattern as string | undefined;
  const pattern = source ? new RegExp(source) : undefined;
  return (value) => {
    if (typeof value === 'string') {
      const { length } = [...value];
      if (length < minLength) return `at least ${minLength} characters long`;
      if (length > maxLength) return `at most ${maxLength} characters long`;
      if (pattern && !pattern.test(value)) return `a text that matches ${source}`;
    } else if (typeof value === 'number') {
      if (value < minimum) return `at least ${minimum}`;
      if (value > maximum) return `at most ${maximum}`;
    } else if (Array.isArray(value)) {
      if (value.length < minItems) return `a list of at least ${minItems} items`;
      if (value.length > maxItems) return `a list of at most ${maxItems} items`;
    }
    return undefined;
  };
}

/** Reads the text of a query or a form as the type that its schema gives. */
export function fromText(value: unknown, schema: JsonSchema): unknown {
  const types = [schema.type].flat();
  if (types.includes('array'))
    return [value].flat().map((item) => fromText(item, schema.items ?? {}));
  if (typeof value !== 'string' || types.includes('string') || value.trim() === '') return value;
  if (types.includes('boolean') && (value === 'true' || value === 'false')) return value === 'true';
  return types.includes('number') || types.includes('integer') ? Number(value) : value;
}

/** The schema that says no more of a field than its JSON type, or that of its items. */
export function scalarSchemaOf({ type, scalar }: Field): JsonSchema {
  return type.kind === 'list' ? { type: 'array', items: { type: scalar } } : { type: scalar };
}
