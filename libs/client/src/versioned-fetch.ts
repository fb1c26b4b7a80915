import { refusalIn, SunsetVersionError } from './errors.js';
import { callOf, discard, type FetchCall, signalOf, spareOf } from './fetch-call.js';
import { type DeprecationNotice, readNotice } from './notice.js';

/** Options of `createVersionedFetch`. */
export interface VersionedFetchOptions {
  /** The version to ask for. A call that sets the header itself keeps its own. */
  version: string;
  /** Default: `'X-API-Version'`. */
  header?: string;
  /** Tried once after a sunset refusal, if the request has had no effect and its body can be sent again. */
  fallbackVersion?: string;
  /** Called once for each route that is deprecated or has a sunset. Default: `console.warn`. */
  onDeprecation?: (notice: DeprecationNotice) => void;
}

const MAX_ROUTES = 1000;
const SAFE_METHODS = ['GET', 'HEAD', 'OPTIONS'];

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
    // The request has succeeded, and its caller must learn that, whatever the callback does.
    new Promise((resolve) =>
      resolve(onDeprecation({ method, url, version: asked, ...notice })),
    ).catch((error: unknown) => console.error(error));
  }

  async function send(call: FetchCall, override?: string): Promise<Response> {
    const { input, init, method } = call;
    const asked = override ?? init.headers.get(header) ?? version;
    init.headers.set(header, asked);
    // An app may put this function in the place of the global one.
    const response = await (fetch === versionedFetch ? earlierFetch : fetch)(input, init);
    const refusal = await refusalIn(response, asked);
    // An abort while the body was peeked at has used it up, so its reader would get another error.
    if (response.status >= 400) signalOf(call)?.throwIfAborted?.();
    if (!refusal || refusal instanceof SunsetVersionError) report(response, method, asked);
    if (refusal) throw refusal;
    return response;
  }

  const earlierFetch = globalThis.fetch;
  const versionedFetch: typeof fetch = async (input, init) => {
    const call = callOf(input, init);
    const spare = fallbackVersion === undefined ? undefined : spareOf(call);
    if (!spare) return send(call);
    try {
      const response = await send(call);
      discard(spare);
      return response;
    } catch (error) {
      const isSunset = error instanceof SunsetVersionError && error.version !== fallbackVersion;
      // Before a redirect some handler has served the request, and may have done its work.
      if (isSunset && (!error.response.redirected || SAFE_METHODS.includes(call.method))) {
        error.response.body?.cancel().catch(() => undefined);
        return send(spare, fallbackVersion);
      }
      discard(spare);
      throw error;
    }
  };
  return versionedFetch;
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
