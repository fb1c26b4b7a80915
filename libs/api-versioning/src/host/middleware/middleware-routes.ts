import { RequestMethod } from '@nestjs/common';
import type { DeclaredVersion } from '../../catalog/declared-version.js';
import type { VersionCatalog } from '../../catalog/version-catalog.js';
import type { VersionSegments } from '../../negotiation/version-segment.js';
import type { MiddlewareRoute } from '../../nest/middleware-consumer.js';
import { claimOf, covers, type VersionClaim } from '../../routes/version-claim.js';

/** A route of a middleware configuration, taken apart. */
export interface ParsedRoute {
  readonly given: MiddlewareRoute;
  /** As it was given, but without a `version`. */
  readonly route: MiddlewareRoute;
  /** Its `version`. */
  readonly claim?: VersionClaim;
  /** What its path starts with: a version, other text (or nothing), or a parameter or wildcard. */
  readonly start: 'version' | 'text' | 'pattern';
  /** Its first segment, and the path after that. */
  readonly segment: string;
  readonly rest: string;
  /** The same route at another path. */
  withPath(path: string): MiddlewareRoute;
}

/** Takes apart what `forRoutes` or `exclude` was given. Nest finds fault with what is no route. */
export function parseRoute(
  given: MiddlewareRoute,
  catalog: VersionCatalog,
  segments: VersionSegments | undefined,
): ParsedRoute {
  const info = typeof given === 'string' ? undefined : (Object(given) as typeof given);
  const path = info ? info.path : given;
  const withPath = (other: string): MiddlewareRoute =>
    info ? { path: other, method: info.method ?? RequestMethod.ALL } : other;
  if (typeof path !== 'string')
    return { given, route: given, start: 'text', segment: '', rest: '', withPath };

  const [, segment = '', rest = ''] = /^\/?([^/]*)\/?(.*)$/s.exec(path) ?? [];
  const isVersion = segments?.versionIn(segment) ?? segments?.isPlaceholder(segment);
  const syntax = /^[:*{(]/.test(segment) ? 'pattern' : 'text';
  const start = isVersion ? 'version' : syntax;
  if (!info?.version) return { given, route: given, start, segment, rest, withPath };
  const claim = claimOf(info.version, catalog, `middleware for "${path}"`);
  return { given, route: withPath(path), claim, start, segment, rest, withPath };
}

/** Whether a claim takes in a version, or a request that has none. */
export function holdsIn(claim: VersionClaim, version: DeclaredVersion | undefined): boolean {
  return version ? covers(claim, version.index) : claim.neutral;
}
