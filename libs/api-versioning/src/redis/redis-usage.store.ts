import { DAY } from '../catalog/moment.js';
import { expectCount, expectOptions, expectText, SetupError } from '../support/setup-error.js';
import {
  isNamedClient,
  OTHERS,
  type UsageBatch,
  type UsageCount,
  type UsageStore,
} from '../usage/usage-store.js';
import { WRITE_SCRIPT } from './write-script.js';

/** What is used of an ioredis client or cluster. */
export interface RedisClient {
  /** Runs a Lua script. */
  eval(script: string, keyCount: number, ...args: (string | number)[]): Promise<unknown>;
  /** Reads a hash. */
  hgetall(key: string): Promise<Record<string, string>>;
}

/** Options of `RedisUsageStore`. */
export interface RedisUsageStoreOptions {
  /** Keeps apart the APIs that share a Redis. Default: `'api-versioning'`. */
  prefix?: string;
  /** How long a day's counts are kept. Default: 90. */
  retentionDays?: number;
}

const FORMAT = 'v1';
const FIELD = 'field:';

/** Keeps usage in Redis, where the counts of all instances add up. The app owns the client. */
export class RedisUsageStore implements UsageStore {
  private readonly base: string;
  private readonly retentionDays: number;

  constructor(
    private readonly client: RedisClient,
    options: RedisUsageStoreOptions = {},
  ) {
    if (typeof client?.eval !== 'function' || typeof client.hgetall !== 'function') {
      throw new SetupError('new RedisUsageStore(client)', 'give it an ioredis client.');
    }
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
    await this.client.eval(
      WRITE_SCRIPT,
      keys.length,
      ...keys,
      sequence,
      seconds,
      maxClients,
      JSON.stringify(counts.map(rowOf)),
    );
  }

  /** The counts of the days asked for, as far back as they are kept. */
  async read({ from, to }: { from: number; to: number }): Promise<UsageCount[]> {
    const first = Math.max(from, to - this.retentionDays + 1);
    const days = Array.from({ length: Math.max(0, to - first + 1) }, (_, index) => first + index);
    const counts = await Promise.all(
      days.map(async (day) => countsOf(day, await this.client.hgetall(this.keyOf(day)))),
    );
    return counts.flat();
  }

  private keyOf(day: number): string {
    return `${this.base}:${new Date(day * DAY).toISOString().slice(0, 10)}`;
  }
}

// Numbers go as text, which Lua would otherwise write with an exponent.
function rowOf({
  version,
  method,
  route,
  client,
  requests,
  errors,
  lastSeen,
  deprecatedFields = {},
}: UsageCount): object {
  const prefixOf = (name: string): string => `${JSON.stringify([version, method, route, name])}\n`;
  const fields = Object.entries(deprecatedFields).map(
    ([name, count]) => [FIELD + name, String(count)] as const,
  );
  return {
    version,
    member: isNamedClient(client) ? JSON.stringify([version, client]) : undefined,
    own: prefixOf(client),
    others: prefixOf(OTHERS),
    add: { requests: String(requests), errors: String(errors), ...Object.fromEntries(fields) },
    lastSeen: String(lastSeen),
  };
}

function countsOf(day: number, hash: Record<string, string>): UsageCount[] {
  const counts = new Map<string, UsageCount>();
  for (const [name, value] of Object.entries(hash)) {
    const [subject = '', measure = ''] = name.split('\n');
    let count = counts.get(subject);
    if (!count) {
      const [version, method, route, client] = JSON.parse(subject) as [
        string,
        string,
        string,
        string,
      ];
      counts.set(
        subject,
        (count = { day, version, method, route, client, requests: 0, errors: 0, lastSeen: 0 }),
      );
    }
    if (measure.startsWith(FIELD))
      (count.deprecatedFields ??= {})[measure.slice(FIELD.length)] = Number(value);
    else count[measure as 'requests' | 'errors' | 'lastSeen'] = Number(value);
  }
  return [...counts.values()];
}
