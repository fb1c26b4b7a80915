import { serializable } from '../../../support/serializable.js';
import { show } from '../../../support/setup-error.js';
import { type JsonSchema, schemaNameOf } from '../../model/json-schema.js';
import type { Field } from '../../model/type-node.js';
import { MAX_DEPTH } from '../../values/plain.js';
import type { Upgrade } from '../../values/upgrade-context.js';
import type { Alteration, SchemaContext } from './alteration.js';

/** What an enum's values are on the other side of a change. One that is not listed stays. */
export type ValueMap = ReadonlyMap<unknown, unknown>;

/** What a request gets for a value that its version lacks. */
export const REFUSED = Symbol('refused');

const NO_NUMBER = -(2 ** 31);

/** The start-up's complaint of a value that a field's enum lacks, if it does. */
export function missingValue(value: unknown, { values }: Field, label: string): string | undefined {
  if (value === null || !values || values.includes(value)) return undefined;
  return `${show(value)} is not a value of ${label}. Use one of: ${values.map(show).join(', ')}.`;
}

/** Maps a response's value, or each of a list. */
export function mappingDown(older: ValueMap): NonNullable<Alteration['down']> {
  const replace = (value: unknown): unknown => {
    const mapped = older.get(serializable(value));
    return mapped === undefined ? value : mapped;
  };
  return (value) => (Array.isArray(value) ? value.map(replace) : replace(value));
}

/** Maps a request's value, or each of a list. It goes by their text, as a pipe may convert them. */
export function mappingUp(newer: ValueMap): Upgrade {
  const byText = new Map([...newer].map(([old, value]) => [String(old), value]));
  const isRefused = (sent: unknown): boolean =>
    isEnumValue(sent) && byText.get(String(sent)) === REFUSED;
  const upgrade: Upgrade = (sent, context) => {
    if (Array.isArray(sent)) return sent.map((item) => upgrade(item, context));
    if (!isEnumValue(sent)) return sent;
    const mapped = byText.get(String(sent)) ?? sent;
    if (mapped === REFUSED) return valueOfNoEnum(sent);
    return context.isText && typeof mapped === 'number' ? String(mapped) : mapped;
  };
  return (sent, context) => {
    const value = upgrade(sent, context);
    const later: unknown = Array.isArray(sent) ? sent.flat(MAX_DEPTH).find(isRefused) : sent;
    if (isRefused(later)) throw context.error('isEnum', `must not be ${String(later)}`, { value });
    return value;
  };
}

function isEnumValue(value: unknown): value is string | number {
  return typeof value === 'string' || typeof value === 'number';
}

// The pipe is given this in place of a later value, so that it refuses that as the old app's did.
function valueOfNoEnum(sent: string | number): string | number {
  if (typeof sent === 'number') return NO_NUMBER;
  return /^-?\d+$/.test(sent) ? String(NO_NUMBER) : '\ufffd'.repeat(sent.length);
}

/** A schema with its values replaced. A named enum may serve other fields, so this one gets a copy. */
export function withValues(
  schema: JsonSchema,
  valuesOf: (values: readonly unknown[]) => unknown[],
  context: SchemaContext,
): JsonSchema {
  const { $ref, allOf, ...own } = schema;
  const ref = $ref ?? (allOf?.length === 1 ? allOf[0]?.$ref : undefined);
  const named = context.find(schemaNameOf(ref) ?? '');
  const result: JsonSchema = named ? { ...named, ...own } : { ...schema };
  result.items &&= withValues(result.items, valuesOf, context);
  for (const key of ['oneOf', 'anyOf'] as const)
    result[key] &&= result[key].map((option) => withValues(option, valuesOf, context));
  if (result.enum) {
    result.enum = valuesOf(result.enum);
    if (result.enum.includes(null) && !schema.enum?.includes(null)) result.nullable = true;
    delete result['x-enumNames'];
  }
  for (const key of ['default', 'example', 'const']) {
    const value = result[key];
    if (value !== undefined)
      result[key] = Array.isArray(value) ? valuesOf(value) : valuesOf([value])[0];
  }
  return result;
}
