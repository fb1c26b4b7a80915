import type { ServerResponse } from 'node:http';
import type { ApplicationConfig } from '@nestjs/core';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import {
  isJsonBody,
  isJsonType,
  migrationOf,
  parsedJson,
  type Reply,
  toPlain,
} from '../changes/index.js';
import { type Exchange, exchangeIn, exchangeOf } from '../http/exchange.js';
import { guardFirst } from '../nest/enhancers.js';
import { interceptReplies } from '../nest/http-adapter.js';
import type { Endpoint } from '../routes/endpoint.js';
import { andThen, attempt } from '../support/eventually.js';
import type { VersioningCore } from '../versioning-core.js';

/** What a version gets of one request. */
export interface Seen {
  readonly endpoint: Endpoint;
  readonly method: string;
  readonly version: DeclaredVersion;
  /** Gives the status, and the body if that is JSON. It throws if a change's function does. */
  readonly response: () => { status: number; body: unknown };
}

/** Tells of each response as it was sent, and of what each older version of its handler would have got. */
export function watchResponses(
  core: VersioningCore,
  config: ApplicationConfig,
  see: (seen: Seen) => void,
): void {
  watchSentResponses(core, config, see);
  watchOlderVersions(core, see);
}

function watchSentResponses(
  core: VersioningCore,
  config: ApplicationConfig,
  see: (seen: Seen) => void,
): void {
  guardFirst(config, {
    canActivate(context) {
      const exchange = exchangeIn(context);
      if (exchange)
        watchEnd(exchange, (status, body) => {
          const { endpoint, resolved, route } = exchange.selection ?? {};
          if (!endpoint || !exchange.isAdmitted) return;
          // A neutral handler is in the snapshot of every version that has no other for its route.
          const versions = resolved
            ? [resolved.version]
            : core.catalog.versions.filter(({ index }) => !route?.byVersion[index]);
          for (const version of versions)
            see({ endpoint, method: exchange.method, version, response: () => ({ status, body }) });
        });
      return true;
    },
  });
}

function watchOlderVersions(core: VersioningCore, see: (seen: Seen) => void): void {
  // This wraps the migration's own interception, so that it is given the newest shape.
  interceptReplies(core.router.adapter, (send) => (given, body, statusCode) => {
    const reply = given as Reply & { req?: unknown; request?: unknown };
    const exchange = exchangeOf(reply.req ?? reply.request);
    const status = statusCode ?? reply.statusCode;
    if (!exchange?.selection || status >= 300) return send(reply, body, statusCode);
    const older = core.catalog.versions.slice(0, exchange.selection.resolved?.version.index ?? 0);
    const seeing = older.map((version) => {
      const endpoint = liveEndpointIn(version, exchange, core);
      if (!endpoint) return undefined;
      const hasSameMethod = endpoint.method === exchange.selection?.endpoint?.method;
      const method = hasSameMethod ? exchange.method : endpoint.method;
      const tell = (response: Seen['response']): void =>
        see({ endpoint, method, version, response });
      const newest = { status, body, headers: { ...reply.getHeaders() } };
      return attempt(
        () =>
          andThen(migrationOf(exchange.raw)?.inVersion(version.index, newest) ?? newest, (old) =>
            tell(() => ({
              status: old.status,
              body: isJsonBody(old.body) ? toPlain(old.body) : undefined,
            })),
          ),
        (error) =>
          tell(() => {
            throw error;
          }),
      );
    });
    const waiting = seeing.filter((result) => result instanceof Promise);
    return andThen(waiting.length > 0 ? Promise.all(waiting) : undefined, () =>
      send(reply, body, statusCode),
    );
  });
}

// Gives the endpoint at which a version has the request's handler, if it is live there.
function liveEndpointIn(
  version: DeclaredVersion,
  { selection, router }: Exchange,
  core: VersioningCore,
): Endpoint | undefined {
  if (!selection?.endpoint) return undefined;
  // A handler that has moved is another endpoint in an older version.
  const endpoint = selection.endpoint.place?.endpointIn(version.index) ?? selection.endpoint;
  const routes = endpoint === selection.endpoint ? [selection.route] : router.table.routes;
  const route = routes.find((candidate) => candidate?.byVersion[version.index] === endpoint);
  const isLive = route && core.lifecycle.ofRoute(route, selection.period).live.includes(version);
  return isLive ? endpoint : undefined;
}

// Some releases of Fastify write even a whole body before they end the response.
function watchEnd(
  { response, rawResponse: raw, method }: Exchange,
  onEnd: (status: number, body: unknown) => void,
): void {
  const write = raw.write.bind(raw) as (...args: unknown[]) => boolean;
  const end = raw.end.bind(raw) as (...args: unknown[]) => ServerResponse;
  const typeOf = (): string =>
    ((response as Reply).getHeader('content-type') as string | undefined) ?? '';
  // Nest sends a handler's `null` or text as it is, whatever the handler declares.
  const isText = (): boolean =>
    /^(text\/(html|plain)|$)/.test(typeOf()) && raw.statusCode <= 202 && method !== 'HEAD';
  const chunks: Buffer[] = [];
  const keep = (chunk: unknown): void => {
    if (!isJsonType(typeOf()) && !isText()) return;
    if (typeof chunk === 'string' || Buffer.isBuffer(chunk)) chunks.push(Buffer.from(chunk));
  };
  const bodyOf = (text: string): unknown => {
    if (isJsonType(typeOf())) return text === 'null' ? null : parsedJson(text);
    return isText() ? text : undefined;
  };
  raw.write = (...args: unknown[]) => {
    keep(args[0]);
    return write(...args);
  };
  raw.end = (...args: unknown[]) => {
    keep(args[0]);
    onEnd(raw.statusCode, bodyOf(Buffer.concat(chunks).toString()));
    return end(...args);
  };
}
