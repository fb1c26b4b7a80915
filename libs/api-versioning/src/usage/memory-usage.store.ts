import { DayTally, subjectOf } from './day-tally.js';
import { addCount, type UsageBatch, type UsageCount, type UsageStore } from './usage-store.js';

const RETENTION_DAYS = 90;
const MAX_COUNTS = 200_000;

/** The default store: one process's usage, until it ends. When it is full, the oldest day goes. */
export class MemoryUsageStore implements UsageStore {
  private readonly days = new Map<number, DayTally>();

  write({ counts, maxClients }: UsageBatch): Promise<void> {
    const day = counts[0]?.day ?? 0;
    const tally = this.days.get(day) ?? new DayTally(day, maxClients);
    this.days.set(day, tally);
    for (const count of counts) {
      const subject = subjectOf(count.version, count.method, count.route);
      addCount(tally.countFor(subject, count.client, tally.counts.length < MAX_COUNTS), count);
    }
    let size = [...this.days.values()].reduce((sum, it) => sum + it.counts.length, 0);
    for (const [other, { counts }] of this.days) {
      if (other === day || (other > day - RETENTION_DAYS && size <= MAX_COUNTS)) continue;
      this.days.delete(other);
      size -= counts.length;
    }
    return Promise.resolve();
  }

  read({ from, to }: { from: number; to: number }): Promise<UsageCount[]> {
    const kept = [...this.days.values()].filter(
      ({ day }) => day >= from && day <= to && day > to - RETENTION_DAYS,
    );
    return Promise.resolve(kept.flatMap(({ counts }) => counts));
  }
}
