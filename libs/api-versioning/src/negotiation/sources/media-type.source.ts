import type { VersionCatalog } from '../../catalog/version-catalog.js';
import { expectOptions } from '../../support/setup-error.js';
import { expectToken } from '../http-syntax.js';
import { type MediaRange, parseMediaRanges } from '../media-range.js';
import { versionIn, versionSegment } from '../version-segment.js';
import type { Preference, Preferences, RequestView, VersionSource } from '../version-source.js';

/** Options of `fromMediaType`. */
export interface MediaTypeSourceOptions {
  /** The `shop` of `application/vnd.shop.v2+json`. Without it, only the parameter is read. */
  vendor?: string;
  /** The `version` of `application/json;version=2`. Default: `'version'`. */
  parameter?: string;
}

const MAX_HEADER_LENGTH = 4096;
const COVERS_JSON = /^(\*|application)\/\*$|[/+]json$/;
const CARRIES_MODELS = /json|form|\/vnd\.|\*/;

/** Reads the version from `Accept`, or else from `Content-Type`. */
export function fromMediaType(options: MediaTypeSourceOptions = {}): VersionSource {
  expectOptions(options, ['vendor', 'parameter'], 'fromMediaType()');
  const { vendor, parameter = 'version' } = options;
  if (vendor !== undefined) expectToken(vendor, 'fromMediaType({ vendor })');
  expectToken(parameter, 'fromMediaType({ parameter })');
  const key = parameter.toLowerCase();
  const stem = vendor && vendorStem(vendor);

  // Chromium sends `application/signed-exchange;v=b3`, and other vendors number their own types.
  function isForeign(type: string): boolean {
    if (type === 'application/signed-exchange') return true;
    const isAnyVendorJson = type.includes('/vnd.') && type.endsWith('+json');
    return !!stem && isAnyVendorJson && !isVendorType(type, stem);
  }

  function preferenceIn(
    { type, parameters }: MediaRange,
    catalog: VersionCatalog,
  ): Preference | undefined {
    if (isForeign(type)) return undefined;
    const inParameter = parameters.get(key);
    const inType =
      stem && type.startsWith(`${stem}.`)
        ? versionIn(type.slice(stem.length + 1).replace(/\+\w+$/, ''), 'v', catalog)
        : undefined;
    if (vendor && inType) {
      const text = inParameter ? `${inType},${inParameter}` : inType;
      return { text, type, answerAs: (version) => vendorType(vendor, version) };
    }
    if (!inParameter) return undefined;
    const base = stem && type === `${stem}+json` ? type : 'application/json';
    return { text: inParameter, type, answerAs: (version) => `${base}; ${parameter}=${version}` };
  }

  function preferencesIn(
    header: string | undefined,
    status: number,
    catalog: VersionCatalog,
  ): Preferences | undefined {
    if (!header || !(header.includes('=') || /vnd\./i.test(header))) return undefined;
    // No version is this long, so the header is refused as malformed without being parsed.
    if (header.length > MAX_HEADER_LENGTH)
      return { wanted: [{ text: header, type: '*/*' }], unwanted: [], status };
    const wanted: Preference[] = [];
    const unwanted: Preference[] = [];
    for (const range of parseMediaRanges(header).sort((a, b) => b.quality - a.quality)) {
      const preference = preferenceIn(range, catalog);
      if (!preference) continue;
      if (range.quality > 0) wanted.push(preference);
      else if (COVERS_JSON.test(range.type)) unwanted.push(preference);
    }
    return wanted.length + unwanted.length > 0 ? { wanted, unwanted, status } : undefined;
  }

  return {
    location: { type: 'media-type', vendor, parameter },
    vary: ['Accept', 'Content-Type'],
    status: 406,
    read(request, catalog) {
      const { accept, 'content-type': contentType } = request.headers;
      const accepted = preferencesIn(accept, 406, catalog);
      const sent = preferencesIn(contentType, 415, catalog);
      if (!sent) return accepted;
      if (accepted?.wanted.length) {
        const [body] = hasBody(request) ? sent.wanted : [];
        // Other formats have a `version` of their own, as in `text/vcard;version=4.0`.
        return body && CARRIES_MODELS.test(body.type)
          ? { ...accepted, ofBody: body.text }
          : accepted;
      }
      const takesAnyType = !accept || accept.includes('*/*');
      const wanted = takesAnyType
        ? sent.wanted
        : sent.wanted.map(({ text, type }) => ({ text, type }));
      return { ...sent, wanted, unwanted: accepted?.unwanted ?? [] };
    },
  };
}

/** The vendor's JSON media type for a version. */
export function vendorType(vendor: string, version: string): string {
  return `application/vnd.${vendor}.${versionSegment('v', version)}+json`;
}

/** Whether a `Content-Type` is one of the vendor's JSON types. */
export function isVendorJson(contentType: string, vendor: string): boolean {
  const type = contentType.split(';', 1).join().trim().toLowerCase();
  return type.endsWith('+json') && isVendorType(type, vendorStem(vendor));
}

function vendorStem(vendor: string): string {
  return `application/vnd.${vendor.toLowerCase()}`;
}

function isVendorType(type: string, stem: string): boolean {
  return type.startsWith(`${stem}.`) || type.startsWith(`${stem}+`);
}

// Some clients send one `Content-Type` with every call. HTTP/2 need not announce a body.
function hasBody({ method, headers }: RequestView): boolean {
  const length = headers['content-length'];
  if (length !== undefined) return length !== '0';
  return 'transfer-encoding' in headers || (method !== 'GET' && method !== 'HEAD');
}
