import type { OutgoingHttpHeader, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { exchangeOf } from './exchange.js';

type WriteHead = (this: ServerResponse, status: number, ...rest: unknown[]) => ServerResponse;

const WATCHED = Symbol('watched');

type WatchedResponse = ServerResponse & {
  [WATCHED]?: WriteHead;
};

/** A response's status and headers at the last moment at which they can change. */
export class ResponseHead {
  /** The headers given to `writeHead` itself, which win over those set earlier. */
  readonly given?: OutgoingHttpHeaders;

  constructor(
    private readonly response: ServerResponse,
    readonly status: number,
    given: unknown,
  ) {
    if (Array.isArray(given)) {
      const list = given.flat() as string[];
      for (let at = 0; at < list.length; at += 2) response.removeHeader(list[at] ?? '');
      for (let at = 0; at < list.length; at += 2)
        response.appendHeader(list[at] ?? '', list[at + 1] ?? '');
    } else if (given) {
      // A copy, since the app may share its object between responses.
      this.given = {};
      for (const name in given)
        this.given[name.toLowerCase()] = (given as OutgoingHttpHeaders)[name];
    }
  }

  /** A header by its lower-case name. */
  get(key: string): OutgoingHttpHeader | undefined {
    return this.given?.[key] ?? this.response.getHeader(key);
  }

  /** Sets a header. `key` is its name in lower case. */
  set(name: string, key: string, value: string): void {
    if (this.given) this.given[key] = value;
    else this.response.setHeader(name, value);
  }
}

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
  exchange.selector.hooks.beforeHead(exchange, head);
  if (hasReason) return writeHead.call(this, status, second, head.given);
  return head.given ? writeHead.call(this, status, head.given) : writeHead.call(this, status);
}
