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

type Bound = [keyword: string, holds: (value: never, limit: never) => boolean, demand: string];

const lengthOf = (text: string): number => [...text].length;

// By the type of the values that they speak of.
const BOUNDS: Record<string, Bound[]> = {
  string: [
    [
      'minLength',
      (it: string, limit: number) => lengthOf(it) >= limit,
      'at least % characters long',
    ],
    [
      'maxLength',
      (it: string, limit: number) => it.length <= limit || lengthOf(it) <= limit,
      'at most % characters long',
    ],
    ['pattern', (it: string, pattern: RegExp) => pattern.test(it), 'a text that matches %'],
  ],
  number: [
    ['minimum', (it: number, limit: number) => it >= limit, 'at least %'],
    ['maximum', (it: number, limit: number) => it <= limit, 'at most %'],
  ],
  array: [
    [
      'minItems',
      (it: unknown[], limit: number) => it.length >= limit,
      'a list of at least % items',
    ],
    ['maxItems', (it: unknown[], limit: number) => it.length <= limit, 'a list of at most % items'],
  ],
};

/** Gives a copy of a client's value as its old schema types it, or throws what it must be. */
export function oldValueReader(schema: JsonSchema, checksBounds = false): Upgrade {
  const violationOf = violationTest(schema, checksBounds);
  return (sent, context) => {
    const copy = typeof sent === 'object' ? toPlain(sent) : sent;
    const value = context.isText ? fromText(copy, schema) : copy;
    const expected = violationOf(value);
    if (expected) throw context.error('isType', `must be ${expected}`);
    return value;
  };
}

function violationTest(
  schema: JsonSchema,
  checksBounds: boolean,
): (value: unknown) => string | undefined {
  const types = [schema.type ?? []].flat().filter((type) => type in TYPE_TESTS);
  const tests = types.flatMap((type) => TYPE_TESTS[type] ?? []);
  const ofBounds = checksBounds ? boundsTest(schema) : undefined;
  const ofItem = schema.items && violationTest(schema.items, checksBounds);
  return (value) => {
    if (tests.length > 0 && !tests.some((test) => test(value)))
      return types.map((type) => `${/^[aio]/.test(type) ? 'an' : 'a'} ${type}`).join(' or ');
    if (schema.enum && !schema.enum.includes(value))
      return `one of the following values: ${schema.enum.join(', ')}`;
    const inItem = ofItem && Array.isArray(value) ? value.map(ofItem).find(Boolean) : undefined;
    return ofBounds?.(value) ?? (inItem && `an array in which each item is ${inItem}`);
  };
}

function boundsTest(schema: JsonSchema): (value: unknown) => string | undefined {
  const { pattern } = schema;
  const limits: JsonSchema = { ...schema, pattern: pattern && new RegExp(pattern as string) };
  return (value) => {
    const broken = BOUNDS[Array.isArray(value) ? 'array' : typeof value]?.find(
      ([keyword, holds]) =>
        limits[keyword] !== undefined && !holds(value as never, limits[keyword] as never),
    );
    return broken?.[2].replace('%', () => String(schema[broken[0]]));
  };
}

/** Reads the text of a query or a form as the type that its schema gives. */
export function fromText(value: unknown, schema: JsonSchema): unknown {
  const types = [schema.type].flat();
  if (types.includes('array')) return [value].flat().map((it) => fromText(it, schema.items ?? {}));
  if (typeof value !== 'string' || types.includes('string') || value.trim() === '') return value;
  if (types.includes('boolean') && (value === 'true' || value === 'false')) return value === 'true';
  return types.includes('number') || types.includes('integer') ? Number(value) : value;
}

/** The schema that says no more of a field than its JSON type, or that of its items. */
export function scalarSchemaOf({ type, scalar }: Field): JsonSchema {
  return type.kind === 'list' ? { type: 'array', items: { type: scalar } } : { type: scalar };
}
