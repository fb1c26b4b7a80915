import type { VersionCatalog } from '../catalog/version-catalog.js';

/** The path segment of a version. One declared as `v2` gives `v2`, not `vv2`. */
export function versionSegment(prefix: string, version: string): string {
  return prefix + (/v$/i.test(prefix) ? version.replace(/^v(?=\d)/i, '') : version);
}

/** The version that a segment names. `v9` names one even if undeclared; `videos` does not. */
export function versionIn(
  segment: string,
  prefix: string,
  catalog: VersionCatalog,
): string | undefined {
  if (segment.slice(0, prefix.length).toLowerCase() !== prefix.toLowerCase()) return undefined;
  const text = segment.slice(prefix.length);
  if (/^\d/.test(text)) return /^\d[\d.]*$/.test(text) || !catalog.find(segment) ? text : segment;
  return catalog.find(text) ? text : undefined;
}
