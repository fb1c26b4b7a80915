import { match, type MatchFunction } from 'path-to-regexp';

/** How the adapter's router compares paths. */
export interface PathMatching {
  readonly caseSensitive: boolean;
  readonly ignoreTrailingSlash: boolean;
}

/** Route parameters by name. */
export type PathParams = Record<string, string | string[] | undefined>;

// `:id`, Fastify's `:id(^\d+)`, or `*rest`; an escaped colon is none.
const PARAMETER = /(?<![\\:])([:*])([\p{ID_Continue}$]+)(\((?:[^()]|\([^()]*\))*\))?/gu;
const BARE_WILDCARD = /\(\.\*\)|\*(?![\p{ID_Continue}$])/gu;
const UNNAMED = '$wildcard';

const STATIC = 0;
const PARTLY_STATIC = 1;
const PARAMETER_ONLY = 2;
const OPEN_ENDED = 3;

/** A route path, in Express's syntax or Fastify's. */
export class PathPattern {
  /** Equal for paths that differ only in the names of their parameters. */
  readonly shape: string;
  readonly names: readonly string[];
  readonly segments: readonly string[];
  private readonly ranks: readonly number[];
  private readonly isLiteral: boolean;
  private matcher?: (path: string) => PathParams | undefined;

  constructor(
    readonly text: string,
    private readonly matching: PathMatching,
  ) {
    this.shape = text.replace(PARAMETER, '$1$3');
    this.names = [...text.matchAll(PARAMETER)].map(([, , name = '']) => name);
    this.segments = this.shape.split('/').slice(1);
    this.ranks = this.segments.map(rankOf);
    this.isLiteral = this.ranks.every((rank) => rank === STATIC);
  }

  /** Whether a segment is plain text. */
  isStaticAt(index: number): boolean {
    return this.ranks[index] === STATIC;
  }

  /** Whether a path matches. */
  test(path: string): boolean {
    return (this.isLiteral && path === this.text) || this.match(path) !== undefined;
  }

  /** The parameters of a path that matches. */
  match(path: string): PathParams | undefined {
    return (this.matcher ??= compile(this.text, this.matching))(path);
  }

  /** Negative when this pattern is the more specific: text, then parameters, then wildcards. */
  compare(other: PathPattern): number {
    for (let at = 0; at < Math.max(this.ranks.length, other.ranks.length); at++) {
      const difference = (this.ranks[at] ?? -1) - (other.ranks[at] ?? -1);
      if (difference !== 0) return difference;
    }
    return 0;
  }

  /** False only when no path can match both. With `asPrefix`, `other` covers all below it. */
  mayOverlap(other: PathPattern, asPrefix = false): boolean {
    for (let at = 0; at < Math.max(this.ranks.length, other.ranks.length); at++) {
      const [mine, theirs] = [this.ranks[at], other.ranks[at]];
      if (mine === OPEN_ENDED || theirs === OPEN_ENDED) return true;
      if (asPrefix && !other.segments[at]) return true;
      if (mine === undefined || theirs === undefined) return false;
      const differs = this.segments[at]?.toLowerCase() !== other.segments[at]?.toLowerCase();
      if (mine === STATIC && theirs === STATIC && differs) return false;
    }
    return true;
  }
}

function rankOf(segment: string): number {
  if (/[*{}?]/.test(segment.replace(/:\(.*\)/, ':'))) return OPEN_ENDED;
  if (segment === ':') return PARAMETER_ONLY;
  return segment.includes(':') ? PARTLY_STATIC : STATIC;
}

function compile(text: string, matching: PathMatching): (path: string) => PathParams | undefined {
  const tests = new Map<string, RegExp>();
  const portable = text
    .replace(PARAMETER, (_, sign: string, name: string, test?: string) => {
      if (test) tests.set(name, new RegExp(`^(?:${test})$`));
      return sign + name;
    })
    .replace(BARE_WILDCARD, `{*${UNNAMED}}`)
    .replace(/(\/:[\w$]+)\?/, '{$1}')
    .replaceAll('::', '\\:')
    .replace(/(?<!\\)[()[\]?+!]/g, '\\$&');
  const matches: MatchFunction<PathParams> = match(portable, {
    sensitive: matching.caseSensitive,
    trailing: matching.ignoreTrailingSlash,
    decode: decodeLeniently,
  });
  return (path) => {
    const found = matches(path);
    if (!found) return undefined;
    const { params } = found;
    for (const [name, test] of tests) if (!test.test(String(params[name]))) return undefined;
    if (portable.includes(UNNAMED)) {
      params['*'] = [params[UNNAMED] ?? []].flat().join('/');
      delete params[UNNAMED];
    }
    return params;
  };
}

// The adapter's router has answered a broken escape with 400 before any handler gets this value.
function decodeLeniently(value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}
