import type { ServerResponse } from 'node:http';
import { RequestMethod } from '@nestjs/common';
import type { DeclaredVersion } from '../../catalog/declared-version.js';
import { type Exchange, exchangeOf, type RawRequest } from '../../http/exchange.js';
import type { Selection } from '../../routes/selection.js';

/** Middleware in its function form. */
export type Middleware = (
  request: RawRequest,
  response: ServerResponse,
  next: (error?: unknown) => void,
) => unknown;

/** Where a request is going. */
export interface Destination {
  /** Missing for a version-neutral request. */
  readonly version?: DeclaredVersion;
  /** Missing when no route of ours has its URL. */
  readonly forecast?: Selection;
}

/** Tells whether middleware is not meant for a request. */
export type SkipTest = (exchange: Exchange) => boolean;

/** Wraps what Nest mounts for one middleware on one route. */
export type Gate = (middleware: Middleware) => Middleware;

/** Leaves middleware out for the requests that one of the tests names. */
export function unless(tests: readonly SkipTest[], middleware: Middleware): Middleware {
  if (tests.length === 0) return middleware;
  return (request, response, next) => {
    const exchange = exchangeOf(request);
    let isSkipped: boolean;
    try {
      isSkipped = !!exchange && tests.some((test) => test(exchange));
    } catch (error) {
      return next(error);
    }
    return isSkipped ? next() : middleware(request, response, next);
  };
}

/** Has one middleware of one `apply` run once for a request, however many of its routes match. */
export class SingleRun {
  /** For each request, the methods of the routes that it was let into. */
  private readonly entered = new WeakMap<RawRequest, string[]>();

  /** Wraps the mount of one route. Nest tests the request's method only inside that. */
  on(routeMethod: RequestMethod, middleware: Middleware): Middleware {
    // Nest gives a plain path a method that has no name.
    const method = (RequestMethod[routeMethod] as string | undefined) ?? 'ALL';
    return (request, response, next) => {
      const entered = this.entered.get(request) ?? [];
      const hasHadTurn = entered.some((earlier) =>
        ['ALL', request.method, method].includes(earlier),
      );
      if (hasHadTurn) return next();
      this.entered.set(request, [...entered, method]);
      const exchange = exchangeOf(request);
      const servedAs = request.method === 'HEAD' ? 'GET' : request.method;
      if (exchange && ['ALL', request.method, servedAs].includes(method))
        exchange.metBoundMiddleware = true;
      return middleware(request, response, next);
    };
  }
}
