import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { VersionCatalog, VersionMatching } from '../catalog/version-catalog.js';
import { MAX_VERSION_LENGTH, parseVersionId } from '../catalog/version-id.js';
import { excerpt, unquote } from './http-syntax.js';
import { Refusal } from './refusal.js';

const MAX_LIST_LENGTH = 512;

/** Turns a client's text into a declared version. It remembers nothing that a client sent. */
export class VersionReader {
  private readonly usualSpellings = new Map<string, DeclaredVersion>();

  constructor(
    readonly catalog: VersionCatalog,
    private readonly matching: VersionMatching,
  ) {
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
    if (text.length > MAX_LIST_LENGTH) return malformed(text);
    let found: DeclaredVersion | undefined;
    for (const value of text.split(',').map(unquote).filter(Boolean)) {
      const version = this.readOne(value, status);
      if (version instanceof Refusal) return version;
      if (found && found !== version) return ambiguous(found, version);
      found = version;
    }
    return found;
  }

  private readOne(text: string, status: number): DeclaredVersion | Refusal {
    const id = parseVersionId(text);
    if (!id) return malformed(text);
    return (
      this.catalog.match(id, this.matching) ??
      new Refusal('version_unsupported', status, `API version ${text} is not supported.`, text)
    );
  }
}

/** The refusal of a request that names two versions. */
export function ambiguous(one: DeclaredVersion, other: DeclaredVersion): Refusal {
  const detail = `The request names two API versions, ${one.name} and ${other.name}. Name one.`;
  return new Refusal('version_ambiguous', 400, detail);
}

function malformed(text: string): Refusal {
  const detail = `The API version must be a number, a date or a name of at most ${MAX_VERSION_LENGTH} characters.`;
  return new Refusal('version_malformed', 400, detail, excerpt(text));
}
