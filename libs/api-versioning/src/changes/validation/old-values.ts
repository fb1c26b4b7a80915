import { olderValueIn } from '../history/field-history.js';
import { FieldNameTranslator } from '../mappers/field-name-translator.js';
import { since } from '../values/version-range.js';
import type { InputContext, KeyedField } from './input-place.js';

/** The values that errors name for one field, as the client's version has them. */
export class OldValues {
  /** Whether any of them can differ. */
  readonly differ: boolean;

  constructor(
    private readonly context: InputContext,
    private readonly keyed: KeyedField,
  ) {
    const isAltered = keyed.fieldHistory.alterations.some(({ olderValue }) => olderValue);
    this.differ = isAltered || keyed.field.type.kind === 'fieldNames';
  }

  /** One scalar, of the field or of an item in it; `undefined` if the version has none for it. */
  of(value: unknown): string | number | boolean | undefined {
    const { field, fieldHistory } = this.keyed;
    let older: unknown;
    if (field.type.kind === 'fieldNames') {
      const { history, version } = this.context;
      older = new FieldNameTranslator(history, field.type.of, since(version)).down(value);
    } else {
      // A conversion of a list is written for the whole list.
      const isList = field.type.kind === 'list';
      older = olderValueIn(fieldHistory, isList ? [value] : value);
      if (isList && Array.isArray(older)) older = older.length === 1 ? older[0] : undefined;
    }
    const isScalar =
      typeof older === 'string' || typeof older === 'boolean' || Number.isFinite(older);
    return isScalar ? (older as string | number | boolean) : undefined;
  }

  /** A list of the values that are allowed. */
  ofList(values: readonly unknown[]): readonly unknown[] {
    const { field, fieldHistory } = this.keyed;
    // Several old values may have become one, which only the whole enum shows.
    const whole = fieldHistory.alterations.at(-1)?.older.values;
    if (whole && String(values) === String(field.values)) return whole;
    const older = values.map((value) => (value === null ? value : this.of(value)));
    return [...new Set(older.filter((value) => value !== undefined))];
  }
}
