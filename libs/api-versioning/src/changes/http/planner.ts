import { RequestMethod } from '@nestjs/common';
import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import type { Endpoint } from '../../routes/endpoint.js';
import type { EndpointMove } from '../../routes/endpoint-moves.js';
import { claimsVersions } from '../../routes/version-claim.js';
import { SetupError } from '../../support/setup-error.js';
import type { HandlerChange } from '../declaration/change-data.js';
import type { ChangeList, Declared } from '../declaration/change-list.js';
import type { ModelChanges } from '../model-changes.js';
import { ancestry, innermost, UNKNOWN } from '../model/type-node.js';
import { extraModelsOf } from '../readers/class-fields.js';
import { EndpointPlan } from './endpoint-plan.js';
import { EndpointTypes } from './endpoint-types.js';
import { foldName } from './enum-parameters.js';

// Through any other source, a handler can read what it does not name.
const NAMED_SOURCES = ['body', 'query', 'header', 'path', 'response', 'next'];

/** Whether a change names an endpoint's handler. */
function namesHandlerOf({ controller, handler }: HandlerChange, endpoint: Endpoint): boolean {
  return endpoint.methodName === handler && ancestry(endpoint.controller).includes(controller);
}

/** The moves of handlers, as the route table takes them. */
export function endpointMovesOf(changes: ChangeList): EndpointMove[] {
  const mappings = changes.ofKind('endpoint').filter(({ change }) => change.request);
  return changes.ofKind('endpointMoved').map(({ change, version, place }) => {
    const { controller, handler, from, method } = change;
    const mapsRequest = mappings.some(
      (mapping) =>
        mapping.version === version &&
        mapping.change.handler === handler &&
        ancestry(controller).includes(mapping.change.controller),
    );
    const methodName = method === undefined ? undefined : RequestMethod[method];
    return { controller, handler, version, place, from, method: methodName, mapsRequest };
  });
}

/** Plans every versioned endpoint, and checks the changes against the routes. */
export function planEndpoints(
  endpoints: readonly Endpoint[],
  models: ModelChanges,
): Map<Endpoint, EndpointPlan> {
  const { registry } = models;
  registry.introduce(
    endpoints.flatMap(({ controller, callback }) => [
      ...extraModelsOf(controller),
      ...extraModelsOf(callback),
    ]),
  );
  const versioned = endpoints.filter(({ claim }) => claimsVersions(claim));
  const readTypes = (): EndpointTypes[] =>
    versioned.map((endpoint) => new EndpointTypes(endpoint, registry));
  // Reading types makes their classes known. A `$ref` or a mapped class may name any of them.
  let typed = readTypes();
  for (const type of registry.known) Reflect.get(registry.modelOf(type), 'fields');
  if (registry.hasMissedName) typed = readTypes();
  models.check();

  const changes = models.changes.ofHandlers;
  for (const { change, place } of changes) {
    if (typed.some(({ endpoint }) => namesHandlerOf(change, endpoint))) continue;
    // A testing module lacks most controllers. In a whole app, the diagnostics warn of this.
    const isAbsent = !endpoints.some((other) => namesHandlerOf(change, other));
    const method: unknown = Reflect.get(change.controller.prototype as object, change.handler);
    if (
      isAbsent &&
      typeof method === 'function' &&
      metadataOf(NEST_METADATA.path, method) !== undefined
    )
      continue;
    throw new SetupError(
      place,
      `${change.controller.name}.${change.handler} is not the handler of a versioned route. Check its name, and that a module lists the controller.`,
    );
  }
  return new Map(
    typed.map((types) => {
      const own = changes.filter(({ change }) => namesHandlerOf(change, types.endpoint));
      checkParameters(types, own, models);
      return [types.endpoint, new EndpointPlan(types, own, models)];
    }),
  );
}

function checkParameters(
  types: EndpointTypes,
  changes: readonly Declared<HandlerChange>[],
  { history }: ModelChanges,
): void {
  for (const { change, place, version } of changes) {
    if (change.kind !== 'parameterRenamed') continue;
    const later = changes.filter((other) => other.version > version).map((other) => other.change);
    const parameters = types.parameters.filter(({ source }) => source === change.in);
    const { query } = types;
    const takesAll = parameters.some(({ key }) => !key);
    const canReadAny =
      later.some(({ kind }) => kind === 'endpoint') ||
      types.parameters.some(({ source }) => !NAMED_SOURCES.includes(source)) ||
      (takesAll && (change.in === 'header' || innermost(query) === UNKNOWN));
    // A guard may be the only one to read a header.
    if (canReadAny || (change.in === 'header' && parameters.length === 0)) continue;
    const names = [
      ...parameters.map(({ key }) => key),
      ...types.documentedParameters.map(({ name }) => name),
      ...(change.in === 'query' && query.kind === 'model'
        ? history.fieldsAt(query, version).keys()
        : []),
      ...later.map((declared) =>
        declared.kind === 'parameterRenamed' ? declared.from : undefined,
      ),
    ];
    const wanted = foldName(change.in, change.to);
    if (names.some((name) => typeof name === 'string' && foldName(change.in, name) === wanted))
      continue;
    throw new SetupError(
      place,
      `${types.endpoint.label} has no ${change.in} parameter "${change.to}". Name it as this version spells it, or declare it with @ApiQuery() or @ApiHeader().`,
    );
  }
}
