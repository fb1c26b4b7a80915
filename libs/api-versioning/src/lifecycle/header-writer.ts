import type { Clock } from '../catalog/clock.js';
import type { Exchange } from '../http/exchange.js';
import type { ResponseHead } from '../http/response-head.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import type { Refusal } from '../negotiation/refusal.js';
import type { SourceLocation } from '../negotiation/version-source.js';
import type { Selection } from '../routes/selection.js';
import type { Admission } from './admission.js';
import type { Lifecycle } from './lifecycle.js';
import { type HeaderSet, type LifecycleHeaders, linkTo, mergeList } from './lifecycle-headers.js';
import { successorUrl, urlSourcesOf } from './successor-url.js';

/** Writes the lifecycle headers into a response, merging with what the app and CORS set. */
export class HeaderWriter {
  private readonly urlSources: readonly SourceLocation[];

  constructor(
    private readonly headers: LifecycleHeaders,
    private readonly lifecycle: Lifecycle,
    private readonly admission: Admission,
    private readonly negotiator: Negotiator,
    private readonly clock: Clock,
  ) {
    this.urlSources = urlSourcesOf(negotiator);
  }

  write(exchange: Exchange, selection: Selection, head: ResponseHead): void {
    const { route, period, resolved, endpoint } = selection;
    const set = this.headers.of(route, resolved?.version, period);
    const refusal = exchange.isAdmitted
      ? undefined
      : (exchange.refusal ?? this.admission.refusalOf(exchange, selection));
    const isServed = endpoint && !refusal;

    const own = isServed ? set.served : set.refused;
    for (const { name, key, value } of own) head.set(name, key, value);
    // A neutral catch-all may answer for a route that only other versions have.
    const varying = selection.passedOver
      ? this.headers.of(selection.passedOver, undefined, period)
      : set;
    const vary = resolved?.named ? varying.vary.named : varying.vary.unnamed;
    if (vary) addToList(head, 'Vary', 'vary', vary);
    const links = this.linksOf(set, exchange, selection);
    if (links) addLinks(head, links);
    if (isServed && resolved?.mediaType) repeatMediaType(head, resolved.mediaType);
    if (exchange.refusal) this.addRefusalHeaders(head, exchange.refusal, selection);

    if (head.get('access-control-allow-origin') === undefined) return;
    const exposed = own.map(({ name }) => name);
    if (vary) exposed.push('Vary');
    if (links) exposed.push('Link');
    if (exchange.refusal?.code === 'version_brownout') exposed.push('Retry-After');
    if (exposed.length > 0) {
      addToList(
        head,
        'Access-Control-Expose-Headers',
        'access-control-expose-headers',
        exposed.join(', '),
      );
    }
  }

  private linksOf(
    { links, successor }: HeaderSet,
    exchange: Exchange,
    selection: Selection,
  ): string {
    const url = successor && successorUrl(this.urlSources, exchange, selection, successor);
    if (!url) return links;
    const link = linkTo(url, 'successor-version');
    return links ? `${links}, ${link}` : link;
  }

  private addRefusalHeaders(head: ResponseHead, { code }: Refusal, selection: Selection): void {
    const { beta } = this.negotiator;
    if (code === 'beta_invalid' && beta) addToList(head, 'Vary', 'vary', beta.header);
    // Caches may keep a 410 for good, and these two do not hold for good or for everyone.
    if (code !== 'version_brownout' && code !== 'version_closed') return;
    head.set('Cache-Control', 'cache-control', 'no-store');
    const { route, resolved, period } = selection;
    const until = this.lifecycle.of(route, resolved?.version, period)?.brownoutUntil;
    if (until === undefined) return;
    const seconds = Math.max(1, Math.ceil((until - this.clock.now()) / 1000));
    head.set('Retry-After', 'retry-after', String(seconds));
  }
}

/** Adds names to a header that lists them, each once. */
export function addToList(head: ResponseHead, name: string, key: string, value: string): void {
  const existing = head.get(key)?.toString();
  if (existing === undefined) head.set(name, key, value);
  else if (key !== 'vary' || existing !== '*')
    head.set(name, key, mergeList(existing, value.split(',')));
}

function addLinks(head: ResponseHead, links: string): void {
  const existing = head.get('link');
  const own = Array.isArray(existing) ? existing.join(', ') : existing?.toString();
  if (!own?.includes(links)) head.set('Link', 'link', own ? `${own}, ${links}` : links);
}

function repeatMediaType(head: ResponseHead, mediaType: string): void {
  const [type, ...parameters] = String(head.get('content-type')).split(';');
  if (type?.trim().toLowerCase() !== 'application/json') return;
  head.set('Content-Type', 'content-type', [mediaType, ...parameters].join(';'));
}
