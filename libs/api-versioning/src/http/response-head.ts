import type { OutgoingHttpHeader, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { Logger } from '@nestjs/common';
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
    given?: unknown,
  ) {
    if (given) this.given = copyOf(given);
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
  try {
    exchange.selector.hooks.beforeHead(exchange, head);
  } catch (error) {
    // A stream or a timer may be the caller, where a throw would end the process.
    new Logger('ApiVersioning').error(`Could not add the lifecycle headers: ${String(error)}`);
  }
  if (hasReason) return writeHead.call(this, status, second, head.given);
  return head.given ? writeHead.call(this, status, head.given) : writeHead.call(this, status);
}

// A copy, since the app may share its headers between responses. Node takes an object, a list of
// pairs, or names and values in turn; in each, a value may be a list.
function copyOf(given: object): OutgoingHttpHeaders {
  const copy: OutgoingHttpHeaders = {};
  const add = (name: string, value: OutgoingHttpHeader | undefined): void => {
    const key = name.toLowerCase();
    copy[key] = Object.hasOwn(copy, key) ? ([copy[key], value].flat() as string[]) : value;
  };
  if (Array.isArray(given)) {
    const list = (Array.isArray(given[0]) ? given.flat() : given) as string[];
    for (let at = 0; at < list.length; at += 2) add(list[at] ?? '', list[at + 1]);
  } else {
    for (const name of Object.keys(given)) add(name, (given as OutgoingHttpHeaders)[name]);
  }
  return copy;
}
