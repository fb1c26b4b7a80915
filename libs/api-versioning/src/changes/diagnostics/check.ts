import type { Step } from '../history/step.js';
import type { EndpointPlan } from '../http/endpoint-plan.js';
import type { EndpointTypes } from '../http/endpoint-types.js';
import type { ModelChanges } from '../model-changes.js';
import type { Field, Model, TypeNode } from '../model/type-node.js';
import { since } from '../values/version-range.js';

/** Something that can give an old client a wrong shape, and how to find it on an endpoint. */
export interface Check {
  /** The problem and its mend. The start-up adds the places. */
  readonly message: string;
  /** Whether a model that no route is seen to reach may well be in such a place. */
  readonly mayHideModels?: boolean;
  /** Whether the app may well be right as it is, so that it is never stopped for this. */
  readonly isDoubt?: boolean;
  /**
   * `true` names the handler alone, and texts name its properties or fields. It must not walk the
   * route's models, which every other route may hold too: `within` has that done once for all.
   */
  find(route: OldRoute, models: ModelChanges): boolean | readonly (string | Search)[];
}

/** An endpoint that some old version has. */
export interface OldRoute {
  readonly plan: EndpointPlan;
  readonly types: EndpointTypes;
  /** The index of its oldest version. */
  readonly oldest: number;
  /** Whether any model has changed since that version. */
  readonly precedesChanges: boolean;
  /** Whether one of those changes can concern a request, and whether one can concern a response. */
  readonly precedesRequestChanges: boolean;
  readonly precedesResponseChanges: boolean;
  /** The endpoints of its controller, itself included. They all share this list. */
  readonly siblings: readonly EndpointTypes[];
  /** Whether `@FreeForm` says that no model hides in what it leaves undeclared. */
  readonly isFreeForm: boolean;
}

/** The changes that an old version does not know. */
export interface Since {
  readonly oldest: number;
  readonly models: ModelChanges;
}

/** What a check of one model is told. It is run for the oldest route that holds the model, so an older version must not find less. */
export interface Scope extends Since {
  /** All the models that this check is given. */
  readonly searched: readonly Model[];
}

/** A place that is none for a route which also holds one of some other models. */
export interface ConditionalPlace {
  readonly label: string;
  readonly unlessHeld: readonly Model[];
}

/** Names the places in one model that have a problem. */
export type ModelCheck = (model: Model, scope: Scope) => readonly (string | ConditionalPlace)[];

/** A check of every model that some types can hold. */
export interface Search {
  readonly roots: readonly TypeNode[];
  readonly check: ModelCheck;
}

/** Has each model within some types checked. Routes share that work if they give the very same function. */
export function within(roots: readonly TypeNode[], check: ModelCheck): Search[] {
  return [{ roots, check }];
}

/** The steps of a model that an old version goes through. */
export function stepsOf(model: Model, { oldest, models }: Since): Step[] {
  return models.history.stepsIn(model, since(oldest));
}

/** What a message calls a field. */
export function labelOf({ classes }: Model, name: string, { registry }: ModelChanges): string {
  const owner = classes.findLast((type) => registry.modelOf(type).fields.has(name)) ?? classes[0];
  return owner ? `${owner.name}.${name}` : name;
}

/** What a message calls those of a model's newest fields that pass a test. */
export function labelsWhere(
  model: Model,
  models: ModelChanges,
  test: (name: string, field: Field) => boolean,
): string[] {
  const labels: string[] = [];
  for (const [name, field] of model.fields)
    if (test(name, field)) labels.push(labelOf(model, name, models));
  return labels;
}
