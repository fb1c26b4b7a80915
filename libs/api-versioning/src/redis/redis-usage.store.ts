import { DAY } from '../catalog/moment.js';
import { expectCount, expectOptions, expectText } from '../support/setup-error.js';
import type {
  Revision,
  UsageBatch,
  UsageCount,
  UsageReadOptions,
  UsageStore,
} from '../usage/usage-store.js';
import { HashReader, MEASURES, prefixOf, rowOf } from './day-hash.js';
import {
  commandsOf,
  type HashPart,
  type NodeRedisClient,
  type RedisClient,
  type RedisCommands,
} from './redis-commands.js';
import { FIELDS_SCRIPT, HAS_SUMS_SCRIPT, REVISION_SCRIPT, WRITE_SCRIPT } from './scripts.js';

/** Options of `RedisUsageStore`. */
export interface RedisUsageStoreOptions {
  /** Keeps apart the APIs that share a Redis. Default: `'api-versioning'`. */
  prefix?: string;
  /** How long a day's counts are kept. Default: 90. */
  retentionDays?: number;
}

const FORMAT = 'v1';
// Older releases of Redis read the clock twice for a key's expiry.
const CLOCK_SLACK = 2;
const CLIENTS_AT_ONCE = 500;

/** Keeps usage in Redis, where the counts of all instances add up. The app owns the client. */
export class RedisUsageStore implements UsageStore {
  /** @internal */
  readonly retentionDays: number;
  private readonly base: string;
  private readonly redis: RedisCommands;
  /** The reads of one reading have one signal. */
  private readonly readers = new WeakMap<AbortSignal, HashReader>();

  constructor(client: RedisClient | NodeRedisClient, options: RedisUsageStoreOptions = {}) {
    this.redis = commandsOf(client);
    expectOptions(options, ['prefix', 'retentionDays'], 'RedisUsageStore');
    const { prefix = 'api-versioning', retentionDays = 90 } = options;
    expectText(prefix, 'RedisUsageStore: prefix');
    expectCount(retentionDays, 1, 'RedisUsageStore: retentionDays');
    // The braces keep all keys in one slot of a cluster, as a script needs.
    this.base = `{${prefix}}:usage:${FORMAT}`;
    this.retentionDays = retentionDays;
  }

  /** Adds a batch, once however often it is sent. */
  async write({ writer, sequence, maxClients, counts }: UsageBatch): Promise<void> {
    const key = this.keyOf(counts[0]?.day ?? 0);
    const keys = [key, `${key}:clients`, `${this.base}:writer:${writer}`];
    const seconds = (this.retentionDays * DAY) / 1000;
    const args = [sequence, seconds, maxClients].map(String);
    await this.redis.eval(WRITE_SCRIPT, keys, [...args, JSON.stringify(counts.map(rowOf))]);
  }

  /** The counts of the days asked for, as far back as they are kept. Each day is read in small parts. */
  async read(
    { from, to }: { from: number; to: number },
    options: UsageReadOptions = {},
  ): Promise<UsageCount[]> {
    const { signal, version } = options;
    const pattern =
      version === undefined
        ? '*'
        : `${`[${JSON.stringify(version)},`.replace(/[[\]*?\\]/g, '\\$&')}*`;
    const days: UsageCount[][] = [];
    for (let day = Math.max(from, to - this.retentionDays + 1); day <= to; day++)
      days.push(await this.scan(this.keyOf(day), day, pattern, signal));
    return ([] as UsageCount[]).concat(...days);
  }

  /** @internal */
  async sumsOf(day: number, signal: AbortSignal): Promise<UsageCount[] | undefined> {
    const key = this.keyOf(day);
    const areWhole = await this.redis.eval(HAS_SUMS_SCRIPT, [key, `${key}:clients`], []);
    return areWhole ? this.scan(`${key}:clients`, day, '*', signal) : undefined;
  }

  /** @internal */
  async callersOf(
    sum: UsageCount,
    clients: readonly string[],
    signal: AbortSignal,
  ): Promise<UsageCount[]> {
    const hash = new HashReader();
    const counts = hash.begin(sum.day);
    for (let start = 0; start < clients.length; start += CLIENTS_AT_ONCE) {
      const prefixes = clients
        .slice(start, start + CLIENTS_AT_ONCE)
        .map((client) => prefixOf({ ...sum, client }));
      const names = prefixes.flatMap((prefix) => MEASURES.map((measure) => prefix + measure));
      const values = (await this.redis.eval(FIELDS_SCRIPT, [this.keyOf(sum.day)], names)) as (
        string | null
      )[];
      signal.throwIfAborted();
      hash.add(names.flatMap((name, index) => (values[index] ? [name, values[index]] : [])));
    }
    return counts;
  }

  /** @internal */
  async revisionOf(day: number, earlier?: Revision): Promise<Revision> {
    const now = (await this.redis.eval(REVISION_SCRIPT, [this.keyOf(day)], [])) as [
      size: number,
      expiry: number,
    ];
    const [size, expiry = NaN] = (earlier ?? []) as number[];
    // A key that never expires tells nothing.
    const isSame = size === now[0] && now[1] !== -1 && Math.abs(expiry - now[1]) <= CLOCK_SLACK;
    return isSame && earlier ? earlier : now;
  }

  private async scan(
    key: string,
    day: number,
    pattern: string,
    signal?: AbortSignal,
  ): Promise<UsageCount[]> {
    const hash = (signal && this.readers.get(signal)) ?? new HashReader();
    // The reader is taken out while in use, so that two reads at once never share one.
    if (signal) this.readers.delete(signal);
    const counts = hash.begin(day);
    let next: Promise<HashPart> | undefined = this.redis.scan(key, '0', pattern);
    while (next) {
      const [cursor, entries]: HashPart = await next;
      signal?.throwIfAborted();
      // Redis finds the next part while this one is taken apart.
      next = cursor === '0' ? undefined : this.redis.scan(key, cursor, pattern);
      hash.add(entries);
    }
    if (signal) this.readers.set(signal, hash);
    return counts;
  }

  private keyOf(day: number): string {
    return `${this.base}:${new Date(day * DAY).toISOString().slice(0, 10)}`;
  }
}
