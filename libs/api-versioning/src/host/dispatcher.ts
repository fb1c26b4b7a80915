import type { ServerResponse } from 'node:http';
import type { Clock } from '../catalog/clock.js';
import {
  Exchange,
  type ExchangeRouter,
  type Matches,
  type RawRequest,
  type RouteMatcher,
  type RoutingHooks,
} from '../http/exchange.js';
import type { Platform } from '../http/platform.js';
import { replaceQuery } from '../http/replace-query.js';
import { RouteSelector } from '../http/route-selector.js';
import { disguiseBody } from '../http/vendor-body.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import { isVendorJson } from '../negotiation/sources/media-type.source.js';
import type { HttpRequest } from '../negotiation/version-source.js';
import type { Endpoint } from '../routes/endpoint.js';
import type { RouteTable } from '../routes/route-table.js';
import type { Selection } from '../routes/selection.js';
import { withSkipsVerified } from './middleware/skips.js';
import { PathRewriter } from './path-rewriter.js';
import { watchHead } from './watch-head.js';

/** What Nest gives the adapter for a handler: its guards, pipes, interceptors and filters in one. */
export type RouteHandler = (request: unknown, response: unknown, next?: unknown) => unknown;

/** What a dispatcher is built from. */
export interface DispatcherParts {
  readonly table: RouteTable;
  readonly handlers: ReadonlyMap<Endpoint, RouteHandler>;
  readonly platform: Platform & { readonly matcher: RouteMatcher };
  readonly negotiator: Negotiator;
  readonly clock: Clock;
  readonly hooks: RoutingHooks;
}

/** Takes a request from the adapter to the chosen handler. It is the same for both adapters. */
export class Dispatcher implements ExchangeRouter {
  readonly hooks: RoutingHooks;
  readonly table: RouteTable;
  readonly platform: Platform;
  readonly matcher: RouteMatcher;
  readonly selector: RouteSelector;
  /** Set under plain `fromPath()`. */
  readonly rewriter?: PathRewriter;
  private readonly handlers: ReadonlyMap<Endpoint, RouteHandler>;
  private readonly vendors: readonly string[];
  private readonly queryNames: readonly string[];

  constructor({ table, handlers, platform, negotiator, clock, hooks }: DispatcherParts) {
    const { segments } = negotiator;
    const { matcher } = platform;
    this.hooks = hooks;
    this.table = table;
    this.platform = platform;
    this.matcher = matcher;
    this.handlers = handlers;
    this.selector = new RouteSelector(negotiator, clock);
    if (segments && !segments.isStrict) this.rewriter = new PathRewriter(segments, table, matcher);
    this.vendors = negotiator.locations('media-type').flatMap(({ vendor }) => vendor ?? []);
    this.queryNames = negotiator.locations('query').map(({ name }) => name);
  }

  /** Whether `prepareBody` has anything to do. */
  get preparesBodies(): boolean {
    return this.vendors.length > 0 || this.hooks.beforeBody !== undefined;
  }

  urlOf(exchange: Exchange): string {
    return this.matcher.urlOf(exchange);
  }

  match({ method, rewrite }: Exchange, url: string): Matches {
    return this.matcher.match(method, url, rewrite ? 'ours' : 'all');
  }

  forecast(exchange: Exchange): Selection | undefined {
    return this.selector.forecast(exchange);
  }

  /** The request's exchange. The first call may rewrite the URL, so it must come before routing. */
  open(raw: RawRequest): Exchange {
    const known = Exchange.resume(raw, this);
    if (known) return known;
    const rewrite = this.rewriter?.rewriteOf(raw.method ?? 'GET', raw.url ?? '/');
    const exchange = new Exchange(raw, this, rewrite);
    if (rewrite) {
      raw.originalUrl = exchange.originalUrl;
      raw.url = rewrite.url;
    }
    return exchange;
  }

  /** Call before anything can answer the request. */
  receive(exchange: Exchange, request: HttpRequest, response: unknown, raw: ServerResponse): void {
    exchange.request = request;
    exchange.response = response;
    watchHead(raw);
    this.hooks.onReceived?.(exchange);
  }

  /** Call just before the body is parsed. */
  prepareBody(exchange: Exchange): void {
    this.hooks.beforeBody?.(exchange, exchange.response);
    if (this.vendors.length === 0) return;
    const type = exchange.raw.headers['content-type'];
    if (type && this.vendors.some((vendor) => isVendorJson(type, vendor))) disguiseBody(exchange);
  }

  /** Keeps a selection for another registration, until the router comes to that one. */
  defer(exchange: Exchange, selection: Selection): void {
    exchange.deferred = selection;
  }

  /**
   * Records the selection, and shows the request as its handler expects it. A result undoes that,
   * for a handler that passes the request on.
   */
  accept(exchange: Exchange, selection: Selection): (() => void) | undefined {
    exchange.deferred = undefined;
    exchange.selection = withSkipsVerified(exchange, selection);
    if (this.queryNames.length > 0 && (selection.resolved ?? selection.route.isVersioned)) {
      this.hideVersionQuery(exchange);
    }
    return exchange.rewrite && exchange.showUrl(exchange.sentUrl);
  }

  /**
   * Runs the accepted handler. A refused request goes to any handler of the route, whose first guard
   * throws: that way the controller's own exception filters see the refusal.
   */
  run(exchange: Exchange, next?: unknown): unknown {
    const { selection, request, response } = exchange;
    if (!selection) throw new Error('A handler was run before it was accepted.');
    const endpoint = selection.endpoint ?? selection.route.sample;
    const handler = this.handlers.get(endpoint.place?.present ?? endpoint);
    const { hooks } = this;
    hooks.onSelected?.(exchange, selection);
    return hooks.within
      ? hooks.within(exchange, () => handler?.(request, response, next))
      : handler?.(request, response, next);
  }

  private hideVersionQuery({ request, url }: Exchange): void {
    if (!url.includes('?')) return;
    const query = Object.assign(Object.create(null), request.query) as Record<string, unknown>;
    for (const name of this.queryNames) {
      delete query[name];
      delete query[`${name}[]`];
    }
    replaceQuery(request, query);
  }
}
