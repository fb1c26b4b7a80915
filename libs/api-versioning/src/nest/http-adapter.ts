import type { HttpAdapterHost } from '@nestjs/core';

/** The HTTP adapter of an app. */
export type HttpAdapter = HttpAdapterHost['httpAdapter'];

/** Calls back with the adapter: at once, or in a testing module when the app is created. */
export function whenAdapterIsSet(host: HttpAdapterHost, use: (adapter: HttpAdapter) => void): void {
  if (host.httpAdapter) return use(host.httpAdapter);
  // `init$` would do this, but early releases of Nest 11 lack it.
  Object.defineProperty(host, 'httpAdapter', {
    configurable: true,
    get: () => undefined,
    set(adapter: HttpAdapter) {
      Reflect.deleteProperty(host, 'httpAdapter');
      host.httpAdapter = adapter;
      use(adapter);
    },
  });
}
