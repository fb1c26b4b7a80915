import type { ChangeOf } from '../../declaration/change-data.js';
import { withoutNull } from '../../model/nullable.js';
import { COERCIONS } from '../../values/old-value.js';
import { toPlain } from '../../values/plain.js';
import type { ValueKind } from './alteration.js';

/** A field can be `null`. Where it is optional, requests could always send that in place of nothing. */
export const fieldNullable: ValueKind<ChangeOf<'fieldNullable'>> = {
  alter([{ fallback }], field) {
    // To a schema, optional is not nullable.
    const tookNull = field.optional && !field.isPromised && !field.origin;
    // `z.coerce` made a value of `null` while the field could not hold it.
    const coerceNull = field.origin && field.isCoerced && COERCIONS[field.scalar ?? ''];
    return {
      older: { ...field, isNullable: false },
      olderSchema: (schema, { isContract, isRequest }) =>
        isContract && isRequest && tookNull ? schema : withoutNull(schema),
      ...(typeof fallback === 'function'
        ? { fallback: fallback as (model: unknown) => unknown }
        : { down: (value) => (value === null ? toPlain(fallback) : value) }),
      up(sent, context) {
        if (sent === null && coerceNull) return coerceNull(sent);
        if (sent === null && !tookNull) throw context.error('isDefined', 'must not be null');
        return sent;
      },
    };
  },
  showsIn: (_change, { isNullable }) => !!isNullable,
};
