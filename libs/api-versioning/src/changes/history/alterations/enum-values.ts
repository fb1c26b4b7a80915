import { isRecord } from '../../../support/is-record.js';
import { serializable } from '../../../support/serializable.js';
import { show } from '../../../support/setup-error.js';
import { type JsonSchema, schemaNameOf } from '../../model/json-schema.js';
import { type Field, modelsAt } from '../../model/type-node.js';
import { mapValues, parsedJson } from '../../values/plain.js';
import type { Upgrade } from '../../values/upgrade-context.js';
import type { Alteration, SchemaContext } from './alteration.js';
import { misspeltLike, plainSpelling } from './enum-spellings.js';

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

/** Maps each enum value in a field of a response. */
export function mappingDown(older: ValueMap, field: Field): NonNullable<Alteration['down']> {
  const replaceEach = withTextLists(replacerFor(field), field, older);
  const replace = (value: unknown): unknown => {
    const mapped = older.get(serializable(value));
    return mapped === undefined ? value : mapped;
  };
  return (value) => replaceEach(value, replace);
}

/** Maps each enum value in a field of a request. It goes by their text, as a pipe may convert them. */
export function mappingUp(newer: ValueMap, field: Field): Upgrade {
  const byText = new Map([...newer].map(([old, value]) => [String(old), value]));
  const replaceEach = withTextLists(replacerFor(field), field, byText);
  const bySpelling = new Map([...byText.keys()].map((old) => [plainSpelling(old), old]));
  const listed = new Set(field.values?.map(String));
  const newerOf = (sent: string | number): unknown => {
    const text = String(sent);
    if (byText.has(text) || listed.has(text)) return byText.get(text) ?? sent;
    const old = bySpelling.get(plainSpelling(text));
    if (old === undefined) return sent;
    const mapped = byText.get(old);
    return mapped === REFUSED ? REFUSED : misspeltLike(text, old, String(mapped));
  };
  return (given, context) => {
    let later: string | number | undefined;
    const value = replaceEach(given, (sent) => {
      if (typeof sent !== 'string' && typeof sent !== 'number') return sent;
      const mapped = newerOf(sent);
      if (mapped !== REFUSED)
        return context.isText && typeof mapped === 'number' ? String(mapped) : mapped;
      later ??= sent;
      return valueOfNoEnum(sent);
    });
    if (later !== undefined) throw context.error('isEnum', `must not be ${later}`, { value });
    return value;
  };
}

// The pipe is given this in place of a later value, so that it refuses that as the old app's did.
function valueOfNoEnum(sent: string | number): string | number {
  if (typeof sent === 'number') return NO_NUMBER;
  return /^-?\d+$/.test(sent) ? String(NO_NUMBER) : '\ufffd'.repeat(sent.length);
}

/** Replaces a field's value, or each one in its lists and records. */
type Replacer = (value: unknown, replace: (value: unknown) => unknown) => unknown;

function replacerFor({ type, isUnique }: Field): Replacer {
  const holdsModels = modelsAt(type).length > 0;
  const replaceEach: Replacer = (value, replace) => {
    if (Array.isArray(value)) {
      // Two values may become one. Only a value that was repeated before still is.
      const replaced = value.map((item) => replaceEach(item, replace));
      const hadNoRepeats = isUnique && new Set(value).size === value.length;
      return hadNoRepeats ? [...new Set(replaced)] : replaced;
    }
    const isMap = isRecord(value) && !holdsModels && serializable(value) === value;
    return isMap ? mapValues(value, (item) => replaceEach(item, replace)) : replace(value);
  };
  return replaceEach;
}

// A list may come as one text, like `new,done` or `["new"]`, which the app splits itself and so gets as text again.
function withTextLists(replaceEach: Replacer, field: Field, changed: ValueMap): Replacer {
  const maySplit = !!field.isTransformed || field.type.kind === 'list';
  const separator = field.separator ?? (maySplit ? ',' : undefined);
  if (!separator) return replaceEach;
  const isTextList = (value: unknown): value is string =>
    typeof value === 'string' &&
    value.includes(separator) &&
    !changed.has(value) &&
    !field.values?.includes(value);
  return (value, replace) =>
    replaceEach(value, (item) => {
      const parsed = field.isTransformed && typeof item === 'string' && parsedJson(item);
      if (Array.isArray(parsed)) return JSON.stringify(replaceEach(parsed, replace));
      if (!isTextList(item)) return replace(item);
      const terms = replaceEach(item.split(separator), (term) => {
        const text = (term as string).trim();
        const listed = field.values?.find((known) => String(known) === text) ?? text;
        return (term as string).replace(text, () => String(replace(listed)));
      });
      return (terms as string[]).join(separator);
    });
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
  if (isRecord(result.additionalProperties))
    result.additionalProperties = withValues(result.additionalProperties, valuesOf, context);
  for (const key of ['oneOf', 'anyOf'] as const)
    result[key] &&= result[key].map((option) => withValues(option, valuesOf, context));
  if (result.enum) {
    result.enum = valuesOf(result.enum);
    if (result.enum.includes(null) && !schema.enum?.includes(null)) result.nullable = true;
    delete result['x-enumNames'];
  }
  const olderOf = (value: unknown): unknown => {
    if (Array.isArray(value)) return valuesOf(value);
    return isRecord(value) ? mapValues(value, olderOf) : valuesOf([value])[0];
  };
  for (const key of ['default', 'example', 'const'])
    if (result[key] !== undefined) result[key] = olderOf(result[key]);
  return result;
}
