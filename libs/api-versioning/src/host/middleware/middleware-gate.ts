import type { ServerResponse } from 'node:http';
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

/** Wraps what Nest mounts for one middleware on one route. With no result, nothing is mounted. */
export type Gate = (middleware: Middleware) => Middleware | undefined;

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

/**
 * Has one middleware of one `apply` run once for a request, however many of its routes match. Nest
 * tests the method and the exclusions inside what it mounts, so a request that gets there may still
 * pass by. A witness, which Nest wraps in the same tests, tells which requests do not.
 */
export class SingleRun {
  private readonly served = new WeakSet<RawRequest>();

  /** Apply it just ahead of the middleware. */
  readonly witness: Middleware = (request) => {
    this.served.add(request);
    const exchange = exchangeOf(request);
    if (exchange) exchange.metBoundMiddleware = true;
  };

  /** The gates of the witness and of the middleware, for one route. */
  gates(tests: readonly SkipTest[]): Gate[] {
    let askWitness: Middleware | undefined;
    const keepWitness: Gate = (mounted) => {
      askWitness = mounted;
      return undefined;
    };
    const runOnce: Gate = (mounted) =>
      unless(tests, (request, response, next) => {
        if (this.served.has(request)) return next();
        askWitness?.(request, response, () => undefined);
        return mounted(request, response, next);
      });
    return [keepWitness, runOnce];
  }
}
