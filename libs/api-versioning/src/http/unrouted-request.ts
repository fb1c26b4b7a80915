import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import { Refusal } from '../negotiation/refusal.js';
import type { RequestView } from '../negotiation/version-source.js';
import type { Exchange } from './exchange.js';
import { routedPathOf } from './versioned-url.js';

/** Finds the version of a request that is about to get Nest's 404, as a route would have found it. */
export async function negotiateUnrouted(
  exchange: Exchange,
  negotiator: Negotiator,
  period: Period,
): Promise<void> {
  if (exchange.selection ?? exchange.isPreflight) return;
  const { headers, method, url, hostname, request } = exchange;
  const pathVersion = pathVersionOf(exchange, negotiator);
  const view: RequestView = {
    headers,
    method,
    url,
    hostname,
    request,
    pathVersion,
    isServedIn: () => true,
  };
  const vary = negotiator.sources.flatMap((source) => source.vary);
  let version: DeclaredVersion | undefined;
  try {
    const named = negotiator.named(view, period);
    if (!named) vary.push(...negotiator.clientVary);
    if (!named && negotiator.beta && period.newestBeta) vary.push(negotiator.beta.header);
    const resolved = named ?? (await negotiator.unnamed(view, period, true));
    if (!(resolved instanceof Refusal)) version = resolved?.version;
  } catch {
    // The app's callback may need middleware that is bound to its routes. The answer stays a 404.
  }
  exchange.unrouted = { version, vary };
}

function pathVersionOf(exchange: Exchange, { segments }: Negotiator): string | undefined {
  if (!segments || exchange.rewrite) return exchange.rewrite?.text;
  const path = routedPathOf(exchange);
  for (const position of exchange.router.table.segmentPositions()) {
    const segment = segments.take(path, position)?.segment ?? '';
    const text = segments.ownerOf(segment)?.name ?? segments.textIn(segment);
    if (text !== undefined) return text;
  }
  return undefined;
}
