import type { ServerResponse } from 'node:http';
import { exchangeOf } from '../http/exchange.js';
import { ResponseHead } from '../http/response-head.js';
import { createLogger } from '../nest/logger.js';

type WriteHead = (this: ServerResponse, status: number, ...rest: unknown[]) => ServerResponse;

const WATCHED = Symbol('watched');

type WatchedResponse = ServerResponse & {
  [WATCHED]?: WriteHead;
};

/**
 * Calls the `beforeHead` hook from `writeHead`. Every kind of response passes there, after the app
 * and CORS have set their headers.
 */
export function watchHead(response: WatchedResponse): void {
  if (response[WATCHED]) return;
  response[WATCHED] = Reflect.get(response, 'writeHead') as WriteHead;
  response.writeHead = writeWatchedHead;
}

function writeWatchedHead(
  this: Required<WatchedResponse>,
  status: number,
  second?: unknown,
  third?: unknown,
): ServerResponse {
  const writeHead = this[WATCHED];
  const exchange = exchangeOf(this.req);
  if (!exchange || this.headersSent) return writeHead.call(this, status, second, third);
  const hasReason = typeof second === 'string';
  const head = new ResponseHead(this, status, hasReason ? third : (third ?? second));
  try {
    exchange.router.hooks.beforeHead(exchange, head);
  } catch (error) {
    // A stream or a timer may be the caller, where a throw would end the process.
    createLogger().error(`Could not add the lifecycle headers: ${String(error)}`);
  }
  if (hasReason) return writeHead.call(this, status, second, head.given);
  return head.given ? writeHead.call(this, status, head.given) : writeHead.call(this, status);
}
