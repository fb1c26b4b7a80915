import { parseSchedule, type Schedule, SCHEDULE_KEYS } from '../catalog/schedule.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import type { Endpoint } from '../routes/endpoint.js';
import { claimOf, covers, type VersionClaim } from '../routes/version-claim.js';
import { expectOptions } from '../support/setup-error.js';
import { isMarkedBeta } from './beta.decorator.js';
import { deprecationsOf } from './deprecated.decorator.js';

/** One `@Deprecated`, checked. */
export interface Deprecation {
  readonly place: string;
  /** Its `deprecatedAt` is 0 when it has no date. */
  readonly schedule: Schedule;
  readonly claim?: VersionClaim;
}

/** What the decorators of an endpoint say of its life. */
export class EndpointLife {
  readonly beta: boolean;
  /** The method's before the class's. */
  readonly deprecations: readonly Deprecation[];

  constructor({ callback, controller, label }: Endpoint, catalog: VersionCatalog) {
    this.beta = isMarkedBeta(callback) || isMarkedBeta(controller);
    const place = `@Deprecated on ${label}`;
    this.deprecations = [...deprecationsOf(callback), ...deprecationsOf(controller)].map(
      (options) => {
        expectOptions(options, [...SCHEDULE_KEYS, 'versions'], place);
        const schedule = parseSchedule(options, place);
        catalog.successorIn(schedule, `${place}.successor`);
        return {
          place,
          schedule: { ...schedule, deprecatedAt: schedule.deprecatedAt ?? 0 },
          claim:
            options.versions === undefined ? undefined : claimOf(options.versions, catalog, place),
        };
      },
    );
  }

  /** The endpoint's own schedule in a version, or as a neutral endpoint. */
  scheduleIn(index: number | undefined): Schedule | undefined {
    return this.deprecations.find(
      ({ claim }) => !claim || (index === undefined ? claim.neutral : covers(claim, index)),
    )?.schedule;
  }
}
