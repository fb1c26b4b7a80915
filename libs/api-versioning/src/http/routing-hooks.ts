import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { Route } from '../routes/route.js';
import type { Selection } from '../routes/selection.js';
import type { Exchange } from './exchange.js';
import type { ResponseHead } from './response-head.js';

/** What routing needs of the layers above it. */
export interface RoutingHooks {
  /** Whether a route that exists in a version is open to this request. */
  isOpen(exchange: Exchange, route: Route, version: DeclaredVersion): boolean;
  /** Called with the adapter's response, before the request's body is parsed. */
  beforeBody?(exchange: Exchange, response: unknown): void;
  /** Called just before the handler, or its refusal. */
  onSelected?(selection: Selection): void;
  /** Called as the status and headers go out, on whatever response. */
  beforeHead(exchange: Exchange, head: ResponseHead): void;
  /** Runs middleware and the handler inside the request's context. */
  within?<Result>(exchange: Exchange, work: () => Result): Result;
  /** What `@CurrentVersion()` gives. A parameter decorator cannot have it injected. */
  describe(exchange: Exchange): unknown;
}
