import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { Exchange } from '../http/exchange.js';
import { barePathOf, clientPathOf } from '../http/versioned-url.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import { versionHost } from '../negotiation/source-hint.js';
import { versionSegment } from '../negotiation/version-segment.js';
import type { SourceLocation } from '../negotiation/version-source.js';
import { relocate } from '../routes/endpoint-moves.js';
import type { Selection } from '../routes/selection.js';
import { insertSegment } from '../support/url-path.js';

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
  selection: Selection,
  successor: DeclaredVersion,
): string | undefined {
  const there = urlSources.length > 0 ? resourceIn(successor, exchange, selection) : undefined;
  if (!there) return undefined;
  const location =
    urlSources.find(({ type }) => type === selection.resolved?.origin) ?? urlSources[0];
  const own =
    location?.type === 'path'
      ? insertSegment(there.path, there.position, versionSegment(location.prefix, successor.name))
      : there.path;
  const path = clientPathOf(exchange, own);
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

// Gives the bare path of the requested resource in another version, and the place of the version in it.
function resourceIn(
  version: DeclaredVersion,
  exchange: Exchange,
  { route, registration, resolved }: Selection,
): { path: string; position: number } | undefined {
  const target = resolved ? route.follow(resolved.version, version) : route;
  // A link to a version that lacks the route would lead to a refusal.
  if (!target?.byVersion[version.index]) return undefined;
  const bare = barePathOf(exchange, registration);
  const place = resolved && route.byVersion[resolved.version.index]?.place;
  const path = place && target !== route ? relocate(bare, place, version.index) : bare;
  return path === undefined ? undefined : { path, position: target.sample.prefixLength };
}
