import type { NestMiddleware, Type } from '@nestjs/common';
import { type Exchange, exchangeOf } from '../../http/exchange.js';
import type { Selection } from '../../routes/selection.js';
import type { Middleware } from './middleware-bridge.js';

/** Tells from a forecast that names a handler whether middleware is not meant for the request. */
export type SkipTest = (forecast: Selection, exchange: Exchange) => boolean;

/**
 * Makes middleware run once at most, and not where `skips` says so. When the handler cannot be told
 * yet it runs: authentication that ran in vain does less harm than authentication that did not.
 */
export function gated(middleware: unknown, skips: SkipTest): unknown {
  if (typeof middleware !== 'function') return middleware;

  const gate =
    (use: Middleware): Middleware =>
    (request, response, next) => {
      const exchange = exchangeOf(request);
      if (!exchange) return use(request, response, next);
      if (exchange.middlewareRun?.has(middleware)) return next();
      const forecast = exchange.selector.forecast(exchange);
      if (forecast?.endpoint && skips(forecast, exchange)) {
        (exchange.reliedOn ??= []).push(forecast);
        return next();
      }
      (exchange.middlewareRun ??= new Set()).add(middleware);
      return use(request, response, next);
    };

  const isClass = /^class\b/.test(middleware.toString()) || 'use' in Object(middleware.prototype);
  if (!isClass) return gate(middleware as Middleware);

  const Base = middleware as Type<NestMiddleware>;
  class Gated extends Base {
    constructor(...dependencies: unknown[]) {
      super(...dependencies);
      // On the instance, since `use` may be an arrow function. It inherits `@UseFilters`.
      const use = Reflect.get(this, 'use') as Middleware | undefined;
      if (use) this.use = Object.setPrototypeOf(gate(use.bind(this)), use) as Middleware;
    }
  }
  for (const key of Reflect.getOwnMetadataKeys(Base)) {
    Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, Base), Gated);
  }
  return Object.defineProperty(Gated, 'name', { value: Base.name });
}
