import type { Registration } from '../routes/registration.js';
import { insertSegment, pathOf, takeSegment } from '../support/url-path.js';
import type { Exchange } from './exchange.js';

/** A request's routed path, with its segments where the router counts them. */
export function routedPathOf({ url, router }: Exchange): string {
  return router.matcher.collapse(pathOf(url));
}

/** A request's routed path with the version segment taken out, wherever it is still in. */
export function barePathOf(
  exchange: Exchange,
  { route, segment, segmentLength }: Registration,
): string {
  const path = routedPathOf(exchange);
  if (!segment || segment === 'none') return path;
  return takeSegment(path, route.sample.prefixLength, segmentLength)?.rest ?? path;
}

/** The path that names a version of the requested resource, as Nest's URI versioning has it. */
export function pathInVersion(
  exchange: Exchange,
  registration: Registration,
  segment: string,
): string {
  const position = registration.route.sample.prefixLength;
  return insertSegment(barePathOf(exchange, registration), position, segment);
}

/** A routed path as the client must call it, behind what it put in front: where the app is mounted, say. */
export function clientPathOf(exchange: Exchange, path: string): string {
  const sent = pathOf(exchange.rewrite ? exchange.sentUrl : exchange.url);
  const original = pathOf(exchange.originalUrl);
  const base =
    sent !== '/' && original.endsWith(sent) ? original.slice(0, -sent.length) : exchange.mountPath;
  // Two leading slashes would make it a host.
  return (base + path).replace(/^[/\\]+/, '/');
}
