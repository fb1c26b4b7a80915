import type { DeclaredVersion } from '../catalog/declared-version.js';
import { toIso } from '../catalog/moment.js';
import type { ApiVersionProblemCode, Refusal } from '../negotiation/refusal.js';
import type { Route } from '../routes/route.js';
import type { Selection } from '../routes/selection.js';
import type { Lifecycle } from './lifecycle.js';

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

/** The problem details of a refusal. `routes` are all that match the request. */
export function problemOf(
  { code, status, detail, requestedVersion }: Refusal,
  {
    route,
    period,
    resolved,
  }: Pick<Selection, 'route' | 'period'> & { resolved?: { version: DeclaredVersion } },
  routes: readonly Route[],
  lifecycle: Lifecycle,
): ApiVersionProblem {
  const supportedVersions = period.released.map(({ name }) => name);
  const problem: ApiVersionProblem = {
    ...basicProblem(code, status, detail),
    requestedVersion,
    supportedVersions,
    latestVersion: supportedVersions.at(-1),
  };
  if (code === 'endpoint_not_in_version' || code === 'endpoint_sunset') {
    const live = new Set(
      [route, ...routes].flatMap((match) => lifecycle.ofRoute(match, period).live),
    );
    problem.availableIn = [...live].sort((a, b) => a.index - b.index).map(({ name }) => name);
  }
  if (status === 410) {
    const schedule = lifecycle.of(route, resolved?.version, period)?.schedule;
    const successor = lifecycle.successor(route, resolved?.version, period);
    problem.sunsetAt = toIso(schedule?.sunsetAt);
    problem.successor = typeof successor === 'object' ? successor.name : successor;
    problem.link = schedule?.link;
  }
  const members = Object.entries(problem).filter(([, value]) => value !== undefined);
  return Object.fromEntries(members) as unknown as ApiVersionProblem;
}
