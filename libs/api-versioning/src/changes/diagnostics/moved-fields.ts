import { bodyMethodOf } from '../../routes/endpoint.js';
import { groupBy } from '../../support/group-by.js';
import { memoized } from '../../support/memoized.js';
import { type Holder, holdersIn } from '../history/step.js';
import type { ModelChanges } from '../model-changes.js';
import type { Model } from '../model/type-node.js';
import { hasInitialValue } from '../readers/class-fields.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import { ALL_VERSIONS, since } from '../values/version-range.js';
import {
  labelOf,
  type OldRoute,
  type Scope,
  type Search,
  type Since,
  stepsOf,
  within,
} from './check.js';

/** An object that fields of old requests move into. */
interface Destination extends Holder {
  readonly owner: Model;
  readonly version: number;
}

const destinationsByObject = memoized((models: ModelChanges) =>
  memoized((searched: readonly Model[]) => {
    const scope = { oldest: ALL_VERSIONS.older, models };
    const all = searched.flatMap((owner) => destinationsOf(owner, scope));
    return groupBy(all, ({ nested }) => nested);
  }),
);

/** The models that move a value into a field which a version added to another. */
export function ownersMovingInto(
  { model, name, version }: { model: Model; name: string; version: number },
  { models, searched }: Scope,
): Model[] {
  return (destinationsByObject(models)(searched).get(model) ?? [])
    .filter((destination) => destination.version === version)
    .filter(({ leaves }) => leaves.some(({ key }) => key === name))
    .map(({ owner }) => owner);
}

/** The required fields of a model's new objects that neither a move nor a default fills. */
export function unfilledFields(model: Model, scope: Scope): string[] {
  return destinationsOf(model, scope)
    .filter(({ isGone }) => isGone && !model.classes.some(isPartialClass))
    .flatMap((destination) =>
      otherRequiredFieldsOf(destination, scope)
        .filter((name) => !(name in Object(destination.default)))
        .map((name) => labelOf(destination.nested, name, scope.models)),
    );
}

/** The objects of a partial update that must be sent whole, though an old client sends their fields one by one. */
export function wholeObjectsOfUpdate(
  { types, oldest }: OldRoute,
  models: ModelChanges,
): (string | Search)[] {
  const { body, endpoint } = types;
  const isPatched = bodyMethodOf(endpoint) === 'PATCH' && body.kind === 'model';
  const ofBody = isPatched ? wholeObjectsOf(body, { oldest, models }) : [];
  return [...ofBody, ...within([body], wholeObjectsOfPartialClass)];
}

function wholeObjectsOfPartialClass(model: Model, scope: Scope): string[] {
  const labels = wholeObjectsOf(model, scope);
  return labels.length > 0 && model.classes.some(isPartialClass) ? labels : [];
}

function wholeObjectsOf(owner: Model, scope: Since): string[] {
  const { models } = scope;
  const labels: string[] = [];
  for (const destination of destinationsOf(owner, scope)) {
    const { key, nested, version, leaves, isGone } = destination;
    const fields = models.history.fieldsAt(nested, version);
    const requiresMoved = leaves.some((leaf) => fields.get(leaf.key)?.optional === false);
    // A new object with a single moved field is sent with that field, or not at all.
    const mayLackMoved = requiresMoved && (leaves.length > 1 || !isGone);
    if (mayLackMoved || otherRequiredFieldsOf(destination, scope).length > 0)
      labels.push(labelOf(owner, key, models));
  }
  return labels;
}

// A field that was added since has a warning of its own.
function otherRequiredFieldsOf(
  { rest, holders }: Destination,
  { oldest, models }: Since,
): string[] {
  const names: string[] = [];
  for (const [name, field] of rest.fields) {
    if (field.optional || field.isReadOnly || hasInitialValue(rest, field)) continue;
    if (holders.some(({ key }) => key === name)) continue;
    const { addition, alterations } = models.history.ofField(rest, [name], since(oldest));
    if (!addition && !alterations.some((alteration) => alteration.default)) names.push(name);
  }
  return names;
}

function destinationsOf(owner: Model, scope: Since): Destination[] {
  const destinations: Destination[] = [];
  for (const step of stepsOf(owner, scope)) {
    if (step.kind !== 'nesting' || step.flatSide !== 'older') continue;
    for (const holder of holdersIn(step.holders))
      destinations.push({ ...holder, owner, version: step.version });
  }
  return destinations;
}
