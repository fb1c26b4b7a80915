import type { Exchange } from '../../http/exchange.js';
import type { BodyMapper, PlainHandler, Platform } from '../../http/platform.js';
import type { HttpAdapter } from '../../nest/http-adapter.js';
import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import type { PathMatching } from '../../routes/path-pattern.js';
import type { RouteTable } from '../../routes/route-table.js';
import type { Dispatcher } from '../dispatcher.js';
import { FastifyMounter } from './fastify-mounter.js';
import type { FastifyInstance, FastifyReply, FastifyRouterOptions } from './fastify-types.js';

/** Fastify. */
export class FastifyPlatform implements Platform {
  readonly matching: PathMatching;
  private readonly collapsesSlashes: boolean;
  private readonly endsAtSemicolon: boolean;

  constructor(private readonly adapter: HttpAdapter) {
    const { initialConfig } = adapter.getInstance<FastifyInstance>();
    const isSet = (name: keyof FastifyRouterOptions, value: boolean): boolean =>
      initialConfig[name] === value || initialConfig.routerOptions?.[name] === value;
    this.matching = {
      caseSensitive: !isSet('caseSensitive', false),
      ignoreTrailingSlash: isSet('ignoreTrailingSlash', true),
    };
    this.collapsesSlashes = isSet('ignoreDuplicateSlashes', true);
    this.endsAtSemicolon = isSet('useSemicolonDelimiter', true);
  }

  normalizePath(path: string): string {
    return path;
  }

  decodePath(sent: string): string {
    let path = this.collapsesSlashes ? sent.replace(/\/{2,}/g, '/') : sent;
    if (this.endsAtSemicolon) path = path.replace(/;.*/s, '');
    try {
      // Parameters are decoded again, so an escaped percent sign has to stay escaped.
      return path.includes('%') ? decodeURI(path.replaceAll('%25', '%2525')) : path;
    } catch {
      return path;
    }
  }

  constraintsOf(callback: object): object | undefined {
    return metadataOf(NEST_METADATA.fastifyConstraints, callback);
  }

  mount(table: RouteTable, dispatcher: Dispatcher): void {
    new FastifyMounter(this.adapter, table, dispatcher).mount();
  }

  restoreOriginalUrl({ raw, originalUrl }: Exchange): void {
    raw.originalUrl = originalUrl;
  }

  mapBody(reply: FastifyReply, mapper: BodyMapper): void {
    const send = reply.send.bind(reply);
    reply.send = (body) => send(isSentAsJson(body) ? mapper(body, reply.statusCode) : body);
  }

  serveEach(before: string, after: string, handlers: ReadonlyMap<string, PlainHandler>): void {
    for (const [value, handler] of handlers) this.adapter.get(before + value + after, handler);
  }
}

function isSentAsJson(body: unknown): body is object {
  return (
    typeof body === 'object' &&
    body !== null &&
    !ArrayBuffer.isView(body) &&
    typeof Reflect.get(body, 'pipe') !== 'function' &&
    typeof Reflect.get(body, 'getReader') !== 'function' &&
    !/Error|Response/.test(Object.prototype.toString.call(body))
  );
}
