/** A URL without its query. */
export function pathOf(url: string): string {
  const end = url.search(/[?#]/);
  return end < 0 ? url : url.slice(0, end);
}

/** A path that starts with a slash and does not end with one. */
export function tidyPath(path: string): string {
  return `/${path.split('/').filter(Boolean).join('/')}`;
}

/** A path with a version segment put in after the global prefix. */
export function insertSegment(path: string, position: number, segment: string): string {
  const start = startOfSegment(path, position);
  if (start < 0) return `${path}/${segment}`;
  const rest = path.slice(start);
  return `${path.slice(0, start)}/${segment}${rest === '/' ? '' : rest}`;
}

/** Where the slash before a segment is; negative if the path has too few. */
export function startOfSegment(path: string, position: number): number {
  let start = path.startsWith('/') ? 0 : -1;
  for (let skipped = 0; skipped < position && start >= 0; skipped++) {
    start = path.indexOf('/', start + 1);
  }
  return start;
}
