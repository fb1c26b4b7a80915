import { refusalIn, SunsetVersionError } from './errors.js';
import { type DeprecationNotice, readNotice } from './notice.js';

/** Options of `createVersionedFetch`. */
export interface VersionedFetchOptions {
  /** The version to ask for. A call that sets the header itself keeps its own. */
  version: string;
  /** Default: `'X-API-Version'`. */
  header?: string;
  /** Tried once after a sunset refusal, if the body can be sent again. */
  fallbackVersion?: string;
  /** Called once for each route that is deprecated or has a sunset. Default: `console.warn`. */
  onDeprecation?: (notice: DeprecationNotice) => void;
}

const MAX_ROUTES = 1000;

/**
 * A `fetch` that names its API version and reports deprecations. It throws `UnsupportedVersionError`
 * and `SunsetVersionError`; every other response is returned as `fetch` would.
 */
export function createVersionedFetch(options: VersionedFetchOptions): typeof fetch {
  const { version, header = 'X-API-Version', fallbackVersion, onDeprecation = warn } = options;
  if (typeof version !== 'string' || version === '')
    throw new TypeError("createVersionedFetch needs a version, like { version: '2' }.");
  const reported = new Set<string>();

  function report({ headers, url: address }: Response, method: string, asked: string): void {
    const url = address.replace(/[?#].*/, '');
    const notice = readNotice(headers, url);
    const route = notice && `${asked} ${method} ${withoutIds(url)}`;
    if (!route || reported.has(route) || reported.size >= MAX_ROUTES) return;
    reported.add(route);
    try {
      onDeprecation({ method, url, version: asked, ...notice });
    } catch (error) {
      // The request has succeeded, and its caller must learn that.
      console.error(error);
    }
  }

  async function send(
    input: string | URL | Request,
    init: RequestInit,
    override?: string,
  ): Promise<Response> {
    const request = input instanceof Request ? input : undefined;
    const headers = new Headers(init.headers ?? request?.headers);
    const asked = override ?? headers.get(header) ?? version;
    headers.set(header, asked);
    const response = await fetch(input, { ...init, headers });
    const refusal = await refusalIn(response, asked);
    if (!refusal || refusal instanceof SunsetVersionError)
      report(response, (init.method ?? request?.method ?? 'GET').toUpperCase(), asked);
    if (refusal) throw refusal;
    return response;
  }

  return async (input, init = {}) => {
    if (fallbackVersion === undefined || isStream(init.body)) return send(input, init);
    // Sending a `Request` uses up its body.
    const spare = input instanceof Request ? input.clone() : input;
    try {
      return await send(input, init);
    } catch (error) {
      if (!(error instanceof SunsetVersionError) || error.version === fallbackVersion) throw error;
      return send(spare, init, fallbackVersion);
    }
  };
}

function isStream(body: unknown): boolean {
  return (
    typeof body === 'object' &&
    body !== null &&
    ('getReader' in body || Symbol.asyncIterator in body || 'next' in body)
  );
}

// The client cannot know the route's pattern, so a segment with a digit is taken for an id.
function withoutIds(url: string): string {
  return url.replace(/(?<!\/)\/[^/]+/g, (segment) => (/\d/.test(segment) ? '/:id' : segment));
}

function warn({ method, url, version, sunsetAt, link }: DeprecationNotice): void {
  const end = sunsetAt ? ` Its sunset is at ${sunsetAt.toISOString()}.` : '';
  console.warn(
    '%s',
    `${method} ${url} is deprecated in API version ${version}.${end}${link ? ` See ${link}` : ''}`,
  );
}
