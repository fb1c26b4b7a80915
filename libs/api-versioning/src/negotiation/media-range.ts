import { unquote } from './http-syntax.js';

/** One entry of `Accept`, or a `Content-Type` (RFC 9110, 12.5.1). */
export interface MediaRange {
  /** `type/subtype`, in lower case. */
  readonly type: string;
  /** By lower-case name, unquoted. */
  readonly parameters: ReadonlyMap<string, string>;
  readonly quality: number;
}

/** Reads a list of media ranges in one pass. An unreadable weight counts as 1. */
export function parseMediaRanges(header: string): MediaRange[] {
  return splitOutsideQuotes(header, ',').map((range) => {
    const [type = '', ...pairs] = splitOutsideQuotes(range, ';');
    const parameters = new Map<string, string>();
    for (const pair of pairs) {
      const equals = pair.indexOf('=');
      if (equals < 0) continue;
      const name = pair.slice(0, equals).trim().toLowerCase();
      const value = unquote(pair.slice(equals + 1));
      const earlier = parameters.get(name);
      parameters.set(name, earlier === undefined ? value : `${earlier},${value}`);
    }
    const weight = Number.parseFloat(parameters.get('q') ?? '');
    const quality = weight >= 0 && weight <= 1 ? weight : 1;
    return { type: type.trim().toLowerCase(), parameters, quality };
  });
}

function splitOutsideQuotes(text: string, separator: string): string[] {
  const parts: string[] = [];
  let start = 0;
  let quoted = false;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (quoted && character === '\\') index++;
    else if (character === '"') quoted = !quoted;
    else if (character === separator && !quoted) {
      parts.push(text.slice(start, index));
      start = index + 1;
    }
  }
  parts.push(text.slice(start));
  return parts;
}
