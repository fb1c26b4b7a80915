import { vendorType } from './sources/media-type.source.js';
import { versionSegment } from './version-segment.js';
import type { SourceLocation } from './version-source.js';

/** Tells a client how to name a version, as in "the X-API-Version header". */
export function sourceHint(location: SourceLocation, version: string): string | undefined {
  switch (location.type) {
    case 'header':
      return `the header ${location.name}: ${version}`;
    case 'query':
      return `the query parameter ${location.name}=${version}`;
    case 'path':
      return `the path segment /${versionSegment(location.prefix, version)}`;
    case 'host':
      return `the host ${versionHost(location.pattern, version)}`;
    case 'media-type':
      return `the header Accept: ${versionMediaType(location, version)}`;
    case 'app-version':
      return `the app's release in the header ${location.name}`;
    case 'custom':
      return undefined;
  }
}

/** The host name of a version. */
export function versionHost(pattern: string, version: string): string {
  const [before = '', after = ''] = pattern.split('{version}');
  return versionSegment(before, version) + after;
}

/** The JSON media type of a version. */
export function versionMediaType(
  { vendor, parameter }: { vendor?: string; parameter: string },
  version: string,
): string {
  return vendor ? vendorType(vendor, version) : `application/json;${parameter}=${version}`;
}
