/** A route handler outside Nest's pipeline. Express gives it `next`. */
export type PlainHandler = (request: unknown, response: unknown, next?: unknown) => unknown;

/** Maps an object that is about to be sent as JSON. A promise holds the response back, and must not fail. */
export type BodyMapper = (body: object, status: number) => unknown;

/** What the features need of Express or Fastify. */
export interface Platform {
  /** Whether the router takes `/docs/` for `/docs`. */
  readonly ignoresTrailingSlash: boolean;
  /** Passes a response's JSON body through a mapper. The mapper added last runs first. */
  mapBody(response: unknown, mapper: BodyMapper): void;
  /** Has the body that is about to be sent written as it is, whatever schema its route has. */
  bypassSchema(response: unknown): void;
  /** Serves GET at `before + value + after` for each value, without slowing other routes. */
  serveEach(before: string, after: string, handlers: ReadonlyMap<string, PlainHandler>): void;
}
