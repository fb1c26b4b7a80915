import { isRecord } from '../../support/is-record.js';
import type { RemovedField } from '../history/step.js';
import { isNullable } from '../model/nullable.js';
import { oldValueReader } from '../values/old-value.js';
import { filterKeys, toPlain, withSettledFields } from '../values/plain.js';
import { runUp, type UpgradeStage } from '../values/upgrade-context.js';

/** The key that a removed field's value waits under for its `up`. A new field may have its name. */
export function keptAs(field: string): string {
  return `${field} (removed)`;
}

/** Gives the values of one version's removed fields to their `up`, and the object what those set. */
export function upgradeRemovedFields(
  removed: readonly RemovedField[],
  clientNameOf: (name: string) => string,
): UpgradeStage {
  const taken = removed.flatMap(({ up, ...field }) =>
    up ? { ...field, up, key: keptAs(field.field), read: oldValueReader(field.schema) } : [],
  );
  return (data, context) => {
    if (!taken.some(({ key }) => key in data)) return data;
    context.expectNothingRefused();
    let result = filterKeys(data, (name) => !taken.some(({ key }) => key === name));
    for (const { field, key, up, models, read, schema } of taken) {
      const sent = data[key];
      if (sent === undefined || (sent === null && !isNullable(schema))) continue;
      let made: unknown;
      context.under(clientNameOf(field), sent, () => {
        const old = sent === null ? sent : read(sent, context);
        made = runUp(context.path, (value) => up(value, toPlain(result)), old);
      });
      if (made === undefined) continue;
      if (!isRecord(made))
        throw new Error(
          `The "up" of the removed ${models[0]?.name}.${field} must return the fields that it sets.`,
        );
      result = {
        ...result,
        ...filterKeys(withSettledFields(made), (_, value) => value !== undefined),
      };
    }
    return result;
  };
}
