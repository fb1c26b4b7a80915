import type { Clock } from '../catalog/clock.js';
import { DAY } from '../catalog/moment.js';
import { Deadline } from '../support/deadline.js';
import { checkedCount } from './checked-count.js';
import type { UsageBuffer } from './usage-buffer.js';
import { RecordTotals, type UsageRecord } from './usage-report.js';
import { isDailyStore, type Revision, type UsageCount, type UsageStore } from './usage-store.js';

/** Some days, both ends included. */
export interface Days {
  readonly from: number;
  readonly to: number;
}

/** One reading of usage, which has a deadline. */
export interface Reading {
  readonly deadline: Deadline;
  /** Why the buffer could not be stored first, if it could not. */
  readonly failure?: unknown;
}

/** How long a read may take, in milliseconds. */
export const READ_TIMEOUT = 5000;
const FLUSH_TIMEOUT = 2000;
const WANTED_COUNTS = 20_000;
const MAX_PIECE_DAYS = 512;

/** Reads a store in pieces, so that no read is large and the work can stop between two. */
export class UsageReader {
  constructor(
    readonly store: UsageStore,
    private readonly buffer: UsageBuffer,
    private readonly clock: Clock,
  ) {}

  get today(): number {
    return Math.floor(this.clock.now() / DAY);
  }

  /** The time before which the store knows nothing, if it tells. */
  get countsFrom(): number | undefined {
    return isDailyStore(this.store) ? this.store.countsFrom : undefined;
  }

  /** One record for each version, route and client, the busiest first. */
  records(
    since: number,
    version: string | undefined,
    timeout = READ_TIMEOUT,
  ): Promise<UsageRecord[]> {
    return this.within(timeout, async (reading) => {
      const { deadline, failure } = reading;
      const totals = new RecordTotals();
      let hasAny = false;
      await this.inPieces({ from: Math.floor(since / DAY), to: this.today }, async (days) => {
        const counts = await this.read(days, reading, version);
        hasAny ||= counts.stored.length > 0;
        for (const some of [counts.stored, counts.buffered])
          await deadline.each(some, (count, place) => {
            if (count.lastSeen >= since && count.version === (version ?? count.version))
              totals.add(count, place);
          });
        return counts.stored.length;
      });
      // A store that takes nothing and has nothing must not pass for an API that nobody calls.
      if (failure && !hasAny) throw failure as Error;
      return totals.records(deadline);
    });
  }

  /** Runs a reading, once the counts of this very moment are stored. */
  within<Result>(timeout: number, work: (reading: Reading) => Promise<Result>): Promise<Result> {
    const deadline = new Deadline(timeout, 'The usage store');
    const flushed = new Deadline(Math.min(timeout, FLUSH_TIMEOUT), 'The usage store').limit(
      this.buffer.flush(),
    );
    return deadline.limit(
      flushed.then(
        () => work({ deadline }),
        (failure: unknown) => work({ deadline, failure }),
      ),
    );
  }

  /**
   * Parts days into pieces, the newest first. `visit` tells how many counts a piece had. A store of the
   * app's may take long to answer at all, so its pieces grow for as long as they stay small.
   */
  async inPieces({ from, to }: Days, visit: (days: Days) => Promise<number>): Promise<void> {
    const { store } = this;
    if (isDailyStore(store)) {
      for (let day = to; day >= Math.max(from, to - store.retentionDays + 1); day--)
        await visit({ from: day, to: day });
      return;
    }
    // The first piece has two days, since today may have only just begun.
    let length = 2;
    let last = to;
    while (last >= from && last > -Infinity) {
      const first = length > MAX_PIECE_DAYS ? from : Math.max(from, last - length + 1);
      const size = await visit({ from: first, to: last });
      length = Math.max(1, Math.floor(length * Math.min(20, WANTED_COUNTS / size)));
      last = first - 1;
    }
  }

  /** The counts of some days, and those that the store has not taken. */
  async read(
    days: Days,
    { deadline, failure }: Reading,
    version?: string,
  ): Promise<Record<'stored' | 'buffered', readonly UsageCount[]>> {
    await deadline.pause();
    const isAsked = ({ day }: UsageCount): boolean => day >= days.from && day <= days.to;
    const given = await this.store.read(days, { signal: deadline.signal, version });
    const buffered = failure ? this.buffer.pending.filter(isAsked) : [];
    if (isDailyStore(this.store)) return { stored: given, buffered };
    const stored: UsageCount[] = [];
    await deadline.each(given, (unchecked) => {
      const count = checkedCount(unchecked);
      if (isAsked(count)) stored.push(count);
    });
    return { stored, buffered };
  }

  /** `undefined` if the store cannot tell whether a day has changed. */
  async revisionOf(day: number, earlier: Revision | undefined): Promise<Revision | undefined> {
    return isDailyStore(this.store)
      ? this.store.revisionOf(day, earlier).catch(() => undefined)
      : undefined;
  }
}
