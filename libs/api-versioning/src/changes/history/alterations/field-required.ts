import type { ChangeOf } from '../../declaration/change-data.js';
import { withNull } from '../../model/nullable.js';
import type { ValueKind } from './alteration.js';

/** A field that requests could leave out is required. `@IsOptional()` took `null` for absent too. */
export const fieldRequired: ValueKind<ChangeOf<'fieldRequired'>> = {
  alter: ([change], field) => ({
    older: { ...field, optional: true, isPromised: false },
    olderSchema: (schema, { isContract, isRequest }) =>
      isContract && isRequest ? withNull(schema) : schema,
    wasOptional: true,
    default: {
      value: change.default,
      replacesNull: !field.isNullable,
      holdsInQuery: !field.optional,
    },
  }),
  showsIn: (_change, { optional }) => !optional,
};
