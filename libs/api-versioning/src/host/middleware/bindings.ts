import { RequestMethod } from '@nestjs/common';
import type { DeclaredVersion } from '../../catalog/declared-version.js';
import type { VersionCatalog } from '../../catalog/version-catalog.js';
import type { Exchange } from '../../http/exchange.js';
import type { Negotiator } from '../../negotiation/negotiator.js';
import type { VersionSegments } from '../../negotiation/version-segment.js';
import type { MiddlewareRoute, MiddlewareTarget } from '../../nest/middleware-consumer.js';
import type { Endpoint } from '../../routes/endpoint.js';
import type { Registration } from '../../routes/registration.js';
import { routeKey } from '../../routes/route.js';
import { servesMethod } from '../../routes/route-filter.js';
import type { RouteTable } from '../../routes/route-table.js';
import type { VersionClaim } from '../../routes/version-claim.js';
import { groupBy } from '../../support/group-by.js';
import { tidyPath } from '../../support/url-path.js';
import type { Visit } from './consumer-mounts.js';
import type { WhenGoing } from './destinations.js';
import type { Destination, SkipTest } from './middleware-gate.js';
import { holdsIn, type ParsedRoute, parseRoute } from './middleware-routes.js';

// The rest of a segment that has Fastify's `:id(\d+)` or `a::b`, which a middleware's path cannot spell.
const FASTIFY_SYNTAX = /(?=[^/]*(?:::|:\w+\()):[^/]*/g;

/** Routes of one configuration that are mounted alike. */
export interface Binding {
  readonly targets: readonly MiddlewareTarget[];
  /** Set for routes that hold in some versions only. */
  readonly skips?: SkipTest;
  /** Whether, under `strict`, Nest would not have run the middleware in any version. */
  readonly isWidened?: boolean;
  /** What `skips` would leave in, as far as the start-up can tell. */
  readonly holdsFor?: (visit: Visit) => boolean;
  /** The controllers whose routes the targets are. */
  readonly controllers?: ReadonlySet<unknown>;
}

/** Turns what `forRoutes` was given into paths that Nest can mount, and when each holds. */
export class Bindings {
  private readonly segments?: VersionSegments;
  private readonly isStrict: boolean;
  /** Whether all versions of a route can be asked for at one URL. */
  private readonly sharesUrls: boolean;

  constructor(
    private readonly table: RouteTable,
    private readonly catalog: VersionCatalog,
    { segments, sources }: Negotiator,
    private readonly whenGoing: WhenGoing,
    private readonly everyPath: string,
  ) {
    this.segments = segments;
    this.isStrict = segments?.isStrict === true;
    this.sharesUrls = !segments || (!segments.isStrict && sources.length > 1);
  }

  of(targets: readonly MiddlewareTarget[]): Binding[] {
    const routes = targets
      .filter((target) => typeof target !== 'function')
      .map((route) => parseRoute(route, this.catalog, this.segments));
    // Under URI versioning, a neutral wildcard matches the URLs of every version too.
    const always = routes.filter(({ claim, start }) => {
      if (!claim) return true;
      return !!this.segments && claim.neutral && start !== 'text';
    });
    const isWidened = ({ start, segment }: ParsedRoute): boolean =>
      this.isStrict && start === 'text' && segment !== '';
    return [
      { targets: always.filter((parsed) => !isWidened(parsed)).map(({ route }) => route) },
      { targets: always.filter(isWidened).map(({ route }) => route), isWidened: true },
      ...this.ofControllers(targets.filter((target) => typeof target === 'function')),
      ...routes.flatMap((parsed) =>
        parsed.claim ? this.ofClaim(parsed, parsed.claim) : this.ofSpelledVersion(parsed),
      ),
    ].filter(({ targets }) => targets.length > 0);
  }

  // Binds a route that is given as `{ path, method, version }`.
  private ofClaim(parsed: ParsedRoute, claim: VersionClaim): Binding[] {
    // `'*path'` leaves out the root, which Nest adds for a wildcard with a version.
    const root = this.segments && /^[*{(]/.test(parsed.segment) ? [parsed.withPath('/')] : [];
    const paths = [`${parsed.segment}/${parsed.rest}`];
    if (root.length > 0) paths.push('');
    const skips = this.whenGoing(
      ({ version }) => (!!version || this.isStrict) && !holdsIn(claim, version),
    );
    const holdsFor = ({ version }: Visit): boolean => holdsIn(claim, version);
    return [
      { targets: [parsed.route, ...root], skips, holdsFor },
      { targets: root.length > 0 && !parsed.rest ? this.spelledOut(parsed) : [], skips, holdsFor },
      this.unrewritten(
        this.catalog.versions.filter(({ index }) => claim.named.includes(index)),
        (segment) => paths.map((path) => parsed.withPath(tidyPath(`${segment}/${path}`))),
      ),
    ];
  }

  // Where the root is outside the global prefix, Nest 10 mounts a bare wildcard on the root alone.
  private spelledOut(wildcard: ParsedRoute): MiddlewareRoute[] {
    const { endpoints } = this.table;
    if (this.everyPath !== '*' || endpoints.every(({ prefixLength }) => prefixLength === 0))
      return [];
    const outside = endpoints
      .filter(({ prefixLength }) => prefixLength === 0)
      .map(({ localPath }) => localPath.replace(/[^/]*[:*(].*/, ':path*'));
    return [':path*', ...new Set(outside)].map((path) => wildcard.withPath(path));
  }

  // Binds a path such as `'v1/books'`, which under plain `fromPath()` holds however the version is named.
  private ofSpelledVersion(parsed: ParsedRoute): Binding[] {
    const { segments } = this;
    if (parsed.start !== 'version' || !segments) return [];
    const only = segments.versionIn(parsed.segment);
    if (this.isStrict) {
      // An alias must not be a way round it.
      if (!only?.aliases.length) return [];
      const others = segments.allOf(only).filter((segment) => segment !== parsed.segment);
      return [
        {
          targets: others.map((segment) => parsed.withPath(tidyPath(`${segment}/${parsed.rest}`))),
        },
      ];
    }
    // `'v1'` covers what is below it, which a path of `'/'` does not on Fastify. And early releases
    // of Nest 11 leave the global prefix itself out of a wildcard.
    const isAll = parsed.rest === '' && typeof parsed.route === 'string';
    return [
      {
        targets: isAll
          ? [this.everyPath, { path: '/', method: RequestMethod.ALL }]
          : [parsed.withPath(parsed.rest || '/')],
        skips: this.whenGoing(({ version }) => !version || version !== (only ?? version)),
        holdsFor: ({ version }) => version === (only ?? version),
      },
    ];
  }

  private ofControllers(controllers: readonly MiddlewareTarget[]): Binding[] {
    if (controllers.length === 0) return [];
    const { table, segments } = this;
    const own = new Set<unknown>(controllers);
    const endpoints = table.endpoints.filter(({ controller }) => own.has(controller));
    const unlisted = controllers.filter(
      (target) => !endpoints.some(({ controller }) => controller === target),
    );
    const neutral = endpoints.filter(({ claim }) => claim.neutral);
    const hasNeutral = unlisted.length + neutral.length > 0;
    const spelled = table.endpoints.map(({ localPath }) =>
      segments?.ownerOf(segments.take(localPath, 0)?.segment ?? ''),
    );
    // On a URL that versions share, Nest would run it for the handlers that a subclass inherits.
    const heirs = this.sharesUrls ? subclassesOf(controllers, table) : [];
    const covered = new Set([...own, ...heirs]);
    const skips = this.whenGoing((destination, exchange) =>
      this.isStrict && !destination.version
        ? !hasNeutral
        : isForOtherVersion(own, covered, destination, exchange),
    );
    // A neutral `:tenant/books` matches `/v1/books` too, as `api/:tenant/books` does `/api/v1/books`.
    const startWithParameter = neutral.filter(({ path, prefixLength, localPath }) => {
      if (localPath === '/') return false;
      const isInPrefix = !!segments?.mayOpenWith(localPath.split('/')[1] ?? '');
      return !path.isStaticAt(isInPrefix ? prefixLength + 1 : prefixLength);
    });
    const holdsFor = (visit: Visit): boolean =>
      covered.has(visit.endpoint.controller) ||
      endpoints.some((bound) => alsoMatches(bound, visit));
    return [
      { targets: [...this.routesOf(endpoints), ...unlisted], skips, holdsFor, controllers: own },
      { targets: segments ? this.routesOf(startWithParameter) : [] },
      this.unrewritten(
        [...new Set(spelled)].filter((version) => version !== undefined),
        (segment) => this.routesOf(endpoints, `/${segment}`),
      ),
    ];
  }

  private routesOf(endpoints: readonly Endpoint[], base = ''): MiddlewareRoute[] {
    const alike = groupBy(endpoints, ({ method, localPath }) => `${method} ${localPath}`);
    return [...alike.values()].map((group) => {
      const [{ localPath, method }] = group;
      const path = localPath.replace(FASTIFY_SYNTAX, (text, offset: number) => {
        // Nest 10 does mount a parameter's test, but never matches one that starts with `^`.
        const isMountable = this.everyPath === '*' && !/\(\^|::/.test(text);
        return isMountable ? text : `:at${offset}`;
      });
      // Nest ends a controller's root with a slash, which Nest 10 on Fastify needs to match `/books/`.
      const isRoot = path !== '/' && group.some(({ methodPath }) => methodPath === '/');
      return {
        path: base + path + (isRoot ? '/' : ''),
        method: RequestMethod[method as keyof typeof RequestMethod],
      };
    });
  }

  // Plain `fromPath()` leaves the version in a URL that a neutral route or the adapter's own takes.
  private unrewritten(
    versions: readonly DeclaredVersion[],
    targetsUnder: (segment: string) => MiddlewareTarget[],
  ): Binding {
    const { segments } = this;
    return {
      targets:
        segments?.isStrict === false
          ? versions.flatMap((version) => targetsUnder(segments.of(version)))
          : [],
      skips: ({ rewrite }) => rewrite !== undefined,
      holdsFor: () => false,
    };
  }
}

// Nest runs a controller's middleware for any request that one of its routes matches, whoever answers.
function alsoMatches(bound: Endpoint, { endpoint, version, method }: Visit): boolean {
  if (routeKey(bound) === routeKey(endpoint) || !servesMethod(bound.method, method)) return false;
  const isServed = bound.claim.neutral || holdsIn(bound.claim, version);
  return isServed && bound.path.mayOverlap(endpoint.path);
}

function subclassesOf(bases: readonly MiddlewareTarget[], table: RouteTable): unknown[] {
  const all = new Set(table.endpoints.map(({ controller }) => controller));
  return [...all].filter((controller) =>
    bases.some((base) => Object.prototype.isPrototypeOf.call(base, controller)),
  );
}

// A request is for another version only if the bound controllers have its path, and no covered
// controller serves that path in the request's version.
function isForOtherVersion(
  bound: ReadonlySet<unknown>,
  covered: ReadonlySet<unknown>,
  { version, forecast }: Destination,
  exchange: Exchange,
): boolean {
  const endpoint = forecast?.endpoint;
  if (covered.has(endpoint?.controller)) return false;
  const own = exchange.matches.registrations.filter(({ route }) =>
    route.endpoints.some(({ controller }) => bound.has(controller)),
  );
  const isOthers = (registration: Registration): boolean =>
    version
      ? !covered.has(
          (registration.versionedIn(version) ?? registration.neutralIn(version))?.controller,
        )
      : registration.route === forecast?.route;
  return own.length > 0 && own.every(isOthers);
}
