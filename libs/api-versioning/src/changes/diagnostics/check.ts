import type { Step } from '../history/step.js';
import type { EndpointPlan } from '../http/endpoint-plan.js';
import type { EndpointTypes } from '../http/endpoint-types.js';
import type { ModelChanges } from '../model-changes.js';
import type { Model, TypeNode } from '../model/type-node.js';
import { since } from '../values/version-range.js';

/** Something that can give an old client a wrong shape, and how to find it on an endpoint. */
export interface Check {
  /** The problem and its mend. The start-up adds the places. */
  readonly message: string;
  /** Whether a model that no route is seen to reach may well be in such a place. */
  readonly mayHideModels?: boolean;
  /** Whether the app may well be right as it is, so that it is never stopped for this. */
  readonly isDoubt?: boolean;
  /** `true` names the handler alone; texts name its properties or fields. */
  find(route: OldRoute, models: ModelChanges): boolean | readonly string[];
}

/** An endpoint that some old version has. */
export interface OldRoute {
  readonly plan: EndpointPlan;
  readonly types: EndpointTypes;
  /** The index of its oldest version. */
  readonly oldest: number;
  /** Whether any model has changed since that version. */
  readonly precedesChanges: boolean;
  /** Whether `@FreeForm` says that no model hides in what it leaves undeclared. */
  readonly isFreeForm: boolean;
}

/** The steps that a route's oldest version goes through, for each model that some types can hold. */
export function stepsIn(
  roots: readonly TypeNode[],
  { oldest }: OldRoute,
  { graph, history }: ModelChanges,
): { model: Model; step: Step }[] {
  return graph
    .modelsIn(roots)
    .flatMap((model) => history.stepsIn(model, since(oldest)).map((step) => ({ model, step })));
}

/** What a message calls a field. */
export function labelOf({ classes }: Model, name: string, { registry }: ModelChanges): string {
  const owner = classes.findLast((type) => registry.modelOf(type).fields.has(name)) ?? classes[0];
  return owner ? `${owner.name}.${name}` : name;
}
