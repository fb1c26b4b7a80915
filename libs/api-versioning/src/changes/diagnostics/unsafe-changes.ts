import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import { bodyMethodOf } from '../../routes/endpoint.js';
import type { ChangeOf } from '../declaration/change-data.js';
import { type FieldStep, unavailableReadsOf } from '../history/step.js';
import type { EndpointTypes } from '../http/endpoint-types.js';
import type { ModelChanges } from '../model-changes.js';
import { type Field, innermost, type Model, modelsAt, UNKNOWN } from '../model/type-node.js';
import { hasInitialValue, isFilledIn } from '../readers/class-fields.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import {
  type Check,
  type ConditionalPlace,
  labelOf,
  type ModelCheck,
  type OldRoute,
  type Scope,
  type Search,
  type Since,
  stepsOf,
  within,
} from './check.js';
import { ownersMovingInto, unfilledFields, wholeObjectsOfUpdate } from './moved-fields.js';

/** A field that was added after a route's oldest version. */
interface Addition {
  readonly model: Model;
  readonly change: ChangeOf<'fieldAdded'>;
  readonly field: Field;
}

/** The changes that, as they are declared, lose a write, refuse one, or leave a document wrong. */
export const UNSAFE_CHANGES: readonly Check[] = [
  {
    message:
      "An old client's PUT lacks these later fields, so it may overwrite what is stored. Give Change.fieldAdded onPut: 'omit' and keep the stored value where the field is absent, or accept it with onPut: 'default'",
    find: ({ types }) =>
      ['PUT', 'ALL'].includes(bodyMethodOf(types.endpoint)) &&
      within([types.body], overwrittenFields),
  },
  {
    message:
      "These later fields have onPut: 'omit' and an initial value, which a transforming pipe puts into an old client's PUT. Delete the initial value, and apply it in the handler",
    find: ({ types }) =>
      bodyMethodOf(types.endpoint) === 'PUT' && within([types.body], initializedOmissions),
  },
  {
    message:
      'These fields have an initial value that is new to an old client. The pipe puts it into its partial update, so the stored value may be reset. Delete the initial value, and apply it where the object is created',
    isDoubt: true,
    find: resetFieldsOf,
  },
  {
    message:
      'These fields of a partial body have a Change.defaultChanged that is not applied, since the request may be an update. If it is a search, give the field its present default as an initial value',
    isDoubt: true,
    find: ({ types }) => !isUpdate(types) && within([types.body], unappliedDefaults),
  },
  {
    message:
      'These classes have only a part of what Change.modelReshaped works on, so its functions cannot give their old shape. Leave out all of those fields, or none',
    find: ({ types }) => within(types.roots, incompleteReshapes),
  },
  {
    message:
      'These later fields are required and have no default, so every old request that lacks them gets 400. Give Change.fieldAdded a default, or make the field optional',
    find({ types: { body, query, endpoint } }) {
      const roots = bodyMethodOf(endpoint) === 'PATCH' ? [query] : [body, query];
      const ofAdded = bodyMethodOf(endpoint) === 'PUT' ? requiredAdditionsOfPut : requiredAdditions;
      return [...within(roots, ofAdded), ...within(roots, unfilledFields)];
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
    find: ({ types }) => !types.writesOwnResponse && within(types.outputs, uncomputableFields),
  },
  {
    message:
      'These file fields are renamed, but an upload is read before it can be upgraded, so the old name is refused. Keep the old name, or give the old version a handler of its own',
    find({ types }) {
      const takesFiles = types.parameters.some(({ source }) => source === 'file');
      return within([types.body], takesFiles ? renamedUploads : renamedFiles);
    },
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

const overwrittenFields = additionsWhere(({ change }) => !change.onPut);
const initializedOmissions = additionsWhere(
  ({ change, model, field }) => change.onPut === 'omit' && hasInitialValue(model, field),
);
const requiredAdditions = additionsWhere(isRequired);
const requiredAdditionsOfPut = additionsWhere(
  (addition) => addition.change.onPut !== 'omit' && isRequired(addition),
);
const renamedFiles = renamedFieldsWhere(({ isFile }) => !!isFile);
const renamedUploads = renamedFieldsWhere(
  ({ isFile, type }) => !!isFile || innermost(type) === UNKNOWN,
);

// It picks among the later fields that a client of the newest version writes, in objects that are sent whole.
function additionsWhere(isUnsafe: (addition: Addition) => boolean): ModelCheck {
  return (model, scope) => {
    const places: ConditionalPlace[] = [];
    for (const step of fieldStepsOf(model, scope)) {
      for (const change of step.added) {
        const name = change.field;
        const field = step.newer.get(name);
        if (!field || !isDeclaredToday(field) || field.isReadOnly) continue;
        if (model.classes.some(isPartialClass) || !isUnsafe({ model, change, field })) continue;
        const unlessHeld = ownersMovingInto({ model, name, version: step.version }, scope);
        places.push({ label: labelOf(model, name, scope.models), unlessHeld });
      }
    }
    return places;
  };
}

function isDeclaredToday(field: Field): boolean {
  return (field.movedTo?.field ?? field).property !== undefined;
}

function isRequired({ model, change, field }: Addition): boolean {
  return change.default === undefined && !field.optional && !hasInitialValue(model, field);
}

function isUpdate({ endpoint }: EndpointTypes): boolean {
  return bodyMethodOf(endpoint) === 'PATCH' || bodyMethodOf(endpoint) === 'PUT';
}

function fieldStepsOf(model: Model, scope: Since): FieldStep[] {
  return stepsOf(model, scope).filter((step) => step.kind === 'fields');
}

function resetFieldsOf({ types, oldest }: OldRoute, models: ModelChanges): (string | Search)[] {
  if (!isUpdate(types)) return [];
  const patched = bodyMethodOf(types.endpoint) === 'PATCH' ? modelsAt(types.body) : [];
  return [
    ...patched.flatMap((model) => newInitialValues(model, { oldest, models })),
    ...within([types.body], newInitialValuesOfPartialClass),
  ];
}

function newInitialValuesOfPartialClass(model: Model, scope: Scope): string[] {
  return model.classes.some(isPartialClass) ? newInitialValues(model, scope) : [];
}

function newInitialValues(model: Model, scope: Since): string[] {
  const namesIn = (step: FieldStep): string[] => [
    ...step.added.map(({ field }) => field),
    ...withOldDefault(step),
  ];
  return touchedFieldsWhere(model, scope, namesIn, (field) => hasInitialValue(model, field));
}

function withOldDefault({ altered }: FieldStep): string[] {
  return altered
    .filter((alteration) => alteration.default?.wasInitialValue)
    .map(({ field }) => field);
}

function unappliedDefaults(model: Model, scope: Scope): string[] {
  const isUnapplied = (field: Field): boolean =>
    model.classes.some(isPartialClass) && !isFilledIn(model, field);
  return touchedFieldsWhere(model, scope, withOldDefault, isUnapplied);
}

function incompleteReshapes(model: Model, scope: Scope): string[] {
  const isIncomplete = stepsOf(model, scope).some(
    (step) => step.kind === 'reshape' && step.isIncomplete,
  );
  return isIncomplete ? model.classes.map(({ name }) => name) : [];
}

function uncomputableFields(model: Model, scope: Scope): string[] {
  const labels: string[] = [];
  for (const step of fieldStepsOf(model, scope)) {
    for (const removed of step.removed)
      for (const name of unavailableReadsOf(removed))
        labels.push(`${labelOf(model, removed.field, scope.models)} from ${name}`);
  }
  return labels;
}

function renamedFieldsWhere(isFile: (field: Field) => boolean): ModelCheck {
  return (model, scope) =>
    touchedFieldsWhere(model, scope, ({ renamed }) => renamed.keys(), isFile);
}

// `namesIn` gives the fields that a step touches, which are tested as the step's version has them.
function touchedFieldsWhere(
  model: Model,
  scope: Since,
  namesIn: (step: FieldStep) => Iterable<string>,
  test: (field: Field) => boolean,
): string[] {
  const labels: string[] = [];
  for (const step of fieldStepsOf(model, scope)) {
    for (const name of namesIn(step)) {
      const field = step.newer.get(name);
      if (field && test(field)) labels.push(labelOf(model, name, scope.models));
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
