import type { Type } from '@nestjs/common';
import { metadataOf, SWAGGER_METADATA } from '../nest/metadata.js';
import type { NestModuleRef } from '../nest/modules.js';
import type { PathPattern } from './path-pattern.js';
import type { VersionClaim } from './version-claim.js';

/** Fastify's `@RouteConfig`, `@RouteSchema` and `@RouteConstraints`. Equal sets are one object. */
export interface RouteOptions {
  readonly config?: object;
  readonly schema?: object;
  readonly constraints?: object;
}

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
  readonly options?: RouteOptions;
  readonly claim: VersionClaim;
  /** The path that Nest's URI versioning gives it, with this version segment. */
  pathWith(segment: string): string;
}

/** Whether `@ApiExcludeController()` or `@ApiExcludeEndpoint()` hides an endpoint. */
export function isExcludedFromSwagger({ controller, callback }: Endpoint): boolean {
  return (
    !!metadataOf<boolean[]>(SWAGGER_METADATA.excludedController, controller)?.[0] ||
    !!metadataOf<{ disable?: boolean }>(SWAGGER_METADATA.excludedEndpoint, callback)?.disable
  );
}
