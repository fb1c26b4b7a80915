import { randomUUID } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import { DAY } from '../catalog/moment.js';
import { createLogger } from '../nest/logger.js';
import { ClientPlaces, DayTally, type Subject } from './day-tally.js';
import { type UsageBatch, type UsageCount, type UsageStore, wasServed } from './usage-store.js';

const FLUSH_INTERVAL = 1000;
const MAX_BUFFERED = 50_000;
const BATCH_SIZE = 500;

/** Collects counts in memory and hands them to the store in the background, each exactly once. */
export class UsageBuffer {
  private readonly logger = createLogger();
  private readonly writer = randomUUID();
  private tallies: DayTally[] = [];
  /** How many counts the tallies before the last one hold. */
  private earlierSize = 0;
  /** Numbered already, so that the store can tell one that it has seen. */
  private readonly outbox: UsageBatch[] = [];
  /** Today's first clients, which are kept apart even when the buffer is full. */
  private places?: { day: number; clients: ClientPlaces };
  private sequence = 0;
  private sending?: Promise<void>;
  private timer?: NodeJS.Timeout;
  private isFailing = false;

  constructor(
    private readonly store: UsageStore,
    private readonly maxClients: number,
  ) {}

  start(): void {
    this.timer ??= setInterval(() => {
      // `flush` has logged its failure.
      if (!this.sending) this.flush().catch(() => undefined);
    }, FLUSH_INTERVAL).unref();
  }

  stop(): void {
    clearInterval(this.timer);
    this.timer = undefined;
  }

  /** What has yet to be stored. Of a batch that has failed, the store may have had all. */
  get pending(): UsageCount[] {
    return [...this.outbox, ...this.tallies].flatMap(({ counts }) => counts);
  }

  /** The count to add a call to. Only the store knows who has a place, so it is the store that holds the limit. */
  countFor(subject: Subject, client: string, time: number, isServed: boolean): UsageCount {
    const day = Math.floor(time / DAY);
    let tally = this.tallies.at(-1);
    if (tally?.day !== day) {
      this.earlierSize += tally?.counts.length ?? 0;
      tally = new DayTally(day);
      this.tallies.push(tally);
    }
    if (this.places?.day !== day) this.places = { day, clients: new ClientPlaces(this.maxClients) };
    const size = this.earlierSize + tally.counts.length;
    const isKnown = isServed && this.places.clients.admits(subject.version, client, isServed);
    return tally.countFor(subject, client, size < (isKnown ? 2 * MAX_BUFFERED : MAX_BUFFERED));
  }

  /** Resolves once all that was counted before the call is stored. */
  async flush(): Promise<void> {
    while (this.sending) await this.sending.catch(() => undefined);
    this.sending = this.send();
    try {
      await this.sending;
      if (this.isFailing)
        this.logger.log('The usage store is back, and the buffered counts are in it.');
      this.isFailing = false;
    } catch (error) {
      if (!this.isFailing)
        this.logger.warn(`Usage is being buffered, because the store failed: ${String(error)}`);
      this.isFailing = true;
      throw error;
    } finally {
      this.sending = undefined;
    }
  }

  // New counts stay in the tallies, where they merge, until the old ones are through.
  private async send(): Promise<void> {
    await this.emptyOutbox();
    const { writer, maxClients } = this;
    for (const tally of this.tallies) {
      // Served calls go first, so that a client has its place before its errors are counted.
      const counts = [
        ...tally.counts.filter(wasServed),
        ...tally.counts.filter((count) => !wasServed(count)),
      ];
      for (let start = 0; start < counts.length; start += BATCH_SIZE) {
        this.outbox.push({
          writer,
          maxClients,
          sequence: ++this.sequence,
          counts: counts.slice(start, start + BATCH_SIZE),
        });
      }
    }
    this.tallies = [];
    this.earlierSize = 0;
    await this.emptyOutbox();
  }

  private async emptyOutbox(): Promise<void> {
    while (this.outbox[0]) {
      await this.store.write(this.outbox[0]);
      this.outbox.shift();
      // A store in memory would otherwise never give way.
      if (this.outbox.length > 0) await setImmediate();
    }
  }
}
