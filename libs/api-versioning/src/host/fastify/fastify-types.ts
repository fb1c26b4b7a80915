// The little of Fastify that is used here, so that Express apps need not install its types.
import type { ServerResponse } from 'node:http';
import type { RawRequest } from '../../http/exchange.js';
import type { HttpRequest } from '../../negotiation/version-source.js';

/** Fastify's request. */
export interface FastifyRequest extends HttpRequest {
  raw: RawRequest;
  body?: unknown;
  rawBody?: unknown;
  params: unknown;
  readonly originalUrl: string;
  routeOptions: { url?: string; config?: Record<string | symbol, unknown> };
}

/** Fastify's reply. */
export interface FastifyReply {
  raw: ServerResponse;
  statusCode: number;
  send: (body?: unknown) => unknown;
  getHeader(name: string): unknown;
  header(name: string, value: string): unknown;
  serializer(serialize: (body: unknown) => string): unknown;
  callNotFound(): void;
  hijack(): void;
}

/** A hook of the request's life. */
export type FastifyHook = (
  request: FastifyRequest,
  reply: FastifyReply,
  done: (error?: unknown) => void,
) => void;

/** What names a route to `findRoute` and `hasRoute`. */
export interface RouteQuery {
  method: string;
  url: string;
  constraints?: object;
}

/** What `findRoute` gives. The answer to a bad URL has no `searchParams`. */
export interface FoundRoute {
  params: Record<string, string | undefined>;
  searchParams?: object;
}

/** The router's options. */
export interface FastifyRouterOptions {
  ignoreTrailingSlash?: boolean;
  ignoreDuplicateSlashes?: boolean;
  useSemicolonDelimiter?: boolean;
}

/** The Fastify instance. */
export interface FastifyInstance {
  initialConfig: FastifyRouterOptions & { routerOptions?: FastifyRouterOptions };
  use?: (...args: unknown[]) => unknown;
  decorate: (name: unknown, ...rest: unknown[]) => unknown;
  findRoute: (query: RouteQuery) => FoundRoute | null;
  hasRoute: (query: RouteQuery) => boolean;
  addConstraintStrategy(strategy: object): void;
  addHook(name: 'onRequest' | 'preValidation', hook: FastifyHook): void;
  addHook(
    name: 'onRoute',
    hook: (options: { constraints?: object; config?: object }) => void,
  ): void;
  routing(request: RawRequest, response: ServerResponse): void;
}

/** Whether an option of the router is on, in either place that Fastify takes it. */
export function isRouterOptionOn(
  { initialConfig }: FastifyInstance,
  name: keyof FastifyRouterOptions,
): boolean {
  return initialConfig[name] === true || initialConfig.routerOptions?.[name] === true;
}
