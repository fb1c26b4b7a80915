import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import type { ExecutionContext } from '@nestjs/common';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { Refusal } from '../negotiation/refusal.js';
import type { HttpRequest } from '../negotiation/version-source.js';
import type { PathPattern } from '../routes/path-pattern.js';
import type { Registration } from '../routes/registration.js';
import type { Route } from '../routes/route.js';
import type { RouteTable } from '../routes/route-table.js';
import type { Selection } from '../routes/selection.js';
import type { Platform } from './platform.js';
import type { ResponseHead } from './response-head.js';

// The symbol is registered, so that the CommonJS and ESM builds find each other's.
const EXCHANGE = Symbol.for('api-versioning:exchange');

/** Node's request, with what Express and Fastify's middleware add to it. */
export type RawRequest = IncomingMessage & {
  originalUrl?: string;
  baseUrl?: string;
  hostname?: string;
  [EXCHANGE]?: Exchange;
};

/** What the adapter's router finds for a method and a path. */
export interface Matches {
  /** Ours, the best first. */
  readonly registrations: readonly Registration[];
  /** On Fastify, the adapter's own route that comes next. */
  readonly rival?: PathPattern;
}

/** The version segment that plain `fromPath()` takes out of a URL. */
export interface Rewrite {
  /** The URL without it. */
  readonly url: string;
  /** The text of its version. */
  readonly text: string;
  readonly position: number;
}

/** What negotiation makes of a request that no route has taken. */
export interface Unrouted {
  /** It is missing where a route would have refused the request. */
  readonly version?: DeclaredVersion;
  /** The request headers that could have given it another version. */
  readonly vary: readonly string[];
}

/** What routing needs of the layers above it. */
export interface RoutingHooks {
  /** Whether a route that exists in a version is open to this request. */
  isOpen(exchange: Exchange, route: Route, version: DeclaredVersion): boolean;
  /** Called before any middleware or hook of the app's. */
  onReceived?(exchange: Exchange): void;
  /** Called with the adapter's response, before the request's body is parsed. */
  beforeBody?(exchange: Exchange, response: unknown): void;
  /** Called just before the handler, or its refusal. */
  onSelected?(exchange: Exchange, selection: Selection): void;
  /** Called once the version guard has let a request through, if the app has changes to apply. */
  onAdmitted?(exchange: Exchange): void;
  /** Called as the status and headers go out, on whatever response. */
  beforeHead(exchange: Exchange, head: ResponseHead): void;
  /** Runs middleware and the handler inside the request's context. */
  within?<Result>(exchange: Exchange, work: () => Result): Result;
  /** What `@CurrentVersion()` gives. A parameter decorator cannot have it injected. */
  describe(exchange: Exchange): unknown;
}

/** The routing of the app that a request has come to. */
export interface ExchangeRouter {
  readonly hooks: RoutingHooks;
  readonly table: RouteTable;
  readonly platform: Platform;
  readonly matcher: RouteMatcher;
  /** The URL that the adapter is routing, whole, even while a mount has cut `raw.url` short. */
  urlOf(exchange: Exchange): string;
  /** Asks the adapter's router. */
  match(exchange: Exchange, url: string): Matches;
  /** The selection as far as it can be told without asking the app. */
  forecast(exchange: Exchange): Selection | undefined;
}

/**
 * All that is known about one request. It lives on the request, and ends with it. Each field that
 * changes has one writer, which eslint.config.js names.
 */
export class Exchange {
  /** As the client sent it. */
  readonly originalUrl: string;
  /** As it reached this app, which an outer app or `rewriteUrl` may have changed. */
  readonly sentUrl: string;
  /** The URL with which routing began. */
  readonly entryUrl: string;
  /** Where an outer Express app has mounted this one. */
  readonly mountPath: string;

  /** Node's request until the adapter's own is known. */
  request: HttpRequest;
  response: unknown = undefined;
  /** Set just before the handler runs. */
  selection: Selection | undefined = undefined;
  /** A selection that the router is yet to reach. */
  deferred: Selection | undefined = undefined;
  /** Set just before Nest's 404, if the app has changes that hold on every path. */
  unrouted: Unrouted | undefined = undefined;
  /** The selection that the guard has let through. */
  admittedAs: Selection | undefined = undefined;
  /** Set by the guard, for a request that it refuses. */
  refusal: Refusal | undefined = undefined;
  /** Kept here for the changes, when the client's version needs any. */
  migration: object | undefined = undefined;
  /** The client's `Content-Type`, while the body parser is shown plain JSON in its place. */
  vendorContentType: string | undefined = undefined;
  /** Whether the request has come to middleware that is bound to its version. */
  metBoundMiddleware = false;
  /** For each middleware that was skipped, whether a selection would skip it too. */
  skips: ((selection: Selection) => boolean)[] | undefined = undefined;

  private hiddenUrl: string | undefined = undefined;
  private matched: { url: string; method: string; matches: Matches } | undefined = undefined;
  /** The request's exchanges with other versioned apps on the same server. */
  private peers: Exchange[] | undefined = undefined;

  /** The request's exchange with one app, if it has one. It becomes what `exchangeOf` finds. */
  static resume(raw: RawRequest, router: ExchangeRouter): Exchange | undefined {
    const last = raw[EXCHANGE];
    if (!last || last.router === router) return last;
    const peer = last.peers?.find((other) => other.router === router);
    if (peer) raw[EXCHANGE] = peer;
    return peer;
  }

  constructor(
    readonly raw: RawRequest,
    readonly router: ExchangeRouter,
    readonly rewrite: Rewrite | undefined,
  ) {
    this.request = raw as HttpRequest;
    this.sentUrl = raw.url ?? '/';
    this.entryUrl = rewrite?.url ?? this.sentUrl;
    this.originalUrl = raw.originalUrl ?? this.sentUrl;
    this.mountPath = raw.baseUrl ?? '';
    const last = raw[EXCHANGE];
    if (last) {
      last.peers ??= [last];
      last.peers.push(this);
      this.peers = last.peers;
    }
    raw[EXCHANGE] = this;
  }

  /** The URL that is routed. Under plain `fromPath()` it has no version segment. */
  get url(): string {
    return this.hiddenUrl ?? this.router.urlOf(this);
  }

  get headers(): IncomingHttpHeaders {
    const { headers } = this.request;
    const type = this.vendorContentType;
    return type === undefined ? headers : { ...headers, 'content-type': type };
  }

  /** Node's response, which Fastify's reply holds and Express's response is. */
  get rawResponse(): ServerResponse {
    const response = this.response as ServerResponse & { raw?: ServerResponse };
    return response.raw ?? response;
  }

  get method(): string {
    return this.raw.method ?? 'GET';
  }

  /** As the adapter reads it, so a trusted proxy's `X-Forwarded-Host` counts. */
  get hostname(): string {
    const { hostname } = this.request as unknown as RawRequest;
    const { host = this.headers[':authority'] } = this.headers;
    return hostname ?? String(host ?? '').replace(/:\d+$/, '');
  }

  get isPreflight(): boolean {
    return this.method === 'OPTIONS' && this.headers['access-control-request-method'] !== undefined;
  }

  /** Whether the guard has let the request through to its present handler. */
  get isAdmitted(): boolean {
    return this.admittedAs !== undefined && this.admittedAs === this.selection;
  }

  /** What the adapter's router finds for the request. */
  get matches(): Matches {
    const { url, method, matched } = this;
    if (matched?.url === url && matched.method === method) return matched.matches;
    const matches = this.router.match(this, url);
    this.matched = { url, method, matches };
    return matches;
  }

  /** Whether the router has been asked for them yet. */
  get hasMatches(): boolean {
    return this.matched !== undefined;
  }

  /** The selection, or before the handler's turn a forecast of it. */
  expected(): Selection | undefined {
    return this.selection ?? this.router.forecast(this);
  }

  /** Shows the app another URL than the one that is routed, until the result is called. */
  showUrl(url: string): () => void {
    const before = { shown: this.raw.url, hidden: this.hiddenUrl };
    this.hiddenUrl = this.url;
    this.raw.url = url;
    return () => {
      this.raw.url = before.shown;
      this.hiddenUrl = before.hidden;
    };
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

/** The routes that take part in a match: the app's controllers alone, or the adapter's own too. */
export type RouteScope = 'ours' | 'all';

/** The adapter's own router, asked about the routes that it was given. */
export interface RouteMatcher {
  /** What matches. Among `'ours'`, the adapter's own routes hide none of ours. */
  match(method: string, url: string, among: RouteScope): Matches;
  /** The path of a URL as the router reads it. */
  pathOf(url: string): string;
  /** A path with each run of slashes as one, if the router reads it so. */
  collapse(path: string): string;
  /** The URL that is being routed. */
  urlOf(exchange: Exchange): string;
}

/** What a response with a status belongs to; `undefined` for a preflight, a file and the like. */
export function answeredAs(exchange: Exchange, status: number): Selection | undefined {
  const { selection } = exchange;
  if (selection) return selection.isPreflight ? undefined : selection;
  if (exchange.isPreflight) return undefined;
  // Something has answered ahead of the handler. A file may well have a path that a route matches,
  // so what a file server would answer counts only after middleware that is bound to a version.
  const mayBeFile = status < 300 || status === 304 || status === 404;
  return mayBeFile && !exchange.metBoundMiddleware ? undefined : exchange.expected();
}
