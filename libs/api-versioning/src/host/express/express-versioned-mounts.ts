import { type Exchange, exchangeOf } from '../../http/exchange.js';
import { withPath } from '../../support/url-path.js';
import { noteSkip } from '../middleware/skips.js';
import type { PathRewriter } from '../path-rewriter.js';
import type { ExpressHandler, ExpressRouter, Layer } from './express-types.js';
import {
  isForEveryPath,
  layerOf,
  type NestedRouters,
  restOf,
  routerIn,
  routerWith,
} from './layers.js';

/** What is left of a request's path at some depth of routers, without its version and with it. */
interface Paths {
  readonly bare: string;
  readonly versioned: readonly string[];
}

/** What a router is left with of a whole path; nothing if its mount does not match that. */
type Rest = (path: string) => string[];

/**
 * Plain `fromPath()` routes a URL without its version, which would pass by a mount such as
 * `/:version/admin`. A request that has such mounts gets a stack of its own, in which each of them
 * is shown the URL with the version. Express does the matching, and no router is changed.
 */
export class ExpressVersionedMounts {
  private readonly everyPath: Layer;

  constructor(
    private readonly router: ExpressRouter,
    private readonly nested: NestedRouters,
    private readonly rewriter: PathRewriter,
  ) {
    this.everyPath = layerOf(router, (_request, _response, next) => next());
  }

  /** Has the app's router use such stacks, if one of the layers `ahead` of our routes could need it. */
  install(ahead: number): void {
    const { router } = this;
    const suspects = this.suspectsIn(router.stack.slice(0, ahead));
    if (suspects.length === 0) return;
    const { handle } = router;
    const stackFor = this.stackFor.bind(this);
    router.handle = function (this: ExpressRouter, request, response, done) {
      const exchange = exchangeOf(request);
      let stack;
      try {
        stack = exchange && stackFor(exchange, this.stack, suspects, (path) => [path]);
      } catch (error) {
        return done(error);
      }
      return handle.call(stack ? routerWith(router, stack) : this, request, response, done);
    };
  }

  /** The same for a Router or an app that is given to the consumer, whose layer Nest hides it in. */
  around(middleware: unknown): unknown {
    const inner = typeof middleware === 'function' ? routerIn(middleware) : undefined;
    if (!inner) return middleware;
    const handler: ExpressHandler = (request, response, next) => {
      const exchange = exchangeOf(request);
      const stack =
        exchange && this.stackFor(exchange, inner.stack, inner.stack, belowMount(exchange));
      return stack
        ? routerWith(this.router, stack, inner).handle(request, response, next)
        : (middleware as ExpressHandler)(request, response, next);
    };
    return handler;
  }

  private suspectsIn(stack: readonly Layer[]): Layer[] {
    return stack.filter((layer) => {
      if (this.nested.in(layer)) return true;
      const path = layer.route?.path ?? layer.rawPath;
      return (
        !isForEveryPath(layer) && (typeof path !== 'string' || this.rewriter.mayMatchSegment(path))
      );
    });
  }

  // Gives the stack for one request, or `undefined` if the router's own will do.
  private stackFor(
    exchange: Exchange,
    stack: readonly Layer[],
    suspects: readonly Layer[],
    rest: Rest,
  ): Layer[] | undefined {
    const { rewriter } = this;
    const [bare = '/'] = rest(rewriter.barePathOf(exchange));
    const review = (paths: string[], missed: Layer[]): Layer[] => {
      const versioned = paths.flatMap(rest);
      return suspects.map((layer) => this.standIn(layer, exchange, { bare, versioned }, missed));
    };

    const versioned = rewriter.versionedPathsOf(exchange);
    const missed: Layer[] = [];
    const standIns = review(versioned, missed);
    noteSkip(exchange, (selection) => {
      const later = rewriter
        .versionedPathsOf(exchange, selection)
        .filter((path) => !versioned.includes(path));
      const needed: Layer[] = [];
      if (later.length > 0 && exchange.url === exchange.entryUrl) review(later, needed);
      return needed.every((layer) => missed.includes(layer));
    });
    if (missed.length === 0) return undefined;
    return stack.map((layer) => standIns[suspects.indexOf(layer)] ?? layer);
  }

  // Gives the layer itself, unless it or one inside it matches only with the version. Such a layer
  // gets a stand-in, and is added to `missed`.
  private standIn(layer: Layer, exchange: Exchange, paths: Paths, missed: Layer[]): Layer {
    const { method } = exchange;
    const bare = restOf(layer, method, paths.bare);
    if (bare === undefined) {
      const path = paths.versioned.find(
        (candidate) => restOf(layer, method, candidate) !== undefined,
      );
      if (path === undefined) return layer;
      missed.push(layer);
      return this.withUrlShown(path, layer, exchange);
    }
    const inner = this.nested.in(layer);
    if (!inner) return layer;
    const versioned = paths.versioned.flatMap((path) => restOf(layer, method, path) ?? []);
    const before = missed.length;
    const stack = inner.stack.map((child) =>
      this.standIn(child, exchange, { bare, versioned }, missed),
    );
    if (missed.length === before) return layer;
    const router = routerWith(this.router, stack, inner);
    return withHandler(layer, (request, response, next) => router.handle(request, response, next));
  }

  private withUrlShown(path: string, layer: Layer, exchange: Exchange): Layer {
    return withHandler(this.everyPath, (request, response, next) => {
      const undo = exchange.showUrl(withPath(request.url ?? '/', path));
      routerWith(this.router, [layer]).handle(request, response, (error) => {
        undo();
        next(error);
      });
    });
  }
}

function withHandler(layer: Layer, handler: ExpressHandler): Layer {
  return Object.create(layer, { handle: { value: handler } }) as Layer;
}

// Nest keeps the mount's pattern to itself. One with parameters may match whatever is as long.
function belowMount({ raw, mountPath }: Exchange): Rest {
  const mount = (raw.baseUrl ?? '').slice(mountPath.length).toLowerCase();
  const depth = mount.split('/').length;
  const hasParameters = Object.keys(Object(Reflect.get(raw, 'params')) as object).length > 0;
  return (path) => {
    const segments = path.split('/');
    const matches = hasParameters || segments.slice(0, depth).join('/').toLowerCase() === mount;
    return matches ? [`/${segments.slice(depth).join('/')}`] : [];
  };
}
