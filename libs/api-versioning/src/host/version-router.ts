import { Logger } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import type { Clock } from '../catalog/clock.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import type { Platform } from '../http/platform.js';
import { RouteSelector } from '../http/route-selector.js';
import type { RoutingHooks } from '../http/routing-hooks.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import { versionIn } from '../negotiation/version-segment.js';
import type { HttpAdapter } from '../nest/http-adapter.js';
import { disableRouteDiagnostics } from '../nest/route-registration.js';
import { EndpointScanner } from '../routes/endpoint-scanner.js';
import { PathPattern } from '../routes/path-pattern.js';
import type { RouteSpecifier } from '../routes/route-filter.js';
import { RouteTable } from '../routes/route-table.js';
import { SetupError } from '../support/setup-error.js';
import { Dispatcher } from './dispatcher.js';
import { ExpressPlatform } from './express/express.platform.js';
import { FastifyPlatform } from './fastify/fastify.platform.js';
import { collectHandlers } from './handler-collector.js';
import { MiddlewareBinder } from './middleware/middleware-binder.js';
import { MiddlewareBridge } from './middleware/middleware-bridge.js';
import { PathRewriter } from './path-rewriter.js';

/** What the router is built from. */
export interface RouterParts {
  readonly modules: ModulesContainer;
  readonly config: ApplicationConfig;
  readonly catalog: VersionCatalog;
  readonly clock: Clock;
  readonly negotiator: Negotiator;
  readonly exclude: readonly RouteSpecifier[];
}

/** Puts version-aware routing between Nest and its HTTP adapter. */
export class VersionRouter {
  readonly platform: Platform;
  private readonly bridge: MiddlewareBridge;
  private readonly pathPrefix?: string;
  private installed?: RouteTable;

  constructor(
    readonly adapter: HttpAdapter,
    private readonly parts: RouterParts,
  ) {
    this.platform = platformOf(adapter);
    this.bridge = new MiddlewareBridge(adapter);
    this.pathPrefix = parts.negotiator.locations('path')[0]?.prefix;
  }

  /** The routes. Until the app starts they are read anew each time, as its prefix may yet change. */
  table(): RouteTable {
    if (this.installed) return this.installed;
    const { modules, config, catalog, exclude } = this.parts;
    if (config.getVersioning()) {
      throw new SetupError(
        'app.enableVersioning()',
        'ApiVersioningModule does its job. Delete the call, and give its options to forRoot() as "sources" and "defaultVersion".',
      );
    }
    const endpoints = new EndpointScanner(modules, config, catalog, this.platform, exclude).scan();
    return new RouteTable(endpoints, catalog.versions);
  }

  /** Call as `app.init()` begins, before Nest registers middleware and routes. */
  install(table: RouteTable, hooks: RoutingHooks): void {
    const { modules, config, catalog, clock, negotiator } = this.parts;
    const { platform, pathPrefix } = this;
    this.installed = table;
    if (disableRouteDiagnostics(config)) {
      new Logger('ApiVersioning').warn(
        'routeConflictPolicy is ignored: it cannot tell versions apart. Two handlers with the same claim on a route stop the start-up instead.',
      );
    }
    const selector = new RouteSelector(table, negotiator, clock, platform, hooks);
    const rewriter =
      pathPrefix === undefined ? undefined : new PathRewriter(pathPrefix, catalog, table, platform);
    const dispatcher = new Dispatcher(selector, platform, negotiator, rewriter);

    if (pathPrefix !== undefined) this.refuseVersionedMounts(table, pathPrefix);
    new MiddlewareBinder(table, catalog, platform.matching, pathPrefix).attach(modules);
    collectHandlers(this.adapter, table.endpoints, () => {
      platform.mount(table, dispatcher);
      this.bridge.dispatcher = dispatcher;
    });
  }

  // The version is gone from the URL by the time middleware is matched, so these would never run.
  private refuseVersionedMounts(table: RouteTable, prefix: string): void {
    for (const path of this.bridge.mountPaths) {
      const segments = path.split('/').filter(Boolean);
      for (const [at, segment] of segments.entries()) {
        const text = versionIn(segment, prefix, this.parts.catalog);
        const isVersion = text
          ? this.parts.catalog.find(text)
          : prefix && segment.startsWith(`${prefix}:`);
        if (!isVersion) continue;
        const rest = new PathPattern(
          `/${segments.toSpliced(at, 1).join('/')}`,
          this.platform.matching,
        );
        const covered = table.routes.find(
          (it) => it.isVersioned && it.sample.prefixLength === at && it.path.mayOverlap(rest, true),
        );
        if (!covered) continue;
        throw new SetupError(
          `app.use('${path}')`,
          `it would not run for ${covered.sample.label}, because middleware is matched without the version. Mount it at '${rest.text}', or for one version use consumer.apply(…).forRoutes({ path, method, version }).`,
        );
      }
    }
  }
}

function platformOf(adapter: HttpAdapter): Platform {
  const type = adapter.getType();
  if (type === 'express') return new ExpressPlatform(adapter);
  if (type === 'fastify') return new FastifyPlatform(adapter);
  throw new SetupError(
    `the "${type}" HTTP adapter`,
    'it is not supported. Use Express or Fastify.',
  );
}
