import type { HttpAdapterHost } from '@nestjs/core';
import { tidyPath } from '../support/url-path.js';

/** The HTTP adapter of an app. */
export type HttpAdapter = HttpAdapterHost['httpAdapter'];

/** Calls back with the adapter: at once, or in a testing module for each app that is created. */
export function whenAdapterIsSet(host: HttpAdapterHost, use: (adapter: HttpAdapter) => void): void {
  if (host.httpAdapter) return use(host.httpAdapter);
  // `init$` tells only of the first, and early releases of Nest 11 lack it.
  const inherited = Reflect.getPrototypeOf(host) as HttpAdapterHost;
  Object.defineProperty(host, 'httpAdapter', {
    configurable: true,
    get: () => Reflect.get(inherited, 'httpAdapter', host),
    set(adapter: HttpAdapter) {
      const isNew = adapter !== host.httpAdapter;
      Reflect.set(inherited, 'httpAdapter', adapter, host);
      if (isNew) use(adapter);
    },
  });
}

/** Calls back as `app.init()` begins. Nest has no hook between main.ts and its middleware. */
export function whenInitBegins(adapter: HttpAdapter, begin: () => void): void {
  const init = adapter.init.bind(adapter);
  adapter.init = async () => {
    adapter.init = init;
    await init();
    begin();
  };
}

/** What Nest calls to send a handler's value, after all interceptors. */
export type SendReply = (response: unknown, body: unknown, status?: number) => unknown;

/** Has Nest send through a function, which is given the one that it replaces. */
export function interceptReplies(adapter: HttpAdapter, wrap: (send: SendReply) => SendReply): void {
  adapter.reply = wrap(adapter.reply.bind(adapter));
}

/** Calls back when the server has closed, and before any `onApplicationShutdown`. Nest has no hook there. */
export function whenServerHasClosed(adapter: HttpAdapter, closed: () => Promise<void>): void {
  const close = adapter.close.bind(adapter) as () => unknown;
  adapter.close = async () => {
    try {
      return await close();
    } finally {
      await closed();
    }
  };
}

/**
 * Has Nest's 404 answer under each of these segments too. Nest 12 mounts it on the global prefix and
 * on the paths that are excluded from it, to which only its own versioning adds the version.
 */
export function answerNotFoundUnder(adapter: HttpAdapter, segments: readonly string[]): void {
  const setHandler = adapter.setNotFoundHandler.bind(adapter) as (...args: unknown[]) => unknown;
  adapter.setNotFoundHandler = (
    handler: unknown,
    prefix?: string,
    excluded: readonly { path: string }[] = [],
  ) => {
    const versioned = segments.flatMap((segment) =>
      excluded.map((route) => ({ ...route, path: tidyPath(`${segment}/${route.path}`) })),
    );
    return setHandler(handler, prefix, [...excluded, ...versioned]);
  };
}

/** Calls back with each request that is about to get Nest's 404. Call before Nest has set that handler. */
export function beforeNotFound(adapter: HttpAdapter, prepare: (request: unknown) => unknown): void {
  type Handler = (request: unknown, ...rest: unknown[]) => unknown;
  const setHandler = adapter.setNotFoundHandler.bind(adapter) as (...args: unknown[]) => unknown;
  adapter.setNotFoundHandler = (handler: Handler, ...options: unknown[]) => {
    const prepared: Handler = async (request, response, next) => {
      await prepare(request);
      return handler(request, response, next);
    };
    return setHandler(prepared, ...options);
  };
}
