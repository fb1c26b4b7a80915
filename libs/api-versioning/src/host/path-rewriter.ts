import type { VersionCatalog } from '../catalog/version-catalog.js';
import type { Exchange } from '../http/exchange.js';
import type { Platform } from '../http/platform.js';
import { versionIn } from '../negotiation/version-segment.js';
import type { RouteTable } from '../routes/route-table.js';
import { pathOf, startOfSegment } from '../support/url-path.js';

/**
 * Takes the version segment out of the URL before routing. Routers and middleware then see one path
 * for a route, however the version is spelled.
 */
export class PathRewriter {
  private readonly positions: readonly number[];

  constructor(
    private readonly prefix: string,
    private readonly catalog: VersionCatalog,
    private readonly table: RouteTable,
    private readonly platform: Platform,
  ) {
    // Routes that are excluded from the global prefix have their version first.
    this.positions = [...new Set(table.endpoints.map(({ prefixLength }) => prefixLength))];
  }

  rewrite(exchange: Exchange): void {
    const { url } = exchange;
    const path = pathOf(url);
    for (const position of this.positions) {
      const start = startOfSegment(path, position);
      if (start < 0) continue;
      const slash = path.indexOf('/', start + 1);
      const end = slash < 0 ? path.length : slash;
      const text = versionIn(path.slice(start + 1, end), this.prefix, this.catalog);
      if (text === undefined) continue;
      const rest = path.slice(0, start) + path.slice(end) || '/';
      if (!this.leadsToVersionedRoute(rest, position) || this.isTaken(path, position, text))
        continue;
      exchange.pathVersion = text;
      exchange.raw.originalUrl ??= url;
      exchange.raw.url = exchange.url = rest + url.slice(path.length);
      return;
    }
  }

  private leadsToVersionedRoute(path: string, position: number): boolean {
    return this.table
      .matching(this.platform.decodePath(path))
      .some(({ isVersioned, sample }) => isVersioned && sample.prefixLength === position);
  }

  // A controller may spell out `v1/legacy`. And with no prefix, `/42` is more likely an id.
  private isTaken(path: string, position: number, text: string): boolean {
    const routes = this.table.matching(this.platform.decodePath(path));
    if (routes.length === 0) return false;
    if (!this.prefix && !this.catalog.find(text)) return true;
    return routes.some((route) => route.path.isStaticAt(position));
  }
}
