import { isDeepStrictEqual } from 'node:util';
import { exchangeOf, type RawRequest } from '../../http/exchange.js';
import type { BodyMapper, PlainHandler } from '../../http/platform.js';
import type { HttpAdapter } from '../../nest/http-adapter.js';
import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import { watchWrappedMiddleware } from '../../nest/release.js';
import type { RouteOptions } from '../../routes/endpoint.js';
import type { Registration } from '../../routes/registration.js';
import type { Dispatcher } from '../dispatcher.js';
import type { MiddlewareBridge } from '../middleware/middleware-bridge.js';
import {
  type AppMount,
  type RoutingPlatform,
  sendLater,
  type Unwrap,
} from '../routing-platform.js';
import { FastifyMatcher } from './fastify-matcher.js';
import { FastifyMiddleware } from './fastify-middleware.js';
import { FastifyRouter } from './fastify-router.js';
import { type FastifyInstance, type FastifyReply, isRouterOptionOn } from './fastify-types.js';

/** Fastify. */
export class FastifyPlatform implements RoutingPlatform {
  readonly matcher: FastifyMatcher;
  readonly ignoresTrailingSlash: boolean;
  private readonly middleware: FastifyMiddleware;
  private readonly originals: WeakMap<object, unknown>;
  private readonly known: object[] = [];

  constructor(
    private readonly adapter: HttpAdapter,
    bridge: MiddlewareBridge,
    rewrites: boolean,
  ) {
    const instance = adapter.getInstance<FastifyInstance>();
    this.ignoresTrailingSlash = isRouterOptionOn(instance, 'ignoreTrailingSlash');
    this.matcher = new FastifyMatcher(instance, rewrites);
    this.middleware = new FastifyMiddleware(instance, bridge, rewrites);
    this.originals = watchWrappedMiddleware(adapter);
    if (rewrites) keepOriginalUrl(adapter);
  }

  normalizePath(path: string): string {
    return path;
  }

  optionsOf(handler: object): RouteOptions | undefined {
    const config = this.shared(metadataOf<object>(NEST_METADATA.fastifyConfig, handler));
    const schema = this.shared(metadataOf<object>(NEST_METADATA.fastifySchema, handler));
    const constraints = this.shared(metadataOf<object>(NEST_METADATA.fastifyConstraints, handler));
    return this.shared((config ?? schema ?? constraints) && { config, schema, constraints });
  }

  appMounts(): AppMount[] {
    return this.middleware.appMounts.map(({ path, middleware }) => ({
      path,
      middleware: this.originals.get(middleware as object) ?? middleware,
    }));
  }

  middlewareAt(method: string, path: string, unwrap: Unwrap): unknown[] {
    return this.middleware
      .mountedAt(method, path)
      .flatMap((mounted) => unwrap(this.originals.get(mounted as object) ?? mounted));
  }

  adaptMiddleware(middleware: unknown): unknown {
    return middleware;
  }

  mount(registrations: readonly Registration[], dispatcher: Dispatcher): void {
    new FastifyRouter(this.adapter, this.matcher, dispatcher).mount(registrations);
  }

  bypassSchema(reply: FastifyReply): void {
    // With a serializer of its own, a reply gets neither a type nor a charset from Fastify.
    const contentType = (reply.getHeader('Content-Type') as string) ?? 'application/json';
    const [type] = String(contentType).split(';');
    reply.header('Content-Type', `${type}; charset=utf-8`);
    reply.serializer((body) => JSON.stringify(body));
  }

  mapBody(reply: FastifyReply, mapper: BodyMapper): void {
    const send = reply.send.bind(reply);
    reply.send = (body) => {
      const mapped = isSentAsJson(body) ? mapper(body, reply.statusCode) : body;
      if (!(mapped instanceof Promise)) return send(mapped);
      sendLater(mapped, send, reply.raw);
      return reply;
    };
  }

  serveEach(before: string, after: string, handlers: ReadonlyMap<string, PlainHandler>): void {
    for (const [value, handler] of handlers) this.adapter.get(before + value + after, handler);
  }

  private shared<Value extends object>(value: Value | undefined): Value | undefined {
    if (!value) return undefined;
    const twin = this.known.find((other) => isDeepStrictEqual(other, value)) as Value | undefined;
    if (!twin) this.known.push(value);
    return twin ?? value;
  }
}

// Fastify's middleware runner overwrites `originalUrl` with the URL that is routed.
function keepOriginalUrl(adapter: HttpAdapter): void {
  adapter.getInstance<FastifyInstance>().addHook('onRequest', ({ raw }, _reply, done) => {
    raw.originalUrl = exchangeOf(raw)?.originalUrl ?? raw.originalUrl;
    done();
  });
  // Nest 12 matches some routes a second time against this, and tells the client's URL by it too.
  const urlOf = ({ originalUrl, url }: RawRequest): string => originalUrl ?? url ?? '/';
  Reflect.set(
    adapter,
    'getRequestOriginalUrl',
    (raw: RawRequest) => exchangeOf(raw)?.entryUrl ?? urlOf(raw),
  );
  adapter.getRequestUrl = (request: RawRequest & { raw?: RawRequest }) =>
    urlOf(request.raw ?? request);
}

function isSentAsJson(body: unknown): body is object {
  if (typeof body !== 'object' || body === null || ArrayBuffer.isView(body)) return false;
  const isStream =
    typeof Reflect.get(body, 'pipe') === 'function' ||
    typeof Reflect.get(body, 'getReader') === 'function';
  return !isStream && !/Error|Response/.test(Object.prototype.toString.call(body));
}
