import type { Clock, Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { stateOf } from '../catalog/version-catalog.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import { Refusal } from '../negotiation/refusal.js';
import type { ResolvedVersion } from '../negotiation/resolved-version.js';
import type { Endpoint } from '../routes/endpoint.js';
import { servesMethod } from '../routes/route-filter.js';
import type { Mount, RouteTable } from '../routes/route-table.js';
import type { Route } from '../routes/route.js';
import type { Selection } from '../routes/selection.js';
import { pathOf } from '../support/url-path.js';
import type { Exchange } from './exchange.js';
import type { Platform } from './platform.js';
import type { RoutingHooks } from './routing-hooks.js';

/** Chooses the version of a request, and then its handler. */
export class RouteSelector {
  private readonly hasCustomSource: boolean;

  constructor(
    private readonly table: RouteTable,
    private readonly negotiator: Negotiator,
    private readonly clock: Clock,
    private readonly platform: Platform,
    readonly hooks: RoutingHooks,
  ) {
    this.hasCustomSource = negotiator.locations('custom').length > 0;
  }

  /** For a request that the adapter routed to a mount. `undefined` if no route takes its host. */
  select(exchange: Exchange, mount: Mount): Selection | Promise<Selection> | undefined {
    const route = mount[0].isHostBound
      ? (mount.find((it) => it.takesHost(exchange)) ?? this.fallbacks(exchange)[0])
      : mount[0];
    if (!route) return undefined;
    const period = this.clock.period();
    if (!route.isVersioned) return { route, period, endpoint: route.neutral };
    if (exchange.isPreflight) return this.preflight(exchange, route, period);
    try {
      const named = this.negotiator.named(exchange);
      if (!named && route.neutral) return { route, period, endpoint: route.neutral };
      const result = named ?? this.negotiator.unnamed(exchange, period);
      if (!(result instanceof Promise)) return this.settle(exchange, route, period, result);
      return result.then(
        (resolved) => this.settle(exchange, route, period, resolved),
        (error: unknown) => ({ route, period, failure: { error } }),
      );
    } catch (error) {
      return { route, period, failure: { error } };
    }
  }

  /**
   * What `select` would say now. The app's callbacks may need middleware that has yet to run, so
   * where one would decide, the forecast holds the route alone.
   */
  forecast(exchange: Exchange): Selection | undefined {
    const [route] = this.matching(exchange);
    if (!route) return undefined;
    const period = this.clock.period();
    if (route.sample.constraints) return { route, period };
    if (!route.isVersioned) return { route, period, endpoint: route.neutral };
    if (this.hasCustomSource || exchange.isPreflight) return { route, period };
    const named = this.negotiator.named(exchange);
    if (!named && route.neutral) return { route, period, endpoint: route.neutral };
    const result = named ?? this.negotiator.unnamedWithoutApp(exchange, period);
    return result ? this.settle(exchange, route, period, result) : { route, period };
  }

  /** The routes that match a request's method, path and host. */
  matching(exchange: Exchange): Route[] {
    return this.table
      .matching(this.pathOf(exchange))
      .filter((route) => servesMethod(route.method, exchange.method) && route.takesHost(exchange));
  }

  /** The path as the adapter's router sees it. */
  pathOf({ url }: Exchange): string {
    return this.platform.decodePath(pathOf(url));
  }

  /** Whether the request would be served in a version. */
  isServedIn(exchange: Exchange, version: DeclaredVersion): boolean {
    const route = this.matching(exchange).find(({ byVersion }) => byVersion[version.index]);
    return !!route && this.hooks.isOpen(exchange, route, version);
  }

  private settle(
    exchange: Exchange,
    route: Route,
    period: Period,
    result: ResolvedVersion | Refusal,
  ): Selection {
    if (result instanceof Refusal) return { route, period, refusal: result };
    const { version } = result;
    const endpoint = route.byVersion[version.index];
    if (endpoint) return { route, period, endpoint, resolved: result };

    // `/books/search` in one version must not hide `/books/:id` from another.
    const isSunset = stateOf(version, period.from) === 'sunset';
    for (const other of isSunset ? [] : [route, ...this.fallbacks(exchange)]) {
      const versioned = other.byVersion[version.index];
      if (versioned) return { route: other, period, endpoint: versioned, resolved: result };
      const endpoint = other.neutralForAll;
      if (endpoint) return { route: other, period, endpoint, passedOver: route };
    }
    return { route, period, resolved: result };
  }

  // Only Fastify can tell whether a request meets a route's constraints.
  private fallbacks(exchange: Exchange): Route[] {
    return this.matching(exchange).filter(({ sample }) => !sample.constraints);
  }

  // A browser sends no version header with a preflight, so one is never refused.
  private preflight(exchange: Exchange, route: Route, period: Period): Selection {
    const named = this.hasCustomSource ? undefined : this.negotiator.named(exchange);
    const asked = named instanceof Refusal ? undefined : named?.version;
    const handlerIn = (version?: DeclaredVersion): Endpoint | undefined =>
      version && route.byVersion[version.index];
    const version = handlerIn(asked) ? asked : period.released.findLast(handlerIn);
    const resolved = version && { version, origin: 'default' as const, named: false, status: 400 };
    return {
      route,
      period,
      resolved,
      endpoint: handlerIn(version) ?? route.neutral,
      isPreflight: true,
    };
  }
}
