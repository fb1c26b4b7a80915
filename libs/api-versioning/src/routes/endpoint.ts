import type { Type } from '@nestjs/common';
import { metadataOf, SWAGGER_METADATA } from '../nest/metadata.js';
import type { NestModuleRef } from '../nest/modules.js';
import type { PathPattern } from './path-pattern.js';
import type { PathTemplate } from './path-template.js';
import type { VersionClaim } from './version-claim.js';

/** Fastify's `@RouteConfig`, `@RouteSchema` and `@RouteConstraints`. Equal sets are one object. */
export interface RouteOptions {
  readonly config?: object;
  readonly schema?: object;
  readonly constraints?: object;
}

/** One of the places that a moved handler has had, the present one included. */
export interface Place {
  /** The index of the first version that has the handler here. */
  readonly since: number;
  /** The endpoint's `path`, with the names that its parameters had here. It is routed under the present ones. */
  readonly path: string;
  /** Its `localPath`, with those names too. */
  readonly localPath: string;
  readonly template: PathTemplate;
  /** It is equal for the places whose parameters are paired. */
  readonly pairing: number;
  /** The endpoint that the handler's decorators declare, unless that is this one. */
  readonly present?: Endpoint;
  /** Where a version has the handler. */
  endpointIn(version: number): Endpoint;
}

/** What a move changes of an endpoint. */
export type EndpointAddress = Pick<
  Endpoint,
  'method' | 'controllerPath' | 'methodPath' | 'path' | 'localPath' | 'prefixLength' | 'pathWith'
>;

/** One controller method at one path. */
export interface Endpoint {
  /** `BooksController.list`, for messages. */
  readonly label: string;
  readonly module: NestModuleRef;
  /** The path that `RouterModule` gives its module. */
  readonly modulePath?: string;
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
  /** It is set if the handler has moved. */
  readonly place?: Place;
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

/** The method that tells what a body means. A POST to what is now a PUT or a PATCH was an update too. */
export function bodyMethodOf({ method, place }: Endpoint, sent = method): string {
  const present = place?.present?.method;
  return sent === 'POST' && (present === 'PUT' || present === 'PATCH') ? present : sent;
}

/** An endpoint's path as its clients know it, for documents and counts. */
export function publishedPathOf({ place, path }: Endpoint): string {
  return place?.path ?? path.text;
}
