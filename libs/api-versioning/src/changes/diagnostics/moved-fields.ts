import { type Holder, holdersIn } from '../history/step.js';
import type { ModelChanges } from '../model-changes.js';
import type { Model, TypeNode } from '../model/type-node.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import { since } from '../values/version-range.js';
import { hasInitialValue, labelOf, type OldRoute } from './check.js';

/** An object that fields of old requests move into. */
interface Destination extends Holder {
  readonly owner: Model;
  readonly version: number;
}

/** Whether a field that is new in its class gets its value from a move. */
export function isMovedIn(
  model: Model,
  name: string,
  version: number,
  roots: readonly TypeNode[],
  route: OldRoute,
  models: ModelChanges,
): boolean {
  return destinationsIn(roots, route, models).some(
    (it) =>
      it.nested === model && it.version === version && it.leaves.some(({ key }) => key === name),
  );
}

/** The required fields of new objects that neither a move nor a default fills. */
export function unfilledFieldsIn(
  roots: readonly TypeNode[],
  route: OldRoute,
  models: ModelChanges,
): string[] {
  return destinationsIn(roots, route, models)
    .filter(({ isGone, owner }) => isGone && !owner.classes.some(isPartialClass))
    .flatMap((it) =>
      otherRequiredFieldsOf(it, route, models)
        .filter((name) => !(name in Object(it.default)))
        .map((name) => labelOf(it.nested, name, models)),
    );
}

/** The objects of a partial update that must be sent whole, though an old client sends their fields one by one. */
export function wholeObjectsOfUpdate(route: OldRoute, models: ModelChanges): string[] {
  const { body, endpoint } = route.types;
  return destinationsIn([body], route, models)
    .filter(
      ({ owner }) =>
        (endpoint.method === 'PATCH' && owner === body) || owner.classes.some(isPartialClass),
    )
    .filter((it) => {
      const fields = models.history.fieldsAt(it.nested, it.version);
      const required = it.leaves.filter(({ key }) => fields.get(key)?.optional === false);
      return (
        (required.length > 0 && (it.leaves.length > 1 || !it.isGone)) ||
        otherRequiredFieldsOf(it, route, models).length > 0
      );
    })
    .map(({ owner, key }) => labelOf(owner, key, models));
}

// A field that was added since has a warning of its own.
function otherRequiredFieldsOf(
  { rest, holders }: Destination,
  { oldest }: OldRoute,
  { history }: ModelChanges,
): string[] {
  return [...rest.fields]
    .filter(([, field]) => !field.optional && !field.isReadOnly && !hasInitialValue(rest, field))
    .map(([name]) => name)
    .filter((name) => !holders.some(({ key }) => key === name))
    .filter((name) => {
      const { addition, alterations } = history.ofField(rest, [name], since(oldest));
      return !addition && !alterations.some((it) => it.default);
    });
}

function destinationsIn(
  roots: readonly TypeNode[],
  { oldest }: OldRoute,
  { graph, history }: ModelChanges,
): Destination[] {
  return graph
    .modelsIn(roots)
    .flatMap((owner) =>
      history
        .stepsIn(owner, since(oldest))
        .flatMap((step) =>
          step.kind === 'nesting' && step.flatSide === 'older'
            ? holdersIn(step.holders).map((it) => ({ ...it, owner, version: step.version }))
            : [],
        ),
    );
}
