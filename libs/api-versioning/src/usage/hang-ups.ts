import type { ServerResponse } from 'node:http';
import type { Exchange } from '../http/exchange.js';

// How long the handler is given to end, so that its guards have named the client and its status is known.
const GRACE = 1000;

/** Sees to it that a call whose client has hung up is counted once. Node writes no head for such a one. */
export class HangUps {
  private readonly waiting = new Map<Exchange, () => void>();
  private readonly counted = new WeakSet<Exchange>();

  constructor(private readonly count: (exchange: Exchange, status: number) => void) {}

  /** Call as a request comes in. */
  watch(exchange: Exchange): void {
    const response = exchange.rawResponse;
    response.on('close', () => {
      if (!response.headersSent) this.wait(exchange, response);
    });
  }

  /** Whether a call whose head is being written has yet to be counted. */
  claim(exchange: Exchange): boolean {
    const wasWaiting = this.waiting.delete(exchange);
    if (wasWaiting) this.counted.add(exchange);
    return wasWaiting || !this.counted.has(exchange);
  }

  /** Counts those that still wait. */
  settle(): void {
    for (const count of this.waiting.values()) count();
  }

  private wait(exchange: Exchange, response: ServerResponse): void {
    const settle = (): void => {
      if (this.waiting.has(exchange)) this.count(exchange, response.statusCode);
      this.waiting.delete(exchange);
    };
    this.waiting.set(exchange, settle);
    setTimeout(settle, GRACE).unref();
    const end = response.end.bind(response) as (...args: unknown[]) => ServerResponse;
    response.end = (...args: unknown[]) => {
      settle();
      return end(...args);
    };
  }
}
