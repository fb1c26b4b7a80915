import { memoized } from '../../support/memoized.js';
import type { Class } from '../declaration/change-data.js';
import type { ModelChanges } from '../model-changes.js';
import { schemaFactsOf, standInOf } from '../model/stand-in.js';
import type { Model } from '../model/type-node.js';
import { isCopyZod, isZod } from '../readers/zod-internals.js';
import { startsWith } from '../values/path.js';
import { type Check, type Scope, stepsOf, within } from './check.js';

/**
 * The zod objects that are taken to extend a changed one, where they may only be written with the
 * same constants. zod keeps nothing that tells `Book.extend({ year })` from `z.object({ id, title, year })`.
 */
export const SHARED_CONSTANTS: Check = {
  message:
    'These schemas get the changes of another because they have its very fields, which may only be shared constants. If they are unrelated, write their fields anew. If not, list them beside it in its changes',
  isDoubt: true,
  find: ({ types }) => within(types.roots, chanceDerivations),
};

function chanceDerivations(model: Model, scope: Scope): string[] {
  const { baseFinder, registry, changed } = scope.models;
  const type = model.variant ? undefined : standInOf(model);
  if (!type || changed.has(type)) return [];
  const labels: string[] = [];
  for (const base of baseFinder.of(type).keys()) {
    const baseModel = registry.modelOf(base);
    if (!changed.has(base) || stepsOf(baseModel, scope).length === 0) continue;
    if (schemaFactsOf(type)?.isMapped(schemaFactsOf(base)?.schema)) continue;
    const mayBeChance =
      isTwin(type, base, scope.models) ||
      isShuffled(model, baseModel) ||
      hasOnlyConstants(base, scope.models);
    if (mayBeChance) labels.push(`${type.name} from ${base.name}`);
  }
  return labels;
}

// Nobody extends a schema by nothing. A copy from `describe()` or `strict()` shows as such.
function isTwin(type: Class, base: Class, { registry }: ModelChanges): boolean {
  const own = schemaFactsOf(type);
  const other = schemaFactsOf(base);
  const { fields } = registry.modelOf(type);
  const baseFields = registry.modelOf(base).fields;
  if (fields.size !== baseFields.size || !own?.schema || !other?.schema) return false;
  if (!isZod(own.schema) || !isZod(other.schema)) return false;
  const hasSameFields = [...fields].every(
    ([name, { origin }]) => baseFields.get(name)?.origin === origin,
  );
  const hasSameRest = own.rest() === other.rest();
  const isCopy = isCopyZod(own.schema, other.schema);
  return hasSameFields && !isCopy && own.isStrict === other.isStrict && hasSameRest;
}

// Both `extend` and a spread keep the base's fields together, and in their order.
function isShuffled(model: Model, base: Model): boolean {
  const names = [...model.fields.keys()];
  const start = names.findIndex((name) => base.fields.has(name));
  return !startsWith(names.slice(start), [...base.fields.keys()]);
}

function hasOnlyConstants(base: Class, models: ModelChanges): boolean {
  const namesByOrigin = fieldNamesByOrigin(models);
  const fields = [...models.registry.modelOf(base).fields.values()];
  return fields.every(({ origin }) => (namesByOrigin.get(origin)?.size ?? 0) > 1);
}

// A field object that stands under two names is a constant, and not a part of one schema.
const fieldNamesByOrigin = memoized(({ registry }: ModelChanges) => {
  const names = new Map<object | undefined, Set<string>>();
  for (const type of [...registry.known].filter(schemaFactsOf)) {
    for (const [name, { origin }] of registry.modelOf(type).fields)
      if (origin) names.set(origin, (names.get(origin) ?? new Set<string>()).add(name));
  }
  return names;
});
