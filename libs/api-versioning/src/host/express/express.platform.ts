import type { ServerResponse } from 'node:http';
import type { Exchange, RawRequest } from '../../http/exchange.js';
import type { BodyMapper, PlainHandler, Platform } from '../../http/platform.js';
import { watchHead } from '../../http/response-head.js';
import type { HttpRequest } from '../../negotiation/version-source.js';
import type { HttpAdapter } from '../../nest/http-adapter.js';
import type { PathMatching } from '../../routes/path-pattern.js';
import type { Mount, RouteTable } from '../../routes/route-table.js';
import type { Selection } from '../../routes/selection.js';
import type { Dispatcher } from '../dispatcher.js';

type Next = (error?: unknown) => void;
type Handler = (request: RawRequest, response: ServerResponse, next: Next) => unknown;

interface ExpressApp {
  handle: Handler;
  router: { caseSensitive?: boolean; strict?: boolean };
}

interface ExpressResponse {
  statusCode: number;
  json: (body: unknown) => unknown;
}

/** Express. Each route is one layer, however many versions it has. */
export class ExpressPlatform implements Platform {
  constructor(private readonly adapter: HttpAdapter) {}

  get matching(): PathMatching {
    const { caseSensitive, strict } = this.adapter.getInstance<ExpressApp>().router;
    return { caseSensitive: !!caseSensitive, ignoreTrailingSlash: !strict };
  }

  normalizePath(path: string): string {
    return /[*(+]/.test(path) ? this.adapter.normalizePath(path) : path;
  }

  decodePath(path: string): string {
    return path;
  }

  constraintsOf(): undefined {
    return undefined;
  }

  mount(table: RouteTable, dispatcher: Dispatcher): void {
    // Ahead of every layer, even those of an Express app that existed before Nest did.
    const app = this.adapter.getInstance<ExpressApp>();
    const handle = app.handle.bind(app);
    app.handle = (request, response, done) => {
      const exchange = dispatcher.open(request);
      watchHead(response);
      dispatcher.prepareBody(exchange, response);
      if (!done || exchange.pathVersion === undefined) return handle(request, response, done);
      // An outer app must get back the URL that its own middleware saw.
      return handle(request, response, (error) => {
        request.url = exchange.originalUrl;
        done(error);
      });
    };
    for (const mount of table.mounts) {
      const { method, path } = mount[0];
      this.adapter[method.toLowerCase() as 'get'](
        path.text,
        handlerFor(mount, dispatcher) as PlainHandler,
      );
    }
  }

  restoreOriginalUrl(): void {
    // Express leaves `originalUrl` alone.
  }

  mapBody(response: ExpressResponse, mapper: BodyMapper): void {
    // Express gives a response its methods only once it starts to route it.
    const earlier = Object.hasOwn(response, 'json') ? response.json : undefined;
    response.json = (body) => {
      const json = earlier ?? (Reflect.getPrototypeOf(response) as ExpressResponse).json;
      return json.call(
        response,
        typeof body === 'object' && body !== null ? mapper(body, response.statusCode) : body,
      );
    };
  }

  serveEach(before: string, after: string, handlers: ReadonlyMap<string, PlainHandler>): void {
    const serve = (
      request: { params: { value: string } },
      response: unknown,
      next: Next,
    ): unknown => (handlers.get(request.params.value) ?? (() => next()))(request, response);
    this.adapter.get(`${before}:value${after}`, serve as PlainHandler);
  }
}

function handlerFor(mount: Mount, dispatcher: Dispatcher): Handler {
  const routedBy = mount[0].path;

  function serve(exchange: Exchange, selection: Selection, response: unknown, next: Next): unknown {
    dispatcher.accept(exchange, selection, routedBy);
    if (exchange.pathVersion === undefined)
      return dispatcher.run(exchange, selection, response, next);
    return dispatcher.run(exchange, selection, response, (error?: unknown) => {
      exchange.raw.url = exchange.url;
      next(error);
    });
  }

  return (request, response, next) => {
    const exchange = dispatcher.open(request);
    exchange.request = request as HttpRequest;
    exchange.revealBody();
    // Middleware may have rewritten the URL, and an earlier handler may have called `next`.
    exchange.url = request.url ?? exchange.url;
    exchange.admitted = false;
    const selection = dispatcher.selector.select(exchange, mount);
    if (!selection) return next();
    return selection instanceof Promise
      ? selection.then((resolved) => serve(exchange, resolved, response, next))
      : serve(exchange, selection, response, next);
  };
}
