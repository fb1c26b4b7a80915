import type { DeclaredVersion } from '../catalog/declared-version.js';
import { type Choice, type Outcome, Refusal } from './refusal.js';
import { ambiguous, type VersionReader } from './version-reader.js';
import type { Preferences, RequestView, VersionSource } from './version-source.js';

/** Tells whether the route of a request is served in a version. */
export interface Offer {
  offers(version: DeclaredVersion): boolean;
}

/** Finds the version that a request names, across all sources. */
export class NamedVersion {
  private readonly sources: readonly VersionSource[];

  constructor(
    sources: readonly VersionSource[],
    private readonly reader: VersionReader,
    private readonly firstWins: boolean,
  ) {
    // `Accept` may list several versions. It is read last, so that it can agree with the others.
    const isList = (source: VersionSource): number => Number(source.location.type === 'media-type');
    this.sources = firstWins ? sources : sources.toSorted((a, b) => isList(a) - isList(b));
  }

  /** `undefined` when the request names none. */
  find(request: RequestView & Offer): Outcome | undefined {
    let found: Choice | undefined;
    for (const source of this.sources) {
      const said = source.read(request);
      if (!said) continue;
      const outcome =
        typeof said === 'string' ? this.exact(said, source) : this.preferred(said, request, found);
      if (!outcome) continue;
      if (outcome instanceof Refusal || this.firstWins) return outcome;
      if (found && found.version !== outcome.version)
        return ambiguous(found.version, outcome.version);
      found = found ? { ...found, mediaType: outcome.mediaType } : outcome;
    }
    return found;
  }

  /** The refusal of a version that the request did not name and rules out with `q=0`. */
  vetoOf(request: RequestView, version: DeclaredVersion): Refusal | undefined {
    for (const source of this.sources) {
      const said = source.location.type === 'media-type' ? source.read(request) : undefined;
      if (typeof said === 'object' && this.isUnwanted(said, version)) return vetoed(version);
    }
    return undefined;
  }

  private exact(text: string, { status, location }: VersionSource): Outcome | undefined {
    const version = this.reader.read(text, status);
    if (!version || version instanceof Refusal) return version;
    return { version, origin: location.type, named: true, status };
  }

  private preferred(said: Preferences, route: Offer, found?: Choice): Outcome | undefined {
    if (found && this.isUnwanted(said, found.version)) return vetoed(found.version);
    const { status } = said;
    const choices: Choice[] = [];
    let refusal: Refusal | undefined;
    for (const { text, answerAs } of said.wanted) {
      const version = this.reader.read(text, status);
      if (!version) continue;
      if (version instanceof Refusal) refusal ??= version;
      else if (this.isUnwanted(said, version)) refusal ??= vetoed(version);
      else {
        const mediaType = answerAs?.(version.name);
        choices.push({ version, origin: 'media-type', named: true, status, mediaType });
      }
    }
    return (
      choices.find(({ version }) => version === found?.version) ??
      choices.find(({ version }) => choices.length === 1 || route.offers(version)) ??
      choices[0] ??
      refusal
    );
  }

  private isUnwanted({ unwanted }: Preferences, version: DeclaredVersion): boolean {
    return unwanted.some((text) => this.reader.read(text, 406) === version);
  }
}

function vetoed({ name }: DeclaredVersion): Refusal {
  const detail = `The Accept header rules out API version ${name}. Name one that it takes.`;
  return new Refusal('version_unsupported', 406, detail, name);
}
