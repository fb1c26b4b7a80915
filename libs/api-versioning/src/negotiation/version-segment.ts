import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import { takeSegment } from '../support/url-path.js';

const FILE_EXTENSION = /\.\d*[a-z][a-z\d]*$/i;

/** The path segment of a version. One declared as `v2` gives `v2`, not `vv2`. */
export function versionSegment(prefix: string, version: string): string {
  return prefix + (/v$/i.test(prefix) ? version.replace(/^v(?=\d)/i, '') : version);
}

/** The version that a segment names. `v9` names one even if undeclared; `videos` does not. */
export function versionIn(
  segment: string,
  prefix: string,
  catalog: VersionCatalog,
): string | undefined {
  if (segment.slice(0, prefix.length).toLowerCase() !== prefix.toLowerCase()) return undefined;
  const text = segment.slice(prefix.length);
  const last = segment.slice(prefix.lastIndexOf('/') + 1);
  if (/^\d/.test(text)) return /^\d[\d.]*$/.test(text) || !catalog.find(last) ? text : last;
  if (/v$/i.test(prefix) && /^v\d/i.test(text)) return undefined;
  return catalog.find(text) ? text : undefined;
}

/** The name of the parameter that stands for any version in a path pattern. */
export const VERSION_PARAMETER = 'apiVersion';

/**
 * How an app's paths spell its versions. A version's segment is the prefix with the version, so under
 * the prefix `api/v` it is `api/v1`, and takes up two segments of a path.
 */
export class VersionSegments {
  /** How many segments of a path it takes up. */
  readonly length: number;
  /** Whether nothing stands before the version in the last of those, as in `/1` and `/api/1`. */
  readonly isBare: boolean;
  /** The first of those in lower case, if there are several. */
  private readonly opening?: string;
  private readonly bySegment: ReadonlyMap<string, DeclaredVersion>;
  private readonly usualTexts: ReadonlyMap<string, string | undefined>;

  constructor(
    readonly prefix: string,
    readonly isStrict: boolean,
    private readonly catalog: VersionCatalog,
  ) {
    const parts = prefix.toLowerCase().split('/');
    this.length = parts.length;
    this.isBare = parts.at(-1) === '';
    this.opening = parts.length > 1 ? parts[0] : undefined;
    this.bySegment = new Map(
      catalog.versions.flatMap((version) =>
        this.allOf(version).map((segment) => [segment.toLowerCase(), version] as const),
      ),
    );
    this.usualTexts = new Map(
      [...this.bySegment.keys()].map((segment) => [segment, versionIn(segment, prefix, catalog)]),
    );
  }

  /** The pattern that matches the segment of any version. */
  get pattern(): string {
    return `${this.prefix}:${VERSION_PARAMETER}`;
  }

  /** What stands in a path where a version's segment would, and the path without it. */
  take(path: string, position: number): { segment: string; rest: string } | undefined {
    return takeSegment(path, position, this.length);
  }

  /** Whether one segment of a pattern may be the `api` of the prefix `api/v`. */
  mayOpenWith(part: string): boolean {
    const text = part.toLowerCase().replace(/[:*{(?+$].*/s, '');
    if (!this.opening || !text) return false;
    return text.length === part.length ? text === this.opening : this.opening.startsWith(text);
  }

  /** A version's own segment. */
  of({ name }: DeclaredVersion): string {
    return versionSegment(this.prefix, name);
  }

  /** Its own segment, and those of its aliases. */
  allOf({ name, aliases }: DeclaredVersion): string[] {
    return [
      ...new Set([name, ...aliases].map((spelling) => versionSegment(this.prefix, spelling))),
    ];
  }

  /** The version whose own segment this is, or an alias's, in any case. */
  ownerOf(segment: string): DeclaredVersion | undefined {
    return this.bySegment.get(segment.toLowerCase());
  }

  /** The text of the version that a segment names, declared or not. */
  textIn(segment: string): string | undefined {
    return this.usualTexts.get(segment) ?? versionIn(segment, this.prefix, this.catalog);
  }

  /** Whether the segment at a position ends the path as `v2.png` does, and is no declared version. */
  isFileAt(path: string, position: number): boolean {
    const segment = path
      .split('/')
      .slice(position + 1)
      .join('/');
    const isLast = segment.split('/').length === this.length;
    return isLast && FILE_EXTENSION.test(segment) && !this.versionIn(segment);
  }

  /** The declared version that a segment names, in any spelling. */
  versionIn(segment: string): DeclaredVersion | undefined {
    return this.catalog.find(this.textIn(segment) ?? '');
  }

  /** Whether a segment of a pattern stands for every version, as `v:version` does. */
  isPlaceholder(segment: string): boolean {
    return !this.isBare && segment.startsWith(`${this.prefix}:`);
  }
}
