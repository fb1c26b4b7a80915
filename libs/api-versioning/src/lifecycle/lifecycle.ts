import type { Clock, Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import {
  brownoutEnd,
  combineSchedules,
  type Schedule,
  stateAt,
  type VersionState,
} from '../catalog/schedule.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import type { Endpoint } from '../routes/endpoint.js';
import type { Route } from '../routes/route.js';
import type { RouteTable } from '../routes/route-table.js';
import { memoized } from '../support/memoized.js';
import { EndpointLife } from './endpoint-life.js';

/** Where a route stands in one version, or as a neutral route, during one period. */
export interface Standing {
  readonly state: VersionState;
  /** Whether a client must opt in. */
  readonly beta: boolean;
  /** The version's dates and the endpoint's, combined. */
  readonly schedule: Schedule;
  /** When service resumes, during a brownout. */
  readonly brownoutUntil?: number;
}

/** Where a route stands in all versions during one period. */
export interface RouteStanding {
  readonly period: Period;
  /** By the version's index; also for versions that lack the route. */
  readonly byVersion: readonly Standing[];
  /** The versions that have the route and are not sunset. */
  readonly live: readonly DeclaredVersion[];
  /** Of its neutral handler, if that is deprecated or beta. */
  readonly neutral?: Standing;
}

/** Works out where routes stand, once for each route and period. */
export class Lifecycle {
  /** What an endpoint's decorators say. */
  readonly lifeOf = memoized((endpoint: Endpoint) => new EndpointLife(endpoint, this.catalog));
  private readonly standings = new WeakMap<Route, RouteStanding>();

  constructor(
    private readonly catalog: VersionCatalog,
    private readonly clock: Clock,
  ) {}

  /** Checks the decorators of all endpoints, and tells the clock their dates. */
  learn(table: RouteTable): void {
    for (const endpoint of table.endpoints) {
      for (const { schedule } of this.lifeOf(endpoint).deprecations) this.clock.watch(schedule);
    }
  }

  /** Where a route stands in all versions. */
  ofRoute(route: Route, period: Period): RouteStanding {
    let standing = this.standings.get(route);
    if (standing?.period !== period) {
      standing = this.assess(route, period);
      this.standings.set(route, standing);
    }
    return standing;
  }

  /** Where a route stands in one version, or without one. */
  of(route: Route, version: DeclaredVersion | undefined, period: Period): Standing | undefined {
    const { byVersion, neutral } = this.ofRoute(route, period);
    return version ? byVersion[version.index] : neutral;
  }

  /** What to move to: the declared successor, or else the next version where the route is stable. */
  successor(
    route: Route,
    version: DeclaredVersion | undefined,
    period: Period,
  ): DeclaredVersion | string | undefined {
    const schedule = this.of(route, version, period)?.schedule;
    const declared = schedule && this.catalog.successorIn(schedule, 'successor');
    return declared ?? (version && this.nextVersion(route, version, period));
  }

  /** The next version in which the route is stable, or failing that still served. */
  nextVersion(route: Route, version: DeclaredVersion, period: Period): DeclaredVersion | undefined {
    let stillServed: DeclaredVersion | undefined;
    for (const later of this.catalog.versions.slice(version.index + 1)) {
      const there = route.follow(version, later);
      const standing = there?.byVersion[later.index] && this.of(there, later, period);
      if (!standing || standing.beta || standing.state === 'sunset') continue;
      if (standing.state === 'stable') return later;
      stillServed ??= later;
    }
    return stillServed;
  }

  /** Like `of`, without working out or keeping the route's other versions. */
  assessOne(
    route: Route,
    version: DeclaredVersion | undefined,
    period: Period,
  ): Standing | undefined {
    if (version) return this.inVersion(route, version, period);
    const life = route.neutral && this.lifeOf(route.neutral);
    const schedule = life?.scheduleIn(undefined);
    return schedule || life?.beta
      ? standingAt(schedule ?? { brownouts: [] }, !!life?.beta, period)
      : undefined;
  }

  private inVersion(
    route: Route,
    { index, schedule, beta }: DeclaredVersion,
    period: Period,
  ): Standing {
    const endpoint = route.byVersion[index];
    const life = endpoint && this.lifeOf(endpoint);
    return standingAt(
      combineSchedules(schedule, life?.scheduleIn(index)),
      beta || !!life?.beta,
      period,
    );
  }

  private assess(route: Route, period: Period): RouteStanding {
    const { versions } = this.catalog;
    const byVersion = versions.map((version) => this.inVersion(route, version, period));
    const live = versions.filter(
      ({ index }) => route.byVersion[index] && byVersion[index]?.state !== 'sunset',
    );
    return { period, byVersion, live, neutral: this.assessOne(route, undefined, period) };
  }
}

function standingAt(schedule: Schedule, beta: boolean, { from }: Period): Standing {
  return {
    schedule,
    beta,
    state: stateAt(schedule, beta, from),
    brownoutUntil: brownoutEnd(schedule, from),
  };
}
