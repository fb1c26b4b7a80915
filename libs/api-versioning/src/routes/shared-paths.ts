import type { Endpoint } from './endpoint.js';
import { servesMethod } from './route-filter.js';
import type { RouteTable } from './route-table.js';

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
