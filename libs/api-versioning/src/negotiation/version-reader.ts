import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { VersionCatalog, VersionMatching } from '../catalog/version-catalog.js';
import { MAX_VERSION_LENGTH, parseVersionId } from '../catalog/version-id.js';
import { excerpt, unquote } from './http-syntax.js';
import { Refusal } from './refusal.js';

const MAX_LIST_LENGTH = 512;
const TOO_LONG = 'The header or parameter that names the API version is too long.';
const NOT_A_VERSION = `The API version must be a number, a date or a name of at most ${MAX_VERSION_LENGTH} characters.`;
const PADDED_NUMBER = /^v?(\d+\.)*0\d/i;

/** Turns a client's text into a declared version. It remembers nothing that a client sent. */
export class VersionReader {
  private readonly usualSpellings = new Map<string, DeclaredVersion>();
  private readonly byName: ReadonlyMap<string, DeclaredVersion>;

  constructor(
    readonly catalog: VersionCatalog,
    private readonly matching: VersionMatching,
  ) {
    this.byName = new Map(catalog.versions.map((version) => [version.name, version]));
    for (const { name } of catalog.versions) {
      for (const spelling of [name, `v${name}`, name.replace(/^v/, '')]) {
        const version = this.readOne(spelling, 400);
        if (!(version instanceof Refusal)) this.usualSpellings.set(spelling, version);
      }
    }
  }

  /** Reads one value, or several that a proxy joined by commas. Empty values count as none. */
  read(text: string, status: number): DeclaredVersion | Refusal | undefined {
    const usual = this.usualSpellings.get(text);
    if (usual) return usual;
    if (text.length > MAX_LIST_LENGTH) return malformed(text, TOO_LONG);
    let found: DeclaredVersion | undefined;
    for (const value of text.split(',').map(unquote).filter(Boolean)) {
      const version = this.readOne(value, status);
      if (version instanceof Refusal) return version;
      if (found && found !== version) return ambiguous(found, version);
      found = version;
    }
    return found;
  }

  /**
   * Reads the version in a path. A proxy may guard a path, so each spelling is one more way round it:
   * this takes no list and no leading zero, and if `isStrict` the declared spelling alone.
   */
  readSegment(text: string, isStrict: boolean): DeclaredVersion | Refusal {
    const usual = this.usualSpellings.get(text);
    if (usual && !isStrict) return usual;
    const version = isStrict ? this.byName.get(text) : undefined;
    if (version) return version;
    const isOdd = isStrict || text.includes(',') || PADDED_NUMBER.test(text);
    return isOdd ? unsupported(excerpt(text), 404) : this.readOne(text, 404);
  }

  private readOne(text: string, status: number): DeclaredVersion | Refusal {
    const id = parseVersionId(text);
    if (!id) return malformed(text, NOT_A_VERSION);
    return this.catalog.match(id, this.matching) ?? unsupported(text, status);
  }
}

/** The refusal of a request that names two versions. */
export function ambiguous(one: DeclaredVersion, other: DeclaredVersion): Refusal {
  const detail = `The request names two API versions, ${one.name} and ${other.name}. Name one.`;
  return new Refusal('version_ambiguous', 400, detail);
}

function malformed(text: string, detail: string): Refusal {
  return new Refusal('version_malformed', 400, detail, excerpt(text));
}

function unsupported(text: string, status: number): Refusal {
  return new Refusal('version_unsupported', status, `API version ${text} is not supported.`, text);
}
