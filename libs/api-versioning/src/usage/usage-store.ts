/** The client of requests for which `identify` gave nothing. */
export const ANONYMOUS = '(anonymous)';

/** The client under which all those past the limit are counted together. */
export const OTHERS = '(others)';

/** Whether a client counts toward `maxClients`. */
export function isNamedClient(client: string): boolean {
  return client !== ANONYMOUS && client !== OTHERS;
}

/** The calls of one client to one route in one version, on one day. */
export interface UsageCount {
  /** Days since 1970-01-01, in UTC. */
  readonly day: number;
  /** The version's declared name. */
  readonly version: string;
  /** The route's method. */
  readonly method: string;
  /** The route's pattern. */
  readonly route: string;
  /** What `identify` gave, `(anonymous)` or `(others)`. */
  readonly client: string;
  /** How many calls. */
  requests: number;
  /** How many of them got a status of 400 or more. */
  errors: number;
  /** The time of the last, in milliseconds. */
  lastSeen: number;
  /** How many sent each deprecated field, by `Class.field`. */
  deprecatedFields?: Record<string, number>;
}

/** Counts to add to those stored. */
export interface UsageBatch {
  /** Names the process that sends it. */
  readonly writer: string;
  /** Grows by one with each of the writer's batches. One that failed is sent again, unchanged. */
  readonly sequence: number;
  /** The most clients to keep apart in one version on one day. */
  readonly maxClients: number;
  /** All of one day. */
  readonly counts: readonly UsageCount[];
}

/** Where usage is kept. */
export interface UsageStore {
  /** Adds a batch, unless it has been added already. */
  write(batch: UsageBatch): Promise<void>;
  /** The counts from one day to another, both included. `from` may be `-Infinity`. */
  read(days: { from: number; to: number }): Promise<UsageCount[]>;
}

/** Adds the numbers of one count to another. */
export function addCount(
  total: UsageCount,
  { requests, errors, lastSeen, deprecatedFields }: UsageCount,
): void {
  total.requests += requests;
  total.errors += errors;
  total.lastSeen = Math.max(total.lastSeen, lastSeen);
  for (const [field, count] of Object.entries(deprecatedFields ?? {})) {
    total.deprecatedFields ??= {};
    total.deprecatedFields[field] = (total.deprecatedFields[field] ?? 0) + count;
  }
}
