import type { ChangeOf } from '../../declaration/change-data.js';
import { withKeywords } from '../../model/field-schema.js';
import type { ValueKind } from './alteration.js';

/** A field has another default, so an old request is given the old one outright. */
export const defaultChanged: ValueKind<ChangeOf<'defaultChanged'>> = {
  alter: ([{ from }], field, { isDirect }) => ({
    older: { ...field },
    olderSchema: (schema) => withKeywords(schema, { default: from }),
    default: { value: from, holdsInQuery: isDirect || field.hasDefault?.() },
  }),
};
