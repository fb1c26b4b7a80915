import type { Exchange, Matches, Rewrite, RouteMatcher } from '../http/exchange.js';
import type { VersionSegments } from '../negotiation/version-segment.js';
import { PathPattern } from '../routes/path-pattern.js';
import type { Registration } from '../routes/registration.js';
import type { RouteTable } from '../routes/route-table.js';
import { insertSegment, pathOf, tidyPath, withPath } from '../support/url-path.js';

/** Warns of a global prefix after which the version segment has no fixed place. */
export function prefixWarnings(prefix: string): string[] {
  if (!new PathPattern(tidyPath(prefix)).isOpenEnded) return [];
  return [
    `The global prefix '${prefix}' has no fixed length, so fromPath() may take a URL's version for a part of it and serve the default version. Use fromPath({ strict: true }).`,
  ];
}

/**
 * Plain `fromPath()`: takes the version segment out of the URL before routing. Routers and
 * middleware then see one path for a route, however the version is spelled.
 */
export class PathRewriter {
  private readonly positions: readonly number[];
  private readonly methods: readonly string[];

  constructor(
    private readonly segments: VersionSegments,
    private readonly table: RouteTable,
    private readonly matcher: RouteMatcher,
  ) {
    this.positions = table.segmentPositions();
    this.methods = [...new Set(table.routes.map(({ method }) => method))];
  }

  /** What to take out, if the rest leads to a versioned route and nothing else has the whole. */
  rewriteOf(method: string, url: string): Rewrite | undefined {
    const path = this.matcher.collapse(pathOf(url));
    for (const position of this.positions) {
      const taken = this.segments.take(path, position);
      const text = taken && this.segments.textIn(taken.segment);
      if (!taken || text === undefined || this.segments.isFileAt(path, position)) continue;
      const bareUrl = path === url ? taken.rest : withPath(url, taken.rest);
      const targets = this.targetsOf(method, bareUrl, position);
      // What is mounted on a path, such as CORS, answers OPTIONS for the routes of all methods.
      const leadsToRoute =
        targets.length > 0 ||
        (method === 'OPTIONS' &&
          this.methods.some((other) => this.targetsOf(other, bareUrl, position).length > 0));
      if (!leadsToRoute) continue;
      const whole = this.matcher.match(method, url, 'all');
      if (this.isTaken(whole, position, taken.segment)) continue;
      if (whole.rival && this.losesTo(whole.rival, targets, taken.segment)) continue;
      return { url: bareUrl, text, position };
    }
    return undefined;
  }

  /** The path that is routed, as the router reads it. */
  barePathOf({ url }: Exchange): string {
    return this.matcher.pathOf(url);
  }

  /**
   * The paths that the request would have under Nest's URI versioning, where a mount could match it
   * by its version. While the version is open, those of all versions.
   */
  versionedPathsOf(exchange: Exchange, selection = exchange.expected()): string[] {
    const sent = exchange.rewrite ? [this.matcher.pathOf(exchange.sentUrl)] : [];
    if (!selection?.registration.isVersioned) return sent;
    const { resolved, endpoint, registration } = selection;
    const isOpen = !endpoint && !exchange.rewrite;
    const decided = resolved ? [resolved.version] : [];
    const versions = isOpen ? this.table.versions : decided;
    const bare = this.barePathOf(exchange);
    const position = registration.route.sample.prefixLength;
    return [
      ...versions.map((version) => insertSegment(bare, position, this.segments.of(version))),
      ...sent,
    ];
  }

  /** False only for a mount path that cannot match a URL by its version segment. */
  mayMatchSegment(mountPath: string): boolean {
    const parts = mountPath.replace(/^\//, '').split('/');
    return this.positions.some((position) => {
      const part = parts[position] ?? '';
      return (
        parts.slice(0, position + 1).some((piece) => /[*{}()?+\\]/.test(piece)) ||
        part.includes(':') ||
        this.segments.mayOpenWith(part) ||
        this.segments.textIn(part) !== undefined
      );
    });
  }

  private targetsOf(method: string, bareUrl: string, position: number): Registration[] {
    const { registrations } = this.matcher.match(method, bareUrl, 'ours');
    return registrations.filter(
      ({ route }) => route.isVersioned && route.sample.prefixLength === position,
    );
  }

  // A controller may spell out `v1/legacy`. And with no prefix, `/42` is more likely an id.
  private isTaken({ registrations }: Matches, position: number, segment: string): boolean {
    if (registrations.length === 0) return false;
    if (this.segments.isBare && !this.segments.versionIn(segment)) return true;
    const places = segment.split('/').map((_part, index) => position + index);
    return registrations.some(({ path }) => places.every((place) => path.isStaticAt(place)));
  }

  // Ranks the two as Fastify would, if the route were registered with its version.
  private losesTo(rival: PathPattern, targets: readonly Registration[], segment: string): boolean {
    const version = this.segments.versionIn(segment);
    const [first] = targets;
    const target = version
      ? targets.find((registration) => registration.versionedIn(version))
      : undefined;
    const { sample } = (target ?? first)?.route ?? {};
    if (!sample) return true;
    if (!target && !rival.isOpenEnded) return true;
    const path = insertSegment(sample.path.text, sample.prefixLength, `${this.segments.prefix}0`);
    return rival.compare(new PathPattern(path)) <= 0;
  }
}
