// The little of Fastify that is used here, so that Express apps need not install its types.
import type { ServerResponse } from 'node:http';
import type { RawRequest } from '../../http/exchange.js';
import type { HttpRequest } from '../../negotiation/version-source.js';

/** Fastify's request. */
export interface FastifyRequest extends HttpRequest {
  raw: RawRequest;
  routeOptions: { config?: Record<symbol, unknown> };
}

/** Fastify's reply. */
export interface FastifyReply {
  raw: ServerResponse;
  statusCode: number;
  send: (body?: unknown) => unknown;
  callNotFound(): void;
  hijack(): void;
}

/** The router's options. */
export interface FastifyRouterOptions {
  caseSensitive?: boolean;
  ignoreTrailingSlash?: boolean;
  ignoreDuplicateSlashes?: boolean;
  useSemicolonDelimiter?: boolean;
}

/** The Fastify instance. */
export interface FastifyInstance {
  initialConfig: FastifyRouterOptions & { routerOptions?: FastifyRouterOptions };
  supportedMethods: string[];
  addConstraintStrategy(strategy: object): void;
  addHook(
    name: 'onRequest',
    hook: (request: FastifyRequest, reply: FastifyReply, done: () => void) => void,
  ): void;
  routing(request: RawRequest, response: ServerResponse): void;
}
