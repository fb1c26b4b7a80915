import { memoized } from '../../support/memoized.js';
import type { EnumChange } from '../declaration/change-data.js';
import type { Declared } from '../declaration/change-list.js';
import type { EndpointPlan } from '../http/endpoint-plan.js';
import type { EndpointTypes } from '../http/endpoint-types.js';
import { type EnumParameter, keyOfParameter } from '../http/enum-parameters.js';
import type { ModelChanges } from '../model-changes.js';
import { isSameEnum, keyOfEnum } from '../model/enums.js';
import { type Field, type Model, objectModelOf, type TypeNode } from '../model/type-node.js';
import { madeIn, since } from '../values/version-range.js';
import { type Check, labelOf, labelsWhere, type Scope, within } from './check.js';

/** Places that have the values of a field whose enum has changed, but no such change of their own. */
export const SHARED_ENUMS: Check = {
  message:
    'These places have the same enum values as a field whose values have changed, and old clients get the newest values there. If it is one enum, name it in place of the model and the field, as in Change.enumValueRenamed(OrderStatus, { from, to })',
  isDoubt: true,
  find({ types, oldest }, models) {
    const labels: string[] = [];
    for (const { source, name, field } of looseParametersOf(types)) {
      const isShared = [...changedEnumsByVersion(models)].some(
        ([version, keys]) => version > oldest && hasOneOf(field, keys),
      );
      if (isShared) labels.push(`the ${source} parameter ${name}`);
    }
    return [...labels, ...within(rootsOf(types), fieldsWithSharedEnum)];
  },
};

/** Records that have a changed enum as their keys, where no change of an enum holds. */
export const ENUMS_AS_KEYS: Check = {
  message:
    'These records have the values of a changed enum as their keys, which old clients get in the newest form. Convert each with Change.fieldConverted in the same version',
  isDoubt: true,
  find: ({ types }, { changes }) =>
    changes.ofEnums.length > 0 && within(types.roots, recordsWithChangedKeys),
};

/** Where the changes stand whose enum no endpoint declares. */
export function undeclaredEnumsOf(plans: readonly EndpointPlan[], models: ModelChanges): string[] {
  const { changes, graph, history } = models;
  if (changes.ofEnums.length === 0) return [];
  const roots = plans.flatMap(({ types }) => [...rootsOf(types), ...types.keyPrefixes]);
  const held = graph.modelsIn(roots.map((root) => ('of' in root ? root.of : root)));
  const parameters = plans
    .flatMap(({ types }) => looseParametersOf(types))
    .map(({ field }) => field);
  const places: string[] = [];
  for (const [version, made] of changes.ofEnumsByVersion) {
    const declared = new Set(parameters.flatMap(keysOf));
    for (const model of held) {
      for (const field of history.fieldsAt(model, version).values())
        if (field.enums?.length) for (const key of keysOf(field)) declared.add(key);
    }
    for (const { change, place } of made)
      if (!declared.has(keyOfEnum(change.enum))) places.push(place);
  }
  return places;
}

// These are the enums of the fields that changes name, as each version of such a change has them.
const changedEnumsByVersion = memoized(({ changes, history, registry }: ModelChanges) => {
  const byVersion = new Map<number, Set<string>>();
  for (const { change, version } of changes.ofKind('enumValueAdded', 'enumValueRenamed')) {
    for (const type of change.models) {
      const field = history.fieldsAt(registry.modelOf(type), version).get(change.field);
      for (const key of field ? keysOf(field) : [])
        byVersion.set(version, (byVersion.get(version) ?? new Set<string>()).add(key));
    }
  }
  return byVersion;
});

function fieldsWithSharedEnum(model: Model, { oldest, models }: Scope): string[] {
  const { history } = models;
  const labels: string[] = [];
  for (const [version, keys] of changedEnumsByVersion(models)) {
    if (version <= oldest) continue;
    for (const [name, field] of history.fieldsAt(model, version)) {
      if (!hasOneOf(field, keys)) continue;
      const own = history.ofField(model, [name], madeIn(version));
      if (!own.isGone && !own.alterations.some(({ olderValue }) => olderValue))
        labels.push(labelOf(model, name, models));
    }
  }
  return labels;
}

function recordsWithChangedKeys(model: Model, { oldest, models }: Scope): string[] {
  return labelsWhere(model, models, (name, { keys }) => {
    if (!keys) return false;
    const isMissed = ({ change, version }: Declared<EnumChange>): boolean => {
      if (version <= oldest || !isSameEnum(keys, change.enum)) return false;
      const { path } = models.history.ofField(model, [name], since(version));
      const { isGone, alterations } = models.history.ofField(model, path, madeIn(version));
      return !isGone && alterations.every(({ isOfEnum }) => isOfEnum);
    };
    return models.changes.ofEnums.some(isMissed);
  });
}

function hasOneOf(field: Field, keys: ReadonlySet<string>): boolean {
  return !!field.enums?.length && keysOf(field).some((key) => keys.has(key));
}

function keysOf({ enums = [] }: Field): string[] {
  return enums.map(keyOfEnum);
}

// A parameter that no change touches is in no model.
function looseParametersOf(types: EndpointTypes): EnumParameter[] {
  return types.enumParameters.filter((parameter) => {
    const model = objectModelOf(types[parameter.source]);
    return !model?.fields.get(keyOfParameter(parameter, model))?.enums?.length;
  });
}

function rootsOf(types: EndpointTypes): TypeNode[] {
  return [...types.roots, types.path, types.header, ...types.extraModels];
}
