import type { DeclaredVersion } from '../catalog/declared-version.js';
import { groupBy } from '../support/group-by.js';
import type { Endpoint } from './endpoint.js';
import { Route, routeKey } from './route.js';
import { servesMethod } from './route-filter.js';
import { claimsVersions } from './version-claim.js';

/** All routes of an app, in the order of declaration. */
export class RouteTable {
  readonly routes: readonly Route[];
  /** The methods that moved handlers have now. It is empty if none has moved. */
  readonly movedMethods: readonly string[];

  constructor(
    readonly endpoints: readonly Endpoint[],
    readonly versions: readonly DeclaredVersion[],
  ) {
    // A handler may have served its last version before it moved.
    const serving = endpoints.filter(({ claim }) => claim.neutral || claimsVersions(claim));
    const routes = new Map<string, Route>();
    for (const [key, group] of groupBy(serving, routeKey))
      routes.set(key, new Route(group, versions, routes));
    this.routes = [...routes.values()];
    this.movedMethods = [
      ...new Set(endpoints.flatMap(({ place }) => place?.present?.method ?? [])),
    ];
  }

  /** The places that the version segment has in paths: first, or after the global prefix. */
  segmentPositions(): number[] {
    return [...new Set(this.endpoints.map(({ prefixLength }) => prefixLength))];
  }

  /** The endpoints that a version serves, neutral ones included, with their routes. */
  served({ index }: DeclaredVersion): { route: Route; endpoint: Endpoint }[] {
    return this.routes.flatMap((route) => {
      const endpoint = route.byVersion[index] ?? route.neutralForAll;
      return endpoint ? [{ route, endpoint }] : [];
    });
  }
}

/**
 * Warns of each route of the module's own, such as the lifecycle page, that has the path of a
 * versioned route. Being neutral, it takes the requests that a default version or a pin would serve.
 */
export function sharedPathWarnings(own: readonly Endpoint[], table: RouteTable): string[] {
  return own.flatMap(({ label, method, path }) => {
    const rival = table.endpoints.find(
      (endpoint) =>
        !endpoint.claim.neutral &&
        endpoint.path.shape === path.shape &&
        servesMethod(endpoint.method, method),
    );
    if (!rival) return [];
    return [
      `${label} is at ${method} ${path.text}, and takes the requests for ${rival.label} that name no version. Give usage.dashboard or discovery another path.`,
    ];
  });
}
