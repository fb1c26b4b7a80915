import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import type { Clock } from '../catalog/clock.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import type { RoutingHooks } from '../http/exchange.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import type { VersionSegments } from '../negotiation/version-segment.js';
import { answerNotFoundUnder, type HttpAdapter } from '../nest/http-adapter.js';
import { createLogger } from '../nest/logger.js';
import { everyPathOn } from '../nest/release.js';
import { disableRouteDiagnostics, GlobalPrefix } from '../nest/route-registration.js';
import type { EndpointMove } from '../routes/endpoint-moves.js';
import { EndpointScanner, type ScanOptions } from '../routes/endpoint-scanner.js';
import { registrationsOf } from '../routes/registration.js';
import { RouteTable } from '../routes/route-table.js';
import { SetupError } from '../support/setup-error.js';
import { CsrfExclusions } from './csrf-exclusions.js';
import { Dispatcher } from './dispatcher.js';
import { ExpressPlatform } from './express/express.platform.js';
import { FastifyPlatform } from './fastify/fastify.platform.js';
import { unsafeReleaseWarnings } from './fastify/unsafe-release.js';
import { HandlerCollector } from './handler-collector.js';
import { MiddlewareBinder } from './middleware/middleware-binder.js';
import { MiddlewareBridge } from './middleware/middleware-bridge.js';
import {
  bareMountWarnings,
  refuseBypassedMounts,
  refuseVersionedMounts,
} from './middleware/mount-review.js';
import { MoveReview } from './middleware/move-review.js';
import { StrictPaths } from './middleware/strict-paths.js';
import { prefixWarnings } from './path-rewriter.js';
import type { RoutingPlatform } from './routing-platform.js';

/** What the router is built from. */
export interface RouterParts {
  readonly modules: ModulesContainer;
  readonly config: ApplicationConfig;
  readonly catalog: VersionCatalog;
  readonly clock: Clock;
  readonly negotiator: Negotiator;
  readonly options: ScanOptions;
  readonly moves: readonly EndpointMove[];
}

/** Puts version-aware routing between Nest and its HTTP adapter. */
export class VersionRouter {
  readonly platform: RoutingPlatform;
  readonly globalPrefix: GlobalPrefix;
  private readonly logger = createLogger();
  private readonly bridge: MiddlewareBridge;
  private readonly csrf: CsrfExclusions;
  private installed?: {
    table: RouteTable;
    collector: HandlerCollector;
    binder: MiddlewareBinder;
    warnings: string[];
  };

  constructor(
    readonly adapter: HttpAdapter,
    private readonly parts: RouterParts,
  ) {
    const { segments } = parts.negotiator;
    this.globalPrefix = new GlobalPrefix(parts.config);
    this.bridge = new MiddlewareBridge(adapter);
    this.platform = platformOf(adapter, this.bridge, segments);
    this.csrf = new CsrfExclusions(adapter, parts.config, segments);
  }

  /** Whether `app.init()` has begun. */
  get isInstalled(): boolean {
    return this.installed !== undefined;
  }

  /** The routes. Until the app starts they are read anew each time, as its prefix may yet change. */
  table(): RouteTable {
    if (this.installed) return this.installed.table;
    const { modules, config, catalog, options, moves } = this.parts;
    if (this.csrf.isNestVersioning) {
      throw new SetupError(
        'app.enableVersioning()',
        'ApiVersioningModule does its job. Delete the call, and give its options to forRoot() as "sources" and "undecorated".',
      );
    }
    const endpoints = new EndpointScanner(modules, config, catalog, this.platform, options).scan(
      moves,
    );
    return new RouteTable(endpoints, catalog.versions);
  }

  /** Call as `app.init()` begins, before Nest registers middleware and routes. */
  install(table: RouteTable, hooks: RoutingHooks): void {
    const { modules, config, catalog, clock, negotiator } = this.parts;
    const { platform, bridge } = this;
    const { segments } = negotiator;
    const collector = new HandlerCollector(table.endpoints.filter(({ place }) => !place?.present));
    this.csrf.withdraw();
    const warnings = this.review(table);
    for (const warning of warnings) this.logger.warn(warning);

    disableRouteDiagnostics(config);

    const { handlers } = collector;
    const { matcher } = platform;
    const dispatcher = new Dispatcher({ table, handlers, platform, negotiator, clock, hooks });
    const strict = segments?.isStrict
      ? new StrictPaths(segments, table, config.getGlobalPrefix(), matcher)
      : undefined;
    bridge.connect(dispatcher, strict);
    const everyPath = everyPathOn(this.adapter);
    const binder = new MiddlewareBinder(table, catalog, negotiator, strict, everyPath, bridge);
    this.installed = { table, collector, binder, warnings };
    binder.attach(modules, this.adapter, (middleware) =>
      platform.adaptMiddleware(middleware, dispatcher),
    );
    const spellings = catalog.versions.flatMap((version) => segments?.allOf(version) ?? []);
    answerNotFoundUnder(this.adapter, spellings);
    collector.collect(this.adapter, () =>
      platform.mount(registrationsOf(table, segments), dispatcher),
    );
  }

  /** The warnings about mounts. Those about a module's middleware are known only after `app.init()`. */
  warnings(): string[] {
    const { installed } = this;
    return installed
      ? [...installed.warnings, ...installed.binder.warnings]
      : this.review(this.table());
  }

  /** Call once Nest has registered its routes. */
  expectMounted(): void {
    if (this.installed?.binder.refusal) throw this.installed.binder.refusal;
    this.installed?.collector.expectAll();
  }

  /** Call once the app has mounted all its middleware. */
  reviewMoves(): void {
    const { consumerMounts } = this.bridge;
    if (!this.installed || !consumerMounts) return;
    const { segments } = this.parts.negotiator;
    new MoveReview(this.installed.table, segments, this.platform, consumerMounts).run();
  }

  private review(table: RouteTable): string[] {
    const { config, negotiator } = this.parts;
    const { segments } = negotiator;
    const { usedPaths } = this.bridge;
    if (segments?.isStrict === false) refuseVersionedMounts(usedPaths, table, segments);
    const mounts = segments?.isStrict
      ? [...usedPaths, ...this.platform.appMounts().map(({ path }) => path)]
      : [];
    if (segments) refuseBypassedMounts(mounts, table, segments);
    const warnings: string[] = [];
    if (config.getRouteConflictPolicy?.())
      warnings.push(
        'routeConflictPolicy is ignored: it cannot tell versions apart. Two handlers with the same claim on a route stop the start-up instead.',
      );
    if (segments?.isStrict) warnings.push(...bareMountWarnings(mounts, table, segments));
    else if (segments) warnings.push(...prefixWarnings(config.getGlobalPrefix()));
    if (this.adapter.getType() === 'fastify') warnings.push(...unsafeReleaseWarnings());
    return warnings;
  }
}

function platformOf(
  adapter: HttpAdapter,
  bridge: MiddlewareBridge,
  segments: VersionSegments | undefined,
): RoutingPlatform {
  const type = adapter.getType();
  if (type === 'express') return new ExpressPlatform(adapter);
  if (type === 'fastify') return new FastifyPlatform(adapter, bridge, segments?.isStrict === false);
  throw new SetupError(
    `the "${type}" HTTP adapter`,
    'it is not supported. Use Express or Fastify.',
  );
}
