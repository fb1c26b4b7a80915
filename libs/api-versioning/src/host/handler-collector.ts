import { RequestMethod } from '@nestjs/common';
import type { HttpAdapter } from '../nest/http-adapter.js';
import { metadataOf, NEST_METADATA } from '../nest/metadata.js';
import type { Endpoint } from '../routes/endpoint.js';
import { SetupError } from '../support/setup-error.js';
import type { RouteHandler } from './dispatcher.js';

type Register = (...args: unknown[]) => unknown;

/**
 * Takes the handlers that Nest is about to register, and keeps them from the adapter, which could
 * not hold two for one path. Nest registers them in the order of `endpoints`.
 */
export class HandlerCollector {
  readonly handlers = new Map<Endpoint, RouteHandler>();

  constructor(private readonly endpoints: readonly Endpoint[]) {}

  /** Calls `done` after the last, with the adapter as it was. */
  collect(adapter: HttpAdapter, done: () => void): void {
    const { endpoints, handlers } = this;
    if (endpoints.length === 0) return done();
    const methods = adapter as unknown as Record<string, Register | undefined>;
    const originals = new Map<string, Register | undefined>();

    for (const name of new Set(endpoints.map(({ method }) => method.toLowerCase()))) {
      const original = methods[name];
      originals.set(name, original);
      methods[name] = (...args) => {
        const [path, handler] = args;
        const endpoint = endpoints[handlers.size];
        if (!endpoint || args.length !== 2 || !isHandlerOf(endpoint, name, path, handler))
          return original?.apply(adapter, args);
        handlers.set(endpoint, handler);
        if (handlers.size < endpoints.length) return undefined;
        for (const [key, method] of originals) methods[key] = method;
        return done();
      };
    }
  }

  /** Stops the start-up if Nest has left a handler out, or registered it past the adapter. */
  expectAll(): void {
    const missing = this.endpoints[this.handlers.size];
    if (!missing) return;
    throw new SetupError(
      missing.label,
      `Nest did not register ${missing.method} ${missing.path.text}, so no route can be versioned. Something changed the controller or the adapter's route methods during app.init().`,
    );
  }
}

// A handler filed under the wrong version would fail silently, so the order is checked, not trusted.
// A bound or wrapped method has lost its metadata, and is known by its method and path alone.
function isHandlerOf(
  endpoint: Endpoint,
  adapterMethod: string,
  path: unknown,
  handler: unknown,
): handler is RouteHandler {
  if (typeof handler !== 'function') return false;
  const declared = metadataOf<RequestMethod>(NEST_METADATA.method, handler);
  const method = declared === undefined ? adapterMethod.toUpperCase() : RequestMethod[declared];
  if (method === endpoint.method && path === endpoint.path.text) return true;
  if (!Reflect.hasMetadata(NEST_METADATA.path, handler)) return false;
  throw new SetupError(
    endpoint.label,
    `expected Nest to register ${endpoint.method} ${endpoint.path.text}, and got ${method} ${String(path)}. Something changed the routes during app.init(); set prefixes and paths before it.`,
  );
}
