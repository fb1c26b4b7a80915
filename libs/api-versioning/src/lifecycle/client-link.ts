import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { Exchange } from '../http/exchange.js';
import { barePathOf, clientPathOf } from '../http/versioned-url.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import type { GlobalPrefix } from '../nest/route-registration.js';
import { relocate } from '../routes/endpoint-moves.js';
import { PathTemplate } from '../routes/path-template.js';
import type { Route } from '../routes/route.js';
import type { Selection } from '../routes/selection.js';
import { covers } from '../routes/version-claim.js';
import { SetupError, show } from '../support/setup-error.js';
import { insertSegment, originOf } from '../support/url-path.js';

type QueryParameters = readonly (readonly [name: string, value: string])[];

/** A path of the app's, as the client of one request must call it. */
export class ClientLink {
  /** The route that a GET of it would come to. */
  readonly target?: Route;
  private bare: string;
  private readonly isOwnPath: boolean;
  private readonly position: number;
  private readonly query: string;
  private readonly fragment: string;

  constructor(
    private readonly exchange: Exchange,
    private readonly selection: Selection,
    private readonly negotiator: Negotiator,
    globalPrefix: GlobalPrefix,
    link: string,
  ) {
    if (typeof link !== 'string' || originOf(link))
      throw new SetupError('url()', `expected a path like '/books'; got ${show(link)}.`);
    const [, given = '', query = '', fragment = ''] = /^([^?#]*)\??([^#]*)(.*)$/s.exec(link) ?? [];
    // Two leading slashes would make it a host.
    const path = given.replace(/^[/\\\s]*/, '/');
    const prefix = globalPrefix.excludes(path) ? [] : this.prefixOf(globalPrefix.segments);
    this.bare =
      prefix.map((segment) => `/${segment}`).join('') +
      (path === '/' && prefix.length > 0 ? '' : path);
    this.position = prefix.length;
    this.query = query;
    this.fragment = fragment;
    // A query alone is for the path of this request.
    this.isOwnPath = given === '';
    if (this.isOwnPath) {
      this.bare = barePathOf(exchange, selection.registration);
      this.position = selection.route.sample.prefixLength;
    } else {
      const former = this.findFormerPath();
      this.bare = former?.path ?? this.bare;
      this.position = former?.position ?? this.position;
    }
    this.target = this.findTarget();
  }

  /** Gives the parameters of a route's path other values. Those of the request's own path are the client's already. */
  mapParameters(routePath: string, older: (name: string, value: string) => string): void {
    const template = new PathTemplate(routePath);
    const values = this.isOwnPath ? undefined : template.valuesIn(this.bare);
    if (!values) return;
    for (const [name, value] of Object.entries(values))
      if (typeof value === 'string') values[name] = older(name, value);
    this.bare = template.fill(values) ?? this.bare;
  }

  /** `older` gives the query as the version has it. */
  in(version: DeclaredVersion, older: (query: QueryParameters) => QueryParameters): string {
    const { exchange, selection, negotiator, target } = this;
    const isVersioned = !target || target.isVersioned;
    const isInPath = !!exchange.rewrite || typeof selection.registration.segment === 'object';
    const path = isVersioned && isInPath ? this.pathIn(version) : this.bare;

    const sent = new URLSearchParams(/\?([^#]*)/.exec(exchange.url)?.[1]);
    const source = negotiator.locations('query').find(({ name }) => isVersioned && sent.has(name));
    const given = [...new URLSearchParams(this.query)].filter(([name]) => name !== source?.name);
    // A parameter that has not changed keeps the spelling that it was given.
    const spellings = new Map<string, string>();
    for (const text of this.query.split('&'))
      for (const [name, value] of new URLSearchParams(text))
        spellings.set(pairOf(name, value), text);
    const parameters = older(given)
      .map(([name, value]) => pairOf(name, value))
      .map((pair) => spellings.get(pair) ?? pair);
    if (source) parameters.push(pairOf(source.name, version.name));
    const whole = clientPathOf(exchange, path);
    return whole + (parameters.length > 0 ? `?${parameters.join('&')}` : '') + this.fragment;
  }

  // A parameter of the prefix has the value that this request gave it.
  private prefixOf(segments: readonly string[]): string[] {
    const { registration, route } = this.selection;
    const sent = barePathOf(this.exchange, registration)
      .split('/')
      .slice(1, route.sample.prefixLength + 1);
    return segments.map((segment, index) =>
      /[:*]/.test(segment) ? (sent[index] ?? segment) : segment,
    );
  }

  // A handler writes a path as the newest version that it serves has it.
  private findFormerPath(): { path: string; position: number } | undefined {
    const { table, matcher } = this.exchange.router;
    const { endpoint, resolved } = this.selection;
    if (table.movedMethods.length === 0 || !endpoint || !resolved) return undefined;
    const { index } = resolved.version;
    const { claim } = endpoint.place?.present ?? endpoint;
    const newest =
      table.versions.findLast((version) => covers(claim, version.index)) ?? resolved.version;
    const routed = this.negotiator.segments?.isStrict ? this.pathIn(newest) : this.bare;
    const place = ['GET', ...table.movedMethods]
      .flatMap((method) => matcher.match(method, routed, 'ours').registrations)
      .toSorted((a, b) => a.path.compare(b.path))
      .map((registration) => registration.versionedIn(newest) ?? registration.neutralIn(newest))
      .find(Boolean)?.place;
    if (!place || index >= place.since) return undefined;
    const path = relocate(this.bare, place, index);
    return path === undefined
      ? undefined
      : { path, position: place.endpointIn(index).prefixLength };
  }

  private findTarget(): Route | undefined {
    const { exchange, selection, negotiator, bare } = this;
    const version = selection.resolved?.version;
    const paths = negotiator.segments?.isStrict && version ? [this.pathIn(version), bare] : [bare];
    return paths
      .flatMap((path) => exchange.router.matcher.match('GET', path, 'ours').registrations)
      .find(({ path, segment }) => segment !== 'any' && !path.isOpenEnded)?.route;
  }

  private pathIn(version: DeclaredVersion): string {
    return insertSegment(this.bare, this.position, this.negotiator.segments?.of(version) ?? '');
  }
}

function pairOf(name: string, value: string): string {
  return `${encodeURIComponent(name)}=${encodeURIComponent(value).replace(/%2C/g, ',').replace(/%3A/g, ':')}`;
}
