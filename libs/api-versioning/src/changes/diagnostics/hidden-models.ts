import { metadataOf, NEST_METADATA, SWAGGER_METADATA } from '../../nest/metadata.js';
import { fieldNamesOn } from '../declaration/field-names.decorator.js';
import { hasFreeForm } from '../declaration/free-form.decorator.js';
import type { Step } from '../history/step.js';
import type { EndpointTypes } from '../http/endpoint-types.js';
import type { ModelChanges } from '../model-changes.js';
import { schemaFactsOf } from '../model/stand-in.js';
import { type Model, objectModelOf, SCALAR, type TypeNode } from '../model/type-node.js';
import { since } from '../values/version-range.js';
import { changedClassesByField, isChangedIn } from './changed-fields.js';
import { type Check, type OldRoute, within } from './check.js';
import { isScalarClass, returnsNothing } from './holds-no-model.js';
import { isUnknown, searchesForUnknownProperties } from './unknown-properties.js';

const TAKES_BODY = ['POST', 'PUT', 'PATCH', 'ALL'];

/** The places where a changed model could be without its type saying so. */
export const HIDDEN_MODELS: readonly Check[] = [
  {
    message:
      'These handlers write through a bare @Res(), so old clients get the newest shape. Use @Res({ passthrough: true }), or ApiVersioningService.downgrade() and @FreeForm()',
    mayHideModels: true,
    find({ types, plan, oldest, precedesResponseChanges, isFreeForm }) {
      if (!types.writesOwnResponse) return false;
      if (plan.changesResponseIn(oldest)) return true;
      const maySendModels = plan.holdsModels || !declaresSuccess(types);
      return precedesResponseChanges && !isFreeForm && maySendModels;
    },
  },
  undeclared(
    'These handlers have an unknown response type, and an @ApiResponse() for their success that has a description and no type. It hides the type of any @ApiOkResponse() below it or on the controller. Give that decorator the type, or say with @FreeForm() that the response holds no model',
    (route) => hasUnknownResponse(route) && describesSuccessOnly(route.types),
  ),
  undeclared(
    'These handlers have an unknown response type, so only class instances in their responses are migrated. Declare it with @ApiOkResponse({ type }), or say with @FreeForm() that it holds no model',
    (route) => hasUnknownResponse(route) && !describesSuccessOnly(route.types),
  ),
  undeclared(
    'These handlers have an unknown body type, so old requests are not upgraded. Give the parameter a class, or use @ApiBody({ type }) or @FreeForm()',
    ({ types, precedesRequestChanges }) => precedesRequestChanges && isUnknown(types.body),
  ),
  undeclared(
    'These handlers have an unknown query type, so old requests are not upgraded. Give the parameter a class, or use @ApiQuery({ type }) or @FreeForm()',
    (route, models) =>
      hasUnknownQuery(route.types) && !marksValues(route.types) && mayQueryChange(route, models),
  ),
  {
    ...undeclared(
      'These handlers have an unknown query type, so only the values that @FieldNames marks are upgraded. If keys name fields too, as in filter.title, give it a keyPrefix; if none does, add @FreeForm()',
      ({ types }) => hasUnknownQuery(types) && marksValues(types),
    ),
    isDoubt: true,
  },
  undeclared(
    'These handlers can read a body through @Req() or a custom decorator, which is not upgraded unless it is declared. Use @ApiBody({ type }), or @FreeForm() if they read no model',
    ({ types, precedesRequestChanges }) => precedesRequestChanges && mayReadBodyItself(types),
  ),
  undeclared(
    'These handlers read the raw body, which is never upgraded. Pass what they parse to ApiVersioningService.upgrade(), and add @FreeForm()',
    ({ types, precedesRequestChanges }) => precedesRequestChanges && readsRawBody(types),
  ),
  {
    message:
      'These properties have an unknown type, so a model in them is not upgraded, and is downgraded only as a class instance. Declare each with @ApiProperty({ type: () => Model }), or with @FreeForm() if it holds none',
    mayHideModels: true,
    find: searchesForUnknownProperties,
  },
  {
    message:
      'These classes declare no fields, so a model in them is not upgraded, and is downgraded only as a class instance. Give their properties @ApiProperty(), or the class @FreeForm()',
    mayHideModels: true,
    find: ({ types, precedesRequestChanges, precedesResponseChanges }) => [
      ...within(precedesRequestChanges ? [types.body, types.query] : [], classesWithoutFields),
      ...within(precedesResponseChanges ? types.outputs : [], classesWithoutFields),
    ],
  },
  {
    message:
      'These keys of a body have the name of a changed field, but no model, so they are not upgraded. Use @ApiBody({ type }), or @FreeForm() if they are no such field',
    mayHideModels: true,
    find: (route, models) => (route.isFreeForm ? [] : changedKeysOf(route, models)),
  },
  {
    message:
      'These handlers take a changed model from their headers or path parameters, which are not upgraded. Use Change.parameterRenamed or Change.endpoint, and a class of their own',
    find: ({ types, oldest }, models) =>
      types.parameters.some(
        ({ source, designType, schema }) =>
          (source === 'header' || source === 'path') &&
          isChangedBeyondEnums(models.registry.ofType(schema ?? designType), oldest, models),
      ),
  },
];

function undeclared(
  message: string,
  applies: (route: OldRoute, models: ModelChanges) => boolean,
): Check {
  return {
    message,
    mayHideModels: true,
    find: (route, models) => route.precedesChanges && !route.isFreeForm && applies(route, models),
  };
}

// The changes that name an enum do hold for the path and the headers.
function isChangedBeyondEnums(
  type: TypeNode,
  oldest: number,
  { graph, history }: ModelChanges,
): boolean {
  const model = objectModelOf(type);
  if (!model) return graph.isChanged(type, since(oldest));
  const isOfEnums = (step: Step): boolean =>
    step.kind === 'fields' &&
    step.renamed.size + step.added.length + step.removed.length === 0 &&
    step.altered.every(({ isOfEnum }) => isOfEnum);
  return (
    !history.stepsIn(model, since(oldest)).every(isOfEnums) ||
    [...model.fields.values()].some((field) => graph.isChanged(field.type, since(oldest)))
  );
}

function hasUnknownResponse({ types, precedesResponseChanges }: OldRoute): boolean {
  if (!precedesResponseChanges || types.writesOwnResponse) return false;
  const errors = [...types.responses]
    .filter(([status]) => !status.startsWith('2'))
    .map(([, type]) => type);
  if (errors.some(isUnknown)) return true;
  return types.outputs.some(isUnknown) && !returnsNothing(types.endpoint.callback);
}

// Swagger keeps one entry for each status, in which the topmost decorator's lack of a type wins too.
function describesSuccessOnly({ endpoint, responses }: EndpointTypes): boolean {
  const entries = metadataOf<Record<string, { description?: string }>>(
    SWAGGER_METADATA.responses,
    endpoint.callback,
  );
  return Object.entries(entries ?? {}).some(
    ([status, { description }]) =>
      status.startsWith('2') && !!description && !responses.has(status),
  );
}

// A query may filter or sort by the fields of what its route returns.
function mayQueryChange(
  { types, oldest, precedesRequestChanges }: OldRoute,
  { graph }: ModelChanges,
): boolean {
  return (
    precedesRequestChanges || types.outputs.some((type) => graph.mayBeChanged(type, since(oldest)))
  );
}

function mayReadBodyItself({ endpoint, declaresBody, takesRequest }: EndpointTypes): boolean {
  return TAKES_BODY.includes(endpoint.method) && !declaresBody && takesRequest;
}

function readsRawBody(types: EndpointTypes): boolean {
  if (types.parameters.some(({ source }) => source === 'rawBody')) return true;
  return types.takesRequest && /\brawBody\b/.test(codeOf(types));
}

// The return type of a handler with a bare `@Res()` says nothing of what it sends.
function declaresSuccess({ responses, endpoint }: EndpointTypes): boolean {
  return (
    [...responses.keys()].some((status) => status.startsWith('2')) ||
    metadataOf(NEST_METADATA.httpCode, endpoint.callback) === 204
  );
}

function hasUnknownQuery(types: EndpointTypes): boolean {
  const { typedQuery, keyPrefixes } = types;
  if (keyPrefixes.length > 0) return false;
  return isUnknown(typedQuery) || (typedQuery === SCALAR && readsQueryItself(types));
}

function marksValues({ endpoint }: EndpointTypes): boolean {
  return fieldNamesOn(endpoint.callback).length > 0;
}

// Most handlers that take the request want its user, so for the query their code has to name it.
function readsQueryItself(types: EndpointTypes): boolean {
  return types.takesRequest && /\.query\b(?!\()|[{,]\s*query\s*[,}]/.test(codeOf(types));
}

function codeOf({ endpoint, parameters }: EndpointTypes): string {
  return [endpoint.callback, ...parameters.map(({ factory }) => factory)].map(String).join();
}

function changedKeysOf(
  { types: { body, inputs }, oldest }: OldRoute,
  models: ModelChanges,
): string[] {
  const { registry, history } = models;
  if (body.kind !== 'model' || body.classes.length > 0) return [];
  const isChanged = (model: Model, key: string): boolean =>
    isChangedIn(model, key, { oldest, models }) &&
    !history.ofField(model, [key], since(oldest)).addition;
  const keys: string[] = [];
  for (const { source, key, type } of inputs) {
    if (source !== 'body' || !key || type !== SCALAR) continue;
    if (body.fields.get(key)?.enums) continue;
    const owners = changedClassesByField(models).get(key) ?? [];
    if (owners.some((owner) => isChanged(registry.modelOf(owner), key))) keys.push(key);
  }
  return keys;
}

function classesWithoutFields({ fields, classes }: Model): string[] {
  if (fields.size > 0 || classes.some(schemaFactsOf)) return [];
  return classes
    .filter((type) => !hasFreeForm(type) && !isScalarClass(type))
    .map(({ name }) => name);
}
