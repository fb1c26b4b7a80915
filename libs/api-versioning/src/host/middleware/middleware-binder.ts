import { type MiddlewareConsumer, type NestModule, RequestMethod } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import type { VersionCatalog } from '../../catalog/version-catalog.js';
import type { Exchange } from '../../http/exchange.js';
import { versionIn } from '../../negotiation/version-segment.js';
import type { PathMatching } from '../../routes/path-pattern.js';
import { RouteFilter } from '../../routes/route-filter.js';
import type { RouteTable } from '../../routes/route-table.js';
import { mountKey } from '../../routes/route.js';
import type { Selection } from '../../routes/selection.js';
import { claimOf, covers, type VersionClaim } from '../../routes/version-claim.js';
import type { VersionSelector } from '../../routes/version.decorator.js';
import { groupBy } from '../../support/group-by.js';
import { gated, type SkipTest } from './middleware-gate.js';

type ConfigProxy = ReturnType<MiddlewareConsumer['apply']>;
type Target = Parameters<ConfigProxy['forRoutes']>[number];
type Exclusion = Parameters<ConfigProxy['exclude']>[number];

const EVERYTHING = '{*path}';

/** A route of a middleware configuration that holds for some versions only. */
interface VersionedTarget {
  readonly route: Exclusion;
  readonly claim: VersionClaim;
  /** Whether the version is a segment of the path, as in `'v1/books'`. */
  readonly isInPath: boolean;
}

/**
 * Teaches `MiddlewareConsumer` about versions. Nest binds middleware by path alone, so left to itself
 * it would run a controller's middleware for the other versions of its routes, once for each of its
 * handlers, and would apply `exclude({ version })` to all versions.
 */
export class MiddlewareBinder {
  constructor(
    private readonly table: RouteTable,
    private readonly catalog: VersionCatalog,
    private readonly matching: PathMatching,
    private readonly pathPrefix: string | undefined,
  ) {}

  /** Hands each module's `configure` a consumer that knows versions. */
  attach(modules: ModulesContainer): void {
    for (const module of modules.values()) {
      const instance = module.instance as Partial<NestModule> | undefined;
      const configure = instance?.configure?.bind(instance);
      if (instance && configure) {
        instance.configure = (consumer): unknown => configure(this.adapt(consumer)) as unknown;
      }
    }
  }

  private adapt(consumer: MiddlewareConsumer): MiddlewareConsumer {
    const adapted = Object.create(consumer) as MiddlewareConsumer;
    adapted.apply = (...middleware: unknown[]) => {
      const exclusions: Exclusion[] = [];
      const proxy: ConfigProxy = {
        exclude: (...routes) => (exclusions.push(...routes), proxy),
        forRoutes: (...targets) => (
          this.bind(consumer, middleware.flat(), exclusions, targets),
          adapted
        ),
      };
      return proxy;
    };
    return adapted;
  }

  private bind(
    consumer: MiddlewareConsumer,
    middleware: unknown[],
    exclusions: Exclusion[],
    targets: Target[],
  ): void {
    const controllers = targets.filter((it) => typeof it === 'function');
    const routes = targets.filter((it) => typeof it !== 'function');
    const versioned = routes.flatMap((it) => this.versionedTarget(it) ?? []);
    const excludedIn = exclusions
      .flatMap((it) => this.versionedTarget(it) ?? [])
      .map((it) => this.exclusionTest(it));
    const isGated = controllers.length + versioned.length + excludedIn.length > 0;

    const apply = (to: Target[], skips?: SkipTest): void => {
      if (to.length === 0) return;
      const anySkips: SkipTest = (...args) =>
        [skips, ...excludedIn].some((test) => test?.(...args));
      consumer
        .apply(...(middleware.map((it) => (isGated ? gated(it, anySkips) : it)) as never[]))
        .exclude(...exclusions.filter(hasNoVersion))
        .forRoutes(...to);
    };
    apply(routes.filter(hasNoVersion));
    apply(this.routesOf(controllers), (forecast, exchange) =>
      belongsToOtherVersion(controllers, forecast, exchange),
    );
    for (const { route, claim, isInPath } of versioned) {
      // Early releases of Nest 11 leave the global prefix itself out of a wildcard.
      const root = route === EVERYTHING ? [{ path: '/', method: RequestMethod.ALL }] : [];
      apply([route, ...root], ({ resolved }) =>
        resolved ? !covers(claim, resolved.version.index) : isInPath,
      );
    }
  }

  // One for each shape: given both `:id` and `:slug`, early releases of Nest 11 drop the two.
  private routesOf(controllers: readonly Target[]): Target[] {
    const endpoints = this.table.endpoints.filter((it) => controllers.includes(it.controller));
    const routes = [...groupBy(endpoints, mountKey).values()].map(([{ localPath, method }]) => ({
      path: localPath,
      method: RequestMethod[method as keyof typeof RequestMethod],
    }));
    const unlisted = controllers.filter(
      (it) => !endpoints.some(({ controller }) => controller === it),
    );
    return [...routes, ...unlisted];
  }

  private versionedTarget(target: Exclusion): VersionedTarget | undefined {
    const path: unknown = typeof target === 'string' ? target : target?.path;
    if (typeof path !== 'string') return undefined;
    const at = (rest: string): Exclusion =>
      typeof target === 'string' ? rest : { path: rest, method: target.method };
    const claim = (selector?: VersionSelector): VersionClaim =>
      claimOf(selector, this.catalog, `middleware for "${path}"`);

    if (typeof target !== 'string' && target.version) {
      return { route: at(path), claim: claim(target.version), isInPath: false };
    }
    const { pathPrefix } = this;
    if (pathPrefix === undefined) return undefined;
    const [, segment = '', rest = ''] = /^\/?([^/]*)\/?(.*)$/.exec(path) ?? [];
    // `'v1'` covers what is below it, which a path of `'/'` does not on Fastify.
    const route = at(rest || (typeof target === 'string' ? EVERYTHING : '/'));
    if (pathPrefix && segment.startsWith(`${pathPrefix}:`))
      return { route, claim: claim(), isInPath: true };
    const text = versionIn(segment, pathPrefix, this.catalog);
    return text && this.catalog.find(text)
      ? { route, claim: claim(text), isInPath: true }
      : undefined;
  }

  private exclusionTest({ route, claim }: VersionedTarget): SkipTest {
    const specifier =
      typeof route === 'string' ? { path: route, method: RequestMethod.ALL } : route;
    const filter = new RouteFilter(specifier, this.matching, 'middleware exclude()');
    return ({ resolved, route: { sample } }, exchange) => {
      const segments = exchange.selector.pathOf(exchange).split('/');
      const path = `/${segments.slice(1 + sample.prefixLength).join('/')}`;
      const isInVersion = resolved ? covers(claim, resolved.version.index) : claim.neutral;
      return isInVersion && filter.test(exchange.method, path);
    };
  }
}

function hasNoVersion(route: Exclusion): boolean {
  return typeof route === 'string' || !route?.version;
}

// True only if the controllers have this path, and none of them serves it in the request's version.
function belongsToOtherVersion(
  controllers: readonly unknown[],
  { endpoint, resolved }: Selection,
  exchange: Exchange,
): boolean {
  if (controllers.includes(endpoint?.controller)) return false;
  const routes = exchange.selector
    .matching(exchange)
    .filter(({ endpoints }) =>
      endpoints.some(({ controller }) => controllers.includes(controller)),
    );
  return (
    routes.length > 0 &&
    routes.every((route) => {
      if (!resolved) return route.endpoints.some((it) => it === endpoint);
      const serving = route.byVersion[resolved.version.index] ?? route.neutralForAll;
      return !controllers.includes(serving?.controller);
    })
  );
}
