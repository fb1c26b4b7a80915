import {
  type Class,
  type EndpointPlan,
  type EndpointTypes,
  type ModelChanges,
  schemaFactsOf,
  schemaNameOfClass,
} from '../changes/index.js';
import type { Standing } from '../lifecycle/lifecycle.js';
import type { Endpoint } from '../routes/endpoint.js';
import type { Route } from '../routes/route.js';

/** An endpoint as one version serves it. */
export interface ServedEndpoint {
  readonly endpoint: Endpoint;
  readonly route: Route;
  readonly types: EndpointTypes;
  /** What the changes mean for it, if a later version has any. */
  readonly plan?: EndpointPlan;
  readonly isVersioned: boolean;
  readonly standing?: Standing;
  /** The version that brought its route, if the oldest lacks that. */
  readonly since?: string;
}

/** Endpoints that can be scanned together, and their classes by schema name. */
export interface Batch {
  readonly endpoints: ServedEndpoint[];
  readonly classes: Map<string, Class>;
}

/**
 * Parts endpoints into as few batches as it can, since a scan keeps one schema for a name and one
 * operation for a path. Most apps need one. Those that come first get a path that several have.
 */
export function batchesOf(endpoints: readonly ServedEndpoint[], { graph }: ModelChanges): Batch[] {
  const batches: (Batch & { routes: Set<string>; own: Set<Class> })[] = [];
  for (const served of endpoints) {
    const { method, path } = served.endpoint;
    const routes = [`${method} ${path.text}`, `any ${path.text}`];
    const rivals = [
      `ALL ${path.text}`,
      method === 'ALL' ? `any ${path.text}` : `${method} ${path.text}`,
    ];
    const classes = served.types.classes(graph).filter((type) => !schemaFactsOf(type));
    let batch = batches.find(
      (candidate) =>
        !rivals.some((route) => candidate.routes.has(route)) &&
        classes.every(
          (type) => candidate.own.has(type) || !candidate.classes.has(schemaNameOfClass(type)),
        ),
    );
    if (!batch) {
      batch = { endpoints: [], classes: new Map(), routes: new Set(), own: new Set() };
      batches.push(batch);
    }
    batch.endpoints.push(served);
    for (const route of routes) batch.routes.add(route);
    for (const type of classes) {
      if (batch.own.has(type)) continue;
      batch.own.add(type);
      if (!batch.classes.has(schemaNameOfClass(type)))
        batch.classes.set(schemaNameOfClass(type), type);
    }
  }
  return batches;
}
