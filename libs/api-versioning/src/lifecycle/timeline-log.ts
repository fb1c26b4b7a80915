import type { LoggerService } from '@nestjs/common';
import { DAY, toIso } from '../catalog/moment.js';
import type { Schedule } from '../catalog/schedule.js';
import { stateOf, type VersionCatalog } from '../catalog/version-catalog.js';
import type { Deprecation } from './endpoint-life.js';

const WARNING_DAYS = 30;

/** Logs where each version stands, and warns of every sunset that is near. */
export function logTimeline(
  logger: Pick<LoggerService, 'log' | 'warn'>,
  catalog: VersionCatalog,
  deprecations: readonly Deprecation[],
  now: number,
): void {
  const warnIfNear = (subject: string, { sunsetAt = Infinity }: Schedule): void => {
    const days = Math.ceil((sunsetAt - now) / DAY);
    if (days <= 0 || days > WARNING_DAYS) return;
    logger.warn(
      `${subject} reaches its sunset in ${days} day${days > 1 ? 's' : ''}, at ${toIso(sunsetAt)}`,
    );
  };
  for (const version of catalog.versions) {
    const { deprecatedAt, sunsetAt } = version.schedule;
    const dates = Object.entries({
      released: version.releasedAt,
      deprecation: deprecatedAt,
      sunset: sunsetAt,
    })
      .filter(([, time]) => time !== undefined)
      .map(([event, time]) => `, ${event} ${toIso(time)?.replace('T00:00:00.000Z', '')}`);
    logger.log(`Version ${version.name}: ${stateOf(version, now)}${dates.join('')}`);
    warnIfNear(`Version ${version.name}`, version.schedule);
  }
  for (const { place, schedule } of deprecations) warnIfNear(place, schedule);
}
