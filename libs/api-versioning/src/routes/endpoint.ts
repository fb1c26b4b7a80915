import type { Type } from '@nestjs/common';
import type { NestModuleRef } from '../nest/modules.js';
import type { PathPattern } from './path-pattern.js';
import type { VersionClaim } from './version-claim.js';

/** What Nest gives the adapter for a handler: its guards, pipes, interceptors and filters in one. */
export type RouteHandler = (request: unknown, response: unknown, next?: unknown) => unknown;

/** One controller method at one path. */
export interface Endpoint {
  /** `BooksController.list`, for messages. */
  readonly label: string;
  readonly module: NestModuleRef;
  readonly controller: Type<object>;
  readonly methodName: string;
  /** The method itself, which carries its decorators' metadata. */
  readonly callback: object;
  /** `GET`, `POST`, … or `ALL`. */
  readonly method: string;
  readonly controllerPath: string;
  readonly methodPath: string;
  /** The whole path, with the global prefix and without a version. */
  readonly path: PathPattern;
  /** The path without the global prefix. */
  readonly localPath: string;
  /** How many segments of `path` are the global prefix. The version goes after them. */
  readonly prefixLength: number;
  readonly hosts: readonly (string | RegExp)[];
  /** Fastify's `@RouteConstraints`. */
  readonly constraints?: object;
  readonly claim: VersionClaim;
  /** Set when Nest registers the route. */
  handler?: RouteHandler;
}
