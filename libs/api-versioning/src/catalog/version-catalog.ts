import { SetupError, show } from '../support/setup-error.js';
import { type DeclaredVersion, declareVersion, type VersionOptions } from './declared-version.js';
import { isUrl, type Schedule, stateAt, type VersionState } from './schedule.js';
import { compareVersionIds, parseVersionId, type VersionId } from './version-id.js';

/** How a version that a client asks for is matched to a declared one. */
export type VersionMatching = 'exact' | 'nearest' | 'compatible';

/** The declared versions, oldest first. */
export class VersionCatalog {
  readonly versions: readonly DeclaredVersion[];
  private readonly byKey = new Map<string, DeclaredVersion>();

  constructor(entries: readonly (string | VersionOptions)[]) {
    if (!Array.isArray(entries) || entries.length === 0) {
      throw new SetupError('versions', "list at least one, oldest first: versions: ['1', '2'].");
    }
    this.versions = entries.map(declareVersion);
    for (const version of this.versions) this.add(version);
    for (const version of this.versions) this.addAliases(version);
    for (const { schedule, index, name } of this.versions) {
      const successor = this.successorIn(schedule, `versions[${index}].successor`);
      if (typeof successor === 'object' && successor.index <= index) {
        throw new SetupError(
          `versions[${index}].successor`,
          `name a version newer than "${name}".`,
        );
      }
    }
  }

  /** The declared version that a text spells. */
  find(text: string): DeclaredVersion | undefined {
    const id = parseVersionId(text);
    return id && this.byKey.get(id.key);
  }

  /** Like `find`, for a version that the app's own code names. */
  require(text: unknown, place: string): DeclaredVersion {
    const version = typeof text === 'string' ? this.find(text) : undefined;
    if (version) return version;
    const names = this.versions.map(({ name }) => show(name)).join(', ');
    throw new SetupError(
      place,
      `version ${show(text)} is not declared. Add it to "versions", or use one of ${names}.`,
    );
  }

  /** The declared version that serves a client who asks for `id`. */
  match(id: VersionId, matching: VersionMatching): DeclaredVersion | undefined {
    const declared = this.byKey.get(id.key);
    if (matching === 'nearest' && !declared) {
      return this.versions.findLast(
        (version) => !version.beta && (compareVersionIds(version.id, id) ?? 1) <= 0,
      );
    }
    if (declared && declared.id.key !== id.key) return this.match(declared.id, matching);
    if (matching === 'compatible' && id.kind === 'number') {
      const isCompatible = (version: DeclaredVersion): boolean =>
        !version.beta &&
        version.id.parts[0] === id.parts[0] &&
        (compareVersionIds(version.id, id) ?? -1) >= 0;
      return this.versions.findLast(isCompatible) ?? declared;
    }
    return declared;
  }

  /** The successor that a schedule names: a version, or a URL. */
  successorIn({ successor }: Schedule, place: string): DeclaredVersion | string | undefined {
    return successor === undefined || isUrl(successor) ? successor : this.require(successor, place);
  }

  /** The versions that are neither beta nor sunset at a time. */
  released(time: number): DeclaredVersion[] {
    return this.versions.filter((version) => !version.beta && stateOf(version, time) !== 'sunset');
  }

  private add(version: DeclaredVersion): void {
    const place = `versions[${version.index}]`;
    const twin = this.byKey.get(version.id.key);
    if (twin) throw new SetupError(place, `"${version.name}" repeats "${twin.name}". Remove one.`);
    const previous = this.versions.findLast(
      (other) => other.index < version.index && other.id.kind === version.id.kind,
    );
    if (previous && (compareVersionIds(previous.id, version.id) ?? 0) > 0) {
      throw new SetupError(
        place,
        `"${version.name}" is out of order: it is older than "${previous.name}". List versions oldest first.`,
      );
    }
    this.byKey.set(version.id.key, version);
  }

  private addAliases(version: DeclaredVersion): void {
    for (const alias of version.aliases) {
      const owner = this.find(alias) ?? version;
      if (owner !== version)
        throw new SetupError(
          `versions[${version.index}].aliases`,
          `"${alias}" means version "${owner.name}" already. Remove it.`,
        );
      this.byKey.set(parseVersionId(alias)?.key ?? alias, version);
    }
  }
}

/** The state of a whole version at a time. */
export function stateOf(version: DeclaredVersion, time: number): VersionState {
  return stateAt(version.schedule, version.beta, time);
}
