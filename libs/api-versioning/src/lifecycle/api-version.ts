import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { VersionState } from '../catalog/schedule.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import { compareVersionIds, parseVersionId } from '../catalog/version-id.js';
import type { ResolvedVersion, VersionOrigin } from '../negotiation/version-source.js';

/** The version of a request. */
export interface ApiVersion {
  /** The version served, in its declared spelling. */
  readonly version: string;
  /** Where this endpoint stands in it. */
  readonly state: VersionState;
  /** What decided it. */
  readonly source: VersionOrigin;
  /** Whether it is that version or a newer one. */
  readonly isAtLeast: (version: string) => boolean;
  /** Whether it is older than that version. */
  readonly isBefore: (version: string) => boolean;
  /** Whether a `Change.behavior` applies to it. It throws for a name that no version declares. */
  readonly has: (behavior: string) => boolean;
  /**
   * A path such as `'/books?page=2'` as this client must call it: with the global prefix, and with
   * the version if the client named it in the URL.
   */
  readonly url: (path: string) => string;
}

/** What only the whole app can tell of a request's version. */
export interface VersionFacts {
  readonly firstVersionWith: (behavior: string) => number;
  readonly urlOf: (path: string) => string;
}

/** Describes the version of a request to its handler. */
export function apiVersionOf(
  { version, origin }: ResolvedVersion,
  state: VersionState,
  catalog: VersionCatalog,
  { firstVersionWith, urlOf }: VersionFacts,
): ApiVersion {
  return {
    version: version.name,
    state,
    source: origin,
    isAtLeast: (other) => compareTo(version, other, catalog) >= 0,
    isBefore: (other) => compareTo(version, other, catalog) < 0,
    has: (behavior) => version.index >= firstVersionWith(behavior),
    url: urlOf,
  };
}

/** Negative when `version` is older than `other`, which need not be declared if it has an order. */
function compareTo(version: DeclaredVersion, other: string, catalog: VersionCatalog): number {
  const declared = catalog.find(other);
  if (declared) return version.index - declared.index;
  const id = parseVersionId(other);
  return (
    (id && compareVersionIds(version.id, id)) ?? catalog.require(other, 'comparing versions').index
  );
}
