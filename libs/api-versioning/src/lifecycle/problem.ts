import type { ApiVersionProblemCode } from '../negotiation/refusal.js';

/** The body of a refusal (RFC 9457). */
export interface ApiVersionProblem {
  /** A URN for the kind of problem. */
  type: string;
  /** The kind of problem, in words. */
  title: string;
  /** The HTTP status. */
  status: number;
  /** What went wrong with this request, and what to do. */
  detail: string;
  /** The kind of problem, for programs. */
  code: ApiVersionProblemCode;
  /** The version that was asked for; cut short if it was not one. */
  requestedVersion?: string;
  /** The API's versions that are neither beta nor sunset. */
  supportedVersions?: string[];
  /** The newest of `supportedVersions`. */
  latestVersion?: string;
  /** The versions that serve this route. */
  availableIn?: string[];
  /** The sunset, as ISO 8601. */
  sunsetAt?: string;
  /** The version or URL to move to. */
  successor?: string;
  /** A page about the deprecation. */
  link?: string;
}

/** The media type of a problem. */
export const PROBLEM_TYPE = 'application/problem+json';

const TITLES: Record<ApiVersionProblemCode, string> = {
  version_required: 'API version required',
  version_malformed: 'Malformed API version',
  version_ambiguous: 'Ambiguous API version',
  version_unsupported: 'Unsupported API version',
  endpoint_not_in_version: 'Endpoint not in this API version',
  beta_required: 'Beta opt-in required',
  beta_invalid: 'Invalid beta opt-in',
  version_sunset: 'API version sunset',
  endpoint_sunset: 'Endpoint sunset',
  version_brownout: 'API version brownout',
  version_closed: 'API version closed',
};

/** The members that every problem has. */
export function basicProblem(
  code: ApiVersionProblemCode,
  status: number,
  detail: string,
): ApiVersionProblem {
  return { type: `urn:api-versioning:${code}`, title: TITLES[code], status, detail, code };
}
