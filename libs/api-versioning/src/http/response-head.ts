import type { OutgoingHttpHeader, OutgoingHttpHeaders, ServerResponse } from 'node:http';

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

  /** Removes a header by its lower-case name, and gives its value. */
  take(key: string): OutgoingHttpHeader | undefined {
    const value = this.get(key);
    if (this.given) delete this.given[key];
    this.response.removeHeader(key);
    return value;
  }

  /** Sets a header. `key` is its name in lower case. */
  set(name: string, key: string, value: OutgoingHttpHeader): void {
    if (this.given) this.given[key] = value;
    else this.response.setHeader(name, value);
  }
}

// The headers are copied, since the app may share them between responses. Node takes an object, a
// list of pairs, or names and values in turn; in each, a value may be a list.
function copyOf(given: object): OutgoingHttpHeaders {
  const copy: OutgoingHttpHeaders = {};
  if (Array.isArray(given)) {
    const list = (Array.isArray(given[0]) ? given.flat() : given) as string[];
    for (let index = 0; index < list.length; index += 2)
      add(copy, list[index] ?? '', list[index + 1]);
  } else {
    for (const name of Object.keys(given)) add(copy, name, (given as OutgoingHttpHeaders)[name]);
  }
  return copy;
}

function add(headers: OutgoingHttpHeaders, name: string, value?: OutgoingHttpHeader): void {
  // Nearly every response has these two, and Fastify spells them so.
  const key = name === 'content-type' || name === 'content-length' ? name : name.toLowerCase();
  const isRepeated = headers[key] !== undefined && Object.hasOwn(headers, key);
  headers[key] = isRepeated ? ([headers[key], value].flat() as string[]) : value;
}
