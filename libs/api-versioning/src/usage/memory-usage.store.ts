import { DAY } from '../catalog/moment.js';
import { ClientPlaces, DayTally, subjectOf } from './day-tally.js';
import { PackedDay } from './packed-day.js';
import {
  addCount,
  type DailyStore,
  isNamedClient,
  type Revision,
  type UsageBatch,
  type UsageCount,
  wasServed,
} from './usage-store.js';

const MAX_COUNTS = 4_000_000;
const MAX_COUNTS_OF_A_DAY = 200_000;

/** The default store: one process's usage, until it ends. When it is full, the oldest day goes. */
export class MemoryUsageStore implements DailyStore {
  readonly retentionDays = 90;
  private readonly packed = new Map<number, PackedDay>();
  /** The day that was last written to. */
  private open?: { tally: DayTally; places: ClientPlaces };

  constructor(public countsFrom: number) {}

  write({ counts, maxClients }: UsageBatch): Promise<void> {
    const [first] = counts;
    if (!first) return Promise.resolve();
    if (this.open?.tally.day !== first.day) this.turnTo(first.day, maxClients);
    this.add(counts);
    return Promise.resolve();
  }

  read({ from, to }: { from: number; to: number }): Promise<UsageCount[]> {
    const days = [...this.packed.values(), ...(this.open ? [this.open.tally] : [])];
    const asked = days.filter(({ day }) => day >= from && day <= to);
    return Promise.resolve(([] as UsageCount[]).concat(...asked.map(({ counts }) => counts)));
  }

  revisionOf(day: number): Promise<Revision> {
    return Promise.resolve(this.packed.get(day) ?? {});
  }

  private add(counts: readonly UsageCount[]): void {
    if (!this.open) return;
    const { tally, places } = this.open;
    for (const count of counts) {
      const { version, method, route, client } = count;
      const hasPlace =
        isNamedClient(client) &&
        tally.counts.length < MAX_COUNTS_OF_A_DAY &&
        places.admits(version, client, wasServed(count));
      addCount(tally.countFor(subjectOf(version, method, route), client, hasPlace), count);
    }
  }

  private turnTo(day: number, maxClients: number): void {
    const { packed } = this;
    const last = this.open?.tally;
    if (last) packed.set(last.day, new PackedDay(last.day, last.counts));
    this.open = { tally: new DayTally(day), places: new ClientPlaces(maxClients) };
    // A clock can be set back.
    this.add(packed.get(day)?.counts ?? []);
    packed.delete(day);

    let size = 0;
    for (const past of packed.values()) size += past.size;
    for (const old of [...packed.values()].sort((a, b) => a.day - b.day)) {
      if (old.day > day - this.retentionDays && size <= MAX_COUNTS) break;
      packed.delete(old.day);
      size -= old.size;
      this.countsFrom = Math.max(this.countsFrom, (old.day + 1) * DAY);
    }
  }
}
