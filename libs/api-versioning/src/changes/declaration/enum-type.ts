import { isRecord } from '../../support/is-record.js';
import { isStandardSchema, type StandardSchema } from '../../support/standard-schema.js';

/** A TypeScript enum, a list of values, or a zod enum. */
export type EnumType =
  | Readonly<Record<string, string | number>>
  | readonly (string | number)[]
  | StandardSchema<string | number>;

/** The values of an enum, without `null`. There are none if it is no enum. */
export function enumValuesOf(type: unknown): unknown[] {
  if (Array.isArray(type)) return type.filter((value) => value !== null && value !== undefined);
  if (isStandardSchema(type)) {
    const schema = type as { _zod?: { values?: Set<unknown> }; options?: unknown; enum?: unknown };
    const values = schema._zod?.values;
    return enumValuesOf(values ? [...values] : (schema.options ?? schema.enum));
  }
  if (!isRecord(type)) return [];
  // A numeric enum also has each name under its number.
  const numbers = new Set(Object.values(type).filter(Number.isFinite).map(String));
  return Object.keys(type)
    .filter((key) => !numbers.has(key) || typeof type[key] === 'number')
    .map((key) => type[key]);
}
