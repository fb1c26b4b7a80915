import { covers } from '../../routes/version-claim.js';
import { groupBy } from '../../support/group-by.js';
import type { Class } from '../declaration/change-data.js';
import { hasFreeForm } from '../declaration/free-form.decorator.js';
import type { EndpointPlan } from '../http/endpoint-plan.js';
import type { ModelChanges } from '../model-changes.js';
import { schemaFactsOf } from '../model/stand-in.js';
import type { OldRoute } from './check.js';
import { classesWithin } from './place-finder.js';

// These say only what a request may be.
const KINDS_OF_REQUESTS = ['fieldRequired', 'defaultChanged', 'rulesTightened'];

/** The endpoints that a version before the last change has. */
export function oldRoutesOf(plans: readonly EndpointPlan[], models: ModelChanges): OldRoute[] {
  const lastChanged = models.changes.all.at(-1)?.version ?? 0;
  const last = lastChangesBySide(plans, models);
  const byController = groupBy(
    plans.map(({ types }) => types),
    ({ endpoint }) => endpoint.controller,
  );
  const routes: OldRoute[] = [];
  for (const plan of plans) {
    const { types } = plan;
    const { claim, controller, methodName } = types.endpoint;
    let oldest = 0;
    while (oldest < lastChanged && !covers(claim, oldest)) oldest++;
    if (oldest === lastChanged) continue;
    routes.push({
      plan,
      types,
      oldest,
      siblings: byController.get(controller) ?? [],
      precedesChanges: oldest < (models.history.versions[0] ?? 0),
      precedesRequestChanges: oldest < last.request,
      precedesResponseChanges: oldest < last.response,
      isFreeForm: hasFreeForm(controller, methodName),
    });
  }
  return routes;
}

/** The index of the last version that an endpoint serves. One with no end gives a number above all. */
export function newestOf({ types }: EndpointPlan): number {
  const { neutral, named, range } = types.endpoint.claim;
  const last = neutral ? Infinity : Math.max(...named, (range?.removedIn ?? 0) - 1);
  return Math.min(last, Number.MAX_SAFE_INTEGER);
}

// These are the last versions that may change a model of a request, and one of a response.
function lastChangesBySide(
  plans: readonly EndpointPlan[],
  models: ModelChanges,
): { request: number; response: number } {
  const { changes, registry } = models;
  const taken = classesWithin(
    plans.flatMap(({ types }) => [types.body, types.query]),
    models,
  );
  const given = classesWithin(
    plans.flatMap(({ types }) => types.outputs),
    models,
  );
  // A class with validators is written for requests, even if none is seen to hold it.
  const hasValidators = (type: Class): boolean =>
    !schemaFactsOf(type) &&
    [...registry.modelOf(type).fields.values()].some(({ rules }) => rules?.length);
  const isOnlyGiven = (type: Class): boolean =>
    given.has(type) && !taken.has(type) && !hasValidators(type);

  const last = { request: 0, response: 0 };
  for (const { change, version } of changes.ofModels) {
    const namesModels = change.models.length > 0;
    if (!namesModels || !change.models.every(isOnlyGiven)) last.request = version;
    if (!KINDS_OF_REQUESTS.includes(change.kind)) last.response = version;
  }
  return last;
}
