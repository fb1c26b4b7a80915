import type { Exchange } from '../../http/exchange.js';
import type { Selection } from '../../routes/selection.js';
import type { Destination, SkipTest } from './middleware-gate.js';
import { noteSkip } from './skips.js';
import type { StrictPaths } from './strict-paths.js';

/** Makes a `SkipTest` of a test of where a request is going. */
export type WhenGoing = (
  test: (destination: Destination, exchange: Exchange) => boolean,
) => SkipTest;

/**
 * While the destination cannot be told, nothing is skipped: authentication that ran in vain does
 * less harm than authentication that did not.
 */
export function skipsByDestination(strict: StrictPaths | undefined): WhenGoing {
  return (test) => (exchange) => {
    if (strict) {
      const destination = strict.destinationOf(exchange);
      return !!destination && test(destination, exchange);
    }
    const holdsFor = (forecast: Selection): boolean =>
      test({ version: forecast.resolved?.version, forecast }, exchange);
    const forecast = exchange.expected();
    if (!forecast?.endpoint || !holdsFor(forecast)) return false;
    noteSkip(exchange, holdsFor);
    return true;
  };
}
