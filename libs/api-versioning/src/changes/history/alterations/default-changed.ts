import type { ChangeOf } from '../../declaration/change-data.js';
import { withKeywords } from '../../model/field-schema.js';
import type { ValueKind } from './alteration.js';

/** A field has another default, so an old request is given the old one outright. */
export const defaultChanged: ValueKind<ChangeOf<'defaultChanged'>> = {
  alter([{ from }], field, { isDirect }) {
    const holdsInQuery = isDirect || field.hasDefault?.();
    return {
      older: { ...field },
      // A partial class with no default of its own is never given the old one.
      olderSchema: (schema, { isPartial }) =>
        isPartial && !holdsInQuery && schema.default === undefined
          ? schema
          : withKeywords(schema, { default: from }),
      default: { value: from, holdsInQuery, wasInitialValue: true },
    };
  },
};
