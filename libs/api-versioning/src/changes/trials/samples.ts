import type { JsonSchema } from '../model/json-schema.js';
import { type Field, type Fields, modelsAt, objectModelOf } from '../model/type-node.js';
import { type Data, toPlain } from '../values/plain.js';
import type { FieldJudge } from './field-judge.js';

/**
 * How sure it is that a function is meant for a value. A field that is declared only as a string may
 * hold a colour or a country's code, so a function that fails on a made-up text proves little.
 */
export const TRUST = { untyped: 0, madeUpText: 1, madeUpNumber: 2, declared: 3 };

/** A value to try a function on. */
export interface Sample {
  readonly value: unknown;
  readonly trust: number;
  /** For an object, the trust in each of its fields. */
  readonly byKey?: ReadonlyMap<string, number>;
  readonly isEmptied?: boolean;
}

/** A name with more words than a careless split keeps. */
export const LONG_NAME = 'Ursula Le Guin';
/** An amount whose cents a careless conversion loses, since 19.99 * 100 is just under 1999. */
export const AMOUNT = 19.99;
/** What stands where nothing declares a type, or where samples go no deeper. */
export const UNTYPED: Sample = { value: '(anything)', trust: TRUST.untyped };

const FULL_NAME = /^(full|display|customer|author|contact)?_?name$/i;
const FORMATS: Record<string, string> = {
  date: '2024-01-15',
  'date-time': '2024-01-15T00:00:00.000Z',
  email: 'ada@example.com',
  uri: 'https://example.com/books',
  uuid: '3f2b8c1e-6d4a-4f7b-9a35-0c1d2e3f4a5b',
};
const TEXTS = ['Ada Lovelace', '17', ...Object.values(FORMATS)];
const NUMBERS = [17, AMOUNT, 1, 2031, 120_000];
const MAX_OBJECTS = 20;
const MAX_DEPTH = 3;

/** A few values that fit a field, its examples first. */
export function samplesOf(field: Field, judge: FieldJudge, name = '', depth = 0): Sample[] {
  // What a schema's transform makes of a value is not declared.
  if (field.isTransformed && field.origin) return [UNTYPED];
  const schema = judge.schemaOf(field);
  const fits = ({ value }: Sample): boolean => judge.misfitsOf(value, field).length === 0;
  const examples = examplesOf(schema).filter(fits);
  const { type } = field;
  const model = objectModelOf(type);
  let made: Sample[];
  if (schema.items) {
    const item = { type: 'item' in type ? type.item : type, optional: false };
    const items = samplesOf({ ...item, declaredBy: schema.items }, judge, '', depth);
    made = items.map(({ value, trust }) => ({ value: [value], trust })).filter(fits);
  } else if (model) {
    made = depth < MAX_DEPTH ? objectsOf(judge.fieldsOf(model), judge, depth + 1) : [];
  } else made = scalarsOf(schema, name).filter(fits);

  // An example tells what kind of text is meant, and no other is made up beside it.
  const isUseful = ({ value, trust }: Sample): boolean => {
    if (examples.length === 0 || schema.enum || value === LONG_NAME) return true;
    return trust > TRUST.madeUpText && typeof value !== 'string';
  };
  const samples = [...examples, ...made.filter(isUseful)];
  return samples.length > 0 ? samples : [UNTYPED];
}

/** An object with each field as empty as it is declared to be: absent, `null`, an empty list or 0. */
export function emptied(sample: Sample, fields: Fields, judge: FieldJudge): Sample {
  const value = { ...(sample.value as Data) };
  for (const [key, field] of fields) {
    // A field that a later version has removed or required is optional only in requests.
    const isAsDeclared = !!field.property && field.alteredIn === undefined;
    const isAlwaysThere = !field.optional || field.isPromised || field.hasDefault?.();
    const empty = Array.isArray(value[key]) ? [] : 0;
    const mayBeEmpty = Array.isArray(value[key]) || typeof value[key] === 'number';
    if (field.isNullable) value[key] = null;
    else if (isAsDeclared && !isAlwaysThere) delete value[key];
    else if (mayBeEmpty && judge.misfitsOf(empty, field).length === 0) value[key] = empty;
  }
  return { ...sample, value, isEmptied: true };
}

// Each field takes each of its values in turn. Optional links are followed one level, as models form circles.
function objectsOf(fields: Fields, judge: FieldJudge, depth: number): Sample[] {
  const columns = new Map<string, Sample[]>();
  for (const [key, field] of fields) {
    const isFarLink = depth > 1 && field.optional && modelsAt(field.type).length > 0;
    if (!isFarLink || field.isPromised) columns.set(key, samplesOf(field, judge, key, depth));
  }
  const count = Math.max(1, ...[...columns.values()].map(({ length }) => length));
  return Array.from({ length: Math.min(count, MAX_OBJECTS) + 1 }, (_, index) => {
    // The first object has the examples. The others are staggered, so that swapped fields show.
    const row = [...columns].map(([key, own], column) => {
      const place = index === 0 ? 0 : (index + column) % own.length;
      return [key, own[place] ?? UNTYPED] as const;
    });
    const byKey = new Map(row.map(([key, { trust }]) => [key, trust]));
    const value = Object.fromEntries(row.map(([key, sample]) => [key, sample.value]));
    return { value, byKey, trust: Math.min(TRUST.declared, ...byKey.values()) };
  });
}

function examplesOf({ example, examples }: JsonSchema): Sample[] {
  const given: unknown[] = [example].concat(Array.isArray(examples) ? examples : []);
  return trusted(TRUST.declared, given.map(toPlain)).filter(({ value }) => value != null);
}

function scalarsOf(schema: JsonSchema, name: string): Sample[] {
  const types = [schema.type].flat();
  const ofFormat = FORMATS[String(schema.format)];
  if (schema.enum)
    return trusted(TRUST.declared, schema.enum).filter(({ value }) => value !== null);
  if (types.includes('boolean')) return trusted(TRUST.declared, [true, false]);
  if (types.includes('string') && ofFormat) return trusted(TRUST.declared, [ofFormat]);
  if (types.includes('string'))
    return trusted(TRUST.madeUpText, FULL_NAME.test(name) ? [LONG_NAME, ...TEXTS] : TEXTS);
  if (!types.includes('number') && !types.includes('integer')) return [];
  // zod bounds every integer by the largest safe one.
  const bounds = [schema.maximum, schema.minimum].filter((bound) => Math.abs(Number(bound)) < 1e9);
  const isClosed = bounds.length === 2;
  return [
    ...trusted(TRUST.madeUpNumber, NUMBERS),
    ...trusted(isClosed ? TRUST.declared : TRUST.madeUpNumber, bounds),
  ];
}

function trusted(trust: number, values: readonly unknown[]): Sample[] {
  return values.map((value) => ({ value, trust }));
}
