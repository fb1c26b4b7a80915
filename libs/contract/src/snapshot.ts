import { ContractError } from './contract-error.js';
import { diff } from './diff/diff-documents.js';
import { type Operation, pathOperations } from './diff/operations.js';
import { type ApiDocument, timeOf } from './document/api-document.js';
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

/**
 * What to do about each version whose snapshot is not as the app is now. A beta has no need of one.
 * What the passing of time may have done is only in the notes.
 */
export function outdatedVersions(
  current: Versions,
  saved: Versions,
): { outdated: Map<string, string>; notes: string[] } {
  const outdated = new Map<string, string>();
  const notes: string[] = [];
  for (const [version, { name, versioning }] of saved) {
    if (current.has(version)) continue;
    const message = `Version ${version} is gone, so delete ${name}.`;
    if (timeOf(versioning.sunsetAt) <= Date.now()) notes.push(message);
    else outdated.set(version, message);
  }
  for (const [version, after] of current) {
    const before = saved.get(version);
    const isBeta = after.versioning.beta === true && before?.versioning.beta !== false;
    if (isBeta || (before && isUpToDate(before, after))) continue;
    if (before && hasOnlyAged(before, after)) notes.push(OUTDATED);
    else outdated.set(version, OUTDATED);
  }
  return { outdated, notes };
}

// A date that passes rewrites refusals and notices all over a document, so its bytes cannot tell.
function hasOnlyAged(before: ApiDocument, after: ApiDocument): boolean {
  const isRetired = ({ definition }: Operation): boolean =>
    timeOf(definition['x-sunset']) <= Date.now();
  const scheduleOf = (document: ApiDocument): string => {
    const { releasedAt, deprecatedAt, sunsetAt, beta } = document.versioning;
    const live = pathOperations(document).filter((operation) => !isRetired(operation));
    const ends = live.map(({ label, definition }) =>
      [label, definition['x-sunset'], definition['x-beta']].join(),
    );
    return canonicalJson([releasedAt, deprecatedAt, sunsetAt, beta, ends.sort()]);
  };
  if (before.isContract !== after.isContract || scheduleOf(before) !== scheduleOf(after))
    return false;
  // A retired operation takes along the changes that only it showed.
  const savedChanges = new Set(before.declaredChanges.map((change) => canonicalJson(change)));
  if (after.declaredChanges.some((change) => !savedChanges.has(canonicalJson(change))))
    return false;
  const retired = new Set(
    pathOperations(before)
      .filter(isRetired)
      .map(({ label }) => label),
  );
  // Some facts, such as a new default, show only in the other direction.
  return [...diff(before, after, {}), ...diff(after, before, {})].every(
    ({ rule, operation }) => rule === 'operation-deprecated' || retired.has(operation),
  );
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
