import type { Period } from '../../catalog/clock.js';
import { createLogger } from '../../nest/logger.js';
import { type Days, READ_TIMEOUT, type Reading, type UsageReader } from '../usage-reader.js';
import { isDailyStore, type Revision } from '../usage-store.js';
import { type EndingTest, Summary } from './summary.js';

/** How many days the page looks back. */
export const SHOWN_DAYS = 30;

// The page itself is yet to be written and sent.
const TIMEOUT = READ_TIMEOUT - 500;

/** What could be read of the last days. */
export interface Traffic {
  readonly summary: Summary;
  /** How many days that is, from today back. */
  readonly days: number;
  /** Whether the store has refused the latest counts, so that those of other instances are missing. */
  readonly isBehind: boolean;
  /** The time before which the store knows nothing, if it tells. */
  readonly countsFrom?: number;
}

/**
 * Sums up the last days for the page. A day that has not changed since an earlier view is not read
 * again, so a view that ran out of time leaves less for the next.
 */
export class Summaries {
  private known = new Map<number, { revision: Revision; summary: Summary }>();
  /** What is deprecated holds for one period. */
  private period?: Period;
  private running?: Promise<Traffic>;

  constructor(private readonly reader: UsageReader) {}

  /** Views at the same time share one reading. It never fails: what could not be read is logged, and left out. */
  traffic(period: Period, endingTest: () => EndingTest): Promise<Traffic> {
    this.running ??= this.read(period, endingTest()).finally(() => {
      this.running = undefined;
    });
    return this.running;
  }

  private async read(period: Period, isEnding: EndingTest): Promise<Traffic> {
    const { reader } = this;
    const { today } = reader;
    const from = today - SHOWN_DAYS + 1;
    this.known = new Map([...this.known].filter(([day]) => day >= from && period === this.period));
    this.period = period;
    const summary = new Summary();
    let days = 0;
    let isBehind = false;
    try {
      await reader.within(TIMEOUT, (reading) => {
        isBehind = !!reading.failure;
        return reader.inPieces({ from, to: today }, async (piece) => {
          const read = await this.summaryOf(piece, piece.to < today, reading, isEnding);
          await reading.deadline.pause();
          summary.merge(read.summary);
          days = today - piece.from + 1;
          return read.size;
        });
      });
      days = SHOWN_DAYS;
    } catch (error) {
      const problem = days > 0 ? `could read only ${days} days of usage` : 'could not read usage';
      createLogger()[days > 0 ? 'warn' : 'error'](
        `The lifecycle page ${problem}: ${String(error)}`,
      );
    }
    return { summary, days, isBehind, countsFrom: reader.countsFrom };
  }

  private async summaryOf(
    days: Days,
    isPast: boolean,
    reading: Reading,
    isEnding: EndingTest,
  ): Promise<{ summary: Summary; size: number }> {
    const earlier = this.known.get(days.to);
    // The revision is read before the counts, so that a write in between shows next time.
    const revision =
      isPast && !reading.failure
        ? await this.reader.revisionOf(days.to, earlier?.revision)
        : undefined;
    if (earlier && earlier.revision === revision) return { summary: earlier.summary, size: 0 };
    const summary = new Summary();
    let size = 0;
    if (reading.failure || !(await this.addSums(summary, days.to, reading, isEnding))) {
      const { stored, buffered } = await this.reader.read(days, reading);
      for (const counts of [stored, buffered])
        await reading.deadline.each(counts, (count) => summary.add(count, isEnding));
      size = stored.length;
    }
    if (revision) this.known.set(days.to, { revision, summary });
    return { summary, size };
  }

  // Gives false if the store has no sums, so that every count has to be read.
  private async addSums(
    summary: Summary,
    day: number,
    { deadline }: Reading,
    isEnding: EndingTest,
  ): Promise<boolean> {
    const { store } = this.reader;
    if (!isDailyStore(store)) return false;
    const sums = await store.sumsOf?.(day, deadline.signal).catch(() => undefined);
    if (!sums) return false;
    await deadline.each(sums, (sum) => summary.addSum(sum, isEnding));
    // Where only a route is deprecated, the sums do not tell who calls it.
    for (const sum of sums) {
      const isRouteEnding = sum.route !== '' && isEnding(sum) && !isEnding({ ...sum, route: '' });
      if (!isRouteEnding) continue;
      const clients = sums
        .filter(({ route, version }) => route === '' && version === sum.version)
        .map(({ client }) => client);
      const callers = await store.callersOf?.(sum, clients, deadline.signal);
      for (const count of callers ?? []) summary.clients.add(count.client, count);
    }
    return true;
  }
}
