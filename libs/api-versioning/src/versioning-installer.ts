import { Inject, Injectable } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import { endpointMovesOf, EntityTags, MigrationInstaller } from './changes/index.js';
import { VersionRouter } from './host/version-router.js';
import { answeredAs, exchangeOf, type RoutingHooks } from './http/exchange.js';
import { negotiateUnrouted } from './http/unrouted-request.js';
import { ApiLifecycleInterceptor } from './lifecycle/api-lifecycle.interceptor.js';
import { ApiVersionGuard } from './lifecycle/api-version.guard.js';
import { addToList } from './lifecycle/header-writer.js';
import { mergeList } from './lifecycle/lifecycle-headers.js';
import { guardFirst } from './nest/enhancers.js';
import {
  beforeNotFound,
  type HttpAdapter,
  whenAdapterIsSet,
  whenInitBegins,
  whenServerHasClosed,
} from './nest/http-adapter.js';
import { createLogger } from './nest/logger.js';
import { claimApp } from './nest/modules.js';
import { serializersOf } from './nest/serializers.js';
import { StartUpReview } from './start-up-review.js';
import { SetupError } from './support/setup-error.js';
import { startTelemetry, type Telemetry } from './usage/telemetry.js';
import { VERSIONING_CORE, VersioningCore } from './versioning-core.js';

/** Wires versioning into the app as `app.init()` begins, when main.ts has had its say. */
@Injectable()
export class VersioningInstaller {
  private readonly review: StartUpReview;
  private telemetry?: Telemetry;
  /** The router of the app whose `init()` began last. A testing module can have several apps. */
  private starting?: VersionRouter;

  constructor(
    @Inject(VERSIONING_CORE) private readonly core: VersioningCore,
    private readonly config: ApplicationConfig,
    private readonly modules: ModulesContainer,
    private readonly guard: ApiVersionGuard,
    private readonly interceptor: ApiLifecycleInterceptor,
    adapterHost: HttpAdapterHost,
  ) {
    this.review = new StartUpReview(core, createLogger());
    whenAdapterIsSet(adapterHost, (adapter) => this.attach(adapter));
  }

  /** Nest has registered its routes by now. A worker without HTTP has its changes checked too. */
  onModuleInit(): void {
    this.review.reviewDeclarations();
    this.starting?.expectMounted();
  }

  /** On Fastify, middleware that a module mounts as it starts still runs ahead of the routes. */
  onApplicationBootstrap(): void {
    this.starting?.reviewMoves();
  }

  /** Stores usage now, while the app's connections are still open. */
  async beforeApplicationShutdown(): Promise<void> {
    await this.core.recorder?.drain();
  }

  /** An app with no server has its last usage stored here. */
  async onApplicationShutdown(): Promise<void> {
    this.telemetry?.stop();
    await this.core.recorder?.close();
  }

  private attach(adapter: HttpAdapter): void {
    if (!claimApp(this.config, this)) {
      throw new SetupError(
        'ApiVersioningModule',
        'it is imported twice. Keep the import in the root module.',
      );
    }
    const { core, config, modules } = this;
    const { catalog, clock, negotiator, options } = core;
    const router = new VersionRouter(adapter, {
      modules,
      config,
      catalog,
      clock,
      negotiator,
      options,
      moves: endpointMovesOf(core.changes),
    });
    core.httpRouter = router;
    whenInitBegins(adapter, () => this.install(router));
    // The requests that were still running have ended, and the app has yet to close its connections.
    const { recorder } = core;
    if (recorder) whenServerHasClosed(adapter, () => recorder.close());
  }

  private install(router: VersionRouter): void {
    const { core } = this;
    this.starting = router;
    const table = core.routes(router);
    this.review.reviewRoutes(table);
    const plans = [...core.plans(table).values()];

    core.serializers = serializersOf(this.config, table.endpoints);
    core.recorder?.start(plans.map(({ types }) => types));
    this.telemetry?.stop();
    if (core.options.telemetry !== false) this.telemetry = startTelemetry(core, table);
    const migrations = new MigrationInstaller(
      core.models,
      router.platform,
      new EntityTags(core.catalog.versions),
      core.servicesFor.bind(core),
      core.isVerified,
    );
    migrations.install(plans, router.adapter, this.config);
    guardFirst(this.config, this.guard);
    this.versionNotFound(router.adapter);
    router.install(table, {
      ...this.hooks(),
      beforeBody: migrations.errorWatcher(),
      onAdmitted: (exchange) => migrations.begin(exchange),
    });
  }

  // Only these two kinds of change can make the 404 of an unknown path differ by version.
  private versionNotFound(adapter: HttpAdapter): void {
    const { changes, negotiator, clock } = this.core;
    if (changes.ofKind('errors', 'headerRenamed').length === 0) return;
    beforeNotFound(adapter, (request) => {
      const exchange = exchangeOf(request);
      return exchange && negotiateUnrouted(exchange, negotiator, clock.period());
    });
  }

  private hooks(): RoutingHooks {
    const { core, interceptor, telemetry } = this;
    const { context, admission, clock, recorder } = core;
    const names = core.headerNames.isEmpty ? undefined : core.headerNames;
    return {
      isOpen: (exchange, route, version) =>
        admission.isOpen(exchange, route, version, clock.period()),
      onReceived(exchange) {
        names?.onReceived(exchange);
        recorder?.hangUps.watch(exchange);
      },
      onSelected(exchange, selection) {
        names?.onSelected(exchange, selection);
        telemetry?.markSpan(exchange, selection);
      },
      beforeHead(exchange, head) {
        const { unrouted } = exchange;
        if (unrouted) {
          if (unrouted.vary.length > 0)
            addToList(head, 'Vary', 'vary', mergeList('', unrouted.vary));
          names?.beforeHead(unrouted.version, head);
          return;
        }
        const selection = answeredAs(exchange, head.status);
        if (!selection) return;
        interceptor.inject(exchange, selection, head);
        names?.beforeHead(selection.resolved?.version, head);
        recorder?.record(exchange, selection, head.status);
        telemetry?.count?.(selection, head.status);
      },
      describe: (exchange) => core.versionOf(exchange),
      within: context && ((exchange, work) => context.run(exchange, work)),
    };
  }
}
