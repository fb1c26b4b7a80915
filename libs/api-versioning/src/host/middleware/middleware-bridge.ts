import { isRegExp } from 'node:util/types';
import { type Exchange, exchangeOf, type RawRequest } from '../../http/exchange.js';
import { revealBody } from '../../http/vendor-body.js';
import { VERSION_PARAMETER } from '../../negotiation/version-segment.js';
import type { HttpAdapter } from '../../nest/http-adapter.js';
import { mountAsGiven } from '../../nest/release.js';
import type { Dispatcher } from '../dispatcher.js';
import type { MountPath } from '../routing-platform.js';
import { ConsumerMounts } from './consumer-mounts.js';
import type { Gate, Middleware } from './middleware-gate.js';
import type { StrictPaths } from './strict-paths.js';

/** Stands between the adapter and Nest's middleware, as that is mounted and as it runs. */
export class MiddlewareBridge {
  /** The paths given to `app.use`. */
  readonly usedPaths: MountPath[] = [];
  /** The path for which Nest is mounting middleware of a module, at this very moment. */
  mounting?: string;
  /** The gates of the middleware that Nest is about to mount on a route, in its order. */
  gates: Gate[] = [];
  /** Set once the routes are known. */
  dispatcher?: Dispatcher;
  /** It is set if an endpoint has moved. */
  consumerMounts?: ConsumerMounts;
  private strict?: StrictPaths;
  private readonly isFastify: boolean;

  constructor(adapter: HttpAdapter) {
    this.isFastify = adapter.getType() === 'fastify';

    const use = adapter.use.bind(adapter);
    adapter.use = (...args: unknown[]): unknown => {
      this.usedPaths.push(...mountPathsIn(args[0]));
      return use(...args) as unknown;
    };

    const createFactory = adapter.createMiddlewareFactory.bind(adapter);
    adapter.createMiddlewareFactory = async (method) => {
      const gate = this.gates.shift();
      const register = await createFactory(method);
      const served = new WeakSet<RawRequest>();
      return (path, callback) => {
        this.consumerMounts?.noteWrapper(callback, method);
        const mount = (mountPath: string, middleware: Middleware): void => {
          this.mounting = mountPath;
          mountAsGiven(adapter, mountPath, () => {
            register(mountPath, this.consumerMounts?.track(middleware, method) ?? middleware);
          });
          this.mounting = undefined;
        };
        const gated = gate ? gate(callback as Middleware) : (callback as Middleware);
        if (!gated) return;
        const wrapped = this.wrap(gated);
        const { strict, dispatcher } = this;
        // With a version in the path, a request may match two of the mounts.
        const middleware = (strict ?? dispatcher?.rewriter) ? once(wrapped, served) : wrapped;
        mount(path, middleware);
        for (const versioned of strict?.versionedMountsOf(path) ?? [])
          mount(versioned, inVersions(middleware, strict));
      };
    };
  }

  /** Call before Nest mounts middleware. */
  connect(dispatcher: Dispatcher, strict: StrictPaths | undefined): void {
    this.dispatcher = dispatcher;
    this.strict = strict;
    if (dispatcher.table.movedMethods.length > 0) this.consumerMounts = new ConsumerMounts();
  }

  /** Has middleware run in the request's context, and see the URL and type that the client sent. */
  wrap(middleware: Middleware): Middleware {
    return (request, response, next) => {
      const exchange = this.dispatcher?.open(request);
      if (!exchange) return middleware(request, response, next);
      // Fastify is routing the request a second time, and the middleware has had its turn.
      if (exchange.deferred) return next();
      revealBody(exchange);
      const proceed =
        this.isFastify && this.dispatcher?.rewriter ? lendOriginalUrl(exchange, next) : next;
      const { hooks } = exchange.router;
      return hooks.within
        ? hooks.within(exchange, () => middleware(request, response, proceed))
        : middleware(request, response, proceed);
    };
  }
}

/** The paths in the first argument of `use`. */
export function mountPathsIn(argument: unknown): MountPath[] {
  return [argument].flat(Infinity).filter((path) => typeof path === 'string' || isRegExp(path));
}

function once(middleware: Middleware, served: WeakSet<RawRequest>): Middleware {
  return (request, response, next) => {
    if (served.has(request)) return next();
    served.add(request);
    return middleware(request, response, next);
  };
}

// The mount's parameter takes `/videos` as readily as `/v1`.
function inVersions(middleware: Middleware, strict: StrictPaths | undefined): Middleware {
  return (request, response, next) => {
    const exchange = exchangeOf(request);
    const destination = exchange && strict?.destinationOf(exchange);
    if (destination && !destination.version) return next();
    Reflect.deleteProperty(Object(Reflect.get(request, 'params')) as object, VERSION_PARAMETER);
    return middleware(request, response, next);
  };
}

// Fastify's middleware runner keeps the URL that it routes in `originalUrl`, and wants it back.
function lendOriginalUrl(
  { raw, originalUrl }: Exchange,
  next: (error?: unknown) => void,
): (error?: unknown) => void {
  const routed = raw.originalUrl;
  raw.originalUrl = originalUrl;
  return (error) => {
    if (!error) raw.originalUrl = routed;
    next(error);
  };
}
