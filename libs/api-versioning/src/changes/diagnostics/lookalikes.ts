import { memoized } from '../../support/memoized.js';
import type { Class } from '../declaration/change-data.js';
import { hasFreeForm } from '../declaration/free-form.decorator.js';
import type { EndpointTypes } from '../http/endpoint-types.js';
import type { ModelChanges } from '../model-changes.js';
import { type Model, modelsAt, type TypeNode } from '../model/type-node.js';
import { since } from '../values/version-range.js';
import { changedClassesByField, commonNamesOf, isChangedIn } from './changed-fields.js';
import { type Check, type ModelCheck, type OldRoute, type Since, within } from './check.js';
import { newestOf } from './old-routes.js';
import { isUnlinkedSchema } from './unlinked-schemas.js';

type Side = 'request' | 'response';

// The share of a type's fields that it must have from the model. A request has ids of its own beside them.
const LIKENESS = { request: 1 / 2, response: 2 / 3 };

/** What has the fields of a changed model, and is not linked to it. A likeness proves nothing, so these stop no app. */
export const LOOKALIKES: readonly Check[] = [
  {
    message:
      'These inline schemas look like a changed model, but keep no link to it, so its changes miss them. Declare the model itself, with type, standardSchema or a $ref, or give the handler @FreeForm() if they are unrelated',
    isDoubt: true,
    find: ({ types, isFreeForm }) =>
      !isFreeForm && [
        ...within(inputsOf(types), inlineInRequests),
        ...within(types.outputs, inlineInResponses),
      ],
  },
  {
    message:
      'These types look like a changed model of their controller, but are not derived from it, so its changes miss them. List them beside it, as in Change.fieldRenamed([Book, CreateBook], …), or give them or the handler @FreeForm() if they are unrelated',
    isDoubt: true,
    find: (route, models) =>
      !route.isFreeForm && [
        ...handWrittenIn('request', route, models),
        ...handWrittenIn('response', route, models),
      ],
  },
];

const inlineInRequests = inlineSchemasIn('request');
const inlineInResponses = inlineSchemasIn('response');

// The whole body of keyed parameters is a model without a class too, but no schema.
function inputsOf({ inputs }: EndpointTypes): TypeNode[] {
  return inputs.map(({ type }) => type);
}

// An inline schema may stand far from its model, so it must be two thirds alike, and have half of the model's fields.
function inlineSchemasIn(side: Side): ModelCheck {
  return (model, scope) => {
    if (model.classes.length > 0 || model.variant) return [];
    const base = missedBaseOf(model, side, scope, (_type, candidate) => {
      const { size } = candidate.fields;
      const common = commonNamesOf(model, candidate).length;
      if (common * 3 < model.fields.size * 2) return false;
      return common * 2 >= size && common >= Math.min(2, size);
    });
    if (!base) return [];
    const names = [...model.fields.keys()];
    const shown = names.length > 3 ? [...names.slice(0, 3), '…'] : names;
    const label = `{ ${shown.join(', ')} } like ${base.name}`;
    return [label];
  };
}

function handWrittenIn(
  side: Side,
  { plan, types, oldest, siblings }: OldRoute,
  models: ModelChanges,
): string[] {
  const scope = { oldest, models };
  const served = { older: oldest, newer: newestOf(plan) };
  const labels: string[] = [];
  for (const model of (side === 'request' ? inputsOf(types) : types.outputs).flatMap(modelsAt)) {
    const [own] = model.classes;
    if (!own) continue;
    const isNear = (type: Class, base: Model): boolean =>
      classesOfController(models)(siblings).has(type) &&
      models.history.stepsIn(base, served).length > 0 &&
      !model.classes.some((derived) => models.baseFinder.of(derived).has(type));
    const base = missedBaseOf(model, side, scope, isNear);
    // A schema that shares the very fields of a changed one has a warning of its own.
    if (base && !hasFreeForm(own) && !isUnlinkedSchema(model, scope))
      labels.push(`${own.name} like ${base.name}`);
  }
  return labels;
}

// These are the classes that a controller's routes declare, also inside a page, and their bases.
const classesOfController = memoized(({ baseFinder }: ModelChanges) =>
  memoized((endpoints: readonly EndpointTypes[]) => {
    const declared = endpoints.flatMap(({ roots }) => roots).flatMap(modelsAt);
    const inner = declared.flatMap(({ fields }) =>
      [...fields.values()].flatMap(({ type }) => modelsAt(type)),
    );
    const classes = new Set([...declared, ...inner].flatMap((model) => model.classes));
    return new Set(baseFinder.withBases([...classes]));
  }),
);

// It gives a changed class that has much of a model's fields, and a change that the model lacks.
function missedBaseOf(
  model: Model,
  side: Side,
  scope: Since,
  isCandidate: (type: Class, base: Model) => boolean,
): Class | undefined {
  const { oldest, models } = scope;
  const { history, registry } = models;
  const range = since(oldest);
  const isMissed = (base: Model, name: string): boolean => {
    const common = commonNamesOf(model, base).length;
    if (common < model.fields.size * LIKENESS[side]) return false;
    const hasChanged =
      side === 'request'
        ? isChangedIn(base, name, scope)
        : history.differsInResponses(base, name, range);
    if (hasChanged) return true;
    // Only a full copy is likely to have had the field that is gone.
    return (
      common === base.fields.size &&
      history.hasLostField(base, range) &&
      !history.hasLostField(model, range)
    );
  };
  for (const name of model.fields.keys()) {
    if (isChangedIn(model, name, scope)) continue;
    for (const type of changedClassesByField(models).get(name) ?? []) {
      const base = registry.modelOf(type);
      if (isCandidate(type, base) && isMissed(base, name)) return type;
    }
  }
  return undefined;
}
