import { addTo, groupBy } from '../../support/group-by.js';
import { memoized } from '../../support/memoized.js';
import type { Class } from '../declaration/change-data.js';
import type { ModelChanges } from '../model-changes.js';
import { type Model, SCALAR, type TypeNode } from '../model/type-node.js';
import type { Check, OldRoute, Search } from './check.js';

/** A handler, a class or a field that a warning names. */
export interface Place {
  readonly label: string;
  /** The handlers that have it. They take a walk to find, so only a place that is printed is asked. */
  readonly handlers?: () => string[];
}

/** The search that one route asks for. */
interface RouteSearch extends Search {
  readonly route: OldRoute;
}

/** The routes that have a place, for each time that its label was found. */
type RoutesByLabel = Map<string, (() => OldRoute[])[]>;

/** Runs checks on all routes, in a time that grows with the routes plus the models, and not with their product. */
export class PlaceFinder {
  private readonly holders = new Map<TypeNode, TypeNode[]>();
  private readonly childrenOf = memoized((type: TypeNode) => {
    const children = [...new Set(this.models.graph.childrenOf(type))].filter(
      (child) => child !== SCALAR,
    );
    for (const child of children) addTo(this.holders, child, type);
    return children;
  });

  constructor(private readonly models: ModelChanges) {}

  placesOf(check: Check, routes: readonly OldRoute[]): Place[] {
    const handlers = new Set<string>();
    const found: RoutesByLabel = new Map();
    const searches: RouteSearch[] = [];
    for (const route of routes) {
      const result = check.find(route, this.models);
      if (result === true) handlers.add(route.types.endpoint.label);
      if (typeof result === 'boolean') continue;
      for (const item of result) {
        if (typeof item === 'string') addTo(found, item, () => [route]);
        else if (item.roots.some((root) => root !== SCALAR))
          searches.push({ roots: item.roots, check: item.check, route });
      }
    }
    for (const alike of groupBy(searches, (search) => search.check).values())
      this.search(alike, found);

    const places: Place[] = [...handlers].map((label) => ({ label }));
    for (const [label, sources] of found) {
      const labels = (): string[] =>
        sources.flatMap((routesOf) => routesOf()).map(({ types }) => types.endpoint.label);
      places.push({ label, handlers: () => [...new Set(labels())] });
    }
    return places;
  }

  /** The classes of the models that some types can hold. */
  classesIn(roots: readonly TypeNode[]): Class[] {
    return [...this.firstHolders([{ roots }]).keys()].flatMap(({ classes }) => classes);
  }

  /** Each model that the roots of some entries hold, with the first entry that does. */
  firstHolders<Entry extends Pick<Search, 'roots'>>(entries: readonly Entry[]): Map<Model, Entry> {
    const firsts = new Map<Model, Entry>();
    const seen = new Set<TypeNode>();
    for (const entry of entries) {
      if (entry.roots.every((root) => seen.has(root))) continue;
      const queue = [...entry.roots];
      // An array's iterator also visits what is added meanwhile.
      for (const type of queue) {
        if (seen.has(type)) continue;
        seen.add(type);
        if (type.kind === 'model') firsts.set(type, entry);
        for (const child of this.childrenOf(type)) queue.push(child);
      }
    }
    return firsts;
  }

  // The searches share one check, which each model gets once, for the oldest route that holds it.
  private search(searches: readonly RouteSearch[], found: RoutesByLabel): void {
    const { models } = this;
    const firsts = this.firstHolders(searches.toSorted((a, b) => a.route.oldest - b.route.oldest));
    const searched = [...firsts.keys()];
    for (const [model, { check, route }] of firsts) {
      const labelsSince = (oldest: number): string[] =>
        check(model, { oldest, models, searched }).map((place) =>
          typeof place === 'string' ? place : place.label,
        );
      for (const place of check(model, { oldest: route.oldest, models, searched })) {
        const { label, unlessHeld = [] } = typeof place === 'string' ? { label: place } : place;
        const routesOf = (): OldRoute[] =>
          [...groupBy(this.routesHolding(model, unlessHeld, searches), ({ oldest }) => oldest)]
            .filter(([oldest]) => labelsSince(oldest).includes(label))
            .flatMap(([, routes]) => routes);
        if (unlessHeld.length === 0 || routesOf().length > 0) addTo(found, label, routesOf);
      }
    }
  }

  private routesHolding(
    model: Model,
    unlessHeld: readonly Model[],
    searches: readonly RouteSearch[],
  ): OldRoute[] {
    const holders = this.holdersOf([model]);
    const exempt = this.holdersOf(unlessHeld);
    return searches
      .filter(({ roots }) => roots.some((root) => holders.has(root)))
      .filter(({ roots }) => !roots.some((root) => exempt.has(root)))
      .map(({ route }) => route);
  }

  private holdersOf(types: readonly TypeNode[]): Set<TypeNode> {
    const found = new Set(types);
    for (const type of found) for (const holder of this.holders.get(type) ?? []) found.add(holder);
    return found;
  }
}
