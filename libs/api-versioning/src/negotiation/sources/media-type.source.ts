import { expectOptions } from '../../support/setup-error.js';
import { expectToken } from '../http-syntax.js';
import { type MediaRange, parseMediaRanges } from '../media-range.js';
import { versionSegment } from '../version-segment.js';
import type { Preferences, VersionSource } from '../version-source.js';

/** Options of `fromMediaType`. */
export interface MediaTypeSourceOptions {
  /** The `shop` of `application/vnd.shop.v2+json`. Without it, only the parameter is read. */
  vendor?: string;
  /** The `version` of `application/json;version=2`. Default: `'version'`. */
  parameter?: string;
}

const MAX_HEADER_LENGTH = 4096;

/** Reads the version from `Accept`, or else from `Content-Type`. */
export function fromMediaType(options: MediaTypeSourceOptions = {}): VersionSource {
  expectOptions(options, ['vendor', 'parameter'], 'fromMediaType()');
  const { vendor, parameter = 'version' } = options;
  if (vendor !== undefined) expectToken(vendor, 'fromMediaType({ vendor })');
  expectToken(parameter, 'fromMediaType({ parameter })');
  const key = parameter.toLowerCase();
  const stem = vendor && vendorStem(vendor);

  // Chromium sends `application/signed-exchange;v=b3`, and other vendors number their own types.
  const isForeign = (type: string): boolean =>
    type === 'application/signed-exchange' ||
    (!!stem && type.includes('/vnd.') && type.endsWith('+json') && !isVendorType(type, stem));

  function wishIn({ type, parameters }: MediaRange): Preferences['wanted'][number] | undefined {
    if (isForeign(type)) return undefined;
    const inParameter = parameters.get(key);
    if (vendor && type.startsWith(`${stem}.v`)) {
      const inType = type.slice(`${stem}.v`.length).replace(/\+\w+$/, '');
      const text = inParameter ? `${inType},${inParameter}` : inType;
      return { text, answerAs: (version) => vendorType(vendor, version) };
    }
    if (!inParameter) return undefined;
    const base = stem && type === `${stem}+json` ? type : 'application/json';
    return { text: inParameter, answerAs: (version) => `${base}; ${parameter}=${version}` };
  }

  function preferencesIn(header: string | undefined, status: number): Preferences | undefined {
    if (!header || !(header.includes('=') || /vnd\./i.test(header))) return undefined;
    // No version is this long, so the header is refused as malformed without being parsed.
    if (header.length > MAX_HEADER_LENGTH)
      return { wanted: [{ text: header }], unwanted: [], status };
    const wanted: Preferences['wanted'][number][] = [];
    const unwanted: string[] = [];
    for (const range of parseMediaRanges(header).sort((a, b) => b.quality - a.quality)) {
      const wish = wishIn(range);
      if (wish && range.quality === 0) unwanted.push(wish.text);
      else if (wish) wanted.push(wish);
    }
    return wanted.length + unwanted.length > 0 ? { wanted, unwanted, status } : undefined;
  }

  return {
    location: { type: 'media-type', vendor, parameter },
    vary: ['Accept', 'Content-Type'],
    status: 406,
    read({ headers: { accept, 'content-type': contentType } }) {
      const accepted = preferencesIn(accept, 406);
      if (accepted?.wanted.length) return accepted;
      const sent = preferencesIn(contentType, 415);
      if (!sent) return accepted;
      const takesAnyType = !accept || accept.includes('*/*');
      const wanted = takesAnyType ? sent.wanted : sent.wanted.map(({ text }) => ({ text }));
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
