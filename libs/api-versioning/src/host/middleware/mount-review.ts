import type { VersionSegments } from '../../negotiation/version-segment.js';
import { PathPattern } from '../../routes/path-pattern.js';
import type { Route } from '../../routes/route.js';
import type { RouteTable } from '../../routes/route-table.js';
import { SetupError } from '../../support/setup-error.js';
import { insertSegment, tidyPath } from '../../support/url-path.js';
import type { MountPath } from '../routing-platform.js';
import type { ParsedRoute } from './middleware-routes.js';

/** Plain `fromPath()`: stops the start-up on an `app.use()` whose path spells a version of a route. */
export function refuseVersionedMounts(
  paths: readonly MountPath[],
  table: RouteTable,
  segments: VersionSegments,
): void {
  for (const path of paths.filter((mount) => typeof mount === 'string')) {
    for (const { position, rest } of withoutVersion(path, segments)) {
      const pattern = new PathPattern(rest);
      const covered = table.routes.find(
        (route) =>
          route.isVersioned &&
          route.sample.prefixLength === position &&
          route.path.mayOverlap(pattern, { asPrefix: true }),
      );
      if (!covered) continue;
      throw new SetupError(
        `app.use('${path}')`,
        `it names a version of ${covered.sample.label}, but fromPath() routes requests without their version. Mount it at '${rest}', use fromPath({ strict: true }), or for one version use consumer.apply(…).forRoutes({ path, method, version }).`,
      );
    }
  }
}

/** `fromPath({ strict: true })`: warns of each mount that covers a route only without its version. */
export function bareMountWarnings(
  paths: readonly MountPath[],
  table: RouteTable,
  segments: VersionSegments,
): string[] {
  const distinct = [...new Map(paths.map((mount) => [textOf(mount), mount])).values()];
  // The app has seen to a path that it mounts with a version as well.
  const seenTo = new Set(
    distinct.flatMap((mount) => withoutVersion(textOf(mount), segments).map(({ rest }) => rest)),
  );
  return distinct.flatMap((mount) => {
    const text = textOf(mount);
    if (seenTo.has(text) || withoutVersion(text, segments).length > 0) return [];
    const missed = table.routes.flatMap(({ byVersion, path: bare, sample }) => {
      const version = table.versions.find(({ index }) => byVersion[index]);
      if (!version || !isMeantFor(mount, bare, sample.prefixLength)) return [];
      const path = sample.pathWith(segments.of(version));
      return mayCover(mount, new PathPattern(path)) ? [] : [{ ...sample, path }];
    });
    const [first] = missed;
    if (!first) return [];
    const fix =
      typeof mount === 'string'
        ? `Mount it at '${insertSegment(tidyPath(mount), first.prefixLength, `${segments.prefix}:version`)}' too, or bind it with consumer.apply(…).forRoutes(…).`
        : 'Add the version segment to the pattern.';
    const more = missed.length > 1 ? ` and ${missed.length - 1} more routes` : '';
    const shown = typeof mount === 'string' ? `'${mount}'` : String(mount);
    return [
      `app.use(${shown}) does not run for ${first.method} ${first.path}${more}: under fromPath({ strict: true }) the version stays in the URL. ${fix}`,
    ];
  });
}

/** `fromPath({ strict: true })`: stops the start-up on a mount that another name of its version would get round. */
export function refuseBypassedMounts(
  paths: readonly MountPath[],
  table: RouteTable,
  segments: VersionSegments,
): void {
  refuseBypassedPatterns(
    paths.filter((path) => typeof path !== 'string'),
    table,
    segments,
  );
  const mounted = new Set(paths.map((mount) => textOf(mount).toLowerCase()));
  for (const path of paths.filter((mount) => typeof mount === 'string').map(tidyPath)) {
    for (const position of table.segmentPositions()) {
      const { segment = '', rest = '' } = segments.take(path, position) ?? {};
      const version = segments.ownerOf(segment);
      const twins = version
        ? segments.allOf(version).map((spelling) => insertSegment(rest, position, spelling))
        : [];
      const open = twins.find((twin) => !mounted.has(tidyPath(twin).toLowerCase()));
      if (open) throw bypassed(`'${path}'`, open);
    }
  }
}

/** `fromPath({ strict: true })`: warns of each exclusion that names a route without its version. */
export function bareExclusionWarnings(
  exclusions: readonly ParsedRoute[],
  table: RouteTable,
  segments: VersionSegments,
): string[] {
  return exclusions.flatMap(({ start, segment, rest }) => {
    const path = tidyPath(`${segment}/${rest}`);
    const pattern = new PathPattern(path);
    const isMeant = ({ isVersioned, sample }: Route): boolean => {
      const local = new PathPattern(sample.localPath);
      return isVersioned && local.segments[0] === pattern.segments[0] && local.mayOverlap(pattern);
    };
    if (start !== 'text' || !table.routes.some(isMeant)) return [];
    const fixed = tidyPath(`${segments.prefix}:version${path}`).slice(1);
    return [
      `exclude('${path.slice(1) || '/'}') does not hold for a URL with a version, so the middleware runs there, as under Nest's URI versioning. Write '${fixed}' for every version, or { path, method, version } for some.`,
    ];
  });
}

function refuseBypassedPatterns(
  patterns: readonly RegExp[],
  table: RouteTable,
  segments: VersionSegments,
): void {
  if (patterns.length === 0) return;
  for (const version of table.versions.filter(({ aliases }) => aliases.length > 0)) {
    for (const { endpoint } of table.served(version)) {
      const twins = segments.allOf(version).map((segment) => endpoint.pathWith(segment));
      const open = twins.find((path) => !patterns.some((pattern) => path.search(pattern) >= 0));
      if (!open) continue;
      const partial = patterns.find((pattern) => twins.some((path) => path.search(pattern) >= 0));
      if (partial) throw bypassed(String(partial), open);
    }
  }
}

function bypassed(mount: string, open: string): SetupError {
  return new SetupError(
    `app.use(${mount})`,
    `it would not run for '${open}', which is the same version. Mount it there too.`,
  );
}

function mayCover(mount: MountPath, route: PathPattern): boolean {
  return typeof mount === 'string'
    ? route.mayOverlap(new PathPattern(tidyPath(mount)), { asPrefix: true })
    : route.text.search(mount) >= 0;
}

// Static files at `/assets` are not meant for a route `/:slug`, though it has that URL too.
function isMeantFor(mount: MountPath, route: PathPattern, position: number): boolean {
  if (!mayCover(mount, route)) return false;
  if (typeof mount !== 'string') return true;
  const pattern = new PathPattern(tidyPath(mount));
  let hasText = false;
  for (const [index, segment] of pattern.segments.entries()) {
    if (index < position || !segment || !pattern.isStaticAt(index)) continue;
    if (route.segments[index]?.toLowerCase() === segment.toLowerCase()) return true;
    hasText = true;
  }
  return !hasText;
}

function textOf(mount: MountPath): string {
  return typeof mount === 'string' ? tidyPath(mount) : String(mount);
}

function withoutVersion(
  path: string,
  segments: VersionSegments,
): { position: number; rest: string }[] {
  const parts = path.split('/').filter(Boolean);
  return parts.flatMap((_part, position) => {
    const { segment = '', rest = '' } = segments.take(tidyPath(path), position) ?? {};
    return segments.versionIn(segment) || segments.isPlaceholder(segment)
      ? [{ position, rest }]
      : [];
  });
}
