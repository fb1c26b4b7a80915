import { Controller, Get, SetMetadata, type Type, VERSION_NEUTRAL } from '@nestjs/common';
import type { Clock } from '../catalog/clock.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import { describeVersion } from '../catalog/version-info.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import { SWAGGER_METADATA } from '../routing/nest-internals.js';
import { VERSIONS_SCHEMA } from './discovery.schemas.js';

/** What the discovery routes tell of. */
export interface Discoverable {
  readonly catalog: VersionCatalog;
  readonly clock: Clock;
  readonly negotiator: Negotiator;
}

/** The controller of one app's discovery routes. */
export function discoveryController(
  path: string,
  { catalog, clock, negotiator }: Discoverable,
): Type<object> {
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
  }
  return ApiVersionsController;
}
