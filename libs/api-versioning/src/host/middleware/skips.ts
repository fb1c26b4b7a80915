import type { Exchange } from '../../http/exchange.js';
import type { Selection } from '../../routes/selection.js';

/** Notes that something was left out for a request, and how to tell that a selection agrees. */
export function noteSkip(exchange: Exchange, holdsFor: (selection: Selection) => boolean): void {
  exchange.skips ??= [];
  exchange.skips.push(holdsFor);
}

/** The selection, or a failure if middleware that it needs was skipped on a forecast of another. */
export function withSkipsVerified({ skips }: Exchange, selection: Selection): Selection {
  const { endpoint, route, registration, period } = selection;
  if (!endpoint || !skips || skips.every((holdsFor) => holdsFor(selection))) return selection;
  const error = new Error(
    `The API version of a request to ${endpoint.label} changed after version-bound middleware had been skipped. Register the middleware that changes it first, or use "pin".`,
  );
  return { route, registration, period, failure: { error } };
}
