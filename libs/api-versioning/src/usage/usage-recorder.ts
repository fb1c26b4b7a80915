import { Logger } from '@nestjs/common';
import type { Clock } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { DAY } from '../catalog/moment.js';
import type { EndpointTypes } from '../changes/types/endpoint-types.js';
import type { Exchange } from '../http/exchange.js';
import type { Lifecycle } from '../lifecycle/lifecycle.js';
import type { Endpoint } from '../routes/endpoint.js';
import type { Selection } from '../routes/selection.js';
import { type Subject, subjectOf } from './day-tally.js';
import type { DeprecatedFields } from './deprecated-fields.js';
import { DeprecationLog } from './deprecation-log.js';
import { MemoryUsageStore } from './memory-usage.store.js';
import { UsageBuffer } from './usage-buffer.js';
import { checkUsageOptions, type ClientName, type UsageOptions } from './usage-options.js';
import { ANONYMOUS, type UsageCount, type UsageStore } from './usage-store.js';

const MAX_NAME_LENGTH = 128;
const PLAIN_NAME = new RegExp(`^[ -~]{1,${MAX_NAME_LENGTH}}$`);
const READ_TIMEOUT = 5000;
const SHUTDOWN_TIMEOUT = 2000;
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\u202a-\u202e\u2066-\u2069]/gu;

/** Counts each call in memory. Nothing that it does can delay or fail a response. */
export class UsageRecorder {
  private readonly logger = new Logger('ApiVersioning');
  private readonly store: UsageStore;
  private readonly buffer: UsageBuffer;
  private readonly log: DeprecationLog;
  private readonly subjects = new Map<Endpoint, Subject[]>();
  /** The endpoints whose inputs can hold a deprecated field. */
  private readonly watched = new Map<Endpoint | undefined, EndpointTypes>();
  private hasLoggedFailure = false;

  constructor(
    private readonly options: UsageOptions,
    private readonly clock: Clock,
    private readonly lifecycle: Lifecycle,
    private readonly fields: DeprecatedFields,
  ) {
    checkUsageOptions(options);
    const { store = new MemoryUsageStore(), maxClients = 1000 } = options;
    this.store = store;
    this.buffer = new UsageBuffer(store, maxClients);
    this.log = new DeprecationLog(maxClients);
  }

  start(endpoints: readonly EndpointTypes[]): void {
    for (const types of endpoints) {
      if (this.fields.areWithin(types.body) || this.fields.areWithin(types.query))
        this.watched.set(types.endpoint, types);
    }
    this.buffer.start();
  }

  /** Call as the response goes out: the guards have run, and the request's async context is live. */
  record(exchange: Exchange, selection: Selection, status: number): void {
    const version = selection.resolved?.version;
    if (!version) return;
    let name: ClientName | PromiseLike<ClientName>;
    try {
      name = this.options.identify?.(exchange.request);
    } catch (error) {
      this.noteFailure(error, exchange, status);
    }
    if (typeof name !== 'object' && !this.watched.has(selection.endpoint))
      return this.count(exchange, selection, version, status, name);
    // A promise, or a body to look through, waits until the response is on its way.
    void Promise.resolve(name)
      .catch((error: unknown) => void this.noteFailure(error, exchange, status))
      .then((resolved) => this.count(exchange, selection, version, status, resolved));
  }

  /** The counts of the days from a time on, those of this very moment included. */
  read(since = -Infinity): Promise<UsageCount[]> {
    const days = { from: Math.floor(since / DAY), to: Math.floor(this.clock.now() / DAY) };
    return withTimeout(
      this.buffer.flush().then(() => this.store.read(days)),
      READ_TIMEOUT,
    );
  }

  /** Hands over what is buffered, without letting a dead store hold up a shutdown. */
  async drain(isLast: boolean): Promise<void> {
    if (isLast) this.buffer.stop();
    await withTimeout(this.buffer.flush(), SHUTDOWN_TIMEOUT).catch((error: unknown) => {
      if (isLast) this.logger.warn(`The last usage counts are lost: ${String(error)}`);
    });
  }

  private count(
    exchange: Exchange,
    selection: Selection,
    version: DeclaredVersion,
    status: number,
    name: ClientName,
  ): void {
    const { route, endpoint, period } = selection;
    const time = this.clock.now();
    const client = clientOf(name);
    const subject = this.subjectOf(endpoint ?? route.sample, version);
    const count = this.buffer.countFor(subject, client, time);
    count.requests++;
    if (status >= 400) count.errors++;
    count.lastSeen = time;

    const types = exchange.isAdmitted ? this.watched.get(endpoint) : undefined;
    if (types) this.countFields(count, types, exchange, version);
    if (this.lifecycle.of(route, version, period)?.state === 'deprecated')
      this.log.note(client, subject, time);
  }

  private countFields(
    count: UsageCount,
    types: EndpointTypes,
    { request }: Exchange,
    { index }: DeclaredVersion,
  ): void {
    const sent = new Set<string>();
    this.fields.collect(types.body, Reflect.get(request, 'body'), index, sent);
    this.fields.collect(types.query, request.query, index, sent);
    for (const label of sent)
      (count.deprecatedFields ??= {})[label] = (count.deprecatedFields[label] ?? 0) + 1;
  }

  private subjectOf(endpoint: Endpoint, { index, name }: DeclaredVersion): Subject {
    let subjects = this.subjects.get(endpoint);
    if (!subjects) this.subjects.set(endpoint, (subjects = []));
    return (subjects[index] ??= subjectOf(name, endpoint.method, endpoint.path.text));
  }

  // A request that was turned away has no user, so that failure is expected.
  private noteFailure(error: unknown, { isAdmitted }: Exchange, status: number): void {
    if (this.hasLoggedFailure || !isAdmitted || status >= 400) return;
    this.hasLoggedFailure = true;
    this.logger.warn(
      `usage.identify failed, so such calls count as ${ANONYMOUS}: ${String(error)}`,
    );
  }
}

function clientOf(name: unknown): string {
  if (typeof name === 'string' && PLAIN_NAME.test(name)) return name;
  const first: unknown = Array.isArray(name) ? name[0] : name;
  const text = typeof first === 'string' || typeof first === 'number' ? String(first) : '';
  // A slice would keep the whole of a long text alive, so that is copied.
  const short = text.length > MAX_NAME_LENGTH ? [...text.slice(0, MAX_NAME_LENGTH)].join('') : text;
  return short.replace(UNPRINTABLE, '\ufffd') || ANONYMOUS;
}

async function withTimeout<Result>(work: Promise<Result>, milliseconds: number): Promise<Result> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<never>((_, reject) => {
    timer = setTimeout(
      () =>
        reject(new Error(`The usage store did not answer within ${milliseconds / 1000} seconds.`)),
      milliseconds,
    );
  });
  return Promise.race([work, timeout]).finally(() => clearTimeout(timer));
}
