import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { Refusal } from './refusal.js';
import { ambiguous, type VersionReader } from './version-reader.js';
import type {
  Preference,
  Preferences,
  RequestView,
  ResolvedVersion,
  VersionSource,
} from './version-source.js';

/** Finds the version that a request names, across all sources. */
export class NamedVersion {
  private readonly sources: readonly VersionSource[];

  constructor(
    sources: readonly VersionSource[],
    private readonly reader: VersionReader,
    private readonly firstWins: boolean,
  ) {
    // `Accept` may list several versions. It is read last, so that it can agree with the others.
    const isList = (source: VersionSource): number =>
      Number(source.isRanked ?? source.location.type === 'media-type');
    this.sources = firstWins ? sources : sources.toSorted((a, b) => isList(a) - isList(b));
  }

  /** `undefined` when the request names none. */
  find(request: RequestView, period: Period): ResolvedVersion | Refusal | undefined {
    let found: ResolvedVersion | undefined;
    for (const source of this.sources) {
      const said = source.read(request, this.reader.catalog, period);
      if (said instanceof Refusal) return said;
      if (!said) continue;
      const result =
        typeof said === 'string'
          ? this.exact(said, source)
          : this.preferred(said, source, request, found);
      if (!result) continue;
      if (result instanceof Refusal || this.firstWins) return result;
      if (found && found.version !== result.version)
        return ambiguous(found.version, result.version);
      found = found ? { ...found, mediaType: result.mediaType ?? found.mediaType } : result;
    }
    return found;
  }

  /** The refusal of a version that the request did not name and rules out with `q=0`. */
  vetoOf(request: RequestView, version: DeclaredVersion, period: Period): Refusal | undefined {
    for (const source of this.sources) {
      if (source.location.type !== 'media-type') continue;
      const said = source.read(request, this.reader.catalog, period);
      const isList = typeof said === 'object' && 'unwanted' in said;
      if (isList && this.isUnwanted(said, version)) return vetoed(version);
    }
    return undefined;
  }

  private exact(
    text: string,
    { status, location }: VersionSource,
  ): ResolvedVersion | Refusal | undefined {
    const version =
      location.type === 'path'
        ? this.reader.readSegment(text, !!location.strict)
        : this.reader.read(text, status);
    if (!version || version instanceof Refusal) return version;
    return { version, origin: location.type, named: true, status };
  }

  private preferred(
    said: Preferences,
    { location }: VersionSource,
    request: RequestView,
    found?: ResolvedVersion,
  ): ResolvedVersion | Refusal | undefined {
    if (found && this.isUnwanted(said, found.version)) return vetoed(found.version);
    const { status } = said;
    const acceptable: ResolvedVersion[] = [];
    let refusal: Refusal | undefined;
    for (const { text, answerAs } of said.wanted) {
      const version = this.reader.read(text, status);
      if (!version) continue;
      if (version instanceof Refusal) refusal ??= version;
      else if (this.isUnwanted(said, version)) refusal ??= vetoed(version);
      else {
        const mediaType = answerAs?.(version.name);
        acceptable.push({ version, origin: location.type, named: true, status, mediaType });
      }
    }
    const ofBody = this.reader.read(said.ofBody ?? '', 415);
    if (ofBody instanceof Refusal) return ofBody;
    const [best] = acceptable;
    if (ofBody && best) {
      return (
        acceptable.find(({ version }) => version === ofBody) ?? ambiguous(ofBody, best.version)
      );
    }
    return (
      acceptable.find(({ version }) => version === found?.version) ??
      acceptable.find(({ version }) => acceptable.length === 1 || request.isServedIn(version)) ??
      best ??
      refusal
    );
  }

  // `q=0` speaks of one media type, so the version is still to be had in another that is named.
  private isUnwanted({ wanted, unwanted, status }: Preferences, version: DeclaredVersion): boolean {
    const names = ({ text }: Preference): boolean => this.reader.read(text, 406) === version;
    const ruledOut = new Set(unwanted.filter(names).map(({ type }) => type));
    const isNamedOtherwise = (preference: Preference): boolean => {
      const { type } = preference;
      const isOtherType = !type.includes('*') && !ruledOut.has(type);
      return status === 406 && isOtherType && names(preference);
    };
    return ruledOut.size > 0 && !wanted.some(isNamedOtherwise);
  }
}

function vetoed({ name }: DeclaredVersion): Refusal {
  const detail = `The Accept header rules out API version ${name}. Name one that it takes.`;
  return new Refusal('version_unsupported', 406, detail, name);
}
