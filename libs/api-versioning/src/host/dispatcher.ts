import { Exchange, type RawRequest } from '../http/exchange.js';
import type { Platform } from '../http/platform.js';
import { replaceQuery } from '../http/replace-query.js';
import type { RouteSelector } from '../http/route-selector.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import { isVendorJson } from '../negotiation/sources/media-type.source.js';
import type { Endpoint } from '../routes/endpoint.js';
import type { PathParams, PathPattern } from '../routes/path-pattern.js';
import type { Selection } from '../routes/selection.js';
import type { PathRewriter } from './path-rewriter.js';

/** Takes a request from the adapter to the chosen handler. It is the same for both adapters. */
export class Dispatcher {
  private readonly vendors: readonly string[];
  private readonly queryNames: readonly string[];

  constructor(
    readonly selector: RouteSelector,
    private readonly platform: Platform,
    negotiator: Negotiator,
    readonly rewriter?: PathRewriter,
  ) {
    this.vendors = negotiator.locations('media-type').flatMap(({ vendor }) => vendor ?? []);
    this.queryNames = negotiator.locations('query').map(({ name }) => name);
  }

  /** The request's exchange. The first call rewrites the URL, so it must come before routing. */
  open(raw: RawRequest): Exchange {
    const known = Exchange.resume(raw, this.selector);
    if (known) return known;
    const exchange = new Exchange(raw, this.selector);
    this.rewriter?.rewrite(exchange);
    return exchange;
  }

  /** Call just before the body is parsed. */
  prepareBody(exchange: Exchange, response: unknown): void {
    this.selector.hooks.beforeBody?.(exchange, response);
    if (this.vendors.length === 0) return;
    const type = exchange.raw.headers['content-type'];
    if (type && this.vendors.some((vendor) => isVendorJson(type, vendor))) exchange.disguiseBody();
  }

  /** Records the selection, and shows the request as its handler expects it. */
  accept(exchange: Exchange, selection: Selection, routedBy: PathPattern): void {
    exchange.selection = verified(selection, exchange.reliedOn);
    if (selection.endpoint && selection.endpoint.path !== routedBy) {
      this.renameParams(exchange, selection.endpoint, routedBy);
    }
    if (this.queryNames.length > 0 && (selection.resolved ?? selection.route.isVersioned)) {
      this.hideVersionQuery(exchange);
    }
    if (exchange.pathVersion !== undefined) {
      exchange.raw.url = exchange.originalUrl;
      this.platform.restoreOriginalUrl(exchange);
    }
  }

  /**
   * Runs the handler. A refused request goes to any handler of the route, whose first guard throws:
   * that way the controller's own exception filters see the refusal.
   */
  run(exchange: Exchange, selection: Selection, response: unknown, next?: unknown): unknown {
    exchange.response = response;
    const { handler } = selection.endpoint ?? selection.route.sample;
    const { hooks } = this.selector;
    hooks.onSelected?.(selection);
    return hooks.within
      ? hooks.within(exchange, () => handler?.(exchange.request, response, next))
      : handler?.(exchange.request, response, next);
  }

  private renameParams(exchange: Exchange, { path }: Endpoint, routedBy: PathPattern): void {
    if (path.text === routedBy.text) return;
    const request = exchange.request as unknown as { params: PathParams };
    if (path.shape !== routedBy.shape) {
      request.params = path.match(this.selector.pathOf(exchange)) ?? {};
      return;
    }
    const renamed = Object.create(null) as PathParams;
    for (const [name, value] of Object.entries(request.params)) {
      renamed[path.names[routedBy.names.indexOf(name)] ?? name] = value;
    }
    request.params = renamed;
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

// Middleware was skipped because it belongs to another version. That must still be true.
function verified(selection: Selection, reliedOn: readonly Selection[] | undefined): Selection {
  const { endpoint, resolved } = selection;
  if (!endpoint || !reliedOn) return selection;
  if (
    reliedOn.every((it) => it.endpoint === endpoint && it.resolved?.version === resolved?.version)
  ) {
    return selection;
  }
  const error = new Error(
    `The API version of a request to ${endpoint.label} changed after version-bound middleware had been skipped. Register the middleware that changes it first, or use "pin".`,
  );
  return { route: selection.route, period: selection.period, failure: { error } };
}
