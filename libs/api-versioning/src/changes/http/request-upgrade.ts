import type { Exchange } from '../../http/exchange.js';
import { replaceQuery } from '../../http/replace-query.js';
import type { UpgradedInput } from '../../nest/validation-pipe.js';
import { andThen, type Eventually } from '../../support/eventually.js';
import { groupBy } from '../../support/group-by.js';
import { isRecord } from '../../support/is-record.js';
import type { HandlerChange, RequestParts } from '../declaration/change-data.js';
import { callWith, type Services } from '../mappers/services.js';
import { shapeError } from '../mappers/upgrader.js';
import type { ModelChanges } from '../model-changes.js';
import { type Model, objectModelOf } from '../model/type-node.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import { OldErrors } from '../validation/old-errors.js';
import { OldSchemas } from '../validation/old-schemas.js';
import { renameError, type UnknownField, unknownFieldErrors } from '../values/input-error.js';
import { copyOfInput, type Data, filterKeys, toPlain } from '../values/plain.js';
import { expectShallow, runUp, UpgradeContext } from '../values/upgrade-context.js';
import { since, type VersionRange } from '../values/version-range.js';
import type { EndpointPlan } from './endpoint-plan.js';
import type { Input } from './endpoint-types.js';
import { QueryNames } from './query-names.js';
import type { ValidationPipes } from './validation-pipes.js';

type Runs = Record<Input['source'], UpgradeContext>;

type RequestStage = (
  parts: RequestParts,
  runs: Runs,
  services?: Services,
) => Eventually<RequestParts>;

/** Rewrites the requests of one old version to one endpoint. Nothing is written unless all of it works. */
export class RequestUpgrade {
  /** Whether it calls a function with `inject`, which has to wait for the guards. */
  readonly injects: boolean;
  private readonly stages: RequestStage[] = [];
  private readonly queryNames: QueryNames;
  private readonly touchesQuery: boolean;
  private readonly schemas: Record<Input['source'], OldSchemas>;
  /** Whether a rule may have to be skipped. */
  private readonly mayExempt: boolean;

  constructor(
    private readonly plan: EndpointPlan,
    private readonly models: ModelChanges,
    private readonly pipes: ValidationPipes,
    private readonly client: number,
    private readonly method: string,
  ) {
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
        ...handlerStages(
          own.map((declared) => declared.change),
          objectModelOf(types.query),
        ),
      );
      older = version;
    }
    this.stages.push(this.modelStage(since(older), { hasOldStructure: false }));

    this.queryNames = new QueryNames(plan, models, client);
    this.touchesQuery = changes.length > 0 || models.graph.isChanged(types.query, since(client));
    this.mayExempt = models.graph
      .modelsIn([types.body, types.query])
      .some((model) => this.hasExemptions(model));
    const schemasFor = (own?: string): OldSchemas =>
      new OldSchemas(models, client, own, this.mayExempt);
    this.schemas = { body: schemasFor(method), query: schemasFor() };
  }

  /** Without services, the functions with `inject` are skipped. The result puts the request back. */
  run(exchange: Exchange, services?: Services): Eventually<() => void> {
    const { method, touchesQuery } = this;
    const request = exchange.request as unknown as RequestParts;
    const { headers, params } = request;
    const isForm = /^[^;]*form/i.test(exchange.headers['content-type'] ?? '');
    const runs = {
      body: new UpgradeContext({ method, isText: isForm }),
      query: new UpgradeContext({ isQuery: true }),
    };
    const sent = {
      body: request.body as unknown,
      query: touchesQuery ? request.query : {},
      headers,
      params,
    };
    const { old, newest } = this.queryNames.split(sent.query);
    expectShallow(sent.body);
    let parts: Eventually<RequestParts> = { ...sent, query: old };
    for (const stage of this.stages)
      parts = andThen(parts, (earlier) => stage(earlier, runs, services));

    return andThen(parts, (made) => {
      const upgraded = { ...made, query: { ...made.query, ...newest } };
      const restoreHeaders =
        made.headers === headers ? undefined : replaceHeaders(exchange.raw.headers, made.headers);
      this.write(request, upgraded);
      for (const input of this.pipes.isEmpty ? [] : this.plan.types.inputs)
        this.announce(input, upgraded[input.source], runs[input.source]);
      return () => {
        restoreHeaders?.();
        this.write(request, sent);
      };
    });
  }

  private hasExemptions(model: Model): boolean {
    const { method, client } = this;
    // In an update, a field may be absent so that its stored value stays.
    const isUpdate = method === 'PATCH' || method === 'PUT' || model.classes.some(isPartialClass);
    for (const step of this.models.history.stepsIn(model, since(client))) {
      if (step.kind !== 'fields') continue;
      if (step.altered.some(({ skippedRules }) => skippedRules)) return true;
      const hasDefault = step.altered.some((alteration) => alteration.default);
      if (isUpdate && (hasDefault || step.added.length > 0)) return true;
    }
    return false;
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
    const { client, method } = this;
    const ofQuery = upgrader.compile(types.query, { ...range, client, isPartialUpdate: false });
    const options = { ...range, client, isPartialUpdate: method === 'PATCH' };
    const ofBody = hasOldStructure
      ? upgrader.search(types.body, options)
      : upgrader.compile(types.body, options);
    return ({ headers, params, query, body }, runs) => {
      if (ofBody && body === null && !hasOldStructure) throw shapeError(types.body, runs.body);
      return {
        headers,
        params,
        query: ofQuery ? (ofQuery(query, runs.query) as Data) : query,
        body: ofBody && !ArrayBuffer.isView(body) ? ofBody(body, runs.body) : (body as unknown),
      };
    };
  }

  private announce({ source, key, type }: Input, whole: unknown, run: UpgradeContext): void {
    const { history, matcher } = this.models;
    const context = { history, matcher, version: this.client };
    const method = source === 'body' ? this.method : undefined;
    const oldName = (name: string): string =>
      source === 'query' && key === undefined ? this.queryNames.beforeRenames(name) : name;
    const inputOf = (value: unknown, unknown: readonly UnknownField[]): UpgradedInput => {
      const errors = (): OldErrors => new OldErrors(context, type, value, method);
      return {
        translate: (found) =>
          errors()
            .translated(found)
            .map((error) => renameError(error, oldName(error.property))),
        waive: this.mayExempt ? (found) => errors().withoutExempted(found) : undefined,
        unknownFields: unknownFieldErrors(unknown),
      };
    };

    const unknownFields = key === undefined ? run.unknownFields : under(run.unknownFields, key);
    const value = key === undefined ? whole : isRecord(whole) && whole[key];
    const adapt = this.schemas[source].adapterFor({
      errorsOf: (checked) => new OldErrors(context, type, checked, method),
      unknownFields,
      firstName: oldName,
    });
    this.pipes.announce(value, inputOf(value, unknownFields), adapt);
    if (!Array.isArray(value)) return;
    for (const [index, item] of value.entries())
      this.pipes.announce(item, inputOf(item, under(unknownFields, String(index))));
  }
}

function under(fields: readonly UnknownField[], name: string): UnknownField[] {
  return fields
    .filter(({ path }) => path.length > 1 && path[0] === name)
    .map(({ path, model }) => ({ path: path.slice(1), model }));
}

// One version's changes to the handler: its renames all at once, and then its functions.
function handlerStages(
  changes: readonly HandlerChange[],
  ofQuery: Model | undefined,
): RequestStage[] {
  const renames = changes.filter((change) => change.kind === 'parameterRenamed');
  const inQuery = renames.filter((rename) => rename.in === 'query');
  const inHeaders = renames
    .filter((rename) => rename.in === 'header')
    .map(({ from, to }) => ({ from: from.toLowerCase(), to: to.toLowerCase() }));
  const rename: RequestStage = ({ body, query, headers, params }, runs) => ({
    params,
    body: body as unknown,
    query:
      inQuery.length > 0
        ? renamed(query, inQuery, (name) => runs.query.noteUnknown(name, ofQuery))
        : query,
    headers: inHeaders.length > 0 ? renamed(headers, inHeaders) : headers,
  });
  const functions = changes.flatMap((change): RequestStage[] => {
    if (change.kind !== 'endpoint' || !change.request) return [];
    const { request, inject } = change;
    return [
      (parts, _runs, services) => {
        const copy = toPlain({ ...parts, body: undefined }) as RequestParts;
        copy.body = copyOfInput(parts.body);
        // A provider that fails is no fault of the client's.
        const made = inject
          ? callWith(services, inject, request, copy)
          : runUp(['request'], request, copy);
        return andThen(made, (members) => ({ ...copy, ...members }));
      },
    ];
  });
  return [rename, ...functions];
}

// What is still under a new name here means nothing to the old version, and is dropped.
function renamed(
  source: Data,
  renames: readonly { from: string; to: string }[],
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
