import type { ServerResponse } from 'node:http';
import type { Exchange, RawRequest } from '../../http/exchange.js';
import type { PlainHandler } from '../../http/platform.js';
import type { Narrow } from '../../http/routed-request.js';
import { revealBody } from '../../http/vendor-body.js';
import type { HttpRequest } from '../../negotiation/version-source.js';
import type { HttpAdapter } from '../../nest/http-adapter.js';
import type { Registration } from '../../routes/registration.js';
import type { Selection } from '../../routes/selection.js';
import type { Dispatcher } from '../dispatcher.js';
import type { Branch, ExpressMatcher } from './express-matcher.js';
import type { ExpressApp, ExpressHandler, ExpressRouter, Layer, Next } from './express-types.js';
import { ExpressVersionedMounts } from './express-versioned-mounts.js';
import { layerOf, type NestedRouters, routerOf, routerWith } from './layers.js';

// Trying this many costs Express less than going through a second router.
const FEW_LAYERS = 16;

/**
 * Gives Express a layer for each registration. The first that a request comes to makes the
 * selection; if that is for a later layer, the request is passed along the stack to it.
 */
export class ExpressMounter {
  /** The requests that `shortcut` has offered to all our layers in vain, with their URLs. */
  private readonly offered = new WeakMap<RawRequest, string | undefined>();
  private hasShortcut = false;

  constructor(
    private readonly adapter: HttpAdapter,
    private readonly matcher: ExpressMatcher,
    private readonly nested: NestedRouters,
    private readonly dispatcher: Dispatcher,
  ) {}

  mount(registrations: readonly Registration[]): void {
    const { adapter, dispatcher } = this;
    const app = adapter.getInstance<ExpressApp>();
    const router = routerOf(app);
    const start = router.stack.length;
    for (const registration of registrations) {
      const method = registration.route.method.toLowerCase() as 'get';
      adapter[method](registration.path.text, this.handlerFor(registration) as PlainHandler);
      this.matcher.add(registration, router.stack.at(-1) as Layer);
    }
    if (registrations.filter(({ segment }) => segment).length > FEW_LAYERS)
      router.stack.splice(start, 0, this.shortcut(router));
    const { rewriter } = dispatcher;
    if (rewriter) new ExpressVersionedMounts(router, this.nested, rewriter).install(start);
    this.receiveAt(app);
  }

  // A request is received ahead of every layer, even those of an Express app that existed before
  // Nest did. Express has yet to swap its prototype then, after which adding to it is slow.
  private receiveAt(app: ExpressApp): void {
    const { dispatcher } = this;
    const handle = app.handle.bind(app);
    app.handle = (request, response, done) => {
      const exchange = dispatcher.open(request);
      dispatcher.receive(exchange, request as HttpRequest, response, response);
      dispatcher.prepareBody(exchange);
      if (!done || !exchange.rewrite) return handle(request, response, done);
      // An outer app must get back the URL that its own middleware saw.
      return handle(request, response, (error) => {
        request.url = exchange.sentUrl;
        done(error);
      });
    };
  }

  // A strict path has a layer for each version, and Express tries them one by one. This goes
  // straight to the few that could match. They stay in the stack too, for those who read it.
  private shortcut(router: ExpressRouter): Layer {
    const { matcher, offered } = this;
    const routers = new Map<Branch, ExpressRouter>();
    for (const branch of matcher.branches()) {
      const stack = branch.entries.map(({ layer }) => layer);
      if (stack.length > 0) routers.set(branch, routerWith(router, stack));
    }
    this.hasShortcut = true;
    return layerOf(router, function versionedRoutes(request, response, next) {
      const inner = routers.get(matcher.branchOf(matcher.pathOf(request.url ?? '/')));
      // A router answers OPTIONS by itself when its stack runs out.
      if (!inner || request.method === 'OPTIONS') return next();
      const { url } = request;
      return inner.handle(request, response, (error) => {
        offered.set(request, url);
        next(error);
      });
    });
  }

  private handlerFor(registration: Registration): ExpressHandler {
    const { dispatcher, offered } = this;
    // Those before it have declined, or have passed the request on.
    const narrow: Narrow = (matches) => matches.slice(Math.max(0, matches.indexOf(registration)));

    const serve = (exchange: Exchange, selection: Selection | undefined, next: Next): unknown => {
      if (!selection) return next();
      // What a handler has passed on is no longer to be refused for its version.
      const isRefusal = !selection.endpoint && !selection.failure;
      if (isRefusal && exchange.selection) return next();
      if (selection.registration !== registration) {
        dispatcher.defer(exchange, selection);
        return next();
      }
      const undo = dispatcher.accept(exchange, selection);
      if (!undo) return dispatcher.run(exchange, next);
      return dispatcher.run(exchange, (error?: unknown) => {
        undo();
        next(error);
      });
    };

    return (request: RawRequest, _response: ServerResponse, next: Next) => {
      if (this.hasShortcut && offered.get(request) === request.url) return next();
      const exchange = dispatcher.open(request);
      revealBody(exchange);
      const selected =
        exchange.deferred ?? dispatcher.selector.select(exchange, narrow, registration);
      // Express 4 does not look at a handler's promise.
      return selected instanceof Promise
        ? selected.then((selection) => serve(exchange, selection, next)).catch(next)
        : serve(exchange, selected, next);
    };
  }
}
