import type { ServerResponse } from 'node:http';
import { exchangeOf, type RawRequest } from '../../http/exchange.js';
import { watchHead } from '../../http/response-head.js';
import type { HttpAdapter } from '../../nest/http-adapter.js';
import type { Dispatcher } from '../dispatcher.js';

/** Middleware in its function form. */
export type Middleware = (
  request: RawRequest,
  response: ServerResponse,
  next: (error?: unknown) => void,
) => unknown;

/**
 * Stands between the adapter and middleware. Nest matches middleware and its exclusions against the
 * URL without the version, while the middleware itself finds the client's URL in `originalUrl`.
 */
export class MiddlewareBridge {
  /** The paths given to `app.use`. */
  readonly mountPaths: string[] = [];
  /** Set once the routes are known. */
  dispatcher?: Dispatcher;
  private readonly keepsOriginalUrl: boolean;

  constructor(adapter: HttpAdapter) {
    const isFastify = adapter.getType() === 'fastify';

    const use = adapter.use.bind(adapter);
    adapter.use = (...args: unknown[]): unknown => {
      this.mountPaths.push(...[args[0]].flat().filter((path) => typeof path === 'string'));
      // On Express the exchange is open already, and Nest knows body parsers by their names.
      return use(...(isFastify ? args.map((it) => this.wrapAny(it)) : args)) as unknown;
    };

    const createFactory = adapter.createMiddlewareFactory.bind(adapter);
    adapter.createMiddlewareFactory = async (method) => {
      const register = await createFactory(method);
      return (path, middleware) => register(path, this.wrap(middleware as Middleware)) as unknown;
    };

    const getRequestUrl = adapter.getRequestUrl.bind(adapter);
    adapter.getRequestUrl = (request: unknown): unknown => {
      const exchange = exchangeOf(request);
      if (exchange?.pathVersion === undefined) return getRequestUrl(request) as unknown;
      return exchange.inMiddleware ? exchange.url : exchange.originalUrl;
    };
    this.keepsOriginalUrl = !isFastify;
  }

  private wrapAny(argument: unknown): unknown {
    if (Array.isArray(argument)) return argument.map((it) => this.wrapAny(it));
    const isMiddleware = typeof argument === 'function' && argument.length <= 3;
    return isMiddleware ? this.wrap(argument as Middleware) : argument;
  }

  private wrap(middleware: Middleware): Middleware {
    return (request, response, next) => {
      const exchange = this.dispatcher?.open(request);
      if (!exchange) return middleware(request, response, next);
      if (exchange.rerouted) return next();
      watchHead(response);
      exchange.revealBody();

      let proceed = next;
      if (exchange.pathVersion !== undefined) {
        exchange.inMiddleware = true;
        if (!this.keepsOriginalUrl) request.originalUrl = exchange.originalUrl;
        proceed = (error) => {
          exchange.inMiddleware = false;
          // Fastify's middleware runner matches the next middleware against `originalUrl`.
          if (!this.keepsOriginalUrl) request.originalUrl = exchange.url;
          next(error);
        };
      }
      const { hooks } = exchange.selector;
      return hooks.within
        ? hooks.within(exchange, () => middleware(request, response, proceed))
        : middleware(request, response, proceed);
    };
  }
}
