import type { ApiDocument } from '../document/api-document.js';
import { constantsOf, type Json, listOf, objectOf, textOf } from '../document/json.js';

/** Recognises where a document names its own version, which is no change from one version to the next. */
export class VersionMarks {
  private readonly version: string;

  /** Within one version a changed prefix or parameter is a real break, so nothing is recognised. */
  private readonly isActive: boolean;

  constructor(
    private readonly document: ApiDocument,
    { isActive }: { isActive: boolean },
  ) {
    this.isActive = isActive;
    this.version = bare(document.version ?? '');
  }

  /** A path without the version's segment. */
  path(path: string): string {
    if (!this.isActive) return path;
    const segments = path.split('/');
    const own = textOf(this.document.versioning.pathSegment);
    // With a prefix such as `api/v`, the version takes up several segments.
    const length = own?.split('/').length ?? 1;
    const isVersion = (segment: string, start: number): boolean =>
      own
        ? segments.slice(start, start + length).join('/') === own
        : /^v|^\d{4}-/i.test(segment) && this.names(segment);
    const index = segments.findIndex(isVersion);
    return index < 0 ? path : segments.toSpliced(index, length).join('/');
  }

  /** A media type without the version. */
  mediaType(type: string): string {
    if (!this.isActive) return type;
    if (type === textOf(this.document.versioning.mediaType)?.toLowerCase())
      return 'application/json';
    return type
      .replace(/(?<=\/vnd\.[^;]*?)\.(v\d[^+;]*|\d{4}-[^+;]*)(?=\+)/, (whole, text: string) =>
        this.names(text) ? '' : whole,
      )
      .replace(/;[\w-]+="?([^;"]+)"?/, (whole, text: string) => (this.names(text) ? '' : whole));
  }

  /** Whether a parameter can only be the version. */
  isVersionParameter(parameter: Json): boolean {
    const schema = this.document.resolve(parameter.schema);
    const values = constantsOf(schema) ?? [schema.default];
    // Beside a media type that names the version, it is there for generated clients alone.
    const isBesideMediaType = this.document.versioning.mediaType !== undefined;
    if (isBesideMediaType && parameter.name === 'Accept') return true;
    if (!this.isActive && !isBesideMediaType) return false;
    const sources = listOf(this.document.versioning.sources).map(objectOf);
    const isOfApp = ({ type, name, platformHeader }: Json): boolean =>
      type === 'app-version' && [name, platformHeader].includes(parameter.name);
    if (this.isActive && parameter.in === 'header' && sources.some(isOfApp)) return true;
    const isNamedSo =
      /version/i.test(textOf(parameter.name) ?? '') ||
      sources.some(({ name }) => name === parameter.name);
    return isNamedSo && values.length === 1 && this.names(textOf(values[0]) ?? '');
  }

  // `v2` names 2, 2.0.0 and 2.4.1 alike.
  private names(text: string): boolean {
    return (
      bare(text) !== '' &&
      (bare(text) === this.version || this.version.startsWith(`${bare(text)}.`))
    );
  }
}

function bare(version: string): string {
  return version
    .toLowerCase()
    .replace(/^v/, '')
    .replace(/(\.0)+$/, '');
}
