const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^/?#]*/i;

/** The scheme and host of a target in absolute form, as a client sends it to a proxy; else empty. */
export function originOf(url: string): string {
  return url.startsWith('/') ? '' : (ORIGIN.exec(url)?.[0] ?? '');
}

/** The path of a request's target. */
export function pathOf(url: string): string {
  return url.slice(originOf(url).length, endOfPath(url)) || '/';
}

/** A target with another path. */
export function withPath(url: string, path: string): string {
  return originOf(url) + path + url.slice(endOfPath(url));
}

/** Decodes a part of a path, or leaves it as it is if an escape is broken. */
export function decodeLeniently(text: string, decode = decodeURIComponent): string {
  try {
    return text.includes('%') ? decode(text) : text;
  } catch {
    return text;
  }
}

/** A path that starts with a slash and does not end with one. */
export function tidyPath(path: string): string {
  return `/${path.split('/').filter(Boolean).join('/')}`;
}

/** A path with a segment put in, after as many others as `position` says. */
export function insertSegment(path: string, position: number, segment: string): string {
  const start = startOfSegment(path, position);
  if (start < 0) return `${path}/${segment}`;
  const rest = path.slice(start);
  return `${path.slice(0, start)}/${segment}${rest === '/' ? '' : rest}`;
}

/** One segment of a path, or `count` of them in a row, and the path without that. */
export function takeSegment(
  path: string,
  position: number,
  count = 1,
): { segment: string; rest: string } | undefined {
  const start = startOfSegment(path, position);
  if (start < 0) return undefined;
  let slash = start;
  for (let taken = 0; taken < count && slash >= 0; taken++) slash = path.indexOf('/', slash + 1);
  const end = slash < 0 ? path.length : slash;
  return {
    segment: path.slice(start + 1, end),
    rest: path.slice(0, start) + path.slice(end) || '/',
  };
}

function startOfSegment(path: string, position: number): number {
  let start = path.startsWith('/') ? 0 : -1;
  for (let skipped = 0; skipped < position && start >= 0; skipped++) {
    start = path.indexOf('/', start + 1);
  }
  return start;
}

function endOfPath(url: string): number {
  let end = 0;
  while (end < url.length && url[end] !== '?' && url[end] !== '#') end++;
  return end;
}
