import { dateAt, dateOf } from './http-date.js';

/** What a response says of the end of its route. */
export interface DeprecationNotice {
  /** The request's method. */
  method: string;
  /** The request's URL, without its query. */
  url: string;
  /** The version that was asked for. */
  version: string;
  /** When it is, or was, deprecated; missing if the API gives no date. */
  deprecatedAt?: Date;
  /** When it stops being served. */
  sunsetAt?: Date;
  /** A page about the deprecation. */
  link?: string;
  /** The URL that replaces this one. */
  successor?: string;
}

/** The lifecycle headers of a response; `undefined` if it announces nothing. */
export function readNotice(
  headers: Headers,
  url: string,
): Omit<DeprecationNotice, 'method' | 'url' | 'version'> | undefined {
  const deprecation = headers.get('Deprecation')?.trim() ?? '';
  const sunsetAt = dateOf(headers.get('Sunset'));
  if (!sunsetAt && /^(false|\?0)?$/i.test(deprecation)) return undefined;
  const [, seconds] = /^@(-?\d+)(?:;|$)/.exec(deprecation) ?? [];
  const links = headers.get('Link') ?? '';
  return {
    // `@0` and `true` both say "already", with no date.
    deprecatedAt: seconds ? dateAt(Number(seconds) * 1000) : dateOf(deprecation),
    sunsetAt,
    link: linkOf(links, 'deprecation', url) ?? linkOf(links, 'sunset', url),
    successor: linkOf(links, 'successor-version', url),
  };
}

function linkOf(header: string, relation: string, base: string): string | undefined {
  for (const [, target = '', parameters = ''] of header.matchAll(
    /<([^<>]*)>((?:"[^"]*"|[^",<])*)/g,
  )) {
    const [, quoted, bare] = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;]+))/i.exec(parameters) ?? [];
    if (!(quoted ?? bare)?.toLowerCase().split(/\s+/).includes(relation)) continue;
    try {
      return new URL(target, base).href;
    } catch {
      return target;
    }
  }
  return undefined;
}
