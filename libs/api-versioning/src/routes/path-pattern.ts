/**
 * A parameter of a route path, such as `:id`, Fastify's `:id(^\d+)` or `*rest`. The groups are its
 * sign, its name and its test. An escaped colon starts none.
 */
export const PARAMETER = /(?<![\\:])([:*])([\p{ID_Continue}$]+)(\((?:[^()]|\([^()]*\))*\))?/gu;

const STATIC = 0;
const PARTLY_STATIC = 1;
const PARAMETER_ONLY = 2;
const OPEN_ENDED = 3;

/**
 * A route path, in Express's syntax or Fastify's, as far as it takes to group and order routes. It
 * matches nothing: only the adapter's router does.
 */
export class PathPattern {
  /** Equal for paths that differ only in the names of their parameters. */
  readonly shape: string;
  readonly segments: readonly string[];
  private readonly ranks: readonly number[];

  constructor(readonly text: string) {
    this.shape = text.replace(PARAMETER, '$1$3');
    this.segments = this.shape.split('/').slice(1);
    this.ranks = this.segments.map(rankOf);
  }

  /** Whether it has a wildcard or an optional part. */
  get isOpenEnded(): boolean {
    return this.ranks.includes(OPEN_ENDED);
  }

  /** Whether a segment is plain text. */
  isStaticAt(index: number): boolean {
    return this.ranks[index] === STATIC;
  }

  /** Negative when this pattern is the more specific: text, then parameters, then wildcards. */
  compare(other: PathPattern): number {
    for (let index = 0; index < Math.max(this.ranks.length, other.ranks.length); index++) {
      const difference = (this.ranks[index] ?? -1) - (other.ranks[index] ?? -1);
      if (difference !== 0) return difference;
    }
    return 0;
  }

  /** False only when no path can match both. With `asPrefix`, `other` covers all below it. */
  mayOverlap(other: PathPattern, { asPrefix = false } = {}): boolean {
    for (let index = 0; index < Math.max(this.ranks.length, other.ranks.length); index++) {
      const mine = this.ranks[index];
      const theirs = other.ranks[index];
      if (mine === OPEN_ENDED || theirs === OPEN_ENDED) return true;
      if (asPrefix && !other.segments[index]) return true;
      if (mine === undefined || theirs === undefined) return false;
      const differs = this.segments[index]?.toLowerCase() !== other.segments[index]?.toLowerCase();
      if (mine === STATIC && theirs === STATIC && differs) return false;
    }
    return true;
  }
}

function rankOf(segment: string): number {
  if (/[*{}?]/.test(segment.replace(/:\(.*\)/, ':'))) return OPEN_ENDED;
  if (segment === ':') return PARAMETER_ONLY;
  // `\:` on Express and `::` on Fastify are a colon of the text.
  return segment.replace(/[\\:]:/g, '').includes(':') ? PARTLY_STATIC : STATIC;
}
