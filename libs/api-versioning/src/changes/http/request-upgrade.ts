import type { Exchange } from '../../http/exchange.js';
import { replaceQuery } from '../../http/replace-query.js';
import { andThen, attempt, type Eventually } from '../../support/eventually.js';
import { groupBy } from '../../support/group-by.js';
import { lazy } from '../../support/memoized.js';
import {
  type StandardResult,
  type StandardSchema,
  standardSchemaOf,
} from '../../support/standard-schema.js';
import type { HandlerChange, RequestParts } from '../declaration/change-data.js';
import { callWith, type Services } from '../mappers/services.js';
import type { ModelChanges } from '../model-changes.js';
import { objectModelOf, type TypeNode } from '../model/type-node.js';
import { OldInput } from '../validation/old-input.js';
import { copyOfInput, type Data, filterKeys, toPlain } from '../values/plain.js';
import {
  expectShallow,
  runUp,
  UpgradeContext,
  type ValidationOptions,
} from '../values/upgrade-context.js';
import { madeIn, since, type VersionRange } from '../values/version-range.js';
import type { EndpointPlan, ParameterRename } from './endpoint-plan.js';
import type { EndpointTypes, Input } from './endpoint-types.js';
import { INPUT_SOURCES, type InputSource } from './enum-parameters.js';
import { PrefixedKeys } from './prefixed-keys.js';
import { QueryNames } from './query-names.js';
import type { UpgradeContexts, UpgradedRequest } from './upgraded-request.js';

type RequestStage = (
  parts: RequestParts,
  contexts: UpgradeContexts,
  services?: Services,
) => Eventually<RequestParts>;

const FORM = /^\s*(application\/x-www-form-urlencoded|multipart\/)/i;

/** Whose requests are upgraded. */
interface RequestUpgradeOptions {
  /** The index of the client's version. */
  readonly client: number;
  readonly method: string;
  readonly validation: ValidationOptions;
}

/** Rewrites the requests of one old version to one endpoint. */
export class RequestUpgrade {
  /** Whether it calls a function with `inject`, which has to wait for the guards. */
  readonly injects: boolean;
  private readonly stages: RequestStage[] = [];
  private readonly queryNames: QueryNames;
  private readonly touchesQuery: boolean;
  private readonly inputs: UpgradedRequest['inputs'];
  /** One that the endpoint checks its input with, if any does. */
  private readonly schema?: StandardSchema;
  /** Whether the app's pipe takes a missing body for an empty object, as `ValidationPipe` does. */
  private readonly takesNoBody: () => boolean;

  constructor(
    private readonly plan: EndpointPlan,
    private readonly models: ModelChanges,
    private readonly options: RequestUpgradeOptions,
  ) {
    const { client, method } = options;
    const { types } = plan;
    const changes = plan.requestChanges.filter(({ version }) => version > client);
    this.injects = changes.some(({ change }) => change.kind === 'endpoint' && change.inject);
    // The models go through all versions in one pass, up to each that changes the handler itself.
    let older = client;
    for (const [version, own] of groupBy(changes, (declared) => declared.version)) {
      const hasOldStructure = changes.some(
        (other) => other.version >= version && other.change.kind === 'endpoint',
      );
      this.stages.push(
        this.modelStage({ older, newer: version }, { hasOldStructure }),
        renameStage(plan, version),
        ...own.flatMap(({ change }) => functionStages(change)),
      );
      older = version;
    }
    this.stages.push(this.modelStage(since(older), { hasOldStructure: false }));

    this.queryNames = new QueryNames(plan, models, client);
    const isChanged = (type: TypeNode): boolean => models.graph.isChanged(type, since(client));
    this.touchesQuery =
      changes.length > 0 ||
      isChanged(types.query) ||
      types.keyPrefixes.some(({ of }) => isChanged(of));
    const { wireNames } = models.registry;
    const olderKey = (name: string): string => {
      for (const key of [name, wireNames.keyOf(name)]) {
        const older = this.queryNames.beforeRenames(key);
        if (older !== key) return wireNames.propertyOf(older);
      }
      return name;
    };
    this.inputs = {
      body: new OldInput(models, { type: types.body, version: client, method }),
      query: new OldInput(models, { type: types.query, version: client, olderKey }),
      path: isChanged(types.path)
        ? new OldInput(models, { type: types.path, version: client })
        : undefined,
    };
    this.schema = schemaOf(types, 'body') ?? schemaOf(types, 'query');
    this.takesNoBody = lazy(
      () => types.body.kind === 'model' && takesUndefined(schemaOf(types, 'body')),
    );
  }

  /** Without services, the functions with `inject` are skipped. If the upgrade cannot go on, the request stays as it is. */
  run(exchange: Exchange, services?: Services): Eventually<UpgradedRequest> {
    const { method, validation } = this.options;
    const isText = FORM.test(exchange.headers['content-type'] ?? '');
    const contexts = {
      body: new UpgradeContext({ method, isText, validation }),
      query: new UpgradeContext({ isQuery: true, validation }),
      path: new UpgradeContext({ isText: true, validation }),
      header: new UpgradeContext({ isText: true }),
    };
    const outcome: UpgradedRequest = { inputs: this.inputs, contexts, schema: this.schema };
    return attempt(
      () =>
        andThen(
          this.rewrite(exchange, contexts, services),
          // A body that stays reachable beside its upgrade doubles the garbage collector's work.
          (restore) => (this.injects ? { ...outcome, restore } : outcome),
        ),
      (error) => ({ ...outcome, failure: { error } }),
    );
  }

  // The result puts the request back.
  private rewrite(
    exchange: Exchange,
    contexts: UpgradeContexts,
    services: Services | undefined,
  ): Eventually<() => void> {
    const request = exchange.request as unknown as RequestParts;
    const { headers, params } = request;
    const sent = {
      body: request.body as unknown,
      query: this.touchesQuery ? request.query : {},
      headers,
      params,
    };
    const { old, newest } = this.queryNames.split(sent.query);
    expectShallow(sent.body);
    let parts: Eventually<RequestParts> = { ...sent, query: old };
    for (const stage of this.stages)
      parts = andThen(parts, (earlier) => stage(earlier, contexts, services));

    return andThen(parts, (made) => {
      const restoreHeaders =
        made.headers === headers ? undefined : replaceHeaders(exchange.raw.headers, made.headers);
      this.write(request, { ...made, query: { ...made.query, ...newest } });
      return () => {
        restoreHeaders?.();
        this.write(request, sent);
      };
    });
  }

  private write(request: RequestParts, { body, query, params }: RequestParts): void {
    request.body = body as unknown;
    if (params !== request.params) request.params = params;
    if (this.touchesQuery) replaceQuery(request, query);
  }

  private modelStage(
    range: VersionRange,
    { hasOldStructure }: { hasOldStructure: boolean },
  ): RequestStage {
    const { upgrader } = this.models;
    const { types } = this.plan;
    const { client, method } = this.options;
    const upgradeOf = (source: InputSource): ((data: Data, contexts: UpgradeContexts) => Data) => {
      const type = this.plan.inputIn(source, range.newer);
      const upgrade = upgrader.compile(type, { ...range, client, isPartialUpdate: false });
      return (data, contexts) => (upgrade ? (upgrade(data, contexts[source]) as Data) : data);
    };
    const ofQuery = upgradeOf('query');
    const ofPath = upgradeOf('path');
    const ofHeaders = upgradeOf('header');
    const keys = new PrefixedKeys(this.models.history, types.keyPrefixes, range);
    const options = { ...range, client, isPartialUpdate: method === 'PATCH' };
    const ofBody = hasOldStructure
      ? upgrader.search(types.body, options)
      : upgrader.compile(types.body, options);
    const upgradeBody = (body: unknown, context: UpgradeContext): unknown => {
      if (!ofBody || ArrayBuffer.isView(body)) return body;
      if (hasOldStructure || (body !== undefined && body !== null)) return ofBody(body, context);
      if (body === null) context.noteMisshapen(types.body);
      // No body is an empty one, and so gets the defaults.
      const defaults = this.takesNoBody() ? (ofBody({}, context) as Data) : {};
      return Object.keys(defaults).length > 0 ? defaults : body;
    };
    return ({ headers, params, query, body }, contexts) => ({
      headers: ofHeaders(headers, contexts),
      params: ofPath(params, contexts),
      query: ofQuery(keys.up(query, contexts.query), contexts),
      body: upgradeBody(body, contexts.body),
    });
  }
}

function schemaOf(
  { parameters }: EndpointTypes,
  source: Input['source'],
): StandardSchema | undefined {
  const own = parameters.filter((parameter) => parameter.source === source);
  return own.map(({ schema, designType }) => standardSchemaOf(schema ?? designType)).find(Boolean);
}

function takesUndefined(schema: StandardSchema | undefined): boolean {
  const result = schema?.['~standard'].validate(undefined) as
    Eventually<StandardResult> | undefined;
  if (!(result instanceof Promise)) return !result?.issues;
  result.catch(() => undefined);
  return false;
}

// One version's renames take place all at once, and before its functions.
function renameStage(plan: EndpointPlan, version: number): RequestStage {
  const [inQuery] = plan.renamesIn('query', madeIn(version));
  const [inHeaders] = plan.renamesIn('header', madeIn(version));
  const ofQuery = objectModelOf(plan.types.query);
  return ({ body, query, headers, params }, contexts) => ({
    params,
    body: body as unknown,
    query: inQuery
      ? renamed(query, inQuery, (name) => contexts.query.noteUnknown(name, ofQuery))
      : query,
    headers: inHeaders ? renamed(headers, inHeaders) : headers,
  });
}

function functionStages(change: HandlerChange): RequestStage[] {
  if (change.kind !== 'endpoint' || !change.request) return [];
  const { request, inject } = change;
  return [
    (parts, contexts, services) => {
      for (const source of INPUT_SOURCES) contexts[source].expectNothingRefused();
      const copy = toPlain({ ...parts, body: undefined }) as RequestParts;
      copy.body = copyOfInput(parts.body);
      // A provider that fails is no fault of the client's.
      const made = inject
        ? callWith(services, inject, request, copy)
        : runUp(['request'], request, copy);
      return andThen(made, (members) => ({ ...copy, ...members }));
    },
  ];
}

// What is still under a new name here means nothing to the old version, and is dropped.
function renamed(
  source: Data,
  renames: readonly ParameterRename[],
  onUnknown?: (name: string) => void,
): Data {
  const isOld = (key: string): boolean => renames.some(({ from }) => from === key);
  const result = filterKeys(source, (key) => !isOld(key) && !renames.some(({ to }) => to === key));
  for (const { from, to } of renames) {
    if (Object.hasOwn(source, to) && !isOld(to)) onUnknown?.(to);
    if (Object.hasOwn(source, from)) result[to] = source[from];
  }
  return result;
}

// The result puts back those that differ, and leaves what a guard has set since.
function replaceHeaders(target: Data, headers: Data): () => void {
  const before = { ...target };
  const after = new Map(
    Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value]),
  );
  const changed = [...new Set([...Object.keys(before), ...after.keys()])].filter(
    (name) => before[name] !== after.get(name),
  );
  const write = (valueOf: (name: string) => unknown): void => {
    for (const name of changed) {
      if (valueOf(name) === undefined) delete target[name];
      else target[name] = valueOf(name);
    }
  };
  write((name) => after.get(name));
  return () => write((name) => before[name]);
}
