import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { SourceLocation } from './version-source.js';

/** What decided the version of a request. */
export type VersionOrigin = SourceLocation['type'] | 'beta' | 'pin' | 'rollout' | 'default';

/** The version that a request gets. */
export interface ResolvedVersion {
  readonly version: DeclaredVersion;
  readonly origin: VersionOrigin;
  /** Whether the request itself named it. */
  readonly named: boolean;
  /** The status if the route turns out not to be in this version. */
  readonly status: number;
  /** The `Content-Type` of a JSON answer. */
  readonly mediaType?: string;
}
