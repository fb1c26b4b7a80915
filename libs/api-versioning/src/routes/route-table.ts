import type { DeclaredVersion } from '../catalog/declared-version.js';
import { groupBy } from '../support/group-by.js';
import type { Endpoint } from './endpoint.js';
import { mountKey, Route } from './route.js';

/** The routes behind one registration with the adapter. They differ only by host. */
export type Mount = readonly [Route, ...Route[]];

const METHOD_ORDER: Record<string, number> = { HEAD: -1, ALL: 1 };

/** All routes of an app, the most specific first, whatever the order of their declaration. */
export class RouteTable {
  readonly routes: readonly Route[];
  readonly mounts: readonly Mount[];
  private readonly index: RouteIndex = { routes: [], children: new Map() };

  constructor(
    /** In the order of declaration. */
    readonly endpoints: readonly Endpoint[],
    versions: readonly DeclaredVersion[],
  ) {
    const groups = groupBy(endpoints, (it) => `${mountKey(it)} ${it.hosts.join()}`);
    this.routes = [...groups.values()]
      .map((group) => new Route(group, versions))
      .sort(bySpecificity);
    this.mounts = [...groupBy(this.routes, ({ sample }) => mountKey(sample)).values()];
    this.routes.forEach((route, rank) => this.add(route, rank));
  }

  /** The routes of any method and host whose pattern matches a path. */
  matching(path: string): Route[] {
    let node = this.index;
    for (let start = 1; start < path.length && node.children.size > 0;) {
      const slash = path.indexOf('/', start);
      const end = slash < 0 ? path.length : slash;
      const child = node.children.get(path.slice(start, end).toLowerCase());
      if (!child) break;
      node = child;
      start = end + 1;
    }
    return this.candidatesAt(node).filter((route) => route.path.test(path));
  }

  /** The endpoints that a version serves, neutral ones included, with their routes. */
  served({ index }: DeclaredVersion): { route: Route; endpoint: Endpoint }[] {
    return this.routes.flatMap((route) => {
      const endpoint = route.byVersion[index] ?? route.neutralForAll;
      return endpoint ? [{ route, endpoint }] : [];
    });
  }

  private candidatesAt(node: RouteIndex): readonly Route[] {
    if (node.candidates) return node.candidates;
    const found: RouteIndex['routes'] = [];
    for (let at: RouteIndex | undefined = node; at; at = at.parent) found.push(...at.routes);
    return (node.candidates = found.sort((a, b) => a.rank - b.rank).map(({ route }) => route));
  }

  // A route hangs under its leading static segments, so a look-up tries few patterns.
  private add(route: Route, rank: number): void {
    let node = this.index;
    for (const [at, segment] of route.path.segments.entries()) {
      if (!segment || !route.path.isStaticAt(at) || segment.includes('\\')) break;
      const key = segment.toLowerCase();
      const child = node.children.get(key) ?? { routes: [], children: new Map(), parent: node };
      node.children.set(key, child);
      node = child;
    }
    node.routes.push({ route, rank });
  }
}

interface RouteIndex {
  routes: { route: Route; rank: number }[];
  children: Map<string, RouteIndex>;
  parent?: RouteIndex;
  /** Its routes and its ancestors', the most specific first. */
  candidates?: readonly Route[];
}

function bySpecificity(a: Route, b: Route): number {
  return (
    a.path.compare(b.path) ||
    (METHOD_ORDER[a.method] ?? 0) - (METHOD_ORDER[b.method] ?? 0) ||
    Number(b.isHostBound) - Number(a.isHostBound)
  );
}
