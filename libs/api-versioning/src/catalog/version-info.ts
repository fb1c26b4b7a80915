import type { DeclaredVersion } from './declared-version.js';
import { toIso } from './moment.js';
import type { VersionState } from './schedule.js';
import { stateOf } from './version-catalog.js';

/** A version as clients are told of it. Dates are ISO 8601 in UTC. */
export interface VersionInfo {
  /** The declared spelling. */
  version: string;
  /** Where it stands now. */
  state: VersionState;
  /** When it came out. */
  releasedAt?: string;
  /** When it is, or was, deprecated. */
  deprecatedAt?: string;
  /** When it stops, or stopped, being served. */
  sunsetAt?: string;
  /** A page about its deprecation. */
  link?: string;
  /** The version or URL declared to follow it. */
  successor?: string;
  /** Its declared description. */
  description?: string;
}

/** Describes a version as it stands at a time. */
export function describeVersion(version: DeclaredVersion, time: number): VersionInfo {
  const { deprecatedAt, sunsetAt, link, successor } = version.schedule;
  return {
    version: version.name,
    state: stateOf(version, time),
    releasedAt: toIso(version.releasedAt),
    deprecatedAt: toIso(deprecatedAt),
    sunsetAt: toIso(sunsetAt),
    link,
    successor,
    description: version.description,
  };
}
