import type { ServerResponse } from 'node:http';
import { createLogger } from '../nest/logger.js';

/** Sends a body once it is mapped. By then no exception filter is left, so a failure ends the response. */
export function sendLater(
  body: Promise<unknown>,
  send: (body: unknown) => unknown,
  raw: ServerResponse,
): void {
  // Fastify's reply can be awaited, and is not here.
  body
    .then((it) => void send(it))
    .catch((error: unknown) => {
      createLogger().error(`Could not send a response: ${String(error)}`);
      raw.destroy();
    });
}
