import type { DetailedChange } from '../diff/contract-change.js';

/** A change, with its version if it comes from `check`. */
export type Reported = DetailedChange & { version?: string };

/** One thing that has changed, and all places where it shows. */
export interface Cause {
  readonly first: Reported;
  readonly changes: readonly Reported[];
  readonly operations: readonly string[];
}

/** Groups changes by the schema that has changed, or else by what they say. */
export function causesOf(changes: readonly Reported[]): Cause[] {
  const groups = new Map<string, [Reported, ...Reported[]]>();
  for (const change of changes) {
    const { rule, schema, withinSchema, effect, message, location } = change;
    const key = (
      schema
        ? [rule, schema, withinSchema?.replace(/^\./, ''), effect]
        : [rule, message, location.replace(/^(response) \w+/, '$1')]
    ).join('\n');
    const group = groups.get(key);
    if (group) group.push(change);
    else groups.set(key, [change]);
  }
  return [...groups.values()].map((group) => ({
    first: group[0],
    changes: group,
    operations: [...new Set(group.map(({ operation }) => operation))].filter(Boolean),
  }));
}

/** Like `Book.title`; `undefined` for a change that is in no named schema. */
export function schemaPlaceOf({ schema, withinSchema = '' }: Reported): string | undefined {
  return schema && schema + withinSchema.replace(/^(?=[^.[])/, '.');
}
