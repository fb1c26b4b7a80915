import { AsyncLocalStorage } from 'node:async_hooks';
import { type ApiVersioningOptions, OPTION_KEYS } from './api-versioning.options.js';
import { Clock } from './catalog/clock.js';
import type { DeclaredVersion } from './catalog/declared-version.js';
import { enforcePolicy } from './catalog/policy.js';
import { VersionCatalog } from './catalog/version-catalog.js';
import {
  type ChangeList,
  type ClassTools,
  type EndpointPlan,
  Envelope,
  HeaderNames,
  ModelChanges,
  oldPathValue,
  oldQuery,
  planEndpoints,
  serialized,
  type Services,
  WireNames,
} from './changes/index.js';
import type { VersionRouter } from './host/version-router.js';
import type { Exchange } from './http/exchange.js';
import { Admission } from './lifecycle/admission.js';
import { type ApiVersion, apiVersionOf } from './lifecycle/api-version.js';
import { ClientLink } from './lifecycle/client-link.js';
import { type Dialect, parseDialect } from './lifecycle/dialect.js';
import { HeaderWriter } from './lifecycle/header-writer.js';
import { Lifecycle } from './lifecycle/lifecycle.js';
import { LifecycleHeaders } from './lifecycle/lifecycle-headers.js';
import { DEFAULT_CLIENT_VARY } from './negotiation/http-syntax.js';
import { Negotiator } from './negotiation/negotiator.js';
import type { Providers } from './nest/providers.js';
import type { SerializerOptions, Serializers } from './nest/serializers.js';
import type { Endpoint } from './routes/endpoint.js';
import type { RouteTable } from './routes/route-table.js';
import type { Selection } from './routes/selection.js';
import { memoized } from './support/memoized.js';
import {
  expectFunction,
  expectOneOf,
  expectOptions,
  expectText,
  SetupError,
} from './support/setup-error.js';
import { DeprecatedFields } from './usage/deprecated-fields.js';
import { UsageRecorder } from './usage/usage-recorder.js';

/** The token of `VersioningCore`. A string, so that the CommonJS and ESM builds share it. */
export const VERSIONING_CORE = 'api-versioning:core';

/** One app's versioning, put together from its options. Nothing in it is shared between apps. */
export class VersioningCore {
  readonly catalog: VersionCatalog;
  readonly clock: Clock;
  readonly negotiator: Negotiator;
  readonly dialect: Dialect;
  readonly lifecycle: Lifecycle;
  readonly admission: Admission;
  readonly headers: LifecycleHeaders;
  readonly headerWriter: HeaderWriter;
  readonly changes: ChangeList;
  readonly models: ModelChanges;
  readonly headerNames: HeaderNames;
  readonly deprecatedFields: DeprecatedFields;
  readonly recorder?: UsageRecorder;
  readonly context?: AsyncLocalStorage<Exchange>;
  /** Set once the app has an HTTP adapter. Of a testing module's apps, it is the latest one's. */
  httpRouter?: VersionRouter;
  /** Until an HTTP app has started, its models are taken to be written for a serializer. */
  serializers: Serializers = { areUsed: true, parseSchemas: true };
  /** Set by `verifyContracts`. */
  isVerified = false;
  /** Set once Swagger UI is served. */
  docsPath?: string;

  private readonly planned = memoized((table: RouteTable) =>
    planEndpoints(table.endpoints, this.models),
  );

  constructor(
    readonly options: ApiVersioningOptions,
    tools: ClassTools,
    readonly providers: Providers,
    /** Whether the app may lack controllers that its options speak of. */
    readonly isPartial: boolean,
  ) {
    expectOptions(options, OPTION_KEYS, 'ApiVersioningModule');
    expectOneOf(options.context, [true, false], 'context');
    expectOneOf(options.telemetry, [true, false], 'telemetry');
    expectOneOf(options.strictChanges, [true, false], 'strictChanges');
    if (options.discovery !== undefined) expectText(options.discovery, 'discovery');
    if (options.admit !== undefined) expectFunction(Reflect.get(options, 'admit'), 'admit');

    this.catalog = new VersionCatalog(options.versions);
    this.clock = new Clock(this.catalog, options.now);
    const { catalog, clock } = this;
    enforcePolicy(options.policy ?? {}, catalog, clock.now());
    this.negotiator = new Negotiator(catalog, options);
    this.dialect = parseDialect(options);
    this.lifecycle = new Lifecycle(catalog, clock);
    const { negotiator, dialect, lifecycle } = this;
    const admit = options.admit?.bind(options);
    const admission = new Admission(lifecycle, negotiator.beta, dialect, admit);
    this.admission = admission;
    const admissionVary = admit ? (options.pin?.vary ?? DEFAULT_CLIENT_VARY) : [];
    this.headers = new LifecycleHeaders(lifecycle, negotiator, dialect, admissionVary);
    this.headerWriter = new HeaderWriter(this.headers, lifecycle, admission, negotiator, clock);
    const declared = options.versions.map((entry) =>
      typeof entry === 'string' ? [] : entry.changes,
    );
    this.models = new ModelChanges(
      declared,
      tools,
      new WireNames(options.wireNames),
      new Envelope(options.envelope),
    );
    this.changes = this.models.changes;
    this.headerNames = new HeaderNames(this.changes);
    this.deprecatedFields = new DeprecatedFields(this.models, catalog);
    if (options.usage !== undefined)
      this.recorder = new UsageRecorder(options.usage, clock, lifecycle, this.deprecatedFields);
    if (options.context) this.context = new AsyncLocalStorage();
  }

  /** The router of an HTTP app. */
  get router(): VersionRouter {
    if (this.httpRouter) return this.httpRouter;
    throw new SetupError('the app', 'it has no HTTP adapter. Create it with NestFactory.create().');
  }

  /** The routes, with their decorators checked. */
  routes(router = this.router): RouteTable {
    const table = router.table();
    this.lifecycle.learn(table);
    return table;
  }

  /** Each versioned endpoint's types, and what the changes mean for it. Empty if nothing needs them. */
  plans(table: RouteTable): ReadonlyMap<Endpoint, EndpointPlan> {
    if (this.changes.all.length === 0 && !this.recorder) return new Map();
    return this.planned(table);
  }

  /** What the functions of changes get of the app, during a request or outside one. */
  servicesFor(request: object | undefined, options?: SerializerOptions): Services {
    return {
      inject: this.providers.injectorFor(request),
      serialize: (value, type) => {
        const data = serialized(value, type, this.models, this.serializers, options);
        return this.models.respeller.toKeys(data, type, value);
      },
    };
  }

  /** The version of a request. In middleware it is a forecast. */
  versionOf(exchange: Exchange): ApiVersion | undefined {
    const selection = exchange.expected();
    if (!selection?.resolved) return undefined;
    const { route, resolved, period } = selection;
    const standing = this.lifecycle.of(route, resolved.version, period);
    return (
      standing &&
      apiVersionOf(resolved, standing.state, this.catalog, {
        firstVersionWith: (name) => this.changes.firstVersionWith(name),
        urlOf: (path) => this.urlOf(exchange, selection, resolved.version, path),
      })
    );
  }

  private urlOf(
    exchange: Exchange,
    selection: Selection,
    version: DeclaredVersion,
    path: string,
  ): string {
    const { router, negotiator, models } = this;
    const link = new ClientLink(exchange, selection, negotiator, router.globalPrefix, path);
    const endpoint = link.target?.byVersion[version.index];
    const plan = endpoint && this.plans(exchange.router.table).get(endpoint);
    const isOld = plan && version.index < plan.upgradesBefore;
    if (isOld && plan.types.path.kind === 'model')
      link.mapParameters(endpoint.path.text, (name, text) =>
        oldPathValue(plan, models, version.index, name, text),
      );
    return link.in(version, (parameters) =>
      isOld ? oldQuery(plan, models, version.index, parameters) : parameters,
    );
  }
}
