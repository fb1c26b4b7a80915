import type { ModelChanges } from '../model-changes.js';
import type { Model } from '../model/type-node.js';
import { type Data, filterKeys } from '../values/plain.js';
import { since } from '../values/version-range.js';
import type { EndpointPlan, ParameterRename } from './endpoint-plan.js';

/**
 * The names of an endpoint's query parameters in one old version. A link that the handler writes, such
 * as that to the next page, has the newest names, so those are taken too where the version leaves
 * them free.
 */
export class QueryNames {
  /** Each later version's renames, newest first. */
  private readonly renames: readonly ParameterRename[][];
  private readonly alsoTaken: ReadonlySet<string>;

  constructor(plan: EndpointPlan, models: ModelChanges, client: number) {
    const { history } = models;
    const { query } = plan.types;
    this.renames = plan.renamesIn('query', since(client));
    // A name that a later version has renamed again is not the newest.
    const parameters: string[] = [];
    const renamedAgain = new Set<string>();
    for (const renames of this.renames) {
      for (const { to } of renames) if (!renamedAgain.has(to)) parameters.push(to);
      for (const { from } of renames) renamedAgain.add(from);
    }
    const fields = query.kind === 'model' ? ownRenamedFields(query, models, client) : [];
    const oldFields = query.kind === 'model' ? [...history.fieldsAt(query, client).keys()] : [];
    const used = new Set([...parameters, ...oldFields].map((name) => this.beforeRenames(name)));
    this.alsoTaken = new Set([...parameters, ...fields].filter((name) => !used.has(name)));
  }

  /** What the version calls a parameter, as far as `Change.parameterRenamed` goes. */
  beforeRenames(name: string): string {
    let older = name;
    for (const renames of this.renames)
      older = renames.find(({ to }) => to === older)?.from ?? older;
    return older;
  }

  /** Parts a query into what has to be upgraded, and what is in the newest shape already. */
  split(query: Data): { old: Data; newest?: Data } {
    const { alsoTaken } = this;
    if (!Object.keys(query).some((name) => alsoTaken.has(name))) return { old: { ...query } };
    return {
      old: filterKeys(query, (name) => !alsoTaken.has(name)),
      newest: filterKeys(query, (name) => alsoTaken.has(name)),
    };
  }
}

// A filter that is picked from a resource has none: its later fields are unknown here, as in a body.
function ownRenamedFields(
  query: Model,
  { history, baseFinder, registry, changed }: ModelChanges,
  client: number,
): string[] {
  return query.classes
    .flatMap((type) => [...baseFinder.of(type)])
    .filter(([base, { picked }]) => changed.has(base) && !picked)
    .flatMap(([base]) => [...registry.modelOf(base).fields.keys()])
    .filter(
      (name) => query.fields.has(name) && !history.ofField(query, [name], since(client)).addition,
    )
    .filter((name) => history.olderName(query, name, since(client)) !== name);
}
