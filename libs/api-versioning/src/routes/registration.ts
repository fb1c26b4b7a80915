import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { VersionSegments } from '../negotiation/version-segment.js';
import { groupBy } from '../support/group-by.js';
import type { Endpoint, RouteOptions } from './endpoint.js';
import { PathPattern } from './path-pattern.js';
import type { Route } from './route.js';
import type { RouteTable } from './route-table.js';

/**
 * What a path says of the version under `fromPath({ strict: true })`: it has one version's segment,
 * `'none'`, or `'any'` segment. That last one serves nothing, and is there to refuse.
 */
export type SegmentRole = DeclaredVersion | 'none' | 'any';

/**
 * A route as the adapter's router is given it. A route has several where its handlers name their
 * parameters differently, have different Fastify options, or have a strict path for each version.
 */
export class Registration {
  readonly options?: RouteOptions;
  /** Whether a request that starts here is asked for its version. */
  readonly isVersioned: boolean;

  constructor(
    readonly route: Route,
    readonly path: PathPattern,
    private readonly endpoints: ReadonlySet<Endpoint>,
    readonly segment?: SegmentRole,
    /** How many segments of the path the version takes up, with its prefix. */
    readonly segmentLength = 1,
  ) {
    const [sample = route.sample] = endpoints;
    // Another version's schema must not find fault with a request that is to be refused.
    const { constraints } = sample.options ?? {};
    this.options = segment === 'any' ? constraints && { constraints } : sample.options;
    this.isVersioned = route.isVersioned && segment !== 'none';
  }

  /** Whether it has a handler for every request that is not refused anyway. */
  get isComplete(): boolean {
    const { route, segment } = this;
    if (segment) return segment !== 'any';
    const hasGap = !route.neutralForAll && route.byVersion.includes(undefined);
    return this.endpoints.size === route.endpoints.length && !hasGap;
  }

  /** Its handler that claims a version. */
  versionedIn(version: DeclaredVersion): Endpoint | undefined {
    if (this.segment && this.segment !== version) return undefined;
    return this.own(this.route.byVersion[version.index]);
  }

  /** Its neutral handler, if that takes requests in this version, or with none. */
  neutralIn(version: DeclaredVersion | undefined): Endpoint | undefined {
    const { route, segment } = this;
    if (segment) return segment === 'none' ? route.neutral : undefined;
    if (!version) return this.own(route.neutral);
    return route.byVersion[version.index] ? undefined : this.own(route.neutralForAll);
  }

  private own(endpoint: Endpoint | undefined): Endpoint | undefined {
    return endpoint && this.endpoints.has(endpoint) ? endpoint : undefined;
  }
}

const METHOD_ORDER: Record<string, number> = { HEAD: -1, ALL: 1 };

/** What the router is to be given, the most specific first, whatever the order of declaration. */
export function registrationsOf(table: RouteTable, segments?: VersionSegments): Registration[] {
  return table.routes
    .flatMap((route) =>
      segments?.isStrict ? forEachVersion(route, table.versions, segments) : forEachSpelling(route),
    )
    .sort(bySpecificity);
}

function forEachSpelling(route: Route): Registration[] {
  return [...groupBy(route.endpoints, ({ path }) => path.text).values()]
    .flatMap((samePath) => [...groupBy(samePath, ({ options }) => options).values()])
    .map((endpoints) => new Registration(route, endpoints[0].path, new Set(endpoints)));
}

function forEachVersion(
  route: Route,
  versions: readonly DeclaredVersion[],
  segments: VersionSegments,
): Registration[] {
  const register = (endpoint: Endpoint, role: SegmentRole, path: string): Registration =>
    new Registration(route, new PathPattern(path), new Set([endpoint]), role, segments.length);
  const { neutral, sample } = route;
  return [
    ...versions.flatMap((version) => {
      const endpoint = route.byVersion[version.index];
      return endpoint
        ? segments
            .allOf(version)
            .map((segment) => register(endpoint, version, endpoint.pathWith(segment)))
        : [];
    }),
    ...(neutral ? [register(neutral, 'none', neutral.path.text)] : []),
    ...(route.isVersioned ? [register(sample, 'any', sample.pathWith(segments.pattern))] : []),
  ];
}

function bySpecificity(a: Registration, b: Registration): number {
  return (
    a.path.compare(b.path) ||
    (METHOD_ORDER[a.route.method] ?? 0) - (METHOD_ORDER[b.route.method] ?? 0) ||
    Number(!!b.options?.constraints) - Number(!!a.options?.constraints) ||
    Number(b.route.isHostBound) - Number(a.route.isHostBound)
  );
}
