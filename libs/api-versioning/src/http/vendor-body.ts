import type { Exchange } from './exchange.js';

/** Lets the app's body parser, with its own limits, read a vendor type as JSON. */
export function disguiseBody(exchange: Exchange): void {
  const { headers } = exchange.raw;
  exchange.vendorContentType = headers['content-type'];
  headers['content-type'] = exchange.vendorContentType?.replace(/^[^;]*/, 'application/json');
}

/** Undoes `disguiseBody`. */
export function revealBody(exchange: Exchange): void {
  if (exchange.vendorContentType === undefined) return;
  exchange.raw.headers['content-type'] = exchange.vendorContentType;
  exchange.vendorContentType = undefined;
}
