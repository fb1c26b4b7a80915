import { addCount, emptyCount, type UsageCount } from '../usage-store.js';

/** Whether a count is of something deprecated or sunset. For a sum with no route, its version decides. */
export type EndingTest = (count: UsageCount) => boolean;

/** Sums of counts, by their version and by one more of their members. */
class Sums {
  /** Each has the other members of the first of its counts. */
  readonly all: UsageCount[] = [];
  private readonly byVersion = new Map<string, Map<unknown, UsageCount>>();

  add(key: unknown, count: UsageCount): void {
    let byKey = this.byVersion.get(count.version);
    if (!byKey) {
      byKey = new Map();
      this.byVersion.set(count.version, byKey);
    }
    let sum = byKey.get(key);
    if (!sum) {
      sum = emptyCount(count.day, count, count.client);
      byKey.set(key, sum);
      this.all.push(sum);
    }
    addCount(sum, count);
  }
}

/** All that the lifecycle page shows of some days. It grows with clients and with routes, but not with both at once. */
export class Summary {
  readonly traffic = new Sums();
  /** Those on deprecated or sunset routes. */
  readonly clients = new Sums();
  /** The clients that sent deprecated fields. */
  readonly senders = new Sums();
  private readonly routesByMethod = new Map<string, Sums>();

  /** The deprecated or sunset ones. */
  get routes(): UsageCount[] {
    return [...this.routesByMethod.values()].flatMap(({ all }) => all);
  }

  add(count: UsageCount, isEnding: EndingTest): void {
    this.traffic.add(count.day, count);
    if (count.deprecatedFields) this.senders.add(count.client, count);
    if (!isEnding(count)) return;
    this.clients.add(count.client, count);
    this.addRoute(count);
  }

  /** Adds a store's sum over all clients of a route, or over all routes of a client. */
  addSum(sum: UsageCount, isEnding: EndingTest): void {
    if (sum.route !== '') {
      this.traffic.add(sum.day, sum);
      if (isEnding(sum)) this.addRoute(sum);
      return;
    }
    if (sum.deprecatedFields) this.senders.add(sum.client, sum);
    if (isEnding(sum)) this.clients.add(sum.client, sum);
  }

  /** Adds the summary of other days. */
  merge(other: Summary): void {
    for (const sum of other.traffic.all) this.traffic.add(sum.day, sum);
    for (const sum of other.clients.all) this.clients.add(sum.client, sum);
    for (const sum of other.senders.all) this.senders.add(sum.client, sum);
    for (const sum of other.routes) this.addRoute(sum);
  }

  private addRoute(count: UsageCount): void {
    let sums = this.routesByMethod.get(count.method);
    if (!sums) {
      sums = new Sums();
      this.routesByMethod.set(count.method, sums);
    }
    sums.add(count.route, count);
  }
}
