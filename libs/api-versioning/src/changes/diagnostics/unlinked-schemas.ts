import { bodyMethodOf } from '../../routes/endpoint.js';
import { addTo } from '../../support/group-by.js';
import { memoized } from '../../support/memoized.js';
import type { ChangeOf, Class } from '../declaration/change-data.js';
import { exemptionsIn } from '../history/field-history.js';
import { givesValue } from '../history/step.js';
import type { ModelChanges } from '../model-changes.js';
import { schemaFactsOf, standInOf } from '../model/stand-in.js';
import type { Field, Model } from '../model/type-node.js';
import type { SchemaDerivation } from '../readers/schema-bases.js';
import { isZod, rootOf } from '../readers/zod-internals.js';
import { ALL_VERSIONS, since } from '../values/version-range.js';
import { commonNamesOf, isChangedIn } from './changed-fields.js';
import {
  type Check,
  labelsWhere,
  type ModelCheck,
  type Scope,
  type Since,
  within,
} from './check.js';

/** The places where a Standard Schema could hold a changed one, or refuse an old client, without telling. */
export const UNLINKED_SCHEMAS: readonly Check[] = [
  {
    message:
      'These schemas have a changed field of another, but keep no link to it, so its changes miss them. List them beside it, as in Change.fieldAdded([Base, Derived], …), or give the handler @FreeForm() if they are unrelated',
    mayHideModels: true,
    find: ({ types, isFreeForm }) => !isFreeForm && within(types.roots, unlinkedSchemas),
  },
  {
    message:
      'These objects look like a changed schema, but their vendor does not tell which schema stands inside another, so changes miss them. Describe them with zod or a class, or use Change.endpoint and @FreeForm()',
    mayHideModels: true,
    find: ({ types, isFreeForm }) => !isFreeForm && within(types.roots, unlinkedInnerObjects),
  },
  {
    message:
      'These schemas may come from pick or from omit, so old responses lack a field that their base has lost. List each in the Change.fieldRemoved if it had the field, or give the handler @FreeForm() if not',
    find: ({ types, isFreeForm }) => !isFreeForm && within(types.outputs, picksOrOmits),
  },
  {
    message:
      "These schemas are taken for an omit, so old responses show a field that their base has lost. List each in the Change.fieldRemoved if it had the field. If it is a pick, name its keys in another order than the base's",
    isDoubt: true,
    find: ({ types }) => within(types.outputs, guessedOmits),
  },
  {
    message:
      'These schemas are taken for a pick, so old requests lose a field that their base has lost, and its "up" does not run. List each in the Change.fieldRemoved if it had the field, or give the handler @FreeForm() if not',
    isDoubt: true,
    find: ({ types, isFreeForm }) => !isFreeForm && within([types.body, types.query], guessedPicks),
  },
  {
    message:
      'These schemas have a changed model in their catchall, where changes do not look. Put those keys in a z.record() of their own',
    mayHideModels: true,
    find: ({ types }) => within(types.roots, changedCatchalls),
  },
  {
    message:
      'These fields have rules that old requests are to skip, which only zod and class-validator can be made to do, so such requests get 400. Loosen the schema, and check the rule in the handler',
    find: ({ types }) =>
      within([types.body, types.query], unskippableRulesUnder(bodyMethodOf(types.endpoint))),
  },
];

const picksOrOmits = guessedAs('either', givesValue);
const guessedOmits = guessedAs('omit', givesValue);
const guessedPicks = guessedAs('pick', ({ up }) => !!up);

// It names the schemas for which only a guess decides whether some removal holds.
function guessedAs(
  guess: SchemaDerivation['guess'],
  matters: (change: ChangeOf<'fieldRemoved'>) => boolean,
): ModelCheck {
  const isGuessed = (derivation: SchemaDerivation): boolean => derivation.guess === guess;
  return (model, { oldest, models }) => {
    const type = standInOf(model);
    if (!type) return [];
    const bases = models.baseFinder.of(type);
    if (![...bases.values()].some(isGuessed)) return [];
    const isConcerned = models.changes.ofKind('fieldRemoved').some(({ change, version }) => {
      if (version <= oldest || !matters(change)) return false;
      const derivations = change.models.flatMap((base) => bases.get(base) ?? []);
      return derivations.length > 0 && derivations.every(isGuessed);
    });
    return isConcerned ? [type.name] : [];
  };
}

function changedCatchalls(model: Model, { oldest, models }: Scope): string[] {
  const type = standInOf(model);
  const rest = type && schemaFactsOf(type)?.rest();
  return rest && models.graph.isChanged(rest, since(oldest)) ? [type.name] : [];
}

const unskippableRulesByMethod = new Map<string, ModelCheck>();

// Routes of one method get the same function, and so share its work.
function unskippableRulesUnder(method: string): ModelCheck {
  const check =
    unskippableRulesByMethod.get(method) ??
    ((model, scope) => unskippableRules(model, scope, method));
  unskippableRulesByMethod.set(method, check);
  return check;
}

function unskippableRules(model: Model, { oldest, models }: Scope, method: string): string[] {
  if (!model.classes.some(isOfOtherVendor)) return [];
  const request = { isPartialUpdate: method === 'PATCH', method };
  return labelsWhere(model, models, (name, { optional }) => {
    const fieldHistory = models.history.ofField(model, [name], since(oldest));
    const { mayBeAbsent, skippedRules } = exemptionsIn(fieldHistory, request);
    return skippedRules.length > 0 || (mayBeAbsent && !optional);
  });
}

function isOfOtherVendor(type: Class): boolean {
  const facts = schemaFactsOf(type);
  return !!facts && !(facts.schema && isZod(facts.schema));
}

function unlinkedSchemas(model: Model, scope: Scope): string[] {
  const type = standInOf(model);
  return type && schemaFactsOf(type)?.schema && isUnlinkedSchema(model, scope) ? [type.name] : [];
}

function unlinkedInnerObjects(model: Model, scope: Scope): string[] {
  const type = standInOf(model);
  return type && !schemaFactsOf(type)?.schema && isUnlinkedSchema(model, scope) ? [type.name] : [];
}

/** Whether a schema has what has changed in another, and is not known to come from that. */
export function isUnlinkedSchema(model: Model, scope: Since): boolean {
  const type = model.variant ? undefined : standInOf(model);
  if (!type) return false;
  const { models } = scope;
  const candidates = new Set(models.baseFinder.of(type).keys());
  for (const [name, field] of model.fields) {
    if (isChangedIn(model, name, scope)) continue;
    const bases = changedSchemasByClue(models).get(clueOf(type, name, field));
    for (const base of bases ?? []) candidates.add(base);
  }
  return [...candidates].some(
    (base) =>
      models.changed.has(base) && !!schemaFactsOf(base) && looksLike({ model, type }, base, scope),
  );
}

// zod tells where a field comes from. With other vendors, its name has to do.
function clueOf(type: Class, name: string, { origin }: Field): unknown {
  return origin && !isOfOtherVendor(type) ? rootOf(origin) : name;
}

// This saves comparing each schema with each changed one.
const changedSchemasByClue = memoized((models: ModelChanges) => {
  const byClue = new Map<unknown, Class[]>();
  const scope = { oldest: ALL_VERSIONS.older, models };
  for (const type of [...models.changed].filter(schemaFactsOf)) {
    const model = models.registry.modelOf(type);
    // A schema with all the names of another vendor's has its last one too.
    const last = isOfOtherVendor(type) ? [...model.fields.keys()].at(-1) : undefined;
    for (const [name, field] of model.fields)
      if (name === last || isChangedIn(model, name, scope))
        addTo(byClue, clueOf(type, name, field), type);
  }
  return byClue;
});

function looksLike(
  { model, type }: { model: Model; type: Class },
  base: Class,
  scope: Since,
): boolean {
  const { registry, baseFinder, history } = scope.models;
  const baseModel = registry.modelOf(base);
  const derivation = baseFinder.of(type).get(base);
  if (history.fieldsAt(baseModel, scope.oldest) === baseModel.fields) return false;
  if (derivation && !derivation.mayBeSibling) return false;

  const common = commonNamesOf(model, baseModel);
  // A schema that is listed beside its base has the change already.
  const missed = common.filter(
    (name) => isChangedIn(baseModel, name, scope) && !isChangedIn(model, name, scope),
  );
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
  return rootOf(one.origin) === rootOf(other.origin);
}
