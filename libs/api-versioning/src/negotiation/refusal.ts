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
