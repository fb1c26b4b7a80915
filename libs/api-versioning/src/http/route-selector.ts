import type { Clock, Period } from '../catalog/clock.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import { Refusal } from '../negotiation/refusal.js';
import type { Registration } from '../routes/registration.js';
import { type Candidates, selectHandler, type Selection } from '../routes/selection.js';
import type { Exchange } from './exchange.js';
import { type Narrow, RoutedRequest } from './routed-request.js';

/** Finds a request's candidates and its version, and has `selectHandler` choose by them. */
export class RouteSelector {
  private readonly hasCustomSource: boolean;
  /** Set where a strict path is the only source, so that a path has one selection in each period. */
  private readonly byPath?: Map<Registration, Selection>;

  constructor(
    private readonly negotiator: Negotiator,
    private readonly clock: Clock,
  ) {
    this.hasCustomSource = negotiator.locations('custom').length > 0;
    if (negotiator.segments?.isStrict && negotiator.sources.length === 1) this.byPath = new Map();
  }

  /**
   * The selection, now that the app may be asked; `undefined` if no route takes the request. Where
   * the best match is known, giving it saves asking the router for the others.
   */
  select(
    exchange: Exchange,
    narrow: Narrow,
    best?: Registration,
  ): Selection | Promise<Selection> | undefined {
    const period = this.clock.period();
    const isFixed =
      typeof best?.segment === 'object' && !best.route.isHostBound && !exchange.isPreflight;
    const known = isFixed ? this.byPath?.get(best) : undefined;
    if (known?.period === period) return known;
    const request = this.read(exchange, narrow, best);
    if (!request) return undefined;
    const failed = (error: unknown): Selection => ({
      ...undecided(request, period),
      failure: { error },
    });
    try {
      const selection = this.decide(request, period, 'selection');
      if (selection instanceof Promise) return selection.catch(failed);
      if (isFixed) this.byPath?.set(best, selection);
      return selection;
    } catch (error) {
      return failed(error);
    }
  }

  /**
   * What `select` would say now. The app's callbacks may need middleware that has yet to run, so
   * where one would decide, the forecast holds the route alone.
   */
  forecast(exchange: Exchange, narrow?: Narrow): Selection | undefined {
    const request = this.read(exchange, narrow ?? ((matches) => matches));
    if (!request) return undefined;
    const period = this.clock.period();
    // Only Fastify can tell whether a request meets a route's constraints.
    if (!narrow && request.all().some(({ options }) => options?.constraints))
      return undecided(request, period);
    return this.decide(request, period, 'forecast') as Selection;
  }

  private decide(
    request: RoutedRequest,
    period: Period,
    purpose: 'selection' | 'forecast',
  ): Selection | Promise<Selection> {
    const { first } = request;
    if (!first.isVersioned) return selectHandler(request, undefined, period);
    if (request.isPreflight) return this.preflight(request, period);
    const mayAskApp = purpose === 'selection';
    if (this.hasCustomSource && !mayAskApp) return undecided(request, period);
    const named = this.negotiator.named(request, period);
    if (!named && first.route.neutral) return selectHandler(request, undefined, period);
    const resolved = named ?? this.negotiator.unnamed(request, period, mayAskApp);
    if (resolved instanceof Promise)
      return resolved.then((outcome) => selectHandler(request, outcome, period));
    return resolved ? selectHandler(request, resolved, period) : undecided(request, period);
  }

  // A browser sends no version header with a preflight, so one is never refused.
  private preflight(request: RoutedRequest, period: Period): Selection {
    const { route, segment } = request.first;
    const named = this.hasCustomSource ? undefined : this.negotiator.named(request, period);
    const versions = [
      ...(named && !(named instanceof Refusal) ? [named.version] : []),
      ...(typeof segment === 'object' ? [segment] : period.released.toReversed()),
    ];
    const version = versions.find(({ index }) => route.byVersion[index]);
    const resolved = version && { version, origin: 'default' as const, named: false, status: 400 };
    return { ...selectHandler(request, resolved, period), isPreflight: true };
  }

  private read(exchange: Exchange, narrow: Narrow, best?: Registration): RoutedRequest | undefined {
    return RoutedRequest.of(exchange, this.negotiator.segments, narrow, best);
  }
}

function undecided({ first }: Candidates, period: Period): Selection {
  return { route: first.route, registration: first, period };
}
