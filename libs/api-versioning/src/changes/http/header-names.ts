import type { IncomingHttpHeaders } from 'node:http';
import type { DeclaredVersion } from '../../catalog/declared-version.js';
import type { Exchange } from '../../http/exchange.js';
import type { ResponseHead } from '../../http/response-head.js';
import type { Selection } from '../../routes/selection.js';
import { groupBy } from '../../support/group-by.js';
import { SetupError } from '../../support/setup-error.js';
import type { ChangeOf } from '../declaration/change-data.js';
import type { ChangeList, Declared } from '../declaration/change-list.js';

type Flow = ChangeOf<'headerRenamed'>['in'];

/** An old version's spellings, by the newest names in lower case. */
export type OldNames = ReadonlyMap<string, string>;

const NONE: OldNames = new Map();

/** What `Change.headerRenamed` does to requests and responses, on every route. */
export class HeaderNames {
  readonly isEmpty: boolean;
  /** By the index of the version, as far as any is renamed after it. */
  private readonly byVersion: Record<Flow, OldNames[]>;
  /** Every old name of a request's header, with its newest. */
  private readonly aliases: readonly (readonly [old: string, newest: string])[];
  private readonly renamed = new WeakMap<Exchange, { version?: number; undo: () => void }>();

  constructor(changes: ChangeList) {
    const all = changes.ofKind('headerRenamed');
    const of = (flow: Flow): OldNames[] =>
      namesByVersion(all.filter(({ change }) => change.in === flow));
    this.isEmpty = all.length === 0;
    this.byVersion = { request: of('request'), response: of('response') };
    this.aliases = [...new Map(this.byVersion.request.flatMap(pairsOf))];
  }

  in(flow: Flow, version: number): OldNames {
    return this.byVersion[flow][version] ?? NONE;
  }

  /**
   * Call before any middleware, which is written for the newest names too. Where the version is not
   * known yet, or the route has none, an old name stands in for an absent new one.
   */
  onReceived(exchange: Exchange): void {
    const { headers } = exchange.raw;
    if (!this.aliases.some(([old]) => headers[old] !== undefined)) return;
    this.rename(exchange, exchange.expected()?.resolved?.version.index);
  }

  /** Call once the version is sure. */
  onSelected(exchange: Exchange, { resolved }: Selection): void {
    const earlier = this.renamed.get(exchange);
    if (!earlier || earlier.version === resolved?.version.index) return;
    earlier.undo();
    this.rename(exchange, resolved?.version.index);
  }

  /** Call when all else is in the response's head. */
  beforeHead(client: DeclaredVersion | undefined, head: ResponseHead): void {
    const version = client?.index ?? Infinity;
    const names = this.in('response', version);
    const values = [...names].map(([key, old]) => [old, head.take(key)] as const);
    for (const [old, value] of values)
      if (value !== undefined) head.set(old, old.toLowerCase(), value);
    addOldNames(head, 'Access-Control-Expose-Headers', names);
    addOldNames(head, 'Vary', this.in('request', version));
  }

  private rename(exchange: Exchange, version: number | undefined): void {
    const { headers } = exchange.raw;
    const pairs = version === undefined ? this.aliases : pairsOf(this.in('request', version));
    const sent = { ...headers };
    if (version !== undefined) for (const [old] of pairs) delete headers[old];
    // The new name wins, since a gateway may have set it.
    for (const [old, newest] of pairs) if (sent[old] !== undefined) headers[newest] ??= sent[old];
    const made = { ...headers };
    this.renamed.set(exchange, { version, undo: () => restore(headers, pairs, sent, made) });
  }
}

// What middleware has changed or removed since stays so.
function restore(
  headers: IncomingHttpHeaders,
  pairs: readonly (readonly [string, string])[],
  sent: IncomingHttpHeaders,
  made: IncomingHttpHeaders,
): void {
  const now = { ...headers };
  for (const [old, newest] of pairs) {
    const isUntouched = now[old] === made[old] && now[newest] === made[newest];
    for (const name of isUntouched ? [old, newest] : [old]) {
      if (isUntouched && sent[name] !== undefined) headers[name] = sent[name];
      else delete headers[name];
    }
  }
}

function pairsOf(names: OldNames): [old: string, newest: string][] {
  return [...names].map(([newest, old]) => [old.toLowerCase(), newest]);
}

function namesByVersion(changes: readonly Declared<ChangeOf<'headerRenamed'>>[]): OldNames[] {
  const byVersion = groupBy(changes, ({ version }) => version);
  const result: OldNames[] = [];
  let names = NONE;
  for (let version = changes.at(-1)?.version ?? 0; version > 0; version--) {
    const older = new Map(names);
    const seen = new Set<string>();
    for (const { change, place } of byVersion.get(version) ?? []) {
      const from = change.from.toLowerCase();
      const to = change.to.toLowerCase();
      if (from === to || seen.has(`from ${from}`) || seen.has(`to ${to}`))
        throw new SetupError(
          place,
          'each header needs one old name and one new name, which differ in more than case.',
        );
      seen.add(`from ${from}`).add(`to ${to}`);
      const [newest = to] = [...names].find(([, name]) => name.toLowerCase() === to) ?? [];
      older.set(newest, change.from);
    }
    result[version - 1] = older;
    names = older;
  }
  return result;
}

// A browser and a cache must be told of the name that is on the wire.
function addOldNames(head: ResponseHead, header: string, names: OldNames): void {
  const list = names.size > 0 ? head.get(header.toLowerCase())?.toString() : undefined;
  const old = list?.split(',').flatMap((name) => names.get(name.trim().toLowerCase()) ?? []);
  if (old?.length) head.set(header, header.toLowerCase(), [list, ...old].join(', '));
}
