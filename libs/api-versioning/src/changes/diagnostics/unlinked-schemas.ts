import type { Class } from '../declaration/change-data.js';
import { exemptionsIn } from '../history/field-history.js';
import type { ModelChanges } from '../model-changes.js';
import { schemaFactsOf, standInOf } from '../model/stand-in.js';
import { type Model, SCALAR } from '../model/type-node.js';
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
      !route.isFreeForm &&
      lookalikesIn(route, models).flatMap((it) => (schemaFactsOf(it)?.schema ? [it.name] : [])),
  },
  {
    message:
      'These objects look like a changed schema, but their vendor does not tell which schema stands inside another, so changes miss them. Describe them with zod or a class, or use Change.endpoint and @FreeForm()',
    mayHideModels: true,
    find: (route, models) =>
      !route.isFreeForm &&
      lookalikesIn(route, models).flatMap((it) => (schemaFactsOf(it)?.schema ? [] : [it.name])),
  },
  {
    message:
      'These schemas may come from pick or from omit, so old responses lack a field that their base has lost. List each in the Change.fieldRemoved if it had the field, or give the handler @FreeForm() if not',
    find: ({ types, oldest, isFreeForm }, models) =>
      !isFreeForm &&
      models.graph
        .modelsIn(types.outputs)
        .flatMap((model) => standInOf(model) ?? [])
        .filter((type) =>
          models.changes.ofKind('fieldRemoved').some(({ change, version }) => {
            const derivations = change.models
              .map((it) => models.baseFinder.of(type).get(it))
              .filter(Boolean);
            const isShown = change.value !== undefined || !!change.load;
            return (
              version > oldest &&
              isShown &&
              derivations.length > 0 &&
              derivations.every((it) => it?.mayBePicked)
            );
          }),
        )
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
    find: ({ types: { body, query, endpoint }, oldest }, models) =>
      models.graph
        .modelsIn([body, query])
        .filter((model) => model.classes.some((it) => isOfOtherVendor(it)))
        .flatMap((model) =>
          [...model.fields]
            .filter(([name, { optional }]) => {
              const fieldHistory = models.history.ofField(model, [name], since(oldest));
              const { mayBeAbsent, skippedRules } = exemptionsIn(fieldHistory, {
                isPartialUpdate: endpoint.method === 'PATCH',
                method: endpoint.method,
              });
              return skippedRules.length > 0 || (mayBeAbsent && !optional);
            })
            .map(([name]) => labelOf(model, name, models)),
        ),
  },
];

function isOfOtherVendor(type: Class): boolean {
  const facts = schemaFactsOf(type);
  return !!facts && !(facts.schema && isZod(facts.schema));
}

// The route's schemas that have what has changed in another, and are not known to come from that.
function lookalikesIn(
  { types, oldest }: OldRoute,
  { graph, registry, baseFinder, history, changed }: ModelChanges,
): Class[] {
  const isAlike = (own: Model, type: Class, base: Class): boolean => {
    const model = registry.modelOf(base);
    const older = history.fieldsAt(model, oldest);
    const derivation = baseFinder.of(type).get(base);
    if (older === model.fields || (derivation && !derivation.mayBeSibling)) return false;
    const isChanged = (name: string): boolean => older.get(name) !== model.fields.get(name);
    // A field that is listed beside it has the change already.
    const isMissed = (name: string): boolean =>
      isChanged(name) && history.fieldsAt(own, oldest).get(name) === own.fields.get(name);
    const common = [...own.fields.keys()].filter((name) => model.fields.has(name));
    const isBorrowed = (name: string): boolean => {
      const [one, other] = [own, model].map(({ fields }) => fields.get(name)?.origin);
      return !!one && !!other && rootOf(one as ZodNode) === rootOf(other as ZodNode);
    };
    // With all the names of its base, a sibling may as well be an extension that replaces some.
    const mayReplace = !!derivation && common.length === model.fields.size;
    if (!isOfOtherVendor(type))
      return common.some((name) => (mayReplace || isBorrowed(name)) && isMissed(name));
    const isWhole = common.length === model.fields.size && history.stepsOf(own).length === 0;
    return (
      isOfOtherVendor(base) &&
      (isWhole || (common.length * 2 > own.fields.size && common.some(isMissed)))
    );
  };
  const bases = [...changed].filter(schemaFactsOf);
  return types.roots
    .flatMap((type) => (bases.length > 0 ? graph.of(type).models : []))
    .flatMap((model) => {
      const type = model.variant ? undefined : standInOf(model);
      return type && bases.some((base) => isAlike(model, type, base)) ? [type] : [];
    });
}
