import { setImmediate } from 'node:timers/promises';
import type { Clock } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { EndpointTypes } from '../changes/index.js';
import { answeredAs, type Exchange } from '../http/exchange.js';
import type { Lifecycle } from '../lifecycle/lifecycle.js';
import { createLogger } from '../nest/logger.js';
import { type Endpoint, publishedPathOf } from '../routes/endpoint.js';
import type { Selection } from '../routes/selection.js';
import { Deadline } from '../support/deadline.js';
import { clientOf } from './client-name.js';
import { type Subject, subjectOf } from './day-tally.js';
import type { DeprecatedFields } from './deprecated-fields.js';
import { DeprecationLog } from './deprecation-log.js';
import { HangUps } from './hang-ups.js';
import { MemoryUsageStore } from './memory-usage.store.js';
import { UsageBuffer } from './usage-buffer.js';
import { checkUsageOptions, type UsageOptions } from './usage-options.js';
import { UsageReader } from './usage-reader.js';
import { ANONYMOUS, type UsageCount } from './usage-store.js';

const SHUTDOWN_TIMEOUT = 2000;
const IDENTIFY_TIMEOUT = 5000;

/** A call that has been answered. */
interface Call {
  readonly exchange: Exchange;
  readonly selection: Selection;
  readonly version: DeclaredVersion;
  readonly status: number;
}

/** Counts each call in memory. Nothing that it does can delay or fail a response. */
export class UsageRecorder {
  readonly reader: UsageReader;
  readonly hangUps = new HangUps((exchange, status) => this.recordAbandoned(exchange, status));
  private readonly logger = createLogger();
  private readonly buffer: UsageBuffer;
  private readonly log: DeprecationLog;
  private readonly subjects = new Map<Endpoint, Subject[]>();
  /** The endpoints whose inputs can hold a deprecated field. */
  private readonly watched = new Map<Endpoint | undefined, EndpointTypes>();
  /** The calls whose client is not known yet, each with a promise of its being counted. */
  private readonly identifying = new Map<Call, { since: number; counted: Promise<void> }>();
  private timer?: NodeJS.Timeout;
  private lastDrain?: Promise<void>;
  private hasLoggedFailure = false;

  constructor(
    private readonly options: UsageOptions,
    private readonly clock: Clock,
    private readonly lifecycle: Lifecycle,
    private readonly fields: DeprecatedFields,
  ) {
    checkUsageOptions(options);
    const { store = new MemoryUsageStore(clock.now()), maxClients = 1000 } = options;
    this.buffer = new UsageBuffer(store, maxClients);
    this.reader = new UsageReader(store, this.buffer, clock);
    this.log = new DeprecationLog(maxClients);
  }

  start(endpoints: readonly EndpointTypes[]): void {
    this.fields.learn(endpoints.flatMap(({ body, query }) => [body, query]));
    for (const types of endpoints) {
      if (this.fields.areWithin(types.body) || this.fields.areWithin(types.query))
        this.watched.set(types.endpoint, types);
    }
    this.buffer.start();
    clearInterval(this.timer);
    this.timer = setInterval(() => this.giveUpIdentifying(IDENTIFY_TIMEOUT), 1000).unref();
  }

  /** Call as the response goes out: the guards have run, and the request's async context is live. */
  record(exchange: Exchange, selection: Selection, status: number): void {
    const version = selection.resolved?.version;
    if (!version || !this.hangUps.claim(exchange)) return;
    const call = { exchange, selection, version, status };
    let name: unknown;
    try {
      name = this.options.identify?.(exchange.request);
    } catch (error) {
      this.noteFailure(error, call);
    }
    if (typeof name !== 'object' && !this.watched.has(selection.endpoint))
      return this.count(call, name);
    // A promise, or a body to look through, waits until the response is on its way.
    const counted = Promise.resolve(name)
      .catch((error: unknown) => this.noteFailure(error, call))
      .then((resolved) => {
        if (this.identifying.delete(call)) this.countLate(call, resolved);
      });
    this.identifying.set(call, { since: performance.now(), counted });
  }

  /** Hands over what is buffered, without letting a dead store hold up a shutdown. */
  async drain(): Promise<void> {
    // Each app of a testing module has a shutdown of its own.
    this.lastDrain = undefined;
    await this.flush().catch(() => undefined);
  }

  /** The same once no request is left, with the calls that are not counted yet. */
  close(): Promise<void> {
    this.lastDrain ??= this.drainForGood();
    return this.lastDrain;
  }

  private async drainForGood(): Promise<void> {
    clearInterval(this.timer);
    this.buffer.stop();
    // Responses hear that their connections were cut at the end of a turn of the event loop.
    await setImmediate();
    await setImmediate();
    this.hangUps.settle();
    const identified = Promise.all([...this.identifying.values()].map(({ counted }) => counted));
    await new Deadline(SHUTDOWN_TIMEOUT, 'usage.identify').limit(identified).catch(() => undefined);
    this.giveUpIdentifying(0);
    await this.flush().catch((error: unknown) =>
      this.logger.warn(`The last usage counts are lost: ${String(error)}`),
    );
  }

  private flush(): Promise<void> {
    return new Deadline(SHUTDOWN_TIMEOUT, 'The usage store').limit(this.buffer.flush());
  }

  private recordAbandoned(exchange: Exchange, status: number): void {
    try {
      const selection = answeredAs(exchange, status);
      if (selection) this.record(exchange, selection, status);
    } catch (error) {
      // A timer may be the caller, where a throw would end the process.
      this.logger.error(`Could not count a call: ${String(error)}`);
    }
  }

  private giveUpIdentifying(after: number): void {
    for (const [call, { since }] of this.identifying) {
      if (performance.now() - since < after) break;
      this.identifying.delete(call);
      this.noteFailure(new Error('It did not answer in time.'), call);
      this.countLate(call, undefined);
    }
  }

  // The response has gone, so nobody is left to catch a throw.
  private countLate(call: Call, name: unknown): void {
    try {
      this.count(call, name);
    } catch (error) {
      this.logger.error(`Could not count a call: ${String(error)}`);
    }
  }

  private count(call: Call, name: unknown): void {
    const { exchange, selection, version, status } = call;
    const { route, endpoint, period } = selection;
    const time = this.clock.now();
    let client = ANONYMOUS;
    try {
      client = clientOf(name);
    } catch (error) {
      this.noteFailure(error, call);
    }
    const subject = this.subjectOf(endpoint ?? route.sample, version);
    const count = this.buffer.countFor(subject, client, time, status < 400);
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
    for (const label of sent) {
      count.deprecatedFields ??= {};
      count.deprecatedFields[label] = (count.deprecatedFields[label] ?? 0) + 1;
    }
  }

  private subjectOf(endpoint: Endpoint, { index, name }: DeclaredVersion): Subject {
    let subjects = this.subjects.get(endpoint);
    if (!subjects) {
      subjects = [];
      this.subjects.set(endpoint, subjects);
    }
    subjects[index] ??= subjectOf(name, endpoint.method, publishedPathOf(endpoint));
    return subjects[index];
  }

  // A request that was turned away has no user, so that failure is expected.
  private noteFailure(error: unknown, { exchange, status }: Call): void {
    if (this.hasLoggedFailure || !exchange.isAdmitted || status >= 400) return;
    this.hasLoggedFailure = true;
    this.logger.warn(
      `usage.identify failed, so such calls count as ${ANONYMOUS}: ${String(error)}`,
    );
  }
}
