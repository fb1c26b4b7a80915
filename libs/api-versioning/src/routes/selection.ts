import type { Period } from '../catalog/clock.js';
import { stateOf } from '../catalog/version-catalog.js';
import { Refusal } from '../negotiation/refusal.js';
import type { ResolvedVersion } from '../negotiation/version-source.js';
import type { Endpoint } from './endpoint.js';
import type { Registration } from './registration.js';
import type { Route } from './route.js';

/** What routing made of a request. With neither a version nor a refusal, it is version-neutral. */
export interface Selection {
  /** The route of `endpoint`, or else the best match. */
  readonly route: Route;
  /** Where the router has that route. */
  readonly registration: Registration;
  readonly period: Period;
  /** Missing when the request is to be refused, and in a forecast that cannot tell. */
  readonly endpoint?: Endpoint;
  readonly resolved?: ResolvedVersion;
  readonly refusal?: Refusal;
  /** What the app's own callback threw, or why the request cannot be served safely. */
  readonly failure?: { readonly error: unknown };
  /** The better match that lacks the request's version, when a neutral route answers instead. */
  readonly passedOver?: Route;
  /** A CORS preflight that reached a handler. */
  readonly isPreflight?: boolean;
}

/** The registrations that match a request, the best first. Most requests never need the others. */
export interface Candidates {
  readonly first: Registration;
  all(): readonly Registration[];
}

/** Chooses the handler. `resolved` is missing for a request that is not asked for a version. */
export function selectHandler(
  candidates: Candidates,
  resolved: ResolvedVersion | Refusal | undefined,
  period: Period,
): Selection {
  const { first } = candidates;
  const { route } = first;
  if (resolved instanceof Refusal) {
    // A catch-all must not swallow the refusal that tells a client to name a version.
    const neutral =
      resolved.code === 'version_required' &&
      candidates
        .all()
        .find((candidate) => candidate.neutralIn(undefined) && !candidate.path.isOpenEnded);
    return neutral
      ? asNeutral(neutral, neutral.route.neutral, first, period)
      : { route, registration: first, period, refusal: resolved };
  }

  const version = resolved?.version;
  const own = version ? first.versionedIn(version) : first.neutralIn(undefined);
  if (own) return { route, registration: first, period, endpoint: own, resolved };

  // `/books/search` in one version must not hide `/books/:id` from another. But a sunset version
  // gets its 410, and is not handed on to whatever else matches.
  const isSunset = !!version && stateOf(version, period.from) === 'sunset';
  for (const registration of candidates.all()) {
    if ((isSunset || !version) && registration.route !== route) continue;
    const endpoint = version && registration.versionedIn(version);
    if (endpoint) return { route: registration.route, registration, period, endpoint, resolved };
    const neutral = isSunset ? undefined : registration.neutralIn(version);
    if (neutral) return asNeutral(registration, neutral, first, period);
  }
  return { route, registration: first, period, resolved };
}

function asNeutral(
  registration: Registration,
  endpoint: Endpoint | undefined,
  best: Registration,
  period: Period,
): Selection {
  return { route: registration.route, registration, period, endpoint, passedOver: best.route };
}
