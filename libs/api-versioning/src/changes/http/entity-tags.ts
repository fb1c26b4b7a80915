import type { IncomingHttpHeaders } from 'node:http';
import type { DeclaredVersion } from '../../catalog/declared-version.js';

const MARK = '@api-';
const MARKED = /@api-([^\s",@]+)(?="|\s*,|\s*$)/g;

/**
 * Keeps the `ETag` that a handler sets apart by version. An old version's body is another
 * representation, so its tag gets a mark, as in `"rev-7@api-1"`. The handler never sees a mark.
 */
export class EntityTags {
  private readonly names: ReadonlySet<string>;

  constructor(versions: readonly DeclaredVersion[]) {
    this.names = new Set(versions.map(({ name }) => encodeURIComponent(name)));
  }

  /** A tag as a version gets it. */
  marked(tag: string, version: DeclaredVersion): string {
    return tag.replace(/"?$/, (quote) => markOf(version) + quote);
  }

  /** A write is about the stored state, and a range about a file, so their tags hold in every version. */
  unmarkPreconditions(headers: IncomingHttpHeaders, method: string): void {
    const { 'if-match': match, 'if-none-match': noneMatch, 'if-range': range } = headers;
    if (typeof range === 'string') headers['if-range'] = this.unmarked(range);
    if (match !== undefined) headers['if-match'] = this.unmarked(match);
    if (noneMatch !== undefined && !isRead(method))
      headers['if-none-match'] = this.unmarked(noneMatch);
  }

  /**
   * Leaves in the `If-None-Match` of a read only the tags of this version's bodies, unmarked. The
   * result puts the header back, for the adapter to compare with the marked tag.
   */
  narrowValidators(
    headers: IncomingHttpHeaders,
    method: string,
    version: DeclaredVersion,
  ): (() => void) | undefined {
    const sent = headers['if-none-match'];
    if (sent === undefined || sent.trim() === '*' || !isRead(method)) return undefined;
    const own = sent
      .split(',')
      .map((tag) => tag.trim())
      .filter((tag) => tag.replace(/"$/, '').endsWith(markOf(version)));
    // An absent header would let `If-Modified-Since` decide.
    headers['if-none-match'] = own.length > 0 ? this.unmarked(own.join(', ')) : '""';
    return () => {
      headers['if-none-match'] = sent;
    };
  }

  private unmarked(tags: string): string {
    return tags.replace(MARKED, (mark, name: string) => (this.names.has(name) ? '' : mark));
  }
}

function markOf({ name }: DeclaredVersion): string {
  return MARK + encodeURIComponent(name);
}

function isRead(method: string): boolean {
  return method === 'GET' || method === 'HEAD';
}
