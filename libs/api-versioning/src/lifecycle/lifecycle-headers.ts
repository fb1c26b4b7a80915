import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import type { Route } from '../routes/route.js';
import type { Dialect } from './dialect.js';
import type { Lifecycle, Standing } from './lifecycle.js';

/** A response header, ready to be set. */
export interface Header {
  readonly name: string;
  /** The name in lower case. */
  readonly key: string;
  readonly value: string;
}

/** The headers of a route in one version, during one period. */
export interface HeaderSet {
  readonly period: Period;
  /** For a request that is served. */
  readonly served: readonly Header[];
  /** For a refusal: no version was served. */
  readonly refused: readonly Header[];
  /** `Vary`, for a request that names its version and for one that does not. */
  readonly vary: { readonly named: string; readonly unnamed: string };
  /** The part of `Link` that is the same for all requests; may be empty. */
  readonly links: string;
  /** The version that `rel="successor-version"` points to, at a URL that depends on the request. */
  readonly successor?: DeclaredVersion;
}

/** Works out the lifecycle headers once for each route, version and period. */
export class LifecycleHeaders {
  private readonly sets = new WeakMap<Route, (HeaderSet | undefined)[]>();

  constructor(
    private readonly lifecycle: Lifecycle,
    private readonly negotiator: Negotiator,
    private readonly dialect: Dialect,
    /** The headers that `admit` is taken to read. */
    private readonly admissionVary: readonly string[],
  ) {}

  /** Without a version: for a neutral handler, or a request whose version is unknown. */
  of(route: Route, version: DeclaredVersion | undefined, period: Period): HeaderSet {
    let sets = this.sets.get(route);
    if (!sets) {
      sets = [];
      this.sets.set(route, sets);
    }
    const slot = version ? version.index + 1 : 0;
    const known = sets[slot];
    if (known?.period === period) return known;
    const set = this.compute(route, version, period);
    sets[slot] = set;
    return set;
  }

  private compute(route: Route, version: DeclaredVersion | undefined, period: Period): HeaderSet {
    const { lifecycle } = this;
    const names = this.dialect.headers;
    const { live, byVersion, neutral } = lifecycle.ofRoute(route, period);
    const standing = lifecycle.of(route, version, period);
    const listed = (state: string): string =>
      live
        .filter(({ index }) => byVersion[index]?.state === state && !byVersion[index].beta)
        .map(({ name }) => name)
        .join(', ');
    const lists = [
      ...header(names.supported, listed('stable')),
      ...header(names.deprecated, listed('deprecated')),
    ];

    const successor = lifecycle.successor(route, version, period);
    const next =
      typeof successor === 'object'
        ? successor
        : version && lifecycle.nextVersion(route, version, period);
    const notices = [...this.notices(standing), ...header(names.nextVersion, next?.name)];
    const { deprecatedAt, sunsetAt, link } = standing?.schedule ?? {};
    const isAnnounced = deprecatedAt !== undefined || sunsetAt !== undefined;
    const links = link ? [linkTo(link, 'deprecation')] : [];
    if (isAnnounced && typeof successor === 'string')
      links.push(linkTo(successor, 'successor-version'));
    const hasBeta = !!neutral?.beta || byVersion.some(({ beta }) => beta);

    return {
      period,
      served: version
        ? [
            ...header(names.version, version.name),
            ...header(names.state, standing?.state),
            ...lists,
            ...notices,
          ]
        : notices,
      refused: [...lists, ...notices],
      vary: this.vary(route, hasBeta),
      links: links.join(', '),
      successor: isAnnounced && typeof successor === 'object' ? successor : undefined,
    };
  }

  private notices(standing: Standing | undefined): Header[] {
    if (!standing) return [];
    const { state, schedule } = standing;
    const sunset =
      schedule.sunsetAt === undefined ? undefined : new Date(schedule.sunsetAt).toUTCString();
    const warning = `299 - "Deprecated API${sunset ? `, to be removed on ${sunset}` : ''}"`;
    return [
      ...header('Deprecation', this.deprecation(standing)),
      ...header('Sunset', sunset),
      ...header(this.dialect.headers.warning && state === 'deprecated' && 'Warning', warning),
    ];
  }

  private deprecation({ state, schedule: { deprecatedAt } }: Standing): string | undefined {
    if (deprecatedAt === undefined) return undefined;
    switch (this.dialect.deprecationFormat) {
      case 'rfc9745':
        return `@${Math.floor(deprecatedAt / 1000)}`;
      case 'http-date':
        return new Date(deprecatedAt).toUTCString();
      case 'boolean':
        // `true` cannot announce a date ahead.
        return state === 'deprecated' || state === 'sunset' ? 'true' : undefined;
    }
  }

  private vary({ isVersioned }: Route, hasBeta: boolean): HeaderSet['vary'] {
    const { sources, beta, clientVary } = this.negotiator;
    const readsOptIn = hasBeta || (beta?.strict && isVersioned);
    const optIn = beta && readsOptIn ? [beta.header] : [];
    if (!isVersioned) return { named: optIn.join(), unnamed: optIn.join() };
    const named = [...sources.flatMap(({ vary }) => vary), ...optIn, ...this.admissionVary];
    return { named: mergeList('', named), unnamed: mergeList('', [...named, ...clientVary]) };
  }
}

/** Adds names to a comma-separated header value, each once whatever its case. */
export function mergeList(list: string, names: readonly string[]): string {
  const merged = new Map<string, string>();
  for (const name of [...list.split(','), ...names].map((entry) => entry.trim())) {
    if (name && !merged.has(name.toLowerCase())) merged.set(name.toLowerCase(), name);
  }
  return [...merged.values()].join(', ');
}

/** One link. What could end its angle brackets, or a header cannot carry, is escaped. */
export function linkTo(url: string, relation: string): string {
  const escaped = url.replace(/[^\x21-\x7e]|[<>"\\]/gu, (character) =>
    Buffer.from(character).toString('hex').toUpperCase().replace(/../g, '%$&'),
  );
  return `<${escaped}>; rel="${relation}"`;
}

function header(name: string | false, value: string | undefined): Header[] {
  return name && value ? [{ name, key: name.toLowerCase(), value }] : [];
}
