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
  /**
   * The most clients to keep apart in one version on one day. The built-in stores keep as many again
   * for clients that got nothing but errors, so that those cannot crowd out one that is served.
   */
  readonly maxClients: number;
  /** All of one day. */
  readonly counts: readonly UsageCount[];
}

/** What a store may use to do less for a read. */
export interface UsageReadOptions {
  /** Aborted once the answer is no longer waited for. */
  readonly signal?: AbortSignal;
  /** Set when only this version's counts are wanted. */
  readonly version?: string;
}

/** Where usage is kept. */
export interface UsageStore {
  /** Adds a batch, unless it has been added already. */
  write(batch: UsageBatch): Promise<void>;
  /** The counts from one day to another, both included. `from` may be `-Infinity`. */
  read(days: { from: number; to: number }, options?: UsageReadOptions): Promise<UsageCount[]>;
}

/** A built-in store, which is read day by day. */
export interface DailyStore extends UsageStore {
  readonly retentionDays: number;
  /** The time before which it knows nothing, where that may lie within its retention. */
  readonly countsFrom?: number;
  /** Tells whether a day has been written to since an earlier call, whose result it is given. */
  revisionOf(day: number, earlier?: Revision): Promise<Revision>;
  /** A day's sums, if it has them whole: one with no route for each client, and one with no client for each route. */
  sumsOf?(day: number, signal: AbortSignal): Promise<UsageCount[] | undefined>;
  /** The counts that some clients have in the sum of a route. */
  callersOf?(
    sum: UsageCount,
    clients: readonly string[],
    signal: AbortSignal,
  ): Promise<UsageCount[]>;
}

/** The same object for as long as a day's counts stay the same. */
export type Revision = object;

/** Whether a store is a built-in one. */
export function isDailyStore(store: UsageStore): store is DailyStore {
  return 'revisionOf' in store;
}

/** Whether any of a count's calls got no error. */
export function wasServed({ requests, errors }: UsageCount): boolean {
  return requests > errors;
}

/** A client's count on a route before its first call. */
export function emptyCount(
  day: number,
  { version, method, route }: Pick<UsageCount, 'version' | 'method' | 'route'>,
  client: string,
): UsageCount {
  return { day, version, method, route, client, requests: 0, errors: 0, lastSeen: 0 };
}

/** Adds the numbers of one count to another. */
export function addCount(
  total: UsageCount,
  { requests, errors, lastSeen, deprecatedFields }: UsageCount,
): void {
  total.requests += requests;
  total.errors += errors;
  total.lastSeen = Math.max(total.lastSeen, lastSeen);
  if (!deprecatedFields) return;
  for (const [field, count] of Object.entries(deprecatedFields)) {
    total.deprecatedFields ??= {};
    total.deprecatedFields[field] = (total.deprecatedFields[field] ?? 0) + count;
  }
}
