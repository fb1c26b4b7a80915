import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import type { ChangeOf } from '../declaration/change-data.js';
import { type FieldStep, unavailableReadsOf } from '../history/step.js';
import type { ModelChanges } from '../model-changes.js';
import { type Field, innermost, type Model, type TypeNode, UNKNOWN } from '../model/type-node.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import { since } from '../values/version-range.js';
import { type Check, hasInitialValue, labelOf, type OldRoute } from './check.js';
import { isMovedIn, unfilledFieldsIn, wholeObjectsOfUpdate } from './moved-fields.js';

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
      'These classes have only a part of what Change.modelReshaped works on, so its functions cannot give their old shape. Leave out all of those fields, or none',
    find: ({ types, oldest }, { graph, history }) =>
      graph
        .modelsIn(types.roots)
        .filter((model) =>
          history
            .stepsIn(model, since(oldest))
            .some((it) => it.kind === 'reshape' && it.isIncomplete),
        )
        .flatMap(({ classes }) => classes.map(({ name }) => name)),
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
    find: (route, models) => wholeObjectsOfUpdate(route, models),
  },
  {
    message:
      'These removed fields are computed from a field that the class never shows, so old responses lack them. Show that field, or give the class a Change.fieldRemoved of its own',
    find: (route, models) =>
      stepsIn(route.types.writesOwnResponse ? [] : route.types.outputs, route, models).flatMap(
        ({ model, step }) =>
          step.removed.flatMap((it) =>
            unavailableReadsOf(it).map(
              (name) => `${labelOf(model, it.field, models)} from ${name}`,
            ),
          ),
      ),
  },
  {
    message:
      'These file fields are renamed, but an upload is read before it can be upgraded, so the old name is refused. Keep the old name, or give the old version a handler of its own',
    find(route, models) {
      const takesFiles = route.types.parameters.some(({ source }) => source === 'file');
      const isFile = (field?: Field): boolean =>
        !!field && (!!field.isFile || (takesFiles && innermost(field.type) === UNKNOWN));
      return stepsIn([route.types.body], route, models).flatMap(({ model, step }) =>
        [...step.renamed.keys()]
          .filter((name) => isFile(step.newer.get(name)))
          .map((name) => labelOf(model, name, models)),
      );
    },
  },
  {
    message:
      'These handlers have a Change.endpoint with no "document", so old documents show the newest shape. Write one; (operation) => operation says that nothing differs',
    find: ({ plan: { changes }, types }) => {
      const own = changes.flatMap(({ change, version }) =>
        change.kind === 'endpoint' ? [{ ...change, version }] : [],
      );
      const declaresErrors = [...types.responses.keys()].some((status) => !status.startsWith('2'));
      return own.some(
        ({ request, response, error, version }) =>
          (request ?? response ?? (declaresErrors && error)) &&
          !own.some((it) => it.version === version && it.document),
      );
    },
  },
  {
    message:
      'These handlers have a @RouteSchema, which Fastify applies to old shapes too. Let it take every version, or remove it',
    find: ({ plan, types, oldest, precedesChanges }) =>
      (plan.upgradesBefore > oldest ||
        plan.responseChanges.length > 0 ||
        (precedesChanges && plan.holdsModels && !types.writesOwnResponse)) &&
      !!metadataOf(NEST_METADATA.fastifySchema, types.endpoint.callback),
  },
];

function stepsIn(
  roots: readonly TypeNode[],
  { oldest }: OldRoute,
  { graph, history }: ModelChanges,
): { model: Model; step: FieldStep }[] {
  return graph
    .modelsIn(roots)
    .flatMap((model) =>
      history
        .stepsIn(model, since(oldest))
        .flatMap((step) => (step.kind === 'fields' ? [{ model, step }] : [])),
    );
}

// Those that a client of the newest version writes, in objects that are sent whole.
function additionsIn(
  roots: readonly TypeNode[],
  route: OldRoute,
  models: ModelChanges,
): { model: Model; change: ChangeOf<'fieldAdded'>; field: Field; label: string }[] {
  return stepsIn(roots, route, models).flatMap(({ model, step }) =>
    step.added.flatMap((change) => {
      const field = step.newer.get(change.field);
      const isWritten =
        field?.property !== undefined &&
        !field.isReadOnly &&
        !model.classes.some(isPartialClass) &&
        !isMovedIn(model, change.field, step.version, roots, route, models);
      return isWritten
        ? [{ model, change, field, label: labelOf(model, change.field, models) }]
        : [];
    }),
  );
}
