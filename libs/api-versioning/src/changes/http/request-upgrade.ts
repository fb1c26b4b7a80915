import type { Exchange } from '../../http/exchange.js';
import { replaceQuery } from '../../http/replace-query.js';
import type { FieldError } from '../../nest/validation-pipe.js';
import { isRecord } from '../../support/is-record.js';
import type { ChangeOf, RequestParts } from '../change-data.js';
import { expectShallow, type ModelChanges } from '../model-changes.js';
import { inOlderNames } from '../payload/error-names.js';
import { renameError } from '../payload/input-error.js';
import { type Data, filterKeys, toPlain } from '../payload/plain.js';
import { runUp, unknownField } from '../payload/step-upgrade.js';
import { Upgrade } from '../payload/upgrader.js';
import type { Input } from '../types/endpoint-types.js';
import type { EndpointPlan } from './endpoint-plan.js';
import type { ValidationPipes } from './validation-pipes.js';

type Rename = ChangeOf<'parameterRenamed'>;

/** Rewrites one old request into the newest shape. Nothing is written unless all of it works. */
export class RequestUpgrade {
  private readonly upgrades: Record<Input['source'], Upgrade>;

  constructor(
    private readonly exchange: Exchange,
    private readonly clientVersion: number,
    private readonly plan: EndpointPlan,
    private readonly models: ModelChanges,
  ) {
    const isForm = /form/i.test(exchange.headers['content-type']?.split(';')[0] ?? '');
    this.upgrades = {
      body: new Upgrade(models, clientVersion, {
        isPatch: exchange.method === 'PATCH',
        isText: isForm,
      }),
      query: new Upgrade(models, clientVersion, { isText: true }),
    };
  }

  run(pipes: ValidationPipes): void {
    const request = this.exchange.request as unknown as RequestParts;
    const sent = {
      body: request.body as unknown,
      query: { ...request.query },
      headers: request.headers,
    };
    expectShallow(sent.body);
    const versions = this.plan.requestVersions.filter((version) => version > this.clientVersion);
    const parts = versions.reduce((older, version) => this.upgradeTo(version, older), sent);

    request.body = parts.body;
    replaceQuery(request, parts.query);
    if (parts.headers !== sent.headers) replaceEntries(this.exchange.raw.headers, parts.headers);
    for (const input of this.plan.types.inputs) this.announce(input, parts[input.source], pipes);
  }

  private upgradeTo(version: number, older: RequestParts): RequestParts {
    const { changes, types } = this.plan;
    const hasOldStructure = changes.some(
      (it) => it.version >= version && it.change.kind === 'endpoint' && it.change.request,
    );
    const body: unknown = older.body;
    let parts: RequestParts = {
      headers: older.headers,
      query: this.upgrades.query.to(version, types.query, older.query) as Data,
      body: ArrayBuffer.isView(body)
        ? body
        : this.upgrades.body[hasOldStructure ? 'searching' : 'to'](version, types.body, body),
    };
    const renames = this.renamesIn((it) => it === version);
    const inQuery = renames.filter((it) => it.in === 'query');
    const inHeaders = renames
      .filter((it) => it.in === 'header')
      .map(({ from, to }) => ({ from: from.toLowerCase(), to: to.toLowerCase() }));
    if (inQuery.length > 0)
      parts.query = renamed(parts.query, inQuery, this.upgrades.query.unknownFields);
    if (inHeaders.length > 0) parts.headers = renamed(parts.headers, inHeaders, []);

    for (const { change } of changes.filter((it) => it.version === version)) {
      if (change.kind !== 'endpoint' || !change.request) continue;
      const { request } = change;
      const copy = {
        ...(toPlain({ ...parts, body: undefined }) as RequestParts),
        body: parts.body as unknown,
      };
      parts = { ...copy, ...runUp(undefined, () => request(copy), 'request') };
    }
    return parts;
  }

  private renamesIn(takes: (version: number) => boolean): Rename[] {
    return this.plan.changes.flatMap(({ change, version }) =>
      change.kind === 'parameterRenamed' && takes(version) ? [change] : [],
    );
  }

  private announce({ source, key, type }: Input, whole: unknown, pipes: ValidationPipes): void {
    const { clientVersion, models } = this;
    const renames = this.renamesIn((it) => it > clientVersion).filter(
      (it) => it.in === source && key === undefined,
    );
    const oldParameter = (name: string): string =>
      renames.reduceRight((it, { from, to }) => (it === to ? from : it), name);
    const translate = (errors: FieldError[]): FieldError[] =>
      inOlderNames(errors, type, clientVersion, models.history).map((it) =>
        renameError(it, oldParameter(it.property)),
      );
    const under = (errors: readonly FieldError[], name: string): FieldError[] =>
      errors.filter(({ property }) => property === name).flatMap(({ children = [] }) => children);

    const all = this.upgrades[source].unknownFields;
    const unknownFields = key === undefined ? all : under(all, key);
    const value = key === undefined ? whole : isRecord(whole) && whole[key];
    pipes.announce(value, { translate, unknownFields });
    if (!Array.isArray(value)) return;
    value.forEach((item, index) =>
      pipes.announce(item, { translate, unknownFields: under(unknownFields, String(index)) }),
    );
  }
}

// The new name means nothing to an old version, so what is sent under it is dropped.
function renamed(
  source: Data,
  renames: readonly { from: string; to: string }[],
  unknown: FieldError[],
): Data {
  const isOld = (key: string): boolean => renames.some(({ from }) => from === key);
  const result = filterKeys(source, (key) => !isOld(key) && !renames.some(({ to }) => to === key));
  for (const { from, to } of renames) {
    if (Object.hasOwn(source, to) && !isOld(to)) unknown.push(...unknownField({ name: to }));
    if (Object.hasOwn(source, from)) result[to] = source[from];
  }
  return result;
}

function replaceEntries(target: Data, entries: Data): void {
  for (const key of Object.keys(target)) delete target[key];
  for (const [key, value] of Object.entries(entries))
    if (value !== undefined) target[key.toLowerCase()] = value;
}
