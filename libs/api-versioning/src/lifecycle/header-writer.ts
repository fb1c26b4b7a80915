import type { Clock } from '../catalog/clock.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import type { Refusal } from '../negotiation/refusal.js';
import type { Exchange } from '../routing/exchange.js';
import type { ResponseHead } from '../routing/response-head.js';
import type { Selection } from '../routing/selection.js';
import type { Admission } from './admission.js';
import {
  escapeUrl,
  type HeaderSet,
  type LifecycleHeaders,
  mergeList,
} from './lifecycle-headers.js';
import type { Lifecycle } from './lifecycle.js';
import { successorUrl } from './successor-url.js';

/** Writes the lifecycle headers into a response, merging with what the app and CORS set. */
export class HeaderWriter {
  constructor(
    private readonly headers: LifecycleHeaders,
    private readonly lifecycle: Lifecycle,
    private readonly admission: Admission,
    private readonly negotiator: Negotiator,
    private readonly clock: Clock,
  ) {}

  write(exchange: Exchange, selection: Selection, head: ResponseHead): void {
    const { route, period, choice, endpoint } = selection;
    const set = this.headers.of(route, choice?.version, period);
    const refusal = exchange.admitted
      ? undefined
      : (exchange.refusal ?? this.admission.check(exchange, selection));
    const isServed = endpoint && !refusal;

    const own = isServed ? set.served : set.refused;
    for (const { name, key, value } of own) head.set(name, key, value);
    // A neutral catch-all may answer for a route that only other versions have.
    const varying = selection.passedOver
      ? this.headers.of(selection.passedOver, undefined, period)
      : set;
    const vary = choice?.named ? varying.vary.named : varying.vary.unnamed;
    if (vary) addToList(head, 'Vary', 'vary', vary);
    const hasLinks =
      (set.link ?? set.successor) !== undefined && this.addLinks(head, set, exchange, selection);
    if (isServed && choice?.mediaType) repeatMediaType(head, choice.mediaType);
    if (exchange.refusal) this.addRefusalHeaders(head, exchange.refusal, selection);

    if (head.get('access-control-allow-origin') === undefined) return;
    const exposed = own.map(({ name }) => name);
    if (vary) exposed.push('Vary');
    if (hasLinks) exposed.push('Link');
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

  private addLinks(
    head: ResponseHead,
    set: HeaderSet,
    exchange: Exchange,
    selection: Selection,
  ): boolean {
    const { link, successor } = set;
    const url =
      typeof successor === 'object'
        ? successorUrl(this.negotiator, exchange, selection, successor)
        : successor;
    const links = [link ?? [], url ? `<${escapeUrl(url)}>; rel="successor-version"` : []].flat();
    if (links.length === 0) return false;
    const existing = [head.get('link') ?? []].flat().join(', ');
    const added = links.filter((it) => !existing.includes(it));
    head.set('Link', 'link', [existing || [], added].flat().join(', '));
    return true;
  }

  private addRefusalHeaders(head: ResponseHead, { code }: Refusal, selection: Selection): void {
    const { beta } = this.negotiator;
    if (code === 'beta_invalid' && beta) addToList(head, 'Vary', 'vary', beta.header);
    // Caches may keep a 410 for good, and these two do not hold for good or for everyone.
    if (code !== 'version_brownout' && code !== 'version_closed') return;
    head.set('Cache-Control', 'cache-control', 'no-store');
    const until = this.lifecycle.of(
      selection.route,
      selection.choice?.version,
      selection.period,
    )?.brownoutUntil;
    if (until === undefined) return;
    head.set(
      'Retry-After',
      'retry-after',
      String(Math.max(1, Math.ceil((until - this.clock.now()) / 1000))),
    );
  }
}

function addToList(head: ResponseHead, name: string, key: string, value: string): void {
  const existing = head.get(key)?.toString();
  if (existing === undefined) head.set(name, key, value);
  else if (key !== 'vary' || existing !== '*')
    head.set(name, key, mergeList(existing, value.split(',')));
}

function repeatMediaType(head: ResponseHead, mediaType: string): void {
  const [type, ...parameters] = String(head.get('content-type')).split(';');
  if (type?.trim().toLowerCase() !== 'application/json') return;
  head.set('Content-Type', 'content-type', [mediaType, ...parameters].join(';'));
}
