import type { Period } from '../catalog/clock.js';
import type { Refusal } from '../negotiation/refusal.js';
import type { ResolvedVersion } from '../negotiation/resolved-version.js';
import type { Endpoint } from './endpoint.js';
import type { Route } from './route.js';

/** What routing made of a request. With neither a version nor a refusal, it is version-neutral. */
export interface Selection {
  /** The route of `endpoint`, or else the best match. */
  readonly route: Route;
  readonly period: Period;
  /** Missing when the request is to be refused. */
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
