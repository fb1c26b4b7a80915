import { groupBy } from '../support/group-by.js';
import { addCount, OTHERS, type UsageCount } from './usage-store.js';

/** The calls of one client to one route in one version. */
export interface UsageRecord {
  /** The version's declared name. */
  version: string;
  /** The route's method. */
  method: string;
  /** The route's pattern, like `/books/:id`. */
  route: string;
  /** What `identify` gave; `(anonymous)` if nothing; `(others)` for all past the limit. */
  client: string;
  /** How many calls, refused ones included. */
  requests: number;
  /** How many of them got a status of 400 or more. */
  errors: number;
  /** The last call, as ISO 8601. */
  lastSeen: string;
  /** How many calls sent each deprecated field, by `Class.field`. */
  deprecatedFields?: Record<string, number>;
  /** Set on the record that stands for the clients past the limit. */
  overflow?: true;
}

/** Adds up counts that share a key, the busiest first. */
export function totalsBy(
  counts: readonly UsageCount[],
  keyOf: (count: UsageCount) => unknown[],
): UsageCount[] {
  return [...groupBy(counts, (count) => JSON.stringify(keyOf(count))).values()]
    .map((group) => {
      const total = { ...group[0], requests: 0, errors: 0, deprecatedFields: undefined };
      for (const count of group) addCount(total, count);
      return total;
    })
    .sort((a, b) => b.requests - a.requests);
}

/** One record for each version, route and client, over all days. */
export function toRecords(counts: readonly UsageCount[]): UsageRecord[] {
  return totalsBy(counts, (it) => [it.version, it.method, it.route, it.client]).map(
    ({ version, method, route, client, requests, errors, lastSeen, deprecatedFields }) => ({
      version,
      method,
      route,
      client,
      requests,
      errors,
      lastSeen: new Date(lastSeen).toISOString(),
      ...(deprecatedFields && { deprecatedFields }),
      ...(client === OTHERS && { overflow: true }),
    }),
  );
}
