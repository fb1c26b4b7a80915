import type { Exchange } from '../../http/exchange.js';
import { replaceQuery } from '../../http/replace-query.js';
import type { FieldError } from '../../nest/validation-pipe.js';
import { groupBy } from '../../support/group-by.js';
import { isRecord } from '../../support/is-record.js';
import type { RequestParts } from '../change-data.js';
import type { ModelChanges } from '../model-changes.js';
import { renameError } from '../payload/input-error.js';
import { OldErrors } from '../payload/old-errors.js';
import { type Data, filterKeys, toPlain } from '../payload/plain.js';
import { expectShallow, runUp, UpgradeRun } from '../payload/upgrade-run.js';
import { shapeError } from '../payload/upgrader.js';
import type { Input } from '../types/endpoint-types.js';
import { isPartialClass } from '../types/lineage.js';
import type { EndpointPlan, HandlerChange } from './endpoint-plan.js';
import { QueryNames } from './query-names.js';
import type { ValidationPipes } from './validation-pipes.js';

type Stage = (parts: RequestParts, runs: Record<Input['source'], UpgradeRun>) => RequestParts;

/** Rewrites the requests of one old version to one endpoint. Nothing is written unless all of it works. */
export class RequestUpgrade {
  private readonly stages: Stage[] = [];
  private readonly queryNames: QueryNames;
  private readonly touchesQuery: boolean;
  /** Whether a rule of a later field may have to be skipped. */
  private readonly mayWaive: boolean;

  constructor(
    private readonly plan: EndpointPlan,
    private readonly models: ModelChanges,
    private readonly client: number,
    private readonly method: string,
  ) {
    const { types } = plan;
    const changes = plan.requestChanges.filter(({ version }) => version > client);
    // The models go through all versions in one pass, up to each that changes the handler itself.
    let older = client;
    for (const [version, own] of groupBy(changes, (it) => it.version)) {
      const hasOldStructure = changes.some(
        (it) => it.version >= version && it.change.kind === 'endpoint',
      );
      this.stages.push(
        this.modelStage(older, version, hasOldStructure),
        ...handlerStages(own.map((it) => it.change)),
      );
      older = version;
    }
    this.stages.push(this.modelStage(older, Infinity, false));

    this.queryNames = new QueryNames(plan, models, client);
    this.touchesQuery = changes.length > 0 || models.reach.isChanged(types.query, Infinity, client);
    this.mayWaive = [types.body, types.query]
      .flatMap((type) => models.reach.of(type).models)
      .some(
        (model) =>
          (method === 'PATCH' || method === 'PUT' || model.classes.some(isPartialClass)) &&
          models.history
            .between(model, Infinity, client)
            .some((step) => step.kind === 'fields' && step.added.length > 0),
      );
  }

  run(exchange: Exchange, pipes: ValidationPipes): void {
    const { method, touchesQuery } = this;
    const request = exchange.request as unknown as RequestParts;
    const { headers } = request;
    const isForm = /^[^;]*form/i.test(exchange.headers['content-type'] ?? '');
    const runs = {
      body: new UpgradeRun({ method, isText: isForm }),
      query: new UpgradeRun({ isText: true }),
    };
    const { old, newest } = this.queryNames.split(touchesQuery ? request.query : {});
    expectShallow(request.body);
    let parts: RequestParts = { body: request.body as unknown, query: old, headers };
    for (const stage of this.stages) parts = stage(parts, runs);

    const upgraded = { body: parts.body as unknown, query: { ...parts.query, ...newest } };
    request.body = upgraded.body;
    if (touchesQuery) replaceQuery(request, upgraded.query);
    if (parts.headers !== headers) replaceEntries(exchange.raw.headers, parts.headers);
    if (pipes.isEmpty) return;
    for (const input of this.plan.types.inputs)
      this.announce(input, upgraded[input.source], runs[input.source], pipes);
  }

  private modelStage(older: number, newer: number, hasOldStructure: boolean): Stage {
    const { upgrader } = this.models;
    const { types } = this.plan;
    const ofQuery = upgrader.compile(types.query, older, newer, this.client, false);
    const ofBody = upgrader[hasOldStructure ? 'search' : 'compile'](
      types.body,
      older,
      newer,
      this.client,
      this.method === 'PATCH',
    );
    return ({ headers, query, body }, runs) => {
      if (ofBody && body === null && !hasOldStructure) throw shapeError(types.body, runs.body);
      return {
        headers,
        query: ofQuery ? (ofQuery(query, runs.query) as Data) : query,
        body: ofBody && !ArrayBuffer.isView(body) ? ofBody(body, runs.body) : (body as unknown),
      };
    };
  }

  private announce(
    { source, key, type }: Input,
    whole: unknown,
    run: UpgradeRun,
    pipes: ValidationPipes,
  ): void {
    const errors = new OldErrors(
      this.models.history,
      type,
      this.client,
      source === 'body' ? this.method : undefined,
    );
    const oldName = (name: string): string =>
      source === 'query' && key === undefined ? this.queryNames.beforeRenames(name) : name;
    const translate = (found: FieldError[]): FieldError[] =>
      errors.translated(found).map((it) => renameError(it, oldName(it.property)));
    const waive = this.mayWaive ? errors.withoutWaived.bind(errors) : undefined;
    const under = (found: readonly FieldError[], name: string): FieldError[] =>
      found.filter(({ property }) => property === name).flatMap(({ children = [] }) => children);

    const unknownFields = key === undefined ? run.unknownFields : under(run.unknownFields, key);
    const value = key === undefined ? whole : isRecord(whole) && whole[key];
    pipes.announce(value, { translate, waive, unknownFields });
    if (!Array.isArray(value)) return;
    value.forEach((item, index) =>
      pipes.announce(item, {
        translate,
        waive,
        unknownFields: under(unknownFields, String(index)),
      }),
    );
  }
}

// One version's changes to the handler: its renames all at once, and then its functions.
function handlerStages(changes: readonly HandlerChange[]): Stage[] {
  const renames = changes.filter((it) => it.kind === 'parameterRenamed');
  const inQuery = renames.filter((it) => it.in === 'query');
  const inHeaders = renames
    .filter((it) => it.in === 'header')
    .map(({ from, to }) => ({ from: from.toLowerCase(), to: to.toLowerCase() }));
  const rename: Stage = ({ body, query, headers }, runs) => ({
    body: body as unknown,
    query: inQuery.length > 0 ? renamed(query, inQuery, runs.query) : query,
    headers: inHeaders.length > 0 ? renamed(headers, inHeaders) : headers,
  });
  const functions = changes.flatMap((it) =>
    it.kind === 'endpoint' && it.request ? [it.request] : [],
  );
  return [
    rename,
    ...functions.map((request): Stage => (parts) => {
      const copy = {
        ...(toPlain({ ...parts, body: undefined }) as RequestParts),
        body: parts.body as unknown,
      };
      return { ...copy, ...runUp(['request'], request, copy) };
    }),
  ];
}

// What is still under a new name here means nothing to the old version, and is dropped.
function renamed(
  source: Data,
  renames: readonly { from: string; to: string }[],
  run?: UpgradeRun,
): Data {
  const isOld = (key: string): boolean => renames.some(({ from }) => from === key);
  const result = filterKeys(source, (key) => !isOld(key) && !renames.some(({ to }) => to === key));
  for (const { from, to } of renames) {
    if (Object.hasOwn(source, to) && !isOld(to)) run?.noteUnknown(to);
    if (Object.hasOwn(source, from)) result[to] = source[from];
  }
  return result;
}

function replaceEntries(target: Data, entries: Data): void {
  for (const key of Object.keys(target)) delete target[key];
  for (const [key, value] of Object.entries(entries))
    if (value !== undefined) target[key.toLowerCase()] = value;
}
