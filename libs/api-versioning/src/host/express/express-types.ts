// The little of Express that is used here, so that Fastify apps need not install its types.
import type { ServerResponse } from 'node:http';
import type { RawRequest } from '../../http/exchange.js';

/** Express's `next`. */
export type Next = (error?: unknown) => void;

/** Middleware, or a route's handler. */
export type ExpressHandler = (request: RawRequest, response: ServerResponse, next: Next) => unknown;

/** One entry of a router's stack. */
export interface Layer {
  handle: ExpressHandler;
  /** Early releases leave what they matched in `path`, and give `true`. */
  match(path: string): { path: string } | boolean;
  path?: string;
  /** As it was given, in recent releases. */
  rawPath?: unknown;
  /** Whether it is mounted for every path. */
  slash?: boolean;
  /** Where Express 4 says that. */
  regexp?: { fast_slash?: boolean };
  route?: {
    path: unknown;
    methods: Record<string, boolean | undefined>;
    stack: { method?: string; handle: ExpressHandler }[];
  };
}

/** Express's router. */
export interface ExpressRouter {
  stack: Layer[];
  params?: object;
  mergeParams?: boolean;
  caseSensitive?: boolean;
  strict?: boolean;
  handle: ExpressHandler;
  use(handler: ExpressHandler): unknown;
}

/** The Express instance. */
export interface ExpressApp {
  router: ExpressRouter;
  /** Express 4 makes its router on demand, under another name. */
  lazyrouter?(): void;
  _router?: ExpressRouter;
  handle: (request: RawRequest, response: ServerResponse, done?: Next) => unknown;
  use: (...args: unknown[]) => unknown;
}
