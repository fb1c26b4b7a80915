import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { Exchange } from '../http/exchange.js';
import { barePathOf, basePathOf, pathInVersion } from '../http/versioned-url.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import { versionHost } from '../negotiation/source-hint.js';
import { versionSegment } from '../negotiation/version-segment.js';
import type { SourceLocation } from '../negotiation/version-source.js';
import type { Selection } from '../routes/selection.js';

/** The sources that give a version URLs of its own. */
export function urlSourcesOf({ sources }: Negotiator): SourceLocation[] {
  return sources
    .map(({ location }) => location)
    .filter(({ type }) => ['path', 'host', 'query'].includes(type));
}

/** The URL of the requested resource in another version, if a source puts versions in URLs. */
export function successorUrl(
  urlSources: readonly SourceLocation[],
  exchange: Exchange,
  { route, registration, resolved }: Selection,
  successor: DeclaredVersion,
): string | undefined {
  // A link to a version that lacks the route would lead to a refusal.
  if (urlSources.length === 0 || !route.byVersion[successor.index]) return undefined;
  const location = urlSources.find(({ type }) => type === resolved?.origin) ?? urlSources[0];
  const own =
    location?.type === 'path'
      ? pathInVersion(exchange, registration, versionSegment(location.prefix, successor.name))
      : barePathOf(exchange, registration);
  // Two leading slashes would make the client's path a host.
  const path = (basePathOf(exchange) + own).replace(/^[/\\]+/, '/');
  if (!path.startsWith('/')) return undefined;
  switch (location?.type) {
    case 'path':
      return path;
    case 'host':
      return `//${versionHost(location.pattern, successor.name)}${path}`;
    case 'query':
      return `${path}?${new URLSearchParams({ [location.name]: successor.name }).toString()}`;
    default:
      return undefined;
  }
}
