/** The arguments of one `fetch`, in a form whose headers can be set. */
export interface FetchCall {
  readonly input: string | URL | Request;
  readonly init: RequestInit & { headers: Headers };
  /** In upper case. */
  readonly method: string;
}

// `fetch` reads these wherever an object has them, as the getters of a `Request` or of a class.
const MEMBERS = [
  'method',
  'headers',
  'body',
  'signal',
  'redirect',
  'credentials',
  'mode',
  'cache',
  'referrer',
  'referrerPolicy',
  'integrity',
  'keepalive',
  'priority',
  'duplex',
  'dispatcher',
];

/** Reads the arguments as `fetch` does. */
export function callOf(
  input: FetchCall['input'],
  given: RequestInit | null | undefined,
): FetchCall {
  const request = requestIn(input);
  const members = [...Object.keys(given ?? {}), ...MEMBERS].map((name) => [
    name,
    (given as Record<string, unknown>)?.[name],
  ]);
  const init = Object.fromEntries(
    members.filter(([, value]) => value !== undefined),
  ) as RequestInit;
  // Any member at all makes `fetch` forget these two.
  const kept = request &&
    Object.keys(init).length === 0 && {
      referrer: request.referrer,
      referrerPolicy: request.referrerPolicy,
    };
  const headers = new Headers(init.headers === undefined ? request?.headers : init.headers);
  return {
    input,
    init: { ...kept, ...init, headers },
    method: String(init.method ?? request?.method ?? 'GET').toUpperCase(),
  };
}

/** A copy to send later, as the call is now. `undefined` if its body can be read only once. */
export function spareOf({ input, init, method }: FetchCall): FetchCall | undefined {
  const request = requestIn(input);
  const headers = new Headers(init.headers);
  if (init.body === undefined || init.body === null)
    return {
      input: request?.clone() ?? (input as URL).toString(),
      init: { ...init, headers },
      method,
    };
  if (isStream(init.body)) return undefined;
  // The caller may go on to change its buffer or its form.
  const copy = new Request(input, init);
  return {
    input: copy,
    init: { ...init, body: undefined, headers: new Headers(copy.headers) },
    method,
  };
}

/** The signal that can abort a call. */
export function signalOf({ input, init }: FetchCall): AbortSignal | null | undefined {
  return init.signal === undefined ? requestIn(input)?.signal : init.signal;
}

/** Lets go of what a copy that is not needed has buffered. */
export function discard({ input }: FetchCall): void {
  requestIn(input)
    ?.body?.cancel()
    .catch(() => undefined);
}

// `instanceof` would miss a request from another frame.
function requestIn(input: FetchCall['input']): Request | undefined {
  return typeof input === 'object' && input !== null && 'headers' in input ? input : undefined;
}

function isStream(body: unknown): boolean {
  if (typeof body !== 'object' || body === null) return false;
  return 'getReader' in body || Symbol.asyncIterator in body || 'next' in body;
}
