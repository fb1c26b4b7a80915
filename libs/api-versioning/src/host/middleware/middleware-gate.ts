import type { ServerResponse } from 'node:http';
import type { NestMiddleware, Type } from '@nestjs/common';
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

/**
 * Makes middleware not run where `skips` says so. What is bound to versions runs once at most,
 * since it may be mounted for each of them.
 */
export function gated(middleware: unknown, skips: SkipTest, isVersionBound: boolean): unknown {
  if (typeof middleware !== 'function') return middleware;

  const gate =
    (use: Middleware): Middleware =>
    (request, response, next) => {
      const exchange = exchangeOf(request);
      if (!exchange) return use(request, response, next);
      if ((isVersionBound && exchange.middlewareRun?.has(middleware)) || skips(exchange))
        return next();
      if (isVersionBound) (exchange.middlewareRun ??= new Set()).add(middleware);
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
