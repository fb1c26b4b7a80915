import { expectCount, expectOptions, SetupError } from '../support/setup-error.js';
import { DAY } from './moment.js';
import type { Schedule } from './schedule.js';
import type { VersionCatalog } from './version-catalog.js';

/** Promises about the lifecycle. The start-up fails when the set-up breaks one. */
export interface PolicyOptions {
  /** The fewest days from a deprecation to its sunset. Betas are exempt. */
  minNoticeDays?: number;
  /** The most versions that may be neither beta nor sunset. */
  maxLiveVersions?: number;
}

/** Checks the policy itself, and the versions against it. */
export function enforcePolicy(policy: PolicyOptions, catalog: VersionCatalog, now: number): void {
  expectOptions(policy, ['minNoticeDays', 'maxLiveVersions'], 'policy');
  const { minNoticeDays = 0, maxLiveVersions = catalog.versions.length } = policy;
  expectCount(minNoticeDays, 0, 'policy.minNoticeDays');
  expectCount(maxLiveVersions, 1, 'policy.maxLiveVersions');

  const live = catalog.released(now).map(({ name }) => name);
  if (live.length > maxLiveVersions) {
    throw new SetupError(
      'policy.maxLiveVersions',
      `${live.length} versions are live (${live.join(', ')}) and the policy allows ${maxLiveVersions}. Sunset one, or raise the limit.`,
    );
  }
  for (const { beta, schedule, name } of catalog.versions) {
    if (!beta) enforceNotice(policy, schedule, `version "${name}"`);
  }
}

/** Checks that a sunset comes long enough after its deprecation. */
export function enforceNotice(policy: PolicyOptions, schedule: Schedule, place: string): void {
  const { minNoticeDays } = policy;
  const { deprecatedAt, sunsetAt } = schedule;
  if (!minNoticeDays || sunsetAt === undefined) return;
  const rule = `policy.minNoticeDays asks for ${minNoticeDays} days of notice`;
  if (deprecatedAt === undefined) {
    throw new SetupError(place, `${rule}, and this sunset has no deprecatedAt. Add one.`);
  }
  const days = Math.floor((sunsetAt - deprecatedAt) / DAY);
  if (days < minNoticeDays) {
    throw new SetupError(place, `${rule}, and this sunset gives ${days}. Move sunsetAt later.`);
  }
}
