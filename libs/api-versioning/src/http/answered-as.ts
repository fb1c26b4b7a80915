import type { Selection } from '../routes/selection.js';
import type { Exchange } from './exchange.js';

/** What a response with a status belongs to; `undefined` for a preflight, a file and the like. */
export function answeredAs(exchange: Exchange, status: number): Selection | undefined {
  const { selection } = exchange;
  if (selection) return selection.isPreflight ? undefined : selection;
  if (exchange.isPreflight) return undefined;
  // Something has answered ahead of the handler. A file may well have a path that a route matches,
  // so what a file server would answer counts only after middleware that is bound to a version.
  const mayBeFile = status < 300 || status === 304 || status === 404;
  return mayBeFile && !exchange.metBoundMiddleware ? undefined : exchange.expected();
}
