import type {
  Exchange,
  Matches,
  RawRequest,
  RouteMatcher,
  RouteScope,
} from '../../http/exchange.js';
import { PathPattern } from '../../routes/path-pattern.js';
import type { Registration } from '../../routes/registration.js';
import { decodeLeniently, pathOf } from '../../support/url-path.js';
import {
  type FastifyInstance,
  type FoundRoute,
  isRouterOptionOn,
  type RouteQuery,
} from './fastify-types.js';
import { expectFindRoute } from './unsafe-release.js';

/** One Fastify route: the registrations that differ only by host. */
export interface FastifyRoute {
  /** Its place among all, the most specific first. */
  readonly rank: number;
  readonly registrations: readonly [Registration, ...Registration[]];
  /** Whether a request that the router brings here never has to go to another. */
  readonly isFinal: boolean;
}

/** Tells which of the routes on one path of the router's tree take a request. */
export type RoutePicker = (
  raw: RawRequest,
  routes: readonly FastifyRoute[],
) => readonly FastifyRoute[];

/** Takes the place of a request, to look into the tree. */
type Probe = (routes: readonly FastifyRoute[]) => readonly FastifyRoute[];

const takeAll: Probe = (routes) => routes;

/**
 * Lets Fastify's own router do the matching. Each of our routes has a constraint, so the router
 * asks about every path that matches a request, the best first, and moves on when none of the routes
 * there takes it. Taking none lists all matches; taking the selected one routes the request.
 */
export class FastifyMatcher implements RouteMatcher {
  private readonly routes: FastifyRoute[] = [];
  private readonly findRoute: FastifyInstance['findRoute'];
  private readonly collapsesSlashes: boolean;
  private readonly endsAtSemicolon: boolean;
  // Deriving a constraint is the one step before routing that can be added to a live instance. A
  // route that is added while this one must match takes no rewritten request: so far, the adapter's.
  private readonly rewriting = {
    name: 'apiRewritten',
    storage: () => new Map(),
    deriveConstraint: (raw: RawRequest) => this.rewrite?.(raw) || undefined,
    mustMatchWhenDerived: true,
  };
  private rewrite?: (raw: RawRequest) => boolean;

  constructor(
    private readonly instance: FastifyInstance,
    rewrites: boolean,
  ) {
    expectFindRoute(instance);
    this.findRoute = instance.findRoute.bind(instance);
    this.collapsesSlashes = isRouterOptionOn(instance, 'ignoreDuplicateSlashes');
    this.endsAtSemicolon = isRouterOptionOn(instance, 'useSemicolonDelimiter');
    if (rewrites) instance.addConstraintStrategy(this.rewriting);
  }

  /** Call before the routes are added. `rewrite` tells whether it has rewritten a request's URL. */
  connect(pick: RoutePicker, rewrite: (raw: RawRequest) => boolean): void {
    this.rewrite = rewrite;
    this.rewriting.mustMatchWhenDerived = false;
    this.instance.addConstraintStrategy({
      name: 'apiRoute',
      storage: () => new RoutesOnPath(this.routes, pick),
      deriveConstraint: (raw: RawRequest) => raw,
      mustMatchWhenDerived: false,
    });
    this.keepRoutesFindable();
  }

  /** The constraint that a route is to be added with. */
  constraintOf(route: FastifyRoute): object {
    return { apiRoute: String(this.routes.push(route) - 1) };
  }

  match(method: string, url: string, among: RouteScope): Matches {
    const registrations: Registration[] = [];
    const list: Probe = (routes) => {
      for (const route of routes)
        for (const registration of route.registrations) registrations.push(registration);
      return [];
    };
    const path = pathOf(url);
    const found = this.find(method, path, list, among);
    return { registrations, rival: found?.searchParams && patternOf(this.pathOf(path), found) };
  }

  /** The parameters that a registration gets from a request. */
  paramsOf({ method, url, rewrite }: Exchange, registration: Registration): object | undefined {
    const only: Probe = (routes) =>
      routes.filter((route) => route.registrations.includes(registration));
    return this.find(method, pathOf(url), only, rewrite ? 'ours' : 'all')?.params;
  }

  pathOf(url: string): string {
    let path = this.collapse(pathOf(url));
    if (this.endsAtSemicolon) path = path.replace(/;.*/s, '');
    // Parameters are decoded again, so an escaped percent sign has to stay escaped.
    return decodeLeniently(path, (text) => decodeURI(text.replaceAll('%25', '%2525')));
  }

  collapse(path: string): string {
    return this.collapsesSlashes ? path.replace(/\/{2,}/g, '/') : path;
  }

  // Fastify routes once, before anything else runs.
  urlOf({ entryUrl }: Exchange): string {
    return entryUrl;
  }

  private find(method: string, url: string, probe: Probe, among: RouteScope): FoundRoute | null {
    const constraints = { apiRoute: probe, apiRewritten: among === 'ours' || undefined };
    return this.findRoute({ method, url, constraints });
  }

  // Whoever asks Fastify for a route knows nothing of our constraint.
  private keepRoutesFindable(): void {
    const { instance, routes } = this;
    const hasRoute = instance.hasRoute.bind(instance);
    const adding = (query: RouteQuery, value: unknown): RouteQuery => ({
      ...query,
      constraints: { apiRoute: value, ...query.constraints },
    });
    instance.findRoute = (query) => this.findRoute(adding(query, takeAll));
    instance.hasRoute = (query) =>
      hasRoute(query) ||
      routes.some(
        ({ registrations: [{ path }] }, id) =>
          path.text === query.url && hasRoute(adding(query, String(id))),
      );
  }
}

/** The constraint's store for one path of the tree. The router speaks of routes in bit masks. */
class RoutesOnPath {
  private readonly masks = new Map<FastifyRoute | undefined, number>();
  private readonly here: FastifyRoute[] = [];

  constructor(
    private readonly byId: readonly FastifyRoute[],
    private readonly pick: RoutePicker,
  ) {}

  set(id: string, mask: number): void {
    const route = this.byId[Number(id)];
    if (!route || this.masks.has(route)) return;
    this.masks.set(route, mask);
    this.here.push(route);
    this.here.sort((a, b) => a.rank - b.rank);
  }

  get(asker: string | Probe | RawRequest): number {
    if (typeof asker === 'string') return this.masks.get(this.byId[Number(asker)]) ?? 0;
    const taken = typeof asker === 'function' ? asker(this.here) : this.pick(asker, this.here);
    let mask = 0;
    for (const route of taken) mask |= this.masks.get(route) ?? 0;
    return mask;
  }
}

// Fastify tells only what a route's parameters took, which is enough to rank it.
function patternOf(path: string, { params }: FoundRoute): PathPattern {
  const { '*': rest, ...named } = params;
  const values = Object.values(named);
  // The route `*`, unlike `/*`, takes the leading slash too.
  const depth = rest === undefined ? undefined : -rest.replace(/^\//, '').split('/').length;
  const segments = path
    .split('/')
    .slice(0, depth)
    .map((segment): string => {
      if (segment === '') return '';
      return values.some((value) => value && segment.includes(value)) ? ':value' : 'text';
    });
  if (rest !== undefined) segments.push('*');
  return new PathPattern(segments.join('/'));
}
