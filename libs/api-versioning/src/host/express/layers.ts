import { servesMethod } from '../../routes/route-filter.js';
import { tidyPath } from '../../support/url-path.js';
import { mountPathsIn } from '../middleware/middleware-bridge.js';
import type { AppMount, MountPath, Unwrap } from '../routing-platform.js';
import type { ExpressApp, ExpressHandler, ExpressRouter, Layer } from './express-types.js';

/** An app's own router. Its settings are fixed from the first call on. */
export function routerOf(app: ExpressApp): ExpressRouter {
  app.lazyrouter?.();
  return app._router ?? app.router;
}

/** Whether a layer is mounted for every path. */
export function isForEveryPath({ slash, regexp }: Layer): boolean {
  return !!(slash ?? regexp?.fast_slash);
}

/** A router like another, with other layers. `kind` is a router whose methods it gets. */
export function routerWith(kind: ExpressRouter, stack: Layer[], like = kind): ExpressRouter {
  const { params, mergeParams, caseSensitive, strict } = like;
  const router = Object.create(Reflect.getPrototypeOf(kind)) as ExpressRouter;
  return Object.assign(router, { params, mergeParams, caseSensitive, strict, stack });
}

/** Takes the layer that Express makes for middleware, without adding it to the app. */
export function layerOf(router: ExpressRouter, handler: ExpressHandler): Layer {
  const scratch = routerWith(router, []);
  scratch.use(handler);
  return scratch.stack[0] as Layer;
}

// Gives the part of a path that a layer matches.
function matchOf(layer: Layer, path: string): string | undefined {
  try {
    const match = layer.match(path);
    if (!match) return undefined;
    return match === true ? (layer.path ?? '') : match.path;
  } catch {
    // A parameter cannot be decoded, and Express answers that with 400.
    return undefined;
  }
}

/** Whether a layer takes a path, if only to answer 400 for a parameter that it cannot decode. */
export function takesPath(layer: Layer, path: string): boolean {
  try {
    return !!layer.match(path);
  } catch {
    return true;
  }
}

/** What a layer's handler is left with of a path; `undefined` if Express would not run it. */
export function restOf(layer: Layer, method: string, path: string): string | undefined {
  const methods = layer.route?.methods;
  if (methods && !takesMethod(methods, method.toLowerCase())) return undefined;
  const mount = matchOf(layer, path);
  if (mount === undefined) return undefined;
  if (methods) return path;
  const rest = path.slice(mount.length);
  return path.startsWith(mount) && /^(\/|$)/.test(rest) ? rest || '/' : undefined;
}

function takesMethod(methods: Record<string, boolean | undefined>, method: string): boolean {
  return methods._all ?? methods[method] ?? (method === 'head' && !!methods.get);
}

/** Finds the routers inside an app's layers, those of the apps that it mounts included. */
export class NestedRouters {
  private readonly apps = new WeakMap<Layer, ExpressApp>();

  constructor(app: ExpressApp) {
    // Express hides a mounted app in a closure, and early releases the path, so they are noted here.
    const use = app.use.bind(app);
    app.use = (...args) => {
      const result = use(...args);
      const handlers = args.flat(Infinity).filter((argument) => typeof argument === 'function');
      const hasPath = typeof [args[0]].flat(Infinity)[0] !== 'function';
      const added = routerOf(app).stack.slice(-handlers.length);
      for (const [index, layer] of added.entries()) {
        if (hasPath) layer.rawPath ??= args[0];
        const handler = handlers[index];
        if (handler && isApp(handler)) this.apps.set(layer, handler);
      }
      return result;
    };
  }

  /** The router that a layer hands requests to, if it does. */
  in(layer: Layer): ExpressRouter | undefined {
    if (layer.route) return undefined;
    return routerIn(this.apps.get(layer) ?? layer.handle);
  }

  /** The functions that Express would call for a request, if each passed it on. */
  handlersAt(stack: readonly Layer[], method: string, path: string, unwrap: Unwrap): unknown[] {
    return stack.flatMap((layer) => {
      const rest = restOf(layer, method, path);
      if (rest === undefined) return [];
      const mounted = layer.route
        ? layer.route.stack
            .filter((own) => servesMethod(own.method?.toUpperCase() ?? 'ALL', method))
            .map(({ handle }) => handle)
        : [this.apps.get(layer) ?? layer.handle];
      // A function with four parameters handles errors, and lets every request by.
      return mounted
        .filter((handler) => typeof handler !== 'function' || handler.length < 4)
        .flatMap(unwrap)
        .flatMap((handler) => {
          const inner = routerIn(handler as object);
          return inner ? this.handlersAt(inner.stack, method, rest, unwrap) : [handler];
        });
    });
  }

  /** What a router has mounted, as far as the paths are known. Each path comes after its parent's. */
  mountsIn({ stack }: Pick<ExpressRouter, 'stack'>, base = ''): AppMount[] {
    return stack.flatMap((layer) => {
      const inner = this.in(layer);
      // A route for one method is an endpoint of the app's own, not something to run before ours.
      if (layer.route && Object.keys(layer.route.methods).length < 2 && !layer.route.methods._all)
        return [];
      const paths = isForEveryPath(layer)
        ? ['/']
        : mountPathsIn(layer.route?.path ?? layer.rawPath ?? layer.regexp);
      const mountsAt = (path: MountPath): AppMount[] =>
        (layer.route?.stack ?? [layer]).map(({ handle }) => ({ path, middleware: handle }));
      return paths.flatMap((path) => {
        if (typeof path !== 'string') return base ? [] : mountsAt(path);
        const whole = tidyPath(`${base}/${path}`);
        return [
          ...mountsAt(whole),
          ...(inner ? this.mountsIn(inner, whole === '/' ? '' : whole) : []),
        ];
      });
    });
  }
}

/** The router of a handler that is a Router or an app. */
export function routerIn(handler: object): ExpressRouter | undefined {
  if (isApp(handler)) return routerOf(handler);
  return Array.isArray(Reflect.get(handler, 'stack')) ? (handler as ExpressRouter) : undefined;
}

function isApp(handler: object): handler is ExpressApp {
  return 'handle' in handler && 'set' in handler;
}
