import type { Exchange, Matches } from '../http/exchange.js';

/** The adapter's own router, asked about the routes that it was given. */
export interface RouteMatcher {
  /** What matches. With `oursOnly`, the adapter's own routes hide none of ours. */
  match(method: string, url: string, oursOnly: boolean): Matches;
  /** The path of a URL as the router reads it. */
  pathOf(url: string): string;
  /** A path with each run of slashes as one, if the router reads it so. */
  collapse(path: string): string;
  /** The URL that is being routed. */
  urlOf(exchange: Exchange): string;
}
