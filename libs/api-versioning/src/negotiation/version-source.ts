import type { IncomingHttpHeaders } from 'node:http';
import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import type { AppReleases } from './app-releases.js';
import type { Refusal } from './refusal.js';

/**
 * The request that Express or Fastify gives to Nest. Annotate the parameter with your adapter's
 * request type to reach the rest of it.
 */
export interface HttpRequest {
  /** Header values by lower-case name. */
  headers: IncomingHttpHeaders;
  /** The HTTP method. */
  method: string;
  /** The path and query. */
  url: string;
  /** The parsed query. */
  query?: unknown;
  /** The client's address. */
  ip?: string;
}

/** What the sources read of a request. */
export interface RequestView {
  readonly headers: IncomingHttpHeaders;
  readonly method: string;
  readonly url: string;
  readonly hostname: string;
  /** The text of the version in the path's segment. */
  readonly pathVersion?: string;
  /** The adapter's request, for the app's own callbacks. */
  readonly request: HttpRequest;
  /** Whether the request would be served in a version. */
  isServedIn(version: DeclaredVersion): boolean;
}

/** Where a source looks, as discovery and the OpenAPI documents tell it. */
export type SourceLocation =
  | { readonly type: 'header'; readonly name: string }
  | { readonly type: 'query'; readonly name: string }
  | { readonly type: 'path'; readonly prefix: string; readonly strict?: true }
  | { readonly type: 'media-type'; readonly vendor?: string; readonly parameter: string }
  | { readonly type: 'host'; readonly pattern: string }
  | { readonly type: 'app-version'; readonly name: string; readonly platformHeader?: string }
  | { readonly type: 'custom' };

/** A version as one media type names it. */
export interface Preference {
  readonly text: string;
  /** The media type or range, without its parameters. */
  readonly type: string;
  /** The `Content-Type` of a JSON answer in the version served. */
  readonly answerAs?: (version: string) => string;
}

/** Versions of which the client takes any one. */
export interface Preferences {
  /** Best first. */
  readonly wanted: readonly Preference[];
  /** Those with `q=0`. */
  readonly unwanted: readonly Preference[];
  /** The version of the request's body, which the answer must share. */
  readonly ofBody?: string;
  /** The status of a refusal. */
  readonly status: number;
}

/** Where a request names its version. Made by `fromHeader`, `fromPath` and their like. */
export interface VersionSource {
  /** Where it looks. */
  readonly location: SourceLocation;
  /** The request headers that it reads. @internal */
  readonly vary: readonly string[];
  /** The status for a version that is not served. @internal */
  readonly status: number;
  /** Whether it lists versions to choose from. @internal */
  readonly isRanked?: boolean;
  /** What the request says. A text may hold several values, joined by commas. @internal */
  read(
    request: RequestView,
    catalog: VersionCatalog,
    period: Period,
  ): string | Preferences | Refusal | undefined;
  /** The releases of an installed app, if it reads those. It throws where they do not fit the versions. @internal */
  releasesIn?(catalog: VersionCatalog): AppReleases;
}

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
