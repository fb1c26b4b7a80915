import { isRecord } from '../../support/is-record.js';
import { memoized } from '../../support/memoized.js';
import { enumValuesOf } from '../declaration/enum-type.js';
import type { Field } from './type-node.js';

/** The values of one enum. They are all that tells it from another, since Swagger keeps only a copy of them. */
export type EnumValues = readonly unknown[];

/** A text that is the same for two enums with exactly the same values, in any order. */
export const keyOfEnum = memoized((values: EnumValues): string => {
  const texts = values.map((value) => `${typeof value} ${String(value)}`);
  return JSON.stringify([...new Set(texts)].sort());
});

/** Whether two enums have exactly the same values, in any order. */
export function isSameEnum(one: EnumValues, other: EnumValues): boolean {
  return keyOfEnum(one) === keyOfEnum(other);
}

/** Whether a field is declared with exactly these values. */
export function hasEnum({ enums = [] }: Field, values: EnumValues): boolean {
  return enums.some((own) => isSameEnum(own, values));
}

/** The enums in a schema or in the options of a Swagger decorator: its own, and those of its items and options. */
export function enumsInSchema(schema: unknown): EnumValues[] {
  if (Array.isArray(schema)) return schema.flatMap(enumsInSchema);
  if (!isRecord(schema)) return [];
  const { enum: declared, items, additionalProperties, oneOf, anyOf, allOf } = schema;
  const own = enumValuesOf(
    typeof declared === 'function' ? (declared as () => unknown)() : declared,
  );
  const inner = enumsInSchema([schema.schema, items, additionalProperties, oneOf, anyOf, allOf]);
  return own.length > 0 ? [own, ...inner] : inner;
}
