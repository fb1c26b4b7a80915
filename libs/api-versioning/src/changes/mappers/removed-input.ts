import { isRecord } from '../../support/is-record.js';
import type { RemovedField } from '../history/step.js';
import { isNullable } from '../model/nullable.js';
import { oldValueReader } from '../values/old-value.js';
import { type Data, filterKeys, toPlain } from '../values/plain.js';
import { runUp, type UpgradeContext } from '../values/upgrade-context.js';

/** The key that a removed field's value waits under for its `up`. A new field may have its name. */
export function keptAs(field: string): string {
  return `${field} (removed)`;
}

/** Gives the values of one version's removed fields to their `up`, and the object what those set. */
export function upgradeRemovedFields(
  removed: readonly RemovedField[],
  clientNameOf: (name: string) => string,
): (data: Data, context: UpgradeContext) => Data {
  const feeds = removed.flatMap(({ field, schema, up, models }) =>
    up ? [{ field, up, models, read: oldValueReader(schema), takesNull: isNullable(schema) }] : [],
  );
  const kept = feeds.map(({ field }) => keptAs(field));
  return (data, context) => {
    if (!kept.some((key) => key in data)) return data;
    let result = filterKeys(data, (key) => !kept.includes(key));
    for (const { field, up, models, read, takesNull } of feeds) {
      const sent = data[keptAs(field)];
      if (sent === undefined || (sent === null && !takesNull)) continue;
      const made = context.under(clientNameOf(field), sent, () =>
        runUp(
          context.path,
          (value) => up(value, toPlain(result)),
          sent === null ? sent : read(sent, context),
        ),
      );
      if (made === undefined) continue;
      if (!isRecord(made))
        throw new Error(
          `The "up" of the removed ${models[0]?.name}.${field} must return the fields that it sets.`,
        );
      result = { ...result, ...filterKeys(made, (_, value) => value !== undefined) };
    }
    return result;
  };
}
