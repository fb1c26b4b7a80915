import type { Exchange, RouteMatcher } from '../../http/exchange.js';
import type { VersionSegments } from '../../negotiation/version-segment.js';
import type { RouteTable } from '../../routes/route-table.js';
import { decodeLeniently, tidyPath } from '../../support/url-path.js';
import type { Destination } from './middleware-gate.js';

const CATCH_ALL = /^\/(\*\w*|\{\*\w+\}|\(\.\*\))$/;

/** What Nest's middleware needs to know of paths under `fromPath({ strict: true })`. */
export class StrictPaths {
  private readonly prefix: string;
  private readonly positions: readonly number[];

  constructor(
    private readonly segments: VersionSegments,
    table: RouteTable,
    globalPrefix: string,
    private readonly matcher: RouteMatcher,
  ) {
    this.prefix = tidyPath(globalPrefix).replace(/\/$/, '');
    this.positions = table.segmentPositions();
  }

  /** A path on which Nest mounts middleware, with a parameter where the version goes. */
  versionedMountsOf(path: string): string[] {
    const { prefix } = this;
    const rest = path.slice(prefix.length);
    const isPrefixed = prefix !== '' && path.startsWith(prefix) && /^([/{$]|$)/.test(rest);
    if (CATCH_ALL.test(isPrefixed ? rest : path)) return [];
    const insert = (before: string, after: string): string =>
      `${before}/${this.segments.pattern}${after === '/' ? '' : after}`;
    // A route that is excluded from the global prefix has its version first.
    return [
      ...(isPrefixed ? [insert(prefix, rest)] : []),
      ...(!isPrefixed || this.positions.includes(0) ? [insert('', path)] : []),
    ];
  }

  /**
   * The version in a request's URL, whoever is to answer it. `undefined` where a version's segment
   * stands in no place that a route has it.
   */
  destinationOf(exchange: Exchange): Destination | undefined {
    const forecast = exchange.expected();
    const role = forecast?.registration.segment;
    if (typeof role === 'object') return { version: role, forecast };
    const parts = decodeLeniently(this.matcher.pathOf(exchange.url)).split(/[/;]+/).slice(1);
    const owners = parts.map((_part, index) =>
      this.segments.ownerOf(parts.slice(index, index + this.segments.length).join('/')),
    );
    const found = new Set(this.positions.flatMap((position) => owners[position] ?? []));
    const [version] = found;
    const isSure = version ? found.size === 1 : !owners.some(Boolean);
    return isSure ? { version, forecast } : undefined;
  }
}
