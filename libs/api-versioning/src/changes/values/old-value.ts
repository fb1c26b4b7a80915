import { isRecord } from '../../support/is-record.js';
import { type JsonSchema, typeofName } from '../model/json-schema.js';
import type { Field } from '../model/type-node.js';
import { isContainer, toPlain } from './plain.js';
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

/** How a client's value is held to its old schema. */
interface ReaderOptions {
  readonly checksBounds?: boolean;
  /** The field as the app's pipe is going to see it, if it is still there. */
  readonly field?: Field;
}

/** How a pipe that converts makes each JSON type of a value. */
export const COERCIONS: Record<string, (value: unknown) => unknown> = {
  string: String,
  number: Number,
  integer: Number,
  boolean: Boolean,
};

/** Gives a copy of a client's value as its old schema types it, or throws what it must be. */
export function oldValueReader(
  schema: JsonSchema,
  { checksBounds = false, field }: ReaderOptions = {},
): Upgrade {
  const violationOf = testOf(schema, { checksBounds });
  // The pipe's rules for the field say what is wrong, as long as they are rules for the same type.
  const isSameType =
    !!field &&
    scalarOfSchema(schema) === field.scalar &&
    !!schema.items === (field.type.kind === 'list');
  // Only a schema's field has an origin.
  const coerce = field?.origin && !schema.items ? coercedWhole : coerced;
  return (sent, context) => {
    let value = typeof sent === 'object' ? toPlain(sent) : sent;
    if (context.isText) value = fromText(value, schema);
    if (field?.isCoerced || context.validation.convertsImplicitly) value = coerce(value, schema);
    else if (field?.isTransformed) value = fromText(value, schema);
    const expected = violationOf(value);
    if (!expected) return value;
    throw context.error('isType', `must be ${expected}`, isSameType ? { value: sent } : undefined);
  };
}

// class-transformer and zod both convert with `Number`, `String` and `Boolean`.
function coerced(value: unknown, schema: JsonSchema): unknown {
  if (Array.isArray(value)) return value.map((item) => coerced(item, schema.items ?? {}));
  const coerce = typeof value === 'object' ? undefined : COERCIONS[String(schema.type)];
  return coerce ? coerce(value) : value;
}

// zod converts a list as one value, where class-transformer converts each item.
function coercedWhole(value: unknown, schema: JsonSchema): unknown {
  const isFlatList = Array.isArray(value) && !value.some(isContainer);
  const coerce = isFlatList ? COERCIONS[String(schema.type)] : undefined;
  return coerce ? coerce(value) : coerced(value, schema);
}

function scalarOfSchema({ type, items }: JsonSchema): unknown {
  return items ? scalarOfSchema(items) : typeofName(type);
}

/** Tests a value against a schema's type and enum, and those of its items. */
export function testOf(schema: JsonSchema, options: { checksBounds: boolean }): Test {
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
  const above = exclusiveBound(schema.exclusiveMinimum, minimum) ?? -Infinity;
  const below = exclusiveBound(schema.exclusiveMaximum, maximum) ?? Infinity;
  const source = schema.pattern as string | undefined;
  const pattern = source ? patternOf(source) : undefined;
  return (value) => {
    if (typeof value === 'string') {
      const { length } = [...value];
      if (length < minLength) return `at least ${minLength} characters long`;
      if (length > maxLength) return `at most ${maxLength} characters long`;
      if (pattern && !pattern.test(value)) return `a text that matches ${source}`;
    } else if (typeof value === 'number') {
      if (value <= above) return `more than ${above}`;
      if (value >= below) return `less than ${below}`;
      if (value < minimum) return `at least ${minimum}`;
      if (value > maximum) return `at most ${maximum}`;
    } else if (Array.isArray(value)) {
      if (value.length < minItems) return `a list of at least ${minItems} items`;
      if (value.length > maxItems) return `a list of at most ${maxItems} items`;
    }
    return undefined;
  };
}

// OpenAPI 3.0 has a flag beside the bound, and 3.1 a bound of its own.
function exclusiveBound(keyword: unknown, bound: number): number | undefined {
  if (keyword === true) return bound;
  return typeof keyword === 'number' ? keyword : undefined;
}

// `\p{L}` needs the flag, and an escape like `\-` is refused under it.
function patternOf(source: string): RegExp {
  try {
    return new RegExp(source, 'u');
  } catch {
    return new RegExp(source);
  }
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
