import type { HttpAdapter } from '../../nest/http-adapter.js';
import { NEST_METADATA } from '../../nest/metadata.js';
import type { Registration } from '../../routes/registration.js';
import { servesMethod } from '../../routes/route-filter.js';
import { groupBy } from '../../support/group-by.js';
import { SetupError } from '../../support/setup-error.js';
import type { FastifyMatcher, FastifyRoute } from './fastify-matcher.js';
import type { FastifyInstance, FastifyReply, FastifyRequest } from './fastify-types.js';

const OWN_ROUTE = Symbol('api-versioning:route');

/** Adds our routes to Fastify, each with its constraint and its handlers' own options. */
export function mountRoutes(
  adapter: HttpAdapter,
  matcher: FastifyMatcher,
  registrations: readonly Registration[],
  handlerFor: (route: FastifyRoute) => (request: FastifyRequest, reply: FastifyReply) => unknown,
): FastifyRoute[] {
  const isMarked = registrations.some(({ options }) => options);
  let adding: { route: FastifyRoute; constraint: object } | undefined;
  // A hook adds the constraint, since Nest 11 reads no metadata for `@All()`. It also sees the HEAD
  // routes that Fastify adds.
  adapter.getInstance<FastifyInstance>().addHook('onRoute', (options) => {
    if (!adding) return;
    options.constraints = { ...adding.constraint, ...options.constraints };
    if (isMarked) options.config = { ...options.config, [OWN_ROUTE]: adding.route };
  });

  const routes = routesOf(registrations);
  const isAll = (route: FastifyRoute): number =>
    Number(route.registrations[0].route.method === 'ALL');
  // `@All()` gets the methods that Fastify knows by then.
  for (const route of routes.toSorted((a, b) => isAll(a) - isAll(b))) {
    const {
      path,
      options,
      route: { method },
    } = route.registrations[0];
    const handler = handlerFor(route);
    for (const [key, value] of [
      [NEST_METADATA.fastifyConfig, options?.config],
      [NEST_METADATA.fastifySchema, options?.schema],
      [NEST_METADATA.fastifyConstraints, options?.constraints],
    ]) {
      if (value) Reflect.defineMetadata(key, value, handler);
    }
    adding = { route, constraint: matcher.constraintOf(route) };
    try {
      adapter[method.toLowerCase() as 'get'](path.text, handler);
    } catch (error) {
      throw /maximum of \d+/.test(String(error)) ? tooMany(route, routes) : error;
    } finally {
      adding = undefined;
    }
  }
  return routes;
}

/** Whether any request may have to be routed a second time. That takes two hooks on every route. */
export function mayReroute(routes: readonly FastifyRoute[]): boolean {
  const all = routes.flatMap(({ registrations }) => registrations);
  // A path that starts with plain text and has its version is tried before any refusal's.
  const behindRefusals = all.filter(
    ({ segment, path }) => segment === 'none' || (segment !== 'any' && !path.isStaticAt(0)),
  );
  return routes.some(({ isFinal, registrations: [{ segment, path }] }) =>
    segment === 'any' ? behindRefusals.some((other) => other.path.mayOverlap(path)) : !isFinal,
  );
}

/** The route that a request has come to. It is known only in an app that has route options. */
export function routeOf(request: FastifyRequest): FastifyRoute | undefined {
  return request.routeOptions.config?.[OWN_ROUTE] as FastifyRoute | undefined;
}

function routesOf(registrations: readonly Registration[]): FastifyRoute[] {
  // One of these takes a request that names no version, where the better match needs one.
  const neutrals = registrations.filter(
    (candidate) => !candidate.segment && candidate.route.neutral && !candidate.path.isOpenEnded,
  );
  const isFinal = ({ isComplete, route, path }: Registration): boolean => {
    if (!isComplete || route.isHostBound) return false;
    return !!route.neutral || !neutrals.some((neutral) => neutral.path.mayOverlap(path));
  };
  return [...groupBy(registrations, ({ route, path }) => `${route.method} ${path.text}`).values()]
    .flatMap((samePath) => [...groupBy(samePath, ({ options }) => options).values()])
    .map((group, rank) => ({ rank, registrations: group, isFinal: group.every(isFinal) }));
}

function tooMany({ registrations: [{ route, path }] }: FastifyRoute, all: FastifyRoute[]): Error {
  const rivals = all.filter(
    ({ registrations: [first] }) =>
      first.path.shape === path.shape && servesMethod(first.route.method, route.method),
  );
  return new SetupError(
    `${route.method} ${path.text}`,
    `its handlers have ${rivals.length} different sets of @RouteConfig, @RouteSchema and parameter names, and Fastify holds 31 on a path. Make some of them equal.`,
  );
}
