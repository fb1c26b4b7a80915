import { RequestMethod } from '@nestjs/common';
import type { HttpAdapter } from '../nest/http-adapter.js';
import { metadataOf, NEST_METADATA } from '../nest/metadata.js';
import type { Endpoint, RouteHandler } from '../routes/endpoint.js';
import { SetupError } from '../support/setup-error.js';

type Register = (...args: unknown[]) => unknown;

/**
 * Takes the handlers that Nest is about to register, and keeps them from the adapter, which could
 * not hold two for one path. Calls `done` after the last, with the adapter as it was.
 */
export function collectHandlers(
  adapter: HttpAdapter,
  endpoints: readonly Endpoint[],
  done: () => void,
): void {
  if (endpoints.length === 0) return done();
  const methods = adapter as unknown as Record<string, Register | undefined>;
  const originals = new Map<string, Register | undefined>();
  let collected = 0;

  const isFromController = (handler: unknown): boolean =>
    typeof handler === 'function' &&
    // With this hook set, Nest 11 wraps the handler and drops its metadata.
    (Reflect.hasMetadata(NEST_METADATA.path, handler) || !!adapter.getOnRouteTriggered?.());

  for (const name of new Set(endpoints.map(({ method }) => method.toLowerCase()))) {
    const original = methods[name];
    originals.set(name, original);
    methods[name] = (...args) => {
      const [path, handler] = args;
      const endpoint = endpoints[collected];
      if (!endpoint || !isFromController(handler)) return original?.apply(adapter, args);
      expectMatch(endpoint, name, path, handler as RouteHandler);
      endpoint.handler = handler as RouteHandler;
      if (++collected < endpoints.length) return undefined;
      for (const [key, method] of originals) methods[key] = method;
      return done();
    };
  }
}

// A handler filed under the wrong version would fail silently, so the order is checked, not trusted.
function expectMatch(
  endpoint: Endpoint,
  method: string,
  path: unknown,
  handler: RouteHandler,
): void {
  const declared = metadataOf<RequestMethod>(NEST_METADATA.method, handler);
  const actual = declared === undefined ? method.toUpperCase() : RequestMethod[declared];
  if (actual !== endpoint.method || path !== endpoint.path.text) {
    throw new SetupError(
      endpoint.label,
      `expected Nest to register ${endpoint.method} ${endpoint.path.text}, and got ${actual} ${String(path)}. Something changed the routes during app.init(); set prefixes and paths before it.`,
    );
  }
}
