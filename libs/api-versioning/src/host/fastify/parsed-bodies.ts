import type { IncomingHttpHeaders } from 'node:http';
import type { RawRequest } from '../../http/exchange.js';
import type { FastifyRequest } from './fastify-types.js';

const BODY_HEADERS = ['content-type', 'content-length', 'transfer-encoding'] as const;

/** Carries a body that is parsed already through a second routing, which could not read it again. */
export class ParsedBodies {
  private readonly kept = new WeakMap<
    RawRequest,
    { body: unknown; rawBody: unknown; headers: IncomingHttpHeaders }
  >();

  /** Call before the request is routed again. */
  keep({ raw, body, rawBody }: FastifyRequest): void {
    if (body !== undefined) this.kept.set(raw, { body, rawBody, headers: {} });
  }

  /** Call just before the parser, which takes a request without these headers to have no body. */
  hide({ raw }: FastifyRequest): void {
    const kept = this.kept.get(raw);
    if (!kept) return;
    for (const name of BODY_HEADERS) {
      if (name in raw.headers) kept.headers[name] = raw.headers[name];
      delete raw.headers[name];
    }
  }

  /** Call just after the parser. */
  restore(request: FastifyRequest): void {
    const kept = this.kept.get(request.raw);
    if (!kept) return;
    Object.assign(request.raw.headers, kept.headers);
    request.body = kept.body;
    if (kept.rawBody !== undefined) request.rawBody = kept.rawBody;
  }
}
