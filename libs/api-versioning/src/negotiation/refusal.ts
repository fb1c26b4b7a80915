import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { SourceLocation } from './version-source.js';

/** Why a request is refused. */
export type ApiVersionProblemCode =
  | 'version_required'
  | 'version_malformed'
  | 'version_ambiguous'
  | 'version_unsupported'
  | 'endpoint_not_in_version'
  | 'beta_required'
  | 'beta_invalid'
  | 'version_sunset'
  | 'endpoint_sunset'
  | 'version_brownout'
  | 'version_closed';

/** What decided the version of a request. */
export type VersionOrigin = SourceLocation['type'] | 'beta' | 'pin' | 'rollout' | 'default';

/** A decision not to serve a request. */
export class Refusal {
  constructor(
    readonly code: ApiVersionProblemCode,
    readonly status: number,
    readonly detail: string,
    /** Safe to show: a declared version, or an excerpt of the client's text. */
    readonly requestedVersion?: string,
  ) {}
}

/** The version that a request gets. */
export interface Choice {
  readonly version: DeclaredVersion;
  readonly origin: VersionOrigin;
  /** Whether the request itself named it. */
  readonly named: boolean;
  /** The status if the route turns out not to be in this version. */
  readonly status: number;
  /** The `Content-Type` of a JSON answer. */
  readonly mediaType?: string;
}

/** One version or one refusal. */
export type Outcome = Choice | Refusal;
