import type { Deadline } from '../support/deadline.js';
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

/** A sum, and where the store has the first of its counts. */
interface Total extends UsageCount {
  firstDay: number;
  firstPlace: number;
}

/** Adds up counts by version, route and client, over all days. */
export class RecordTotals {
  private readonly totals: Total[] = [];
  // The keys are texts that the counts have already: making one for each would cost more than all else.
  private readonly byRoute = new Map<
    string,
    { version: string; method: string; byClient: Map<string, Total> }[]
  >();

  /** `place` is its place among the counts of its day. */
  add(count: UsageCount, place: number): void {
    const { day, version, method, route, client } = count;
    const subjects = this.byRoute.get(route) ?? [];
    let subject = subjects.find((known) => known.version === version && known.method === method);
    if (!subject) {
      subject = { version, method, byClient: new Map() };
      this.byRoute.set(route, [...subjects, subject]);
    }
    let total = subject.byClient.get(client);
    if (!total) {
      const zero = { requests: 0, errors: 0, lastSeen: 0, deprecatedFields: undefined };
      total = { day, version, method, route, client, ...zero, firstDay: Infinity, firstPlace: 0 };
      subject.byClient.set(client, total);
      this.totals.push(total);
    }
    addCount(total, count);
    if (day >= total.firstDay) return;
    total.firstDay = day;
    total.firstPlace = place;
  }

  /** The busiest first, and among equals the one that came first. */
  async records(deadline: Deadline): Promise<UsageRecord[]> {
    const sorted = await deadline.sorted(
      this.totals,
      (a, b) => b.requests - a.requests || a.firstDay - b.firstDay || a.firstPlace - b.firstPlace,
    );
    const records: UsageRecord[] = [];
    await deadline.each(sorted, (total) => records.push(recordOf(total)));
    return records;
  }
}

function recordOf(count: UsageCount): UsageRecord {
  const { version, method, route, client, requests, errors, lastSeen, deprecatedFields } = count;
  return {
    version,
    method,
    route,
    client,
    requests,
    errors,
    lastSeen: new Date(lastSeen).toISOString(),
    ...(deprecatedFields && { deprecatedFields }),
    ...(client === OTHERS && { overflow: true }),
  };
}
