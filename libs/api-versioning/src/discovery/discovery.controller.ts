import {
  BadRequestException,
  Controller,
  Get,
  Query,
  SetMetadata,
  type Type,
  VERSION_NEUTRAL,
} from '@nestjs/common';
import type { Clock } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import { describeVersion } from '../catalog/version-info.js';
import { type EndpointPlan, type ModelChanges, VisibleChanges } from '../changes/index.js';
import type { VersionRouter } from '../host/version-router.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import { Refusal } from '../negotiation/refusal.js';
import { toVersionText } from '../negotiation/sources/request.source.js';
import { SWAGGER_METADATA } from '../nest/metadata.js';
import { type Endpoint, isExcludedFromSwagger } from '../routes/endpoint.js';
import type { RouteTable } from '../routes/route-table.js';
import { CHANGES_PARAMETERS, CHANGES_SCHEMA, VERSIONS_SCHEMA } from './discovery.schemas.js';

/** What the discovery routes tell of. */
export interface Discoverable {
  readonly catalog: VersionCatalog;
  readonly clock: Clock;
  readonly negotiator: Negotiator;
  readonly router: VersionRouter;
  readonly models: ModelChanges;
  plans(table: RouteTable): ReadonlyMap<Endpoint, EndpointPlan>;
}

/** The controller of one app's discovery routes. */
export function discoveryController(path: string, app: Discoverable): Type<object> {
  const { catalog, clock, negotiator } = app;

  function versionIn(text: unknown, fallback: DeclaredVersion | undefined): DeclaredVersion {
    const version =
      negotiator.reader.read(toVersionText(text) ?? '', 400) ?? fallback ?? catalog.versions[0];
    if (!(version instanceof Refusal)) return version as DeclaredVersion;
    throw new BadRequestException(version.detail);
  }

  let visible: VisibleChanges | undefined;
  function changesOf(version: DeclaredVersion): object[] {
    visible ??= new VisibleChanges(app.models, app.plans(app.router.table()), {
      shows: (endpoint) => !isExcludedFromSwagger(endpoint),
      isWholeApi: true,
    });
    return visible.of(version).map((change) => ({ version: version.name, ...change }));
  }

  @Controller({ path, version: VERSION_NEUTRAL })
  class ApiVersionsController {
    @Get()
    @SetMetadata(SWAGGER_METADATA.responses, {
      200: { description: 'The versions of this API.', schema: VERSIONS_SCHEMA },
    })
    list(): object {
      const period = clock.period();
      return {
        default: negotiator.defaultVersion(period)?.name ?? null,
        latest: period.released.at(-1)?.name ?? null,
        sources: negotiator.sources.map(({ location }) => location),
        versions: catalog.versions.map((version) => describeVersion(version, period.from)),
      };
    }

    @Get('changes')
    @SetMetadata(SWAGGER_METADATA.parameters, CHANGES_PARAMETERS)
    @SetMetadata(SWAGGER_METADATA.responses, {
      200: {
        description: 'What changed after one version, up to another.',
        schema: CHANGES_SCHEMA,
      },
    })
    changes(@Query() query: Record<string, unknown>): object {
      const from = versionIn(query.from, undefined);
      const to = versionIn(
        query.to,
        clock.period().released.findLast(({ index }) => index >= from.index) ?? from,
      );
      if (from.index > to.index)
        throw new BadRequestException('"from" must not be newer than "to".');
      const changes = catalog.versions.slice(from.index + 1, to.index + 1).flatMap(changesOf);
      return { from: from.name, to: to.name, changes };
    }
  }
  return ApiVersionsController;
}
