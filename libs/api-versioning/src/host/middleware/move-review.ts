import { METHODS } from 'node:http';
import type { DeclaredVersion } from '../../catalog/declared-version.js';
import type { VersionSegments } from '../../negotiation/version-segment.js';
import type { Endpoint } from '../../routes/endpoint.js';
import { nameOf, parametersIn, type PathValues } from '../../routes/path-template.js';
import type { RouteTable } from '../../routes/route-table.js';
import { covers } from '../../routes/version-claim.js';
import { addTo } from '../../support/group-by.js';
import { SetupError } from '../../support/setup-error.js';
import { insertSegment } from '../../support/url-path.js';
import type { RoutingPlatform } from '../routing-platform.js';
import type { ConsumerMounts, Visit } from './consumer-mounts.js';
import { reviewParameterNames, segmentsOf, valuesSpelledBy } from './move-parameters.js';

// A mount's own test of a parameter is likely to take one of these.
const USUAL_VALUES = ['1', 'x', '123e4567-e89b-42d3-a456-426614174000'];

/**
 * Stops the start-up if the old path of a moved endpoint would get round middleware of its present
 * one. The adapter's own matching is asked what sample requests for both would meet.
 */
export class MoveReview {
  /** The segments of each path, by the middleware that is mounted there. */
  private readonly pathsByMiddleware = new Map<unknown, string[][]>();
  private readonly mountPaths: readonly string[][];

  constructor(
    private readonly table: RouteTable,
    private readonly segments: VersionSegments | undefined,
    private readonly platform: RoutingPlatform,
    private readonly consumer: ConsumerMounts,
  ) {
    const mounts = platform.appMounts();
    for (const { middleware, paths } of consumer.applied)
      for (const path of paths)
        mounts.push(...middleware.map((entry) => ({ path, middleware: entry })));
    for (const { path, middleware } of mounts)
      addTo(this.pathsByMiddleware, middleware, segmentsOf(path));
    this.mountPaths = [...new Set(mounts.map(({ path }) => path))].map(segmentsOf);
  }

  run(): void {
    for (const former of this.table.endpoints) {
      const present = former.place?.present;
      if (!present) continue;
      // Unpaired parameters keep their old names, for the handler too.
      if (former.place?.pairing === present.place?.pairing) {
        for (const paths of this.pathsByMiddleware.values())
          reviewParameterNames(former, present, paths);
      }
      const versions = this.table.versions.filter(({ index }) => covers(former.claim, index));
      for (const values of this.samplesOf(former, present))
        for (const version of versions) this.compare(former, present, version, values);
    }
  }

  // Both are visited in the old version: middleware that is for later ones never ran for its clients.
  private compare(
    former: Endpoint,
    present: Endpoint,
    version: DeclaredVersion,
    values: PathValues,
  ): void {
    const isSameMethod = former.method === present.method;
    for (const wanted of this.visitsOf(present, version, values)) {
      const needed = this.middlewareOf(wanted);
      const method = isSameMethod ? wanted.method : undefined;
      for (const visit of this.visitsOf(former, version, values, method)) {
        const met = this.middlewareOf(visit);
        const missed = [...needed].find((middleware) => !met.has(middleware));
        if (missed) throw bypassed(missed, wanted, visit);
      }
    }
  }

  private visitsOf(
    endpoint: Endpoint,
    version: DeclaredVersion,
    values: PathValues,
    onlyMethod?: string,
  ): Visit[] {
    const barePath = endpoint.place?.template.fill(values);
    if (barePath === undefined) return [];
    const segment = this.segments?.of(version);
    const versionedPath =
      segment === undefined ? barePath : insertSegment(barePath, endpoint.prefixLength, segment);
    const methods = onlyMethod ? [onlyMethod] : methodsOf(endpoint);
    return methods.map((method) => ({ endpoint, version, method, barePath, versionedPath }));
  }

  private middlewareOf(visit: Visit): Set<unknown> {
    const { consumer, platform, segments } = this;
    const paths = new Set([visit.versionedPath]);
    if (!segments?.isStrict) paths.add(visit.barePath);
    const mounted = [...paths].flatMap((path) =>
      platform.middlewareAt(visit.method, path, (found) => consumer.behind(found, visit)),
    );
    if (!consumer.runsFor(visit.endpoint.method, visit.method)) return new Set(mounted);
    const bound = consumer.applied.filter(
      (applied) => applied.controllers?.has(visit.endpoint.controller) && applied.holdsFor(visit),
    );
    return new Set([...mounted, ...bound.flatMap(({ middleware }) => middleware)]);
  }

  // Besides the usual values, a sample has none for what is optional, or those that a mount spells out.
  private samplesOf(former: Endpoint, present: Endpoint): PathValues[] {
    const names = [former, present].flatMap(({ path }) => parametersIn(path.text).map(nameOf));
    const usual = USUAL_VALUES.map((value) =>
      Object.fromEntries(names.map((name) => [name, value])),
    );
    const samples: PathValues[] = [...usual];
    for (const name of names) samples.push({ ...usual[0], [name]: undefined });
    for (const mount of this.mountPaths) {
      for (const endpoint of [former, present]) {
        // A mount may start with the global prefix and a version, of any number of segments.
        for (const start of mount.keys())
          samples.push({ ...usual[0], ...valuesSpelledBy(mount.slice(start), endpoint) });
      }
    }
    const distinct = new Map(samples.map((values) => [JSON.stringify(values), values]));
    return [...distinct.values()].filter((values) => !this.isForOtherRoute(present, values));
  }

  // Middleware for `/projects/search` is not that of `/projects/:id`, if another handler has that path.
  private isForOtherRoute(present: Endpoint, values: PathValues): boolean {
    const path = present.place?.template.fill(values);
    if (path === present.path.text) return false;
    return this.table.routes.some((route) => {
      if (route.path.text !== path || route.method !== present.method) return false;
      const isAlwaysServed = route.byVersion.every(
        (endpoint, index) => endpoint ?? route.neutralForAll ?? !covers(present.claim, index),
      );
      return isAlwaysServed && !route.isHostBound;
    });
  }
}

function methodsOf({ method }: Endpoint): readonly string[] {
  if (method === 'ALL') return METHODS;
  return method === 'GET' ? ['GET', 'HEAD'] : [method];
}

function bypassed(middleware: unknown, wanted: Visit, visit: Visit): SetupError {
  const { endpoint, version } = visit;
  const name = (middleware as { name?: string }).name || '(anonymous)';
  return new SetupError(
    endpoint.label,
    `the middleware ${name} runs for ${wanted.method} ${wanted.endpoint.path.text} and not for ${visit.method} ${endpoint.place?.path}, where version ${version.name} has this handler. A request for ${visit.versionedPath} would get round it. Bind the same middleware to '${endpoint.localPath}' too, or to the controller, and exclude both paths or neither.`,
  );
}
