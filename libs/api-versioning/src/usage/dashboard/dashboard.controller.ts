import {
  Controller,
  Get,
  Header,
  Inject,
  Req,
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
import { createLogger } from '../../nest/logger.js';
import { SWAGGER_METADATA } from '../../nest/metadata.js';
import { publishedPathOf } from '../../routes/endpoint.js';
import { groupBy } from '../../support/group-by.js';
import type { Observed } from '../telemetry.js';
import type { DashboardOptions } from '../usage-options.js';
import type { UsageReader } from '../usage-reader.js';
import { csvOf } from './csv.js';
import { ListedGuards } from './listed-guards.js';
import { lifecyclePage } from './page.js';
import { SHOWN_DAYS, Summaries } from './summaries.js';
import type { EndingTest } from './summary.js';

/** What the lifecycle page tells of. */
export interface Shown extends Observed {
  readonly router: VersionRouter;
  /** Where Swagger UI is, once it is set up. */
  readonly docsPath?: string;
}

/** What Express's response and Fastify's reply have in common. */
interface Reply {
  status(code: number): Reply;
  header(name: string, value: string): Reply;
  type(type: string): Reply;
  send(body: string | Buffer): unknown;
}

// A download may take longer than a page.
const DOWNLOAD_TIMEOUT = 60_000;

/** The controller of one app's lifecycle page. */
export function dashboardController(
  { path, guards }: DashboardOptions,
  reader: UsageReader,
  app: Shown,
): Type<object> {
  const listedGuards = new ListedGuards(guards);
  const summaries = new Summaries(reader);
  const download = downloader(reader, app);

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
    @Header('X-Content-Type-Options', 'nosniff')
    async page(@Req() { url }: { url: string }, @Res() response: Reply): Promise<void> {
      const csv = new URLSearchParams(/\?(.*)/s.exec(url)?.[1]).get('csv');
      if (csv !== null) return download(csv, response);
      const { catalog, clock, docsPath } = app;
      const traffic = await summaries.traffic(clock.period(), () => endingTest(app));
      const page = lifecyclePage({
        versions: catalog.versions,
        now: clock.now(),
        traffic,
        docsPath,
      });
      response.type('text/html; charset=utf-8').send(page);
    }
  }
  return ApiLifecycleController;
}

// A file is whole or not sent. Downloads of one version at the same time share the work.
function downloader(
  reader: UsageReader,
  { catalog }: Shown,
): (name: string, response: Reply) => Promise<void> {
  const running = new Map<string, Promise<Buffer>>();
  return async (name, response) => {
    const refuse = (status: number, text: string): void => {
      response.status(status).type('text/plain; charset=utf-8').send(text);
    };
    const version = catalog.find(name)?.name;
    if (version === undefined) return refuse(404, 'There is no such version.');
    const since = (reader.today - SHOWN_DAYS + 1) * DAY;
    const file =
      running.get(version) ??
      reader
        .records(since, version, DOWNLOAD_TIMEOUT)
        .then(csvOf)
        .finally(() => running.delete(version));
    running.set(version, file);
    try {
      const body = await file;
      response
        .type('text/csv; charset=utf-8')
        .header(
          'Content-Disposition',
          `attachment; filename="usage-${version.replace(/[^\w.-]/g, '_')}.csv"`,
        )
        .send(body);
    } catch (error) {
      createLogger().error(`The lifecycle page could not read usage: ${String(error)}`);
      refuse(503, 'The usage store cannot be read just now. The log has the cause.');
    }
  };
}

function endingTest({ catalog, clock, lifecycle, router }: Shown): EndingTest {
  const period = clock.period();
  const isEnding = (state: string | undefined): boolean =>
    state === 'deprecated' || state === 'sunset';
  const versions = new Set(
    catalog.versions
      .filter((version) => isEnding(stateOf(version, period.from)))
      .map(({ name }) => name),
  );
  const byVersion = new Map(
    catalog.versions.map((version) => {
      const served = versions.has(version.name) ? [] : router.table().served(version);
      const ending = served.filter(({ route }) =>
        isEnding(lifecycle.of(route, version, period)?.state),
      );
      return [version.name, groupBy(ending, ({ endpoint }) => publishedPathOf(endpoint))];
    }),
  );
  return ({ version, method, route }) => {
    if (versions.has(version)) return true;
    const ending = byVersion.get(version)?.get(route);
    return !!ending?.some(({ endpoint }) => endpoint.method === method);
  };
}
