import type { ServerResponse } from 'node:http';
import type { BodyMapper, PlainHandler } from '../../http/platform.js';
import type { HttpAdapter } from '../../nest/http-adapter.js';
import type { Registration } from '../../routes/registration.js';
import type { Dispatcher } from '../dispatcher.js';
import {
  type AppMount,
  type RoutingPlatform,
  sendLater,
  type Unwrap,
} from '../routing-platform.js';
import { ExpressMatcher } from './express-matcher.js';
import { ExpressMounter } from './express-mounter.js';
import type { ExpressApp, ExpressRouter, Layer, Next } from './express-types.js';
import { ExpressVersionedMounts } from './express-versioned-mounts.js';
import { NestedRouters, routerOf } from './layers.js';

interface ExpressResponse {
  statusCode: number;
  json: (body: unknown) => unknown;
}

/** Express. */
export class ExpressPlatform implements RoutingPlatform {
  readonly matcher = new ExpressMatcher();
  private readonly nested: NestedRouters;
  /** The layers ahead of our routes, once those are mounted. */
  private ahead?: Layer[];

  constructor(private readonly adapter: HttpAdapter) {
    this.nested = new NestedRouters(adapter.getInstance<ExpressApp>());
  }

  private get router(): ExpressRouter {
    return routerOf(this.adapter.getInstance<ExpressApp>());
  }

  get ignoresTrailingSlash(): boolean {
    return !this.router.strict;
  }

  normalizePath(path: string): string {
    return /[*(+]/.test(path) ? (this.adapter.normalizePath?.(path) ?? path) : path;
  }

  optionsOf(): undefined {
    return undefined;
  }

  appMounts(): AppMount[] {
    return this.nested.mountsIn({ stack: this.ahead ?? this.router.stack });
  }

  middlewareAt(method: string, path: string, unwrap: Unwrap): unknown[] {
    return this.nested.handlersAt(this.ahead ?? [], method, path, unwrap);
  }

  adaptMiddleware(middleware: unknown, { rewriter }: Dispatcher): unknown {
    if (!rewriter) return middleware;
    return new ExpressVersionedMounts(this.router, this.nested, rewriter).around(middleware);
  }

  mount(registrations: readonly Registration[], dispatcher: Dispatcher): void {
    this.ahead = [...this.router.stack];
    new ExpressMounter(this.adapter, this.matcher, this.nested, dispatcher).mount(registrations);
  }

  bypassSchema(): void {
    // Express has no response schemas.
  }

  mapBody(response: ExpressResponse, mapper: BodyMapper): void {
    // Express gives a response its methods only once it starts to route it.
    const earlier = Object.hasOwn(response, 'json') ? response.json : undefined;
    response.json = (body) => {
      const json = earlier ?? (Reflect.getPrototypeOf(response) as ExpressResponse).json;
      const mapped =
        typeof body === 'object' && body !== null ? mapper(body, response.statusCode) : body;
      if (!(mapped instanceof Promise)) return json.call(response, mapped);
      sendLater(mapped, json.bind(response), response as unknown as ServerResponse);
      return response;
    };
  }

  serveEach(before: string, after: string, handlers: ReadonlyMap<string, PlainHandler>): void {
    const serve = (
      request: { params: { value: string } },
      response: unknown,
      next: Next,
    ): unknown => (handlers.get(request.params.value) ?? (() => next()))(request, response, next);
    this.adapter.get(`${before}:value${after}`, serve as PlainHandler);
  }
}
