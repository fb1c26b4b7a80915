import type { ServerResponse } from 'node:http';
import type { RouteMatcher } from '../http/exchange.js';
import type { Platform } from '../http/platform.js';
import { createLogger } from '../nest/logger.js';
import type { RouteSyntax } from '../routes/endpoint-scanner.js';
import type { Registration } from '../routes/registration.js';
import type { Dispatcher } from './dispatcher.js';

/** A path on which the app has mounted something, outside Nest's middleware consumer. */
export type MountPath = string | RegExp;

/** One function that the app has mounted on one path. */
export interface AppMount {
  readonly path: MountPath;
  readonly middleware: unknown;
}

/** Gives the app's middleware that a mounted function would run. */
export type Unwrap = (mounted: unknown) => readonly unknown[];

/** All that routing does differently on Express and on Fastify. */
export interface RoutingPlatform extends Platform, RouteSyntax {
  readonly matcher: RouteMatcher;
  /** Registers the routes, and what must run before them. */
  mount(registrations: readonly Registration[], dispatcher: Dispatcher): void;
  /** What to mount in place of middleware that is given to the consumer. */
  adaptMiddleware(middleware: unknown, dispatcher: Dispatcher): unknown;
  /** What is mounted so far. */
  appMounts(): AppMount[];
  /** The middleware that a request would meet. `unwrap` tells what a mounted function stands for. */
  middlewareAt(method: string, path: string, unwrap: Unwrap): unknown[];
}

/** Sends a body once it is mapped. By then no exception filter is left, so a failure ends the response. */
export function sendLater(
  body: Promise<unknown>,
  send: (body: unknown) => unknown,
  raw: ServerResponse,
): void {
  // `send` gives Fastify's reply, which is a thenable and must not be waited for.
  body
    .then((mapped) => {
      send(mapped);
    })
    .catch((error: unknown) => {
      createLogger().error(`Could not send a response: ${String(error)}`);
      raw.destroy();
    });
}
