import type { RawRequest } from '../../http/exchange.js';
import { watchHead } from '../../http/response-head.js';
import type { HttpAdapter } from '../../nest/http-adapter.js';
import { NEST_METADATA } from '../../nest/metadata.js';
import type { PathPattern } from '../../routes/path-pattern.js';
import type { Mount, RouteTable } from '../../routes/route-table.js';
import type { Selection } from '../../routes/selection.js';
import type { Dispatcher } from '../dispatcher.js';
import type { FastifyInstance, FastifyReply, FastifyRequest } from './fastify-types.js';
import { FastifyVariants, type Variant } from './fastify-variants.js';

/** One Fastify route. */
interface Registration {
  readonly mount: Mount;
  readonly variant: Variant;
  readonly path: PathPattern;
}

const VARIANT_CONSTRAINT = 'apiRouteOptions';
const SELECT_EARLY = Symbol('select early');

/**
 * Registers the routes with Fastify: one for each mount, which chooses among its handlers.
 *
 * Handlers that differ in `@RouteConfig` or `@RouteSchema` need Fastify routes of their own. A
 * constraint picks one by forecast, and if a pin then decides otherwise the request is routed again.
 */
export class FastifyMounter {
  private readonly instance: FastifyInstance;
  private readonly variants: FastifyVariants;
  private selectsEarly = false;

  constructor(
    private readonly adapter: HttpAdapter,
    private readonly table: RouteTable,
    private readonly dispatcher: Dispatcher,
  ) {
    this.instance = adapter.getInstance<FastifyInstance>();
    this.variants = new FastifyVariants(table);
  }

  mount(): void {
    const { dispatcher } = this;
    // Deriving a constraint is the one step before routing that can be added to a live instance.
    if (dispatcher.rewriter)
      this.addConstraint('apiVersionPath', true, (raw) => void dispatcher.open(raw));
    this.addConstraint(VARIANT_CONSTRAINT, false, (raw) => this.expectedVariant(raw));
    this.instance.addHook('onRequest', (request, reply, done) =>
      this.onRequest(request, reply, done),
    );
    for (const mount of this.table.mounts) this.register(mount);
  }

  private addConstraint(
    name: string,
    isAlwaysOn: boolean,
    derive: (raw: RawRequest) => unknown,
  ): void {
    this.instance.addConstraintStrategy({
      name,
      storage: () => new Map(),
      deriveConstraint: (raw: RawRequest) => derive(raw),
      mustMatchWhenDerived: isAlwaysOn,
    });
  }

  private expectedVariant(raw: RawRequest): string {
    const exchange = this.dispatcher.open(raw);
    return this.variants.of((exchange.selection ?? exchange.selector.forecast(exchange))?.endpoint)
      .id;
  }

  private register(mount: Mount): void {
    const variants = this.variants.reachableFrom(mount);
    const endpoints = mount.flatMap((route) => route.endpoints);
    for (const [index, variant] of variants.entries()) {
      const { path } = endpoints.find((it) => this.variants.of(it) === variant) ?? mount[0];
      const registration = { mount, variant, path };
      const handler = (request: FastifyRequest, reply: FastifyReply): unknown =>
        this.handle(request, reply, registration);

      // A schema is checked before the handler runs, so it must be the right handler's by then.
      const isEarly = variants.length > 1 || variant.schema !== undefined;
      this.selectsEarly ||= isEarly;
      const { constraints } = mount[0].sample;
      const options = {
        [NEST_METADATA.fastifyConfig]: isEarly
          ? { ...variant.config, [SELECT_EARLY]: registration }
          : variant.config,
        [NEST_METADATA.fastifySchema]: variant.schema,
        [NEST_METADATA.fastifyConstraints]:
          index === 0 ? constraints : { ...constraints, [VARIANT_CONSTRAINT]: variant.id },
      };
      for (const [key, value] of Object.entries(options)) {
        if (value) Reflect.defineMetadata(key, value, handler);
      }
      for (const method of this.methodsOf(mount, isEarly)) {
        this.adapter[method.toLowerCase() as 'get'](path.text, handler);
      }
    }
  }

  // Fastify refuses `@All()` beside `@Get()` on one path, so it gets only the methods left over.
  private methodsOf([{ method, path }]: Mount, hasOptions: boolean): string[] {
    if (method !== 'ALL') return [method];
    const taken = this.table.routes
      .filter((it) => it.path.shape === path.shape && it.method !== 'ALL')
      .map((it) => it.method);
    if (taken.length === 0 && !hasOptions) return [method];
    // Fastify adds HEAD to every GET.
    return this.instance.supportedMethods.filter(
      (it) => it !== 'HEAD' && !taken.includes(it) && it.toLowerCase() in this.adapter,
    );
  }

  // Runs after middleware.
  private onRequest(request: FastifyRequest, reply: FastifyReply, done: () => void): void {
    const { dispatcher } = this;
    const exchange = dispatcher.open(request.raw);
    exchange.request = request;
    watchHead(reply.raw);
    const registration = this.selectsEarly
      ? (request.routeOptions.config?.[SELECT_EARLY] as Registration | undefined)
      : undefined;
    if (!registration) {
      dispatcher.prepareBody(exchange, reply);
      return done();
    }
    const selected = exchange.selection ?? dispatcher.selector.select(exchange, registration.mount);
    if (!selected) return reply.callNotFound();
    void Promise.resolve(selected).then((selection) => {
      const { endpoint } = selection;
      if (endpoint && this.variants.of(endpoint) !== registration.variant && !exchange.rerouted) {
        exchange.selection = selection;
        exchange.rerouted = true;
        request.raw.url = exchange.url;
        reply.hijack();
        return this.instance.routing(request.raw, reply.raw);
      }
      dispatcher.accept(exchange, selection, registration.path);
      // A refusal comes before another version's schema can find fault with the request.
      if (!endpoint) return dispatcher.run(exchange, selection, reply);
      dispatcher.prepareBody(exchange, reply);
      return done();
    });
  }

  private handle(
    request: FastifyRequest,
    reply: FastifyReply,
    { mount, path }: Registration,
  ): unknown {
    const { dispatcher } = this;
    const exchange = dispatcher.open(request.raw);
    exchange.revealBody();
    if (exchange.selection) return dispatcher.run(exchange, exchange.selection, reply);
    const selected = dispatcher.selector.select(exchange, mount);
    if (!selected) return reply.callNotFound();
    const serve = (selection: Selection): unknown => {
      dispatcher.accept(exchange, selection, path);
      return dispatcher.run(exchange, selection, reply);
    };
    return selected instanceof Promise ? selected.then(serve) : serve(selected);
  }
}
