import type { Dispatcher } from '../host/dispatcher.js';
import type { PathMatching } from '../routes/path-pattern.js';
import type { RouteTable } from '../routes/route-table.js';
import type { Exchange } from './exchange.js';

/** A route handler outside Nest's pipeline. */
export type PlainHandler = (request: unknown, response: unknown) => unknown;

/** Maps an object that is about to be sent as JSON. */
export type BodyMapper = (body: object, status: number) => unknown;

/** All that differs between Express and Fastify. */
export interface Platform {
  readonly matching: PathMatching;
  /** A route path as the adapter registers it. */
  normalizePath(path: string): string;
  /** A request path as the adapter's router compares it. */
  decodePath(path: string): string;
  /** What else, besides method and path, the adapter's router asks of a handler's requests. */
  constraintsOf(callback: object): object | undefined;
  /** Registers the routes, and what must run before them. */
  mount(table: RouteTable, dispatcher: Dispatcher): void;
  /** Gives the request back the URL that its client sent. */
  restoreOriginalUrl(exchange: Exchange): void;
  /** Passes a response's JSON body through a mapper. The mapper added last runs first. */
  mapBody(response: unknown, mapper: BodyMapper): void;
  /** Serves GET at `before + value + after` for each value, without slowing other routes. */
  serveEach(before: string, after: string, handlers: ReadonlyMap<string, PlainHandler>): void;
}
