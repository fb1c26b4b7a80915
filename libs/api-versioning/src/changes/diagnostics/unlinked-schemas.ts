import type { Class } from '../declaration/change-data.js';
import { exemptionsIn } from '../history/field-history.js';
import type { ModelChanges } from '../model-changes.js';
import { schemaFactsOf, standInOf } from '../model/stand-in.js';
import { type Field, type Model, SCALAR } from '../model/type-node.js';
import { isZod, rootOf, type ZodNode } from '../readers/zod-internals.js';
import { since } from '../values/version-range.js';
import { type Check, labelOf, type OldRoute } from './check.js';

/** The places where a Standard Schema could hold a changed one, or refuse an old client, without telling. */
export const UNLINKED_SCHEMAS: readonly Check[] = [
  {
    message:
      'These schemas have a changed field of another, but keep no link to it, so its changes miss them. List them beside it, as in Change.fieldAdded([Base, Derived], …), or give the handler @FreeForm() if they are unrelated',
    mayHideModels: true,
    find: (route, models) =>
      lookalikesIn(route, models)
        .filter((type) => schemaFactsOf(type)?.schema)
        .map(({ name }) => name),
  },
  {
    message:
      'These objects look like a changed schema, but their vendor does not tell which schema stands inside another, so changes miss them. Describe them with zod or a class, or use Change.endpoint and @FreeForm()',
    mayHideModels: true,
    find: (route, models) =>
      lookalikesIn(route, models)
        .filter((type) => !schemaFactsOf(type)?.schema)
        .map(({ name }) => name),
  },
  {
    message:
      'These schemas may come from pick or from omit, so old responses lack a field that their base has lost. List each in the Change.fieldRemoved if it had the field, or give the handler @FreeForm() if not',
    find: ({ types, oldest, isFreeForm }, models) =>
      !isFreeForm &&
      models.graph
        .modelsIn(types.outputs)
        .flatMap((model) => standInOf(model) ?? [])
        .filter((type) => mayLackRemovedField(type, oldest, models))
        .map(({ name }) => name),
  },
  {
    message:
      'These schemas have a changed model in their catchall, where changes do not look. Put those keys in a z.record() of their own',
    mayHideModels: true,
    find: ({ types, oldest }, { graph }) =>
      graph
        .modelsIn(types.roots)
        .flatMap((model) => standInOf(model) ?? [])
        .filter((type) => graph.isChanged(schemaFactsOf(type)?.rest() ?? SCALAR, since(oldest)))
        .map(({ name }) => name),
  },
  {
    message:
      'These fields have rules that old requests are to skip, which only zod and class-validator can be made to do, so such requests get 400. Loosen the schema, and check the rule in the handler',
    find: fieldsWithUnskippableRules,
  },
];

function mayLackRemovedField(
  type: Class,
  oldest: number,
  { changes, baseFinder }: ModelChanges,
): boolean {
  return changes.ofKind('fieldRemoved').some(({ change, version }) => {
    const isShown = change.value !== undefined || !!change.load;
    if (version <= oldest || !isShown) return false;
    const derivations = change.models.flatMap((base) => baseFinder.of(type).get(base) ?? []);
    return derivations.length > 0 && derivations.every(({ mayBePicked }) => mayBePicked);
  });
}

function fieldsWithUnskippableRules({ types, oldest }: OldRoute, models: ModelChanges): string[] {
  const { method } = types.endpoint;
  const request = { isPartialUpdate: method === 'PATCH', method };
  const labels: string[] = [];
  for (const model of models.graph.modelsIn([types.body, types.query])) {
    if (!model.classes.some(isOfOtherVendor)) continue;
    for (const [name, { optional }] of model.fields) {
      const fieldHistory = models.history.ofField(model, [name], since(oldest));
      const { mayBeAbsent, skippedRules } = exemptionsIn(fieldHistory, request);
      if (skippedRules.length > 0 || (mayBeAbsent && !optional))
        labels.push(labelOf(model, name, models));
    }
  }
  return labels;
}

function isOfOtherVendor(type: Class): boolean {
  const facts = schemaFactsOf(type);
  return !!facts && !(facts.schema && isZod(facts.schema));
}

// These are the route's schemas that have what has changed in another, and are not known to come from that.
function lookalikesIn({ types, oldest, isFreeForm }: OldRoute, models: ModelChanges): Class[] {
  const bases = [...models.changed].filter(schemaFactsOf);
  if (isFreeForm || bases.length === 0) return [];
  const lookalikes: Class[] = [];
  for (const model of models.graph.modelsIn(types.roots)) {
    const type = model.variant ? undefined : standInOf(model);
    if (type && bases.some((base) => looksLike({ model, type }, base, oldest, models)))
      lookalikes.push(type);
  }
  return lookalikes;
}

function looksLike(
  { model, type }: { model: Model; type: Class },
  base: Class,
  oldest: number,
  { registry, baseFinder, history }: ModelChanges,
): boolean {
  const baseModel = registry.modelOf(base);
  const derivation = baseFinder.of(type).get(base);
  if (history.fieldsAt(baseModel, oldest) === baseModel.fields) return false;
  if (derivation && !derivation.mayBeSibling) return false;

  const isChangedIn = (owner: Model, name: string): boolean =>
    history.fieldsAt(owner, oldest).get(name) !== owner.fields.get(name);
  const common = [...model.fields.keys()].filter((name) => baseModel.fields.has(name));
  // A schema that is listed beside its base has the change already.
  const missed = common.filter((name) => isChangedIn(baseModel, name) && !isChangedIn(model, name));
  const hasAllNames = common.length === baseModel.fields.size;

  if (!isOfOtherVendor(type)) {
    // With all the names of its base, a sibling may as well be an extension that replaces some.
    if (derivation && hasAllNames) return missed.length > 0;
    return missed.some((name) =>
      haveSameOrigin(model.fields.get(name), baseModel.fields.get(name)),
    );
  }
  // Other vendors do not tell where a field comes from, so the names have to do.
  if (!isOfOtherVendor(base)) return false;
  if (hasAllNames && history.stepsOf(model).length === 0) return true;
  return common.length * 2 > model.fields.size && missed.length > 0;
}

function haveSameOrigin(one: Field | undefined, other: Field | undefined): boolean {
  if (!one?.origin || !other?.origin) return false;
  return rootOf(one.origin as ZodNode) === rootOf(other.origin as ZodNode);
}
