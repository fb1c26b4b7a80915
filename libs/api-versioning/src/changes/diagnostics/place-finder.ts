import { addTo, groupBy } from '../../support/group-by.js';
import { lazy } from '../../support/memoized.js';
import type { Class } from '../declaration/change-data.js';
import type { ModelChanges } from '../model-changes.js';
import type { Model, TypeNode } from '../model/type-node.js';
import type { Check, ConditionalPlace, ModelCheck, OldRoute, Search } from './check.js';

/** A handler, a class or a field that a warning names. */
export type Place = string | PlaceInRoutes;

/** A place that a warning names together with the handlers that have it. */
interface PlaceInRoutes {
  readonly label: string;
  /** They take a walk to find, so only a place that is printed is asked. */
  readonly handlers: () => string[];
}

/** The search that one route asks for. */
interface RouteSearch extends Search {
  readonly route: OldRoute;
}

/** The routes that have a place, for each time that its label was found. */
type RoutesByLabel = Map<string, (() => OldRoute[])[]>;

/** Runs a check on all routes, in a time that grows with the routes plus the models, and not with their product. */
export function placesOf(check: Check, routes: readonly OldRoute[], models: ModelChanges): Place[] {
  const handlers = new Set<string>();
  const found: RoutesByLabel = new Map();
  const searches: RouteSearch[] = [];
  for (const route of routes) {
    const result = check.find(route, models);
    if (result === true) handlers.add(route.types.endpoint.label);
    if (typeof result === 'boolean') continue;
    for (const item of result) {
      if (typeof item === 'string') addTo(found, item, () => [route]);
      else searches.push({ roots: item.roots, check: item.check, route });
    }
  }
  for (const [modelCheck, alike] of groupBy(searches, (search) => search.check))
    runSearches(modelCheck, alike, models, found);

  const places: Place[] = [...handlers];
  for (const [label, sources] of found) {
    const labels = (): string[] =>
      sources.flatMap((routesOf) => routesOf()).map(({ types }) => types.endpoint.label);
    places.push({ label, handlers: () => [...new Set(labels())] });
  }
  return places;
}

/** The classes of the models that some types can hold, and the bases of those. */
export function classesWithin(
  roots: readonly TypeNode[],
  { graph, baseFinder }: ModelChanges,
  seen?: Set<TypeNode>,
): Set<Class> {
  const found = new Set<Class>();
  for (const { classes } of graph.modelsIn(roots, seen))
    for (const type of classes) for (const base of baseFinder.of(type).keys()) found.add(base);
  return found;
}

// Each model gets the check once, for the oldest route that holds it.
function runSearches(
  check: ModelCheck,
  searches: readonly RouteSearch[],
  models: ModelChanges,
  found: RoutesByLabel,
): void {
  const seen = new Set<TypeNode>();
  const oldestOf = new Map<Model, number>();
  for (const { roots, route } of searches.toSorted((a, b) => a.route.oldest - b.route.oldest))
    for (const model of models.graph.modelsIn(roots, seen)) oldestOf.set(model, route.oldest);
  const searched = [...oldestOf.keys()];
  const placesIn = (model: Model, oldest: number): ConditionalPlace[] =>
    check(model, { oldest, models, searched }).map((place) =>
      typeof place === 'string' ? { label: place, unlessHeld: [] } : place,
    );

  const holdersOf = lazy(() => models.graph.holdersWithin(searches.flatMap(({ roots }) => roots)));
  const routesWith = (model: Model, { label, unlessHeld }: ConditionalPlace): OldRoute[] => {
    const holders = holdersOf()([model]);
    const exempt = holdersOf()(unlessHeld);
    const routes = searches
      .filter(({ roots }) => roots.some((root) => holders.has(root)))
      .filter(({ roots }) => !roots.some((root) => exempt.has(root)))
      .map(({ route }) => route);
    return [...groupBy(routes, ({ oldest }) => oldest)]
      .filter(([oldest]) => placesIn(model, oldest).some((place) => place.label === label))
      .flatMap(([, alike]) => alike);
  };

  for (const [model, oldest] of oldestOf) {
    for (const place of placesIn(model, oldest)) {
      if (place.unlessHeld.length > 0 && routesWith(model, place).length === 0) continue;
      addTo(found, place.label, () => routesWith(model, place));
    }
  }
}
