import type { Exchange, RawRequest } from '../../http/exchange.js';
import { isSureStart, type Narrow } from '../../http/routed-request.js';
import { revealBody } from '../../http/vendor-body.js';
import type { HttpAdapter } from '../../nest/http-adapter.js';
import { createLogger } from '../../nest/logger.js';
import type { Registration } from '../../routes/registration.js';
import type { Selection } from '../../routes/selection.js';
import type { Dispatcher } from '../dispatcher.js';
import type { FastifyMatcher, FastifyRoute } from './fastify-matcher.js';
import { mayReroute, mountRoutes, routeOf } from './fastify-mounter.js';
import type {
  FastifyHook,
  FastifyInstance,
  FastifyReply,
  FastifyRequest,
} from './fastify-types.js';
import { ParsedBodies } from './parsed-bodies.js';

/**
 * Takes a request through Fastify to its handler. It is routed by the forecast, so that hooks see
 * the handler's own route. If a pin or middleware then decides otherwise, it is routed again.
 */
export class FastifyRouter {
  private readonly instance: FastifyInstance;
  private readonly bodies = new ParsedBodies();
  private hasOptions = false;

  constructor(
    private readonly adapter: HttpAdapter,
    private readonly matcher: FastifyMatcher,
    private readonly dispatcher: Dispatcher,
  ) {
    this.instance = adapter.getInstance<FastifyInstance>();
  }

  mount(registrations: readonly Registration[]): void {
    const { instance, dispatcher } = this;
    this.hasOptions = registrations.some(({ options }) => options);
    // A throw inside the router would end the process. The handler meets the same one, and answers.
    this.matcher.connect(
      (raw, routes) => orElse(() => this.pick(raw, routes), routes),
      (raw) => orElse(() => this.rewrite(raw), false),
    );
    const routes = mountRoutes(this.adapter, this.matcher, registrations, (route) => {
      const narrow = narrowTo(route);
      return (request) => this.handle(request, route, narrow);
    });

    addFirstHook(instance, (request, reply, done) => {
      const exchange = dispatcher.open(request.raw);
      dispatcher.receive(exchange, request, reply, reply.raw);
      // Reading this getter makes Fastify keep the URL, which its middleware runner is about to overwrite.
      if (dispatcher.rewriter) void request.originalUrl;
      done();
    });
    const reroutes = mayReroute(routes);
    const hasRouteWork = reroutes || this.hasOptions;
    if (hasRouteWork || dispatcher.rewriter || dispatcher.preparesBodies)
      instance.addHook('onRequest', (request, _reply, done) => this.afterMiddleware(request, done));
    if (reroutes)
      instance.addHook('preValidation', (request, _reply, done) => {
        this.bodies.restore(request);
        done();
      });
  }

  private rewrite(raw: RawRequest): boolean {
    const { rewrite, deferred } = this.dispatcher.open(raw);
    if (rewrite && deferred) raw.url = rewrite.url;
    return rewrite !== undefined;
  }

  private pick(raw: RawRequest, routes: readonly FastifyRoute[]): readonly FastifyRoute[] {
    const { dispatcher } = this;
    const exchange = dispatcher.open(raw);
    const { deferred } = exchange;
    if (deferred)
      return routes.filter((route) => route.registrations.includes(deferred.registration));
    const [only] = routes;
    if (routes.length === 1 && only?.isFinal && isSureStart(exchange, only.registrations[0]))
      return routes;

    let common: Selection | undefined;
    return routes.filter((route) => {
      const { registrations } = route;
      // Routes without constraints all have the same forecast.
      const isConstrained = !!registrations[0].options?.constraints;
      let selection = isConstrained ? undefined : common;
      selection ??= dispatcher.selector.forecast(exchange, narrowTo(route));
      if (!isConstrained) common = selection;
      // Only later is the host name known that a trusted proxy has passed on.
      if (!selection)
        return registrations.some(
          (registration) => registration.route.isHostBound && registration.segment !== 'any',
        );
      return registrations.includes(selection.registration) && !yieldsToRival(exchange, selection);
    });
  }

  private afterMiddleware(request: FastifyRequest, done: (error?: unknown) => void): void {
    const { dispatcher } = this;
    const exchange = dispatcher.open(request.raw);
    if (dispatcher.rewriter) request.raw.originalUrl = exchange.originalUrl;
    this.bodies.hide(request);
    const route = this.hasOptions ? routeOf(request) : undefined;
    if (!route || !needsEarlySelection(exchange, route)) {
      dispatcher.prepareBody(exchange);
      return done();
    }
    Promise.resolve(exchange.deferred ?? dispatcher.selector.select(exchange, narrowTo(route)))
      .then((selection) => {
        if (!this.arrive(exchange, selection, route)) return undefined;
        // A refusal comes before another version's schema can find fault with the request.
        if (!exchange.selection?.endpoint) return dispatcher.run(exchange);
        dispatcher.prepareBody(exchange);
        return done();
      })
      .catch(done);
  }

  private handle(request: FastifyRequest, route: FastifyRoute, narrow: Narrow): unknown {
    const { dispatcher } = this;
    const exchange = dispatcher.open(request.raw);
    revealBody(exchange);
    if (exchange.selection) return dispatcher.run(exchange);
    // Unless the router had to ask for the matches, no better one has declined.
    const best = exchange.hasMatches ? undefined : route.registrations[0];
    const selected = exchange.deferred ?? dispatcher.selector.select(exchange, narrow, best);
    const serve = (selection: Selection | undefined): unknown =>
      this.arrive(exchange, selection, route) ? dispatcher.run(exchange) : exchange.response;
    return selected instanceof Promise ? selected.then(serve) : serve(selected);
  }

  // Accepts a selection if it can be served from this route. Otherwise it sends the request on.
  private arrive(
    exchange: Exchange,
    selection: Selection | undefined,
    route: FastifyRoute,
  ): boolean {
    const reply = exchange.response as FastifyReply;
    const isElsewhere =
      selection?.endpoint && !route.registrations.includes(selection.registration);
    if (!selection || (isElsewhere && exchange.deferred)) {
      reply.callNotFound();
      return false;
    }
    if (isElsewhere && !this.rename(exchange, route.registrations[0], selection.registration)) {
      this.dispatcher.defer(exchange, selection);
      this.bodies.keep(exchange.request as FastifyRequest);
      // `rewriteUrl` will have its turn again.
      exchange.raw.url = exchange.originalUrl;
      reply.hijack();
      this.instance.routing(exchange.raw, reply.raw);
      return false;
    }
    this.dispatcher.accept(exchange, selection);
    return true;
  }

  // Routes that differ only in the names of their parameters are not worth running the hooks twice.
  private rename(exchange: Exchange, from: Registration, to: Registration): boolean {
    if (from.path.shape !== to.path.shape || from.options !== to.options) return false;
    const params = this.matcher.paramsOf(exchange, to);
    if (!params) return false;
    const request = exchange.request as FastifyRequest;
    const { routeOptions } = request;
    const url = to.path.text;
    request.params = params;
    Object.defineProperty(request, 'routeOptions', {
      value: Object.create(routeOptions, {
        url: { value: url, enumerable: true },
        config: { value: { ...routeOptions.config, url }, enumerable: true },
      }),
    });
    return true;
  }
}

// Only Fastify can tell whether a request meets constraints: it has met those of this route.
function narrowTo({ registrations }: FastifyRoute): Narrow {
  const { constraints } = registrations[0].options ?? {};
  return (matches) => {
    const met = matches.filter(
      ({ options }) => (options?.constraints ?? constraints) === constraints,
    );
    return constraints && !met.includes(registrations[0]) ? [...registrations, ...met] : met;
  };
}

// Under Nest, the adapter's own route gets what a version lacks. A wildcard must not hide a refusal.
function yieldsToRival({ matches: { rival }, rewrite }: Exchange, selection: Selection): boolean {
  const isLacking =
    selection.registration.segment === 'any' || (!!selection.resolved && !selection.endpoint);
  return isLacking && !rewrite && rival?.isOpenEnded === false;
}

// A schema is checked, and a route's own hooks run, before the handler. They must be the right ones.
function needsEarlySelection(
  exchange: Exchange,
  { registrations, isFinal }: FastifyRoute,
): boolean {
  const { config, schema } = registrations[0].options ?? {};
  const differs = ({ options }: Registration): boolean =>
    options?.config !== config || options?.schema !== schema;
  return schema !== undefined || (!isFinal && exchange.matches.registrations.some(differs));
}

// The hook goes ahead of those of Nest, the app and its plugins, any of which may answer.
function addFirstHook(instance: FastifyInstance, hook: FastifyHook): void {
  const key = Object.getOwnPropertySymbols(instance).find(
    (symbol) => symbol.description === 'fastify.hooks',
  );
  const hooks = key && (Reflect.get(instance, key) as { onRequest?: FastifyHook[] }).onRequest;
  if (hooks) hooks.unshift(hook);
  else instance.addHook('onRequest', hook);
}

function orElse<Result>(work: () => Result, fallback: Result): Result {
  try {
    return work();
  } catch (error) {
    createLogger().error(`Could not route a request by its version: ${String(error)}`);
    return fallback;
  }
}
