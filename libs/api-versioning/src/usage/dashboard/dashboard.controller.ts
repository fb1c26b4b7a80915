import {
  Controller,
  Get,
  Header,
  Inject,
  Logger,
  Res,
  SetMetadata,
  type Type,
  UseGuards,
  VERSION_NEUTRAL,
} from '@nestjs/common';
import { ModuleRef } from '@nestjs/core';
import { DAY } from '../../catalog/moment.js';
import { stateOf } from '../../catalog/version-catalog.js';
import type { VersionRouter } from '../../host/version-router.js';
import { SWAGGER_METADATA } from '../../nest/metadata.js';
import { subjectOf } from '../day-tally.js';
import type { Observed } from '../telemetry.js';
import type { DashboardOptions } from '../usage-options.js';
import type { UsageRecorder } from '../usage-recorder.js';
import type { UsageCount } from '../usage-store.js';
import { ListedGuards } from './listed-guards.js';
import { lifecyclePage, SHOWN_DAYS } from './page.js';

/** What the lifecycle page tells of. */
export interface Shown extends Observed {
  readonly router: VersionRouter;
  /** Where Swagger UI is, once it is set up. */
  readonly docsPath?: string;
}

/** The controller of one app's lifecycle page. */
export function dashboardController(
  { path, guards }: DashboardOptions,
  recorder: UsageRecorder,
  app: Shown,
): Type<object> {
  const listedGuards = new ListedGuards(guards);

  @Controller({ path, version: VERSION_NEUTRAL })
  @SetMetadata(SWAGGER_METADATA.excludedController, [true])
  @UseGuards(listedGuards)
  class ApiLifecycleController {
    constructor(@Inject(ModuleRef) private readonly moduleRef: ModuleRef) {}

    onModuleInit(): Promise<void> {
      return listedGuards.resolve(this.moduleRef);
    }

    // Sent directly, so that no interceptor of the app's wraps the page.
    @Get()
    @Header('Cache-Control', 'no-store')
    @Header(
      'Content-Security-Policy',
      "default-src 'none'; style-src 'unsafe-inline'; frame-ancestors 'self'",
    )
    async page(
      @Res() response: { type(type: string): { send(body: string): unknown } },
    ): Promise<void> {
      const now = app.clock.now();
      const counts = await recorder.read(now - (SHOWN_DAYS - 1) * DAY).catch((error: unknown) => {
        new Logger('ApiVersioning').error(
          `The lifecycle page could not read usage: ${String(error)}`,
        );
        return undefined;
      });
      const page = lifecyclePage({
        versions: app.catalog.versions,
        now,
        counts,
        isEnding: endingTest(app),
        docsPath: app.docsPath,
      });
      response.type('text/html; charset=utf-8').send(page);
    }
  }
  return ApiLifecycleController;
}

function endingTest({ catalog, clock, lifecycle, router }: Shown): (count: UsageCount) => boolean {
  const period = clock.period();
  const isEnding = (state: string | undefined): boolean =>
    state === 'deprecated' || state === 'sunset';
  const versions = new Set(
    catalog.versions.filter((it) => isEnding(stateOf(it, period.from))).map(({ name }) => name),
  );
  const subjects = new Set(
    catalog.versions.flatMap((version) =>
      router
        .table()
        .served(version)
        .filter(({ route }) => isEnding(lifecycle.of(route, version, period)?.state))
        .map(({ endpoint }) => subjectOf(version.name, endpoint.method, endpoint.path.text).key),
    ),
  );
  return ({ version, method, route }) =>
    versions.has(version) || subjects.has(subjectOf(version, method, route).key);
}
