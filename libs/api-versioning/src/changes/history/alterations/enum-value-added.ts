import { type ChangeOf, namesEnum } from '../../declaration/change-data.js';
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
    const fallbacks = new Map<unknown, unknown>(
      changes.map((change) => [change.value, oldFallbackOf(change, changes)]),
    );
    const isOld = (value: unknown): boolean => !fallbacks.has(value);
    const down = mappingDown(fallbacks, field);
    const valuesOf = (values: readonly unknown[]): unknown[] => [
      ...new Set([...values.filter(isOld), ...values.map(down)]),
    ];
    return {
      older: { ...field, declaredBy: undefined, values: field.values?.filter(isOld) },
      olderSchema: (schema, context) => withValues(schema, valuesOf, context),
      down,
      up: mappingUp(new Map(changes.map(({ value }) => [value, REFUSED])), field),
      isOfEnum: changes.every(namesEnum),
      olderValue: (value) =>
        changes.some((change) => String(change.value) === String(value)) ? undefined : value,
    };
  },
  showsIn: ({ value }, { values }) => values?.includes(value),
};

// A fallback that is itself new in this version gives way to its own. The count ends a circle of them.
function oldFallbackOf(change: Change, changes: readonly Change[]): unknown {
  let { fallback } = change;
  for (let left = changes.length; left > 0; left--) {
    const next = changes.find(({ value }) => value === fallback);
    if (!next) break;
    fallback = next.fallback;
  }
  return fallback;
}
