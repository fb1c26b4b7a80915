import type { IncomingHttpHeaders } from 'node:http';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { VersionSegments } from '../negotiation/version-segment.js';
import type { HttpRequest, RequestView } from '../negotiation/version-source.js';
import type { Registration } from '../routes/registration.js';
import type { Candidates } from '../routes/selection.js';
import { decodeLeniently, takeSegment } from '../support/url-path.js';
import type { Exchange } from './exchange.js';
import { routedPathOf } from './versioned-url.js';

/** Some of a request's matches, where the router has come to one of them. */
export type Narrow = (matches: readonly Registration[]) => readonly Registration[];

/** A request with its candidates, as negotiation and the choice of a handler read it. */
export class RoutedRequest implements RequestView, Candidates {
  /** `undefined` if no route takes the request. */
  static of(
    exchange: Exchange,
    segments: VersionSegments | undefined,
    narrow: Narrow,
    best?: Registration,
  ): RoutedRequest | undefined {
    if (best && isSureStart(exchange, best))
      return new RoutedRequest(exchange, segments, narrow, best);
    const all = candidatesOf(exchange, segments, narrow);
    return all[0] && new RoutedRequest(exchange, segments, narrow, all[0], all);
  }

  private constructor(
    private readonly exchange: Exchange,
    private readonly segments: VersionSegments | undefined,
    private readonly narrow: Narrow,
    readonly first: Registration,
    private candidates?: readonly Registration[],
  ) {}

  get headers(): IncomingHttpHeaders {
    return this.exchange.headers;
  }

  get method(): string {
    return this.exchange.method;
  }

  get url(): string {
    return this.exchange.url;
  }

  get hostname(): string {
    return this.exchange.hostname;
  }

  get request(): HttpRequest {
    return this.exchange.request;
  }

  get isPreflight(): boolean {
    return this.exchange.isPreflight;
  }

  get pathVersion(): string | undefined {
    const { exchange, first, segments } = this;
    if (typeof first.segment === 'object') return first.segment.name;
    if (!first.segment) return exchange.rewrite?.text;
    const segment = segmentOf(exchange, first);
    return segments?.ownerOf(segment)?.name ?? segments?.textIn(segment);
  }

  all(): readonly Registration[] {
    this.candidates ??= candidatesOf(this.exchange, this.segments, this.narrow);
    return this.candidates;
  }

  isServedIn(version: DeclaredVersion): boolean {
    const { exchange } = this;
    const found = this.all().find((registration) => registration.versionedIn(version));
    return !!found && exchange.router.hooks.isOpen(exchange, found.route, version);
  }
}

/** Whether a registration that is a request's best match is its first candidate too. */
export function isSureStart(exchange: Exchange, registration: Registration): boolean {
  const { route, segment } = registration;
  return segment !== 'any' && !route.isHostBound && fitsRewrite(exchange, registration);
}

function candidatesOf(
  exchange: Exchange,
  segments: VersionSegments | undefined,
  narrow: Narrow,
): readonly Registration[] {
  const matches = narrow(exchange.matches.registrations).filter(({ route }) =>
    route.takesHost(exchange),
  );
  // What Nest would serve is served, so an unknown version is refused only in place of a 404.
  const refuses = (registration: Registration): boolean => {
    const segment = segmentOf(exchange, registration);
    if (segments?.ownerOf(segment)) return true;
    if (segments?.isFileAt(routedPathOf(exchange), registration.route.sample.prefixLength))
      return false;
    return (
      segments?.textIn(segment) !== undefined && matches.every((match) => match.segment === 'any')
    );
  };
  const usable = matches.filter((match) => match.segment !== 'any' || refuses(match));
  const start = usable.findIndex((match) => fitsRewrite(exchange, match));
  return start < 0 ? [] : usable.slice(start);
}

// `/v1/health` is for `/v1/:id`, though the neutral `/health` matches what is left of it.
function fitsRewrite({ rewrite }: Exchange, { route }: Registration): boolean {
  return !rewrite || (route.isVersioned && route.sample.prefixLength === rewrite.position);
}

function segmentOf(exchange: Exchange, { route, segmentLength }: Registration): string {
  return decodeLeniently(
    takeSegment(routedPathOf(exchange), route.sample.prefixLength, segmentLength)?.segment ?? '',
  );
}
