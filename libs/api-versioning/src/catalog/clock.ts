import { expectFunction, SetupError } from '../support/setup-error.js';
import type { DeclaredVersion } from './declared-version.js';
import { type Schedule, turningPoints } from './schedule.js';
import { stateOf, type VersionCatalog } from './version-catalog.js';

/** A stretch of time in which no state changes. What is worked out for it holds all through it. */
export interface Period {
  readonly from: number;
  readonly until: number;
  /** The versions that are neither beta nor sunset. */
  readonly released: readonly DeclaredVersion[];
  readonly newestBeta?: DeclaredVersion;
}

/** Cuts time into periods, so that a request compares two numbers instead of many dates. */
export class Clock {
  private readonly points = new Set<number>();
  private current?: Period;

  constructor(
    private readonly catalog: VersionCatalog,
    private readonly source?: () => Date,
  ) {
    if (source !== undefined) {
      expectFunction(source, 'now');
      if (!Number.isFinite(source()?.getTime?.()))
        throw new SetupError('now', 'return a valid Date.');
    }
    for (const version of catalog.versions) this.watch(version.schedule);
  }

  /** The time, in milliseconds. */
  now(): number {
    return this.source ? this.source().getTime() : Date.now();
  }

  /** Starts a new period at each date of the schedule. */
  watch(schedule: Schedule): void {
    const known = this.points.size;
    for (const point of turningPoints(schedule)) this.points.add(point);
    if (this.points.size > known) this.current = undefined;
  }

  /** The same object until a date passes. */
  period(): Period {
    const { current } = this;
    const now = this.points.size === 0 ? 0 : this.now();
    if (current && now >= current.from && now < current.until) return current;
    const points = [...this.points];
    this.current = {
      from: Math.max(...points.filter((point) => point <= now)),
      until: Math.min(...points.filter((point) => point > now)),
      released: this.catalog.released(now),
      newestBeta: this.catalog.versions.findLast(
        (version) => version.beta && stateOf(version, now) !== 'sunset',
      ),
    };
    return this.current;
  }
}
