import type { DetailedChange } from '../diff/contract-change.js';
import { groupsOf } from '../groups.js';

/** A change, with its id if it comes from `check`, and the reason if it is accepted. */
export type Reported = DetailedChange & { id?: string; reason?: string };

/** One thing that has changed, and all places where it shows. */
export interface Cause {
  readonly first: Reported;
  readonly changes: readonly Reported[];
  readonly operations: readonly string[];
}

/** What the changes of one cause share: the schema that has changed, or else what they say. */
export function causeKeyOf({
  rule,
  schema,
  withinSchema,
  effect,
  message,
  location,
}: Reported): string {
  const parts = schema
    ? [rule, schema, withinSchema?.replace(/^\./, ''), effect]
    : [rule, message, location.replace(/^(response) \w+/, '$1')];
  return parts.join('\n');
}

/** Groups changes by their causes. Accepted ones with different reasons stay apart. */
export function causesOf(changes: readonly Reported[]): Cause[] {
  return groupsOf(changes, (change) => causeKeyOf(change) + (change.reason ?? '')).map((group) => ({
    first: group[0],
    changes: group,
    operations: [...new Set(group.map(({ operation }) => operation))].filter(Boolean),
  }));
}

/** Like `Book.title`; `undefined` for a change that is in no named schema. */
export function schemaPlaceOf({ schema, withinSchema = '' }: Reported): string | undefined {
  return schema && schema + withinSchema.replace(/^(?=[^.[])/, '.');
}
