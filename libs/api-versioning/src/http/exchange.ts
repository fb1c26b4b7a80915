import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { ExecutionContext } from '@nestjs/common';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { Refusal } from '../negotiation/refusal.js';
import type { HttpRequest, RequestView } from '../negotiation/version-source.js';
import type { Selection } from '../routes/selection.js';
import type { RouteSelector } from './route-selector.js';

// Registered, so that the CommonJS and ESM builds find each other's.
const EXCHANGE = Symbol.for('api-versioning:exchange');

/** Node's request, with what Express and Fastify's middleware add to it. */
export type RawRequest = IncomingMessage & {
  originalUrl?: string;
  hostname?: string;
  [EXCHANGE]?: Exchange;
};

/** All that is known about one request. It lives on the request, and ends with it. */
export class Exchange implements RequestView {
  /** Node's request until the adapter's own is known. */
  request: HttpRequest;
  /** The adapter's response, from the time the handler is chosen. */
  response: unknown = undefined;
  /** As the client sent it. */
  readonly originalUrl: string;
  /** Without the version segment. */
  url: string;
  pathVersion: string | undefined = undefined;
  /** The client's `Content-Type`, while the body parser is shown plain JSON in its place. */
  vendorContentType: string | undefined = undefined;
  selection: Selection | undefined = undefined;
  /** Set by the guard, for a request that it refuses. */
  refusal: Refusal | undefined = undefined;
  /** Whether the guard has let the request through. */
  admitted = false;
  /** Kept here for the changes, when the client's version needs any. */
  migration: object | undefined = undefined;
  /** Whether Nest middleware is running. */
  inMiddleware = false;
  /** Whether Fastify is routing the request a second time. */
  rerouted = false;
  /** The version-bound middleware that has run. */
  middlewareRun: Set<unknown> | undefined = undefined;
  /** The forecasts on the strength of which middleware was skipped. */
  reliedOn: Selection[] | undefined = undefined;

  /** The request's exchanges with other versioned apps on the same server. */
  private peers: Exchange[] | undefined = undefined;

  /** The request's exchange with one app, if it has one. It becomes what `exchangeOf` finds. */
  static resume(raw: RawRequest, selector: RouteSelector): Exchange | undefined {
    const last = raw[EXCHANGE];
    if (!last || last.selector === selector) return last;
    const peer = last.peers?.find((it) => it.selector === selector);
    return peer && (raw[EXCHANGE] = peer);
  }

  constructor(
    readonly raw: RawRequest,
    readonly selector: RouteSelector,
  ) {
    this.request = raw as HttpRequest;
    this.url = this.originalUrl = raw.url ?? '/';
    const last = raw[EXCHANGE];
    if (last) (this.peers = last.peers ??= [last]).push(this);
    raw[EXCHANGE] = this;
  }

  get headers(): IncomingHttpHeaders {
    return this.request.headers;
  }

  get method(): string {
    return this.raw.method ?? 'GET';
  }

  /** As the adapter reads it, so a trusted proxy's `X-Forwarded-Host` counts. */
  get hostname(): string {
    const { hostname = this.headers.host?.replace(/:\d+$/, '') } = this
      .request as unknown as RawRequest;
    return hostname ?? '';
  }

  get isPreflight(): boolean {
    return this.method === 'OPTIONS' && this.headers['access-control-request-method'] !== undefined;
  }

  /** What a response with a status belongs to; `undefined` for a preflight, a file and the like. */
  answeredAs(status: number): Selection | undefined {
    if (this.selection) return this.selection.isPreflight ? undefined : this.selection;
    // Middleware or the body parser may have turned away a request for a versioned route.
    if (status < 400 || status === 404 || this.isPreflight) return undefined;
    this.revealBody();
    return this.selector.forecast(this);
  }

  isServedIn(version: DeclaredVersion): boolean {
    return this.selector.isServedIn(this, version);
  }

  /** Lets the app's body parser, with its own limits, read a vendor type as JSON. */
  disguiseBody(): void {
    const { headers } = this.raw;
    this.vendorContentType = headers['content-type'];
    headers['content-type'] = this.vendorContentType?.replace(/^[^;]*/, 'application/json');
  }

  /** Undoes `disguiseBody`. */
  revealBody(): void {
    if (this.vendorContentType === undefined) return;
    this.raw.headers['content-type'] = this.vendorContentType;
    this.vendorContentType = undefined;
  }
}

/** The exchange of Node's request, Express's or Fastify's. */
export function exchangeOf(request: unknown): Exchange | undefined {
  const carrier = request as (RawRequest & { raw?: RawRequest }) | undefined;
  return carrier?.[EXCHANGE] ?? carrier?.raw?.[EXCHANGE];
}

/** The exchange behind a guard's or an interceptor's context, if that is HTTP. */
export function exchangeIn(context: ExecutionContext): Exchange | undefined {
  return context.getType() === 'http' ? exchangeOf(context.getArgByIndex(0)) : undefined;
}
