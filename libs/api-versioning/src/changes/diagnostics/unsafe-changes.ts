import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import type { ChangeOf } from '../declaration/change-data.js';
import { unavailableReadsOf } from '../history/step.js';
import type { ModelChanges } from '../model-changes.js';
import {
  type Field,
  innermost,
  type Model,
  modelsAt,
  type TypeNode,
  UNKNOWN,
} from '../model/type-node.js';
import { hasInitialValue, isFilledIn } from '../readers/class-fields.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import { type Check, labelOf, type OldRoute, stepsIn } from './check.js';
import {
  destinationsIn,
  isMovedIn,
  unfilledFieldsIn,
  wholeObjectsOfUpdate,
} from './moved-fields.js';

/** A field that was added after a route's oldest version. */
interface Addition {
  readonly model: Model;
  readonly change: ChangeOf<'fieldAdded'>;
  readonly field: Field;
  readonly label: string;
}

/** The changes that, as they are declared, lose a write, refuse one, or leave a document wrong. */
export const UNSAFE_CHANGES: readonly Check[] = [
  {
    message:
      "An old client's PUT lacks these later fields, so it may overwrite what is stored. Give Change.fieldAdded onPut: 'omit' and keep the stored value where the field is absent, or accept it with onPut: 'default'",
    find: (route, models) =>
      ['PUT', 'ALL'].includes(route.types.endpoint.method) &&
      additionsIn([route.types.body], route, models)
        .filter(({ change }) => !change.onPut)
        .map(({ label }) => label),
  },
  {
    message:
      "These later fields have onPut: 'omit' and an initial value, which a transforming pipe puts into an old client's PUT. Delete the initial value, and apply it in the handler",
    find: (route, models) =>
      route.types.endpoint.method === 'PUT' &&
      additionsIn([route.types.body], route, models)
        .filter(
          ({ change, model, field }) => change.onPut === 'omit' && hasInitialValue(model, field),
        )
        .map(({ label }) => label),
  },
  {
    message:
      "These later fields have an initial value, which the pipe puts into an old client's partial update, so the stored value may be reset. Delete the initial value, and apply it where the object is created",
    isDoubt: true,
    find: resetFieldsOf,
  },
  {
    message:
      'These fields of a partial body have a Change.defaultChanged that is not applied, since the request may be an update. If it is a search, give the field its present default as an initial value',
    isDoubt: true,
    find: unappliedDefaultsOf,
  },
  {
    message:
      'These classes have only a part of what Change.modelReshaped works on, so its functions cannot give their old shape. Leave out all of those fields, or none',
    find: (route, models) =>
      stepsIn(route.types.roots, route, models)
        .filter(({ step }) => step.kind === 'reshape' && step.isIncomplete)
        .flatMap(({ model }) => model.classes.map(({ name }) => name)),
  },
  {
    message:
      'These later fields are required and have no default, so every old request that lacks them gets 400. Give Change.fieldAdded a default, or make the field optional',
    find(route, models) {
      const { body, query, endpoint } = route.types;
      const roots = endpoint.method === 'PATCH' ? [query] : [body, query];
      const added = additionsIn(roots, route, models)
        .filter(({ change, field }) => change.default === undefined && !field.optional)
        .filter(({ change }) => endpoint.method !== 'PUT' || change.onPut !== 'omit')
        .filter(({ model, field }) => !hasInitialValue(model, field))
        .map(({ label }) => label);
      return [...added, ...unfilledFieldsIn(roots, route, models)];
    },
  },
  {
    message:
      'These objects have required fields beside those that moved into them, so an old partial update that sends only some gets 400. Give the update a partial class for the object, and merge it into the stored one',
    find: wholeObjectsOfUpdate,
  },
  {
    message:
      'These removed fields are computed from a field that the class never shows, so old responses lack them. Show that field, or give the class a Change.fieldRemoved of its own',
    find: uncomputableFieldsOf,
  },
  {
    message:
      'These file fields are renamed, but an upload is read before it can be upgraded, so the old name is refused. Keep the old name, or give the old version a handler of its own',
    find: renamedFilesOf,
  },
  {
    message:
      'These handlers have a Change.endpoint with no "document", so old documents show the newest shape. Write one; (operation) => operation says that nothing differs',
    find: hasUndocumentedChange,
  },
  {
    message:
      'These handlers have a @RouteSchema, which Fastify applies to old shapes too. Let it take every version, or remove it',
    find({ plan, types, oldest, precedesChanges }) {
      if (!metadataOf(NEST_METADATA.fastifySchema, types.endpoint.callback)) return false;
      const downgradesModels = precedesChanges && plan.holdsModels && !types.writesOwnResponse;
      return plan.upgradesBefore > oldest || plan.responseChanges.length > 0 || downgradesModels;
    },
  },
];

// These are the later fields that a client of the newest version writes, in objects that are sent whole.
function additionsIn(
  roots: readonly TypeNode[],
  route: OldRoute,
  models: ModelChanges,
): Addition[] {
  const destinations = destinationsIn(roots, route, models);
  const additions: Addition[] = [];
  for (const { model, step } of stepsIn(roots, route, models)) {
    if (step.kind !== 'fields' || model.classes.some(isPartialClass)) continue;
    for (const change of step.added) {
      const name = change.field;
      const field = step.newer.get(name);
      if (field?.property === undefined || field.isReadOnly) continue;
      if (isMovedIn({ model, name, version: step.version }, destinations)) continue;
      additions.push({ model, change, field, label: labelOf(model, name, models) });
    }
  }
  return additions;
}

function resetFieldsOf(route: OldRoute, models: ModelChanges): string[] {
  const { body, endpoint } = route.types;
  if (endpoint.method !== 'PATCH' && endpoint.method !== 'PUT') return [];
  const patched = endpoint.method === 'PATCH' ? modelsAt(body) : [];
  const labels: string[] = [];
  for (const { model, step } of stepsIn([body], route, models)) {
    const isPartial = patched.includes(model) || model.classes.some(isPartialClass);
    if (step.kind !== 'fields' || !isPartial) continue;
    for (const { field: name } of step.added) {
      const field = step.newer.get(name);
      if (field && hasInitialValue(model, field)) labels.push(labelOf(model, name, models));
    }
  }
  return labels;
}

function unappliedDefaultsOf(route: OldRoute, models: ModelChanges): string[] {
  const { body, endpoint } = route.types;
  if (endpoint.method === 'PATCH' || endpoint.method === 'PUT') return [];
  const labels: string[] = [];
  for (const { model, step } of stepsIn([body], route, models)) {
    if (step.kind !== 'fields' || !model.classes.some(isPartialClass)) continue;
    for (const { field: name, default: given } of step.altered) {
      const field = step.newer.get(name);
      if (given?.wasInitialValue && field && !isFilledIn(model, field))
        labels.push(labelOf(model, name, models));
    }
  }
  return labels;
}

function uncomputableFieldsOf(route: OldRoute, models: ModelChanges): string[] {
  if (route.types.writesOwnResponse) return [];
  const labels: string[] = [];
  for (const { model, step } of stepsIn(route.types.outputs, route, models)) {
    if (step.kind !== 'fields') continue;
    for (const removed of step.removed)
      for (const name of unavailableReadsOf(removed))
        labels.push(`${labelOf(model, removed.field, models)} from ${name}`);
  }
  return labels;
}

function renamedFilesOf(route: OldRoute, models: ModelChanges): string[] {
  const takesFiles = route.types.parameters.some(({ source }) => source === 'file');
  const isFile = (field: Field): boolean =>
    !!field.isFile || (takesFiles && innermost(field.type) === UNKNOWN);
  const labels: string[] = [];
  for (const { model, step } of stepsIn([route.types.body], route, models)) {
    if (step.kind !== 'fields') continue;
    for (const name of step.renamed.keys()) {
      const field = step.newer.get(name);
      if (field && isFile(field)) labels.push(labelOf(model, name, models));
    }
  }
  return labels;
}

// One `document` serves all the changes that its version makes to the endpoint.
function hasUndocumentedChange({ plan, types }: OldRoute): boolean {
  const declaresErrors = [...types.responses.keys()].some((status) => !status.startsWith('2'));
  const changed = new Set<number>();
  const documented = new Set<number>();
  for (const { change, version } of plan.changes) {
    if (change.kind !== 'endpoint') continue;
    const changesErrors = declaresErrors && change.error;
    if (change.request ?? change.response ?? changesErrors) changed.add(version);
    if (change.document) documented.add(version);
  }
  return [...changed].some((version) => !documented.has(version));
}
