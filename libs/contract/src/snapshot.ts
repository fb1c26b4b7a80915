import { ContractError } from './contract-error.js';
import type { ApiDocument } from './document/api-document.js';
import { isEarlierFormat } from './document/earlier-format.js';
import { writeFiles } from './document/files.js';
import { canonicalJson, isJson } from './document/json.js';
import type { Versions } from './document/versions.js';

/** What `check` says of snapshots that the app has outgrown. */
export const OUTDATED =
  'The snapshots are out of date, and guard nothing that they lack. Run "api-versioning snapshot".';

// These members promise clients nothing, and may differ from one run to the next.
const PROSE = new Set([
  'description',
  'summary',
  'example',
  'examples',
  'info',
  'servers',
  'state',
  'order',
  'documented',
]);
// The keys of these members are the app's own names.
const NAMED = new Set(['properties', 'headers', 'schemas']);

/**
 * Saves one file for each version, and gives their paths. Files of other versions stay, so that
 * `check` still notices a version that has vanished.
 */
export function snapshot(versions: Versions, folder: string): string[] {
  expectFileNames(versions);
  return writeFiles(
    folder,
    new Map([...versions].map(([version, { root }]) => [`${version}.json`, root])),
  );
}

/** What to do about each version whose snapshot is not as the app is now. A beta has no need of one. */
export function outdatedVersions(current: Versions, saved: Versions): Map<string, string> {
  const outdated = new Map<string, string>();
  for (const [version, { name }] of saved) {
    if (!current.has(version))
      outdated.set(version, `Version ${version} is gone, so delete ${name}.`);
  }
  for (const [version, after] of current) {
    const before = saved.get(version);
    const isBeta = after.versioning.beta === true && before?.versioning.beta !== false;
    if (isBeta || (before && isUpToDate(before, after))) continue;
    outdated.set(version, OUTDATED);
  }
  return outdated;
}

function isUpToDate(before: ApiDocument, after: ApiDocument): boolean {
  // An earlier format always differs, and has a note of its own.
  if (isEarlierFormat(before, after)) return true;
  return canonicalJson(promisesOf(before.root)) === canonicalJson(promisesOf(after.root));
}

function promisesOf(value: unknown, parent = ''): unknown {
  if (Array.isArray(value)) return value.map((item) => promisesOf(item));
  if (!isJson(value)) return value;
  const isNamed = NAMED.has(parent);
  const kept = Object.entries(value).filter(([key]) => isNamed || !PROSE.has(key));
  return Object.fromEntries(
    kept.map(([key, member]) => [key, promisesOf(member, isNamed ? '' : key)]),
  );
}

/** Refuses a version that cannot be the name of a file. */
export function expectFileNames(versions: Versions): void {
  for (const [version, { name }] of versions) {
    if (!/^\w[\w.-]*$/.test(version))
      throw new ContractError(
        name,
        `the version ${JSON.stringify(version)} cannot be a file's name.`,
      );
  }
}
