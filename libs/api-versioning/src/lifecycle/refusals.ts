import type { DeclaredVersion } from '../catalog/declared-version.js';
import { toIso } from '../catalog/moment.js';
import { stateOf } from '../catalog/version-catalog.js';
import { Refusal } from '../negotiation/refusal.js';
import type { Standing } from './lifecycle.js';

/** The refusal of a route that is sunset at a time, by itself or with its whole version. */
export function sunsetRefusal(
  { schedule }: Pick<Standing, 'schedule'>,
  version: DeclaredVersion | undefined,
  time: number,
): Refusal {
  const isWhole = version && stateOf(version, time) === 'sunset';
  const subject = isWhole ? `API version ${version.name}` : 'This endpoint';
  const detail = `${subject} was sunset at ${toIso(schedule.sunsetAt)}.`;
  return new Refusal(isWhole ? 'version_sunset' : 'endpoint_sunset', 410, detail, version?.name);
}

/** The refusal during a brownout. */
export function brownoutRefusal(until: number, version: DeclaredVersion | undefined): Refusal {
  const detail = `This is a planned brownout ahead of a sunset. Service resumes at ${toIso(until)}.`;
  return new Refusal('version_brownout', 410, detail, version?.name);
}

/** The refusal of a route that a version lacks. */
export function notInVersion({ name }: DeclaredVersion, status: number): Refusal {
  return new Refusal(
    'endpoint_not_in_version',
    status,
    `This endpoint is not part of API version ${name}.`,
    name,
  );
}

/** The refusal by `admit`. */
export function closedRefusal({ name }: DeclaredVersion): Refusal {
  return new Refusal('version_closed', 410, `API version ${name} is closed to this client.`, name);
}
