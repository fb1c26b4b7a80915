import { pathToRegexp } from 'path-to-regexp';
import { exchangeOf, type RawRequest } from '../../http/exchange.js';
import type { Selection } from '../../routes/selection.js';
import { withPath } from '../../support/url-path.js';
import { type MiddlewareBridge, mountPathsIn } from '../middleware/middleware-bridge.js';
import type { Middleware } from '../middleware/middleware-gate.js';
import { noteSkip } from '../middleware/skips.js';
import type { AppMount, MountPath } from '../routing-platform.js';
import type { FastifyInstance } from './fastify-types.js';

type Use = (...args: unknown[]) => unknown;

/** One function that the runner was given. */
interface Mount {
  readonly paths: readonly MountPath[];
  readonly middleware: Middleware;
  readonly isNests: boolean;
  patterns?: RegExp[];
}

/**
 * Watches all middleware that is mounted on Fastify, however that is done. Under plain `fromPath()` the
 * runner matches a URL without its version, so a mount such as `/:version/admin` gets a second one,
 * which runs it for the URL with the version.
 */
export class FastifyMiddleware {
  /** What the app has mounted on paths. */
  readonly appMounts: AppMount[] = [];
  private readonly mounts: Mount[] = [];

  constructor(
    private readonly instance: FastifyInstance,
    private readonly bridge: MiddlewareBridge,
    private readonly rewrites: boolean,
  ) {
    if (instance.use) instance.use = this.watched(instance.use);
    else {
      // In a testing module, Nest has yet to register the runner.
      const { decorate } = instance;
      instance.decorate = (name, ...rest) =>
        decorate.call(instance, name, ...(name === 'use' ? [this.watched(rest[0] as Use)] : rest));
    }
  }

  /** The middleware whose mounts take a request. */
  mountedAt(method: string, path: string): unknown[] {
    return this.mounts.flatMap((mount) => {
      const { paths, middleware, isNests } = mount;
      mount.patterns ??= paths.map(patternOf);
      if (paths.length > 0 && !firstMatch([path], mount.patterns)) return [];
      return isNests
        ? (this.bridge.consumerMounts?.probe(middleware, method, path) ?? [])
        : [middleware];
    });
  }

  private watched(use: Use): Use {
    const { instance, bridge } = this;
    const mount = (args: unknown[]): unknown => {
      const isNests = bridge.mounting !== undefined;
      const paths = mountPathsIn(args[0]);
      const head = args.slice(0, paths.length > 0 ? 1 : 0);
      for (const given of args.slice(head.length).flat()) {
        if (!isNests) this.appMounts.push(...paths.map((path) => ({ path, middleware: given })));
        const isMiddleware = typeof given === 'function' && given.length <= 3;
        if (isMiddleware) this.mounts.push({ paths, middleware: given as Middleware, isNests });
        const middleware = isMiddleware && !isNests ? bridge.wrap(given as Middleware) : given;
        const pair = isMiddleware && this.pairFor(paths, middleware as Middleware);
        use.call(instance, ...head, pair ? pair.bare : middleware);
        if (pair) use.call(instance, pair.versioned);
      }
      return instance;
    };
    // A plugin's own context has none of our routes.
    return function (this: unknown, ...args) {
      return this === instance ? mount(args) : use.apply(this, args);
    };
  }

  private pairFor(
    paths: readonly MountPath[],
    middleware: Middleware,
  ): { bare: Middleware; versioned: Middleware } | undefined {
    const { bridge } = this;
    const { mounting } = bridge;
    if (!this.rewrites || paths.length === 0) return undefined;
    if (mounting !== undefined && !bridge.dispatcher?.rewriter?.mayMatchSegment(mounting))
      return undefined;
    const patterns = paths.map(patternOf);
    const matched = new WeakSet<RawRequest>();
    let isSuspect: boolean | undefined;

    const versioned: Middleware = (request, response, next) => {
      const exchange = exchangeOf(request);
      const rewriter = bridge.dispatcher?.rewriter;
      if (!exchange || !rewriter || exchange.deferred) return next();
      isSuspect ??=
        !!mounting ||
        paths.some((path) => typeof path !== 'string' || rewriter.mayMatchSegment(path));
      // Nest matches a second time, more exactly, and the bridge lets its middleware run only once.
      if (!isSuspect || (matched.has(request) && !mounting)) return next();
      const find = (selection?: Selection): { path: string; rest: string } | undefined =>
        firstMatch(rewriter.versionedPathsOf(exchange, selection), patterns);
      const found = find();
      if (!found) {
        if (!matched.has(request)) noteSkip(exchange, (selection) => !find(selection));
        return next();
      }
      const routed = request.originalUrl;
      request.originalUrl = withPath(exchange.url, found.path);
      request.url = withPath(exchange.url, found.rest);
      return middleware(request, response, (error) => {
        if (!error) request.originalUrl = routed;
        next(error);
      });
    };
    return {
      bare: (request, response, next) => {
        matched.add(request);
        return middleware(request, response, next);
      },
      versioned,
    };
  }
}

// The runner keeps its matching to itself, so a path is compiled again, in the runner's grammar.
function patternOf(path: MountPath): RegExp {
  if (typeof path !== 'string') return path;
  // Nest 10's grammar has groups and modifiers. Cutting the path at the first loses no match.
  const common = path.replace(/\/?[^/]*(?<!\\)([(?+]|\*(?!\w)).*/s, '');
  return pathToRegexp(common.replace(/^(?![/{*])/, '/').replace(/\/+$/, ''), { end: false }).regexp;
}

function firstMatch(
  paths: readonly string[],
  patterns: readonly RegExp[],
): { path: string; rest: string } | undefined {
  for (const path of paths) {
    // To Fastify's router an empty segment is a parameter too.
    for (const form of [path, path.replace(/\/(?=\/|$)/g, '/-')]) {
      for (const pattern of patterns) {
        const mount = pattern.exec(form)?.[0];
        if (mount !== undefined)
          return { path, rest: path.slice(mount.length).replace(/^\/?/, '/') };
      }
    }
  }
  return undefined;
}
