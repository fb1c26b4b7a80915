import { SetupError } from '../support/setup-error.js';

/** What is used of an ioredis client or cluster. */
export interface RedisClient {
  /** Runs a Lua script. */
  eval(script: string, keyCount: number, ...args: (string | number)[]): Promise<unknown>;
  /** Reads a hash. */
  hgetall(key: string): Promise<Record<string, string>>;
}

/** What is used of a node-redis client or cluster. */
export interface NodeRedisClient {
  /** Runs a Lua script. */
  eval(script: string, options: { keys: string[]; arguments: string[] }): Promise<unknown>;
  /** Reads a part of a hash. Its releases differ in the types. */
  hScan(key: string, cursor: never, options: { COUNT: number; MATCH: string }): Promise<unknown>;
}

/** A part of a hash: the cursor for the next, which is `'0'` after the last, and names and values in turn. */
export type HashPart = [cursor: string, entries: string[]];

/** The commands of the store, whichever client runs them. */
export interface RedisCommands {
  eval(script: string, keys: string[], args: string[]): Promise<unknown>;
  scan(key: string, cursor: string, pattern: string): Promise<HashPart>;
}

type Entries = { field: string; value: string }[];

// Scanning this many fields takes Redis a millisecond or two.
const COUNT = 1000;
const SCAN_SCRIPT = `return redis.call('HSCAN', KEYS[1], ARGV[1], 'MATCH', ARGV[2], 'COUNT', ${COUNT})`;

/** Tells the two clients apart. */
export function commandsOf(client: RedisClient | NodeRedisClient): RedisCommands {
  if (typeof client?.eval !== 'function' || !('hgetall' in client || 'hScan' in client))
    throw new SetupError(
      'new RedisUsageStore(client)',
      'give it an ioredis client or a node-redis client.',
    );
  return 'hScan' in client ? ofNodeRedis(client) : ofIoredis(client);
}

function ofIoredis(
  client: RedisClient & { hscan?(...args: unknown[]): Promise<unknown> },
): RedisCommands {
  return {
    eval: (script, keys, args) => client.eval(script, keys.length, ...keys, ...args),
    // A client of the app's own making may have no more than `RedisClient` asks for.
    scan: (key, cursor, pattern) =>
      (client.hscan?.(key, cursor, 'MATCH', pattern, 'COUNT', COUNT) ??
        client.eval(SCAN_SCRIPT, 1, key, cursor, pattern)) as Promise<HashPart>,
  };
}

function ofNodeRedis(client: NodeRedisClient): RedisCommands {
  return {
    eval: (script, keys, args) => client.eval(script, { keys, arguments: args }),
    async scan(key, cursor, pattern) {
      const part = await client.hScan(key, cursor as never, { COUNT, MATCH: pattern });
      const {
        cursor: next,
        tuples = [],
        entries = tuples,
      } = part as { cursor: string | number; tuples?: Entries; entries?: Entries };
      const list: string[] = [];
      for (const { field, value } of entries) list.push(String(field), String(value));
      return [String(next), list];
    },
  };
}
