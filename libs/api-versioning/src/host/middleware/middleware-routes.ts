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
  /**
   * What its path starts with: a version, the `api` of the prefix `api/v` and then no version, other
   * text (or nothing), or a parameter or wildcard.
   */
  readonly start: 'version' | 'prefix' | 'text' | 'pattern';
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

  const { start, segment, rest } = splitPath(path, segments);
  if (!info?.version) return { given, route: given, start, segment, rest, withPath };
  const claim = claimOf(info.version, catalog, `middleware for "${path}"`);
  return { given, route: withPath(path), claim, start, segment, rest, withPath };
}

function splitPath(
  path: string,
  segments: VersionSegments | undefined,
): Pick<ParsedRoute, 'start' | 'segment' | 'rest'> {
  const parts = path.replace(/^\//, '').split('/');
  const splitAt = (count: number): { segment: string; rest: string } => ({
    segment: parts.slice(0, count).join('/'),
    rest: parts.slice(count).join('/'),
  });
  const long = splitAt(segments?.length ?? 1);
  if (segments?.versionIn(long.segment) ?? segments?.isPlaceholder(long.segment))
    return { start: 'version', ...long };
  const short = splitAt(1);
  if (segments?.mayOpenWith(short.segment)) return { start: 'prefix', ...short };
  return { start: /^[:*{(]/.test(short.segment) ? 'pattern' : 'text', ...short };
}

/** Whether a claim takes in a version, or a request that has none. */
export function holdsIn(claim: VersionClaim, version: DeclaredVersion | undefined): boolean {
  return version ? covers(claim, version.index) : claim.neutral;
}
