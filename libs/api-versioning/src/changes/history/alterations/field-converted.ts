import type { ChangeOf } from '../../declaration/change-data.js';
import { replacedBy } from '../../model/field-schema.js';
import type { Field } from '../../model/type-node.js';
import { chain } from '../../values/key-rules.js';
import { oldValueReader } from '../../values/old-value.js';
import { copyOf, settled, toPlain } from '../../values/plain.js';
import { runUp, type Upgrade } from '../../values/upgrade-context.js';
import type { ValueKind } from './alteration.js';

type Change = ChangeOf<'fieldConverted'>;

/** A field has another type, unit or format. Several conversions of one version run as listed. */
export const fieldConverted: ValueKind<Change> = {
  alter(changes, field, { registry }) {
    const [{ schema }] = changes;
    const downs = changes.map(({ down }) => down).reverse();
    const down = (newer: unknown): unknown => {
      let value = newer;
      for (const convert of downs)
        if (!isAbsent(value)) value = toPlain(settled(convert(copyOf(value))));
      return value;
    };
    return {
      older: { ...registry.fieldOf(schema), ...factsBesideValue(field) },
      olderSchema: (newer) => replacedBy(schema, newer),
      conversions: changes,
      down,
      up: chain(changes.map((change) => converting(change, field))),
      // The value need not be one that the function was written for.
      olderValue(value) {
        try {
          return down(value);
        } catch {
          return undefined;
        }
      },
    };
  },
};

// The old schema says only what the value was. All else that is known of the field still holds.
function factsBesideValue(field: Field): Partial<Field> {
  const { property, origin, optional, isPromised, isHidden, isReadOnly, isUncertain } = field;
  const { isFile, isNullable, isCoerced, isTransformed, hasDefault, movedTo } = field;
  const ofPlace = { property, origin, optional, isPromised, isHidden, isReadOnly, isUncertain };
  return { ...ofPlace, isFile, isNullable, isCoerced, isTransformed, hasDefault, movedTo };
}

function converting({ schema, up }: Change, field: Field): Upgrade {
  const read = oldValueReader(schema, { field });
  // A transform may take an empty text for nothing, and there is nothing to convert in that.
  const passesEmpty = field.isTransformed && schema.type !== 'string';
  return (sent, context) => {
    if (isAbsent(sent) || (sent === '' && passesEmpty)) return sent;
    return runUp(context.path, up, read(sent, context));
  };
}

function isAbsent(value: unknown): boolean {
  return value === undefined || value === null;
}
