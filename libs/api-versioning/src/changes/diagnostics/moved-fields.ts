import { type Holder, holdersIn } from '../history/step.js';
import type { ModelChanges } from '../model-changes.js';
import type { Model, TypeNode } from '../model/type-node.js';
import { hasInitialValue } from '../readers/class-fields.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import { since } from '../values/version-range.js';
import { labelOf, type OldRoute, stepsIn } from './check.js';

/** An object that fields of old requests move into. */
interface Destination extends Holder {
  readonly owner: Model;
  readonly version: number;
}

/** Whether a field that a version added to its class gets its value from a move. */
export function isMovedIn(
  { model, name, version }: { model: Model; name: string; version: number },
  destinations: readonly Destination[],
): boolean {
  return destinations
    .filter((destination) => destination.nested === model && destination.version === version)
    .some(({ leaves }) => leaves.some(({ key }) => key === name));
}

/** The required fields of new objects that neither a move nor a default fills. */
export function unfilledFieldsIn(
  roots: readonly TypeNode[],
  route: OldRoute,
  models: ModelChanges,
): string[] {
  return destinationsIn(roots, route, models)
    .filter(({ isGone, owner }) => isGone && !owner.classes.some(isPartialClass))
    .flatMap((destination) =>
      otherRequiredFieldsOf(destination, route, models)
        .filter((name) => !(name in Object(destination.default)))
        .map((name) => labelOf(destination.nested, name, models)),
    );
}

/** The objects of a partial update that must be sent whole, though an old client sends their fields one by one. */
export function wholeObjectsOfUpdate(route: OldRoute, models: ModelChanges): string[] {
  const { body, endpoint } = route.types;
  const labels: string[] = [];
  for (const destination of destinationsIn([body], route, models)) {
    const { owner, key, nested, version, leaves, isGone } = destination;
    const isPatchBody = endpoint.method === 'PATCH' && owner === body;
    if (!isPatchBody && !owner.classes.some(isPartialClass)) continue;
    const fields = models.history.fieldsAt(nested, version);
    const requiresMoved = leaves.some((leaf) => fields.get(leaf.key)?.optional === false);
    // A new object with a single moved field is sent with that field, or not at all.
    const mayLackMoved = requiresMoved && (leaves.length > 1 || !isGone);
    if (mayLackMoved || otherRequiredFieldsOf(destination, route, models).length > 0)
      labels.push(labelOf(owner, key, models));
  }
  return labels;
}

// A field that was added since has a warning of its own.
function otherRequiredFieldsOf(
  { rest, holders }: Destination,
  { oldest }: OldRoute,
  { history }: ModelChanges,
): string[] {
  const names: string[] = [];
  for (const [name, field] of rest.fields) {
    if (field.optional || field.isReadOnly || hasInitialValue(rest, field)) continue;
    if (holders.some(({ key }) => key === name)) continue;
    const { addition, alterations } = history.ofField(rest, [name], since(oldest));
    if (!addition && !alterations.some((alteration) => alteration.default)) names.push(name);
  }
  return names;
}

/** The objects within some types that fields of a route's old requests move into. */
export function destinationsIn(
  roots: readonly TypeNode[],
  route: OldRoute,
  models: ModelChanges,
): Destination[] {
  const destinations: Destination[] = [];
  for (const { model, step } of stepsIn(roots, route, models)) {
    if (step.kind !== 'nesting' || step.flatSide !== 'older') continue;
    for (const holder of holdersIn(step.holders))
      destinations.push({ ...holder, owner: model, version: step.version });
  }
  return destinations;
}
