import type { ChangeOf } from '../../declaration/change-data.js';
import type { ValueKind } from './alteration.js';
import { mappingDown, mappingUp, missingValue, REFUSED, withValues } from './enum-values.js';

type Change = ChangeOf<'enumValueAdded'>;

/** An enum has values that old clients do not know. */
export const enumValueAdded: ValueKind<Change> = {
  alter(changes, field, { label, refuse }) {
    for (const change of changes) {
      const problem =
        missingValue(change.value, field, label) ?? missingValue(change.fallback, field, label);
      if (problem) refuse(change, problem);
    }
    // A fallback that is itself new in this version gives way to its own.
    const fallbackOf = ({ fallback }: Change, left: number): unknown => {
      const next = changes.find(({ value }) => value === fallback);
      return next && left > 0 ? fallbackOf(next, left - 1) : fallback;
    };
    const fallbacks = new Map<unknown, unknown>(
      changes.map((it) => [it.value, fallbackOf(it, changes.length)]),
    );
    const down = mappingDown(fallbacks);
    const valuesOf = (values: readonly unknown[]): unknown[] => [
      ...new Set([...values.filter((it) => !fallbacks.has(it)), ...values.map(down)]),
    ];
    return {
      older: { ...field, values: field.values?.filter((it) => !fallbacks.has(it)) },
      olderSchema: (schema, context) => withValues(schema, valuesOf, context),
      down,
      up: mappingUp(new Map(changes.map(({ value }) => [value, REFUSED]))),
      olderValue: (value) =>
        changes.some((it) => String(it.value) === String(value)) ? undefined : value,
    };
  },
  showsIn: ({ value }, { values }) => values?.includes(value),
};
