import { show } from '../../../support/setup-error.js';
import { type ChangeOf, namesEnum } from '../../declaration/change-data.js';
import type { ValueKind } from './alteration.js';
import { mappingDown, mappingUp, missingValue, REFUSED, withValues } from './enum-values.js';

/** Values of an enum have new names. Two may swap, and several may become one. */
export const enumValueRenamed: ValueKind<ChangeOf<'enumValueRenamed'>> = {
  alter(changes, field, { label, refuse }) {
    const formerOf = (value: unknown): unknown[] => {
      const former = changes.filter(({ to }) => to === value).map(({ from }) => from);
      return former.length > 0 ? former : [value];
    };
    for (const change of changes) {
      const { from, to } = change;
      const isStillInEnum =
        field.values?.includes(from) && !changes.some((other) => other.to === from);
      const isRenamedTwice = changes.some((other) => other.from === from && other.to !== to);
      const problem =
        isStillInEnum || isRenamedTwice
          ? `${show(from)} would mean two values of ${label}. Delete it from the enum, or declare it with Change.enumValueAdded.`
          : missingValue(to, field, label);
      if (problem) refuse(change, problem);
    }
    // Of several that became one, old responses hold the one that kept its name, or else the first.
    const down = mappingDown(
      new Map(changes.map(({ to }) => [to, formerOf(to).includes(to) ? to : formerOf(to)[0]])),
      field,
    );
    const valuesOf = (values: readonly unknown[]): unknown[] => [
      ...new Set(values.flatMap((value) => [down(value), ...formerOf(value)])),
    ];
    return {
      older: { ...field, declaredBy: undefined, values: field.values && valuesOf(field.values) },
      olderSchema: (schema, context) => withValues(schema, valuesOf, context),
      down,
      up: mappingUp(
        new Map<unknown, unknown>([
          ...changes.map(({ to }) => [to, REFUSED] as const),
          ...changes.map(({ from, to }) => [from, to] as const),
        ]),
        field,
      ),
      isOfEnum: changes.every(namesEnum),
      olderValue: down,
    };
  },
  showsIn: ({ from, to }, { values }) => values && values.includes(to) && !values.includes(from),
};
