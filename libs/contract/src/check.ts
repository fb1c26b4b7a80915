import { basename, join } from 'node:path';
import { covers, idOf, readAcceptances } from './accepted.js';
import { withAdvice } from './advice/released-changes.js';
import type { ContractChange, DetailedChange } from './diff/contract-change.js';
import { diff } from './diff/diff-documents.js';
import { pathOperations, unnamed } from './diff/operations.js';
import { type ApiDocument, timeOf } from './document/api-document.js';
import { inEarlierFormat, isEarlierFormat, withModulePaths } from './document/earlier-format.js';
import { readFolder } from './document/files.js';
import { listOf, objectOf, textOf } from './document/json.js';
import {
  type DocumentsByVersion,
  type Versions,
  versionsOf,
  versionsThatFit,
} from './document/versions.js';
import type { AdviceBlock } from './report/advice-block.js';
import { resultOf } from './report/changes-report.js';
import { type DiffOptions, levelsWith } from './rules.js';

// Between versions, these only warn. Within one, some client counts on what is optional, and on its default.
const WITHIN_A_VERSION: DiffOptions['rules'] = {
  'request-default-changed': 'breaking',
  'request-optional-property-removed': 'breaking',
  'response-optional-property-removed': 'breaking',
  'request-optional-parameter-removed': 'breaking',
  'response-optional-parameter-removed': 'breaking',
};

// A finding before it has its version and its level.
type Unrated = Pick<DetailedChange, 'rule' | 'message'> & Partial<DetailedChange>;

const NOT_SAVED: Unrated = {
  rule: 'version-not-saved',
  message:
    'The version is released, and no snapshot guards it. Save it with "api-versioning snapshot", once nothing is broken.',
};

/** Options of `checkContracts`. */
export interface CheckOptions extends DiffOptions {
  /** The clock that says whether a release or a sunset has passed. Default: the system's. */
  now?: () => Date;
}

/** A difference between a version and its saved contract. */
export interface VersionChange extends ContractChange {
  /** The version that it is in. It is empty for a fault of the app as a whole. */
  version: string;
  /** What `api-versioning accept` takes. It stays the same while the cause does. */
  id?: string;
}

/** A difference that `api-versioning accept` has recorded as meant. */
export interface AcceptedChange extends VersionChange {
  /** Why it was accepted. */
  reason: string;
}

/** What `checkContracts` found. */
export interface CheckResult {
  /** Version by version. A released version is broken if any has the level `'breaking'`. */
  changes: VersionChange[];
  /** The differences that are accepted, if there are any. They are not among `changes`. */
  accepted?: AcceptedChange[];
  /** What the contracts cannot protect, and what to do next, if there is anything. Notes fail nothing. */
  notes?: string[];
  /** The changes to paste, by the version that they belong in, if there are any. */
  advice?: AdviceBlock[];
}

/** A difference, with what it takes to group it. */
export type Finding = VersionChange & DetailedChange;

/** What `checkContracts` gives, with the details. */
export interface Review {
  readonly changes: Finding[];
  readonly accepted: (Finding & AcceptedChange)[];
  readonly notes: string[];
}

/**
 * Compares each version's document with the one that `api-versioning snapshot` saved in a folder.
 * Betas and versions whose `releasedAt` is still to come may change, and
 * what has passed its announced sunset may be gone.
 */
export function checkContracts(
  documents: DocumentsByVersion,
  folder: string,
  options: CheckOptions = {},
): CheckResult {
  let current: Versions;
  try {
    current = versionsOf(documents, 'the documents');
  } catch (error) {
    current = versionsThatFit(error);
  }
  return resultOf(review(current, readFolder(folder), folder, options));
}

/** Checks, and sets apart the findings that a folder records as accepted. */
export function review(
  current: Versions,
  saved: Versions,
  folder: string,
  options: CheckOptions,
): Review {
  const acceptances = readAcceptances(folder);
  const unused = new Set(acceptances.values());
  const changes: Review['changes'] = [];
  const accepted: Review['accepted'] = [];
  for (const finding of check(current, saved, options)) {
    const id = idOf(finding);
    const acceptance = acceptances.get(id);
    if (acceptance && covers(acceptance, finding)) {
      accepted.push({ ...finding, id, fix: undefined, reason: acceptance.reason });
      unused.delete(acceptance);
    } else changes.push({ ...finding, id });
  }
  const notes = [...notesOnSnapshots(current, saved, changes, folder), ...notesOnHandlers(current)];
  if (current.misfit) unused.clear();
  for (const { path } of unused)
    notes.push(`${path} accepts nothing any more. Delete it once the change is merged.`);
  return { changes, accepted, notes };
}

// These give a way on where it may be the snapshot that is wrong, and not the app.
function notesOnSnapshots(
  current: Versions,
  saved: Versions,
  changes: readonly Finding[],
  folder: string,
): string[] {
  const broken = new Set(
    changes.filter(({ level }) => level === 'breaking').map(({ version }) => version),
  );
  const notes = new Set<string>();
  for (const [version, before] of saved) {
    const after = current.get(version);
    if (after && isEarlierFormat(before, after))
      notes.add(
        'An earlier release wrote these snapshots, so they do not guard the paths of RouterModule, keyed bodies or the options of pipes. Run "api-versioning snapshot" to renew them.',
      );
    if (!broken.has(version)) continue;
    if (!after)
      notes.add(
        `If version ${version} has had its sunset, delete ${join(folder, basename(before.name))}. Under --base, accept the finding too.`,
      );
    else if (hasGainedChanges(before, after))
      notes.add(
        `Version ${version} lists changes that its snapshot lacks. If it is released, move them to a newer version. If it is not, run "api-versioning snapshot --force", and under --base accept the findings too.`,
      );
  }
  return [...notes];
}

// Gives a line for each reason that handlers cannot be protected.
function notesOnHandlers(versions: Versions): string[] {
  const byReason = new Map<string, Set<unknown>>();
  for (const document of versions.values()) {
    if (document.versioning.beta === true) continue;
    for (const [reason, handlers] of Object.entries(objectOf(document.versioning.unprotected)))
      byReason.set(reason, new Set([...(byReason.get(reason) ?? []), ...listOf(handlers)]));
  }
  return [...byReason].map(
    ([reason, handlers]) =>
      `These handlers are not protected, as they ${reason}: ${[...handlers].join(', ')}`,
  );
}

/** Compares documents that are checked already. */
export function check(current: Versions, saved: Versions, given: CheckOptions): Finding[] {
  const rules = { ...WITHIN_A_VERSION, ...given.rules };
  const levels = levelsWith({ rules });
  const now = given.now?.().getTime() ?? Date.now();
  const guarded = new Map([...saved].filter(([, document]) => isReleased(document, now)));
  const changes: Finding[] = [];
  const add = (version: string, found: Unrated): void => {
    changes.push({ version, level: levels[found.rule], operation: '', location: '', ...found });
  };

  for (const [version, before] of guarded) {
    const after = current.get(version);
    if (!after) add(version, describeRemoval(before, now));
    else {
      for (const found of findWithdrawals(before, after, now)) add(version, found);
      for (const found of compareVersion(before, after, { rules }, now)) add(version, found);
    }
  }
  for (const [version, document] of current)
    if (isReleased(document, now) && !guarded.has(version)) add(version, NOT_SAVED);
  // With a misfit, the app that answers has lost some changes.
  const ofApp = current.misfit ? [] : (current.app?.findings() ?? []);
  for (const { version = '', rule, message, fix } of ofApp) add(version, { rule, message, fix });
  return withAdvice(changes, current, guarded, levels);
}

function compareVersion(
  before: ApiDocument,
  after: ApiDocument,
  options: DiffOptions,
  now: number,
): Unrated[] {
  const beta = labelsWhere(before, (operation) => operation['x-beta'] === true);
  const sunset = labelsWhere(before, (operation) => timeOf(operation['x-sunset']) <= now);
  const differences = isEarlierFormat(before, after)
    ? diffWithEarlierFormat(before, after, options)
    : diff(before, after, options);
  // The line that would mend such a version is most likely the one that it has gained.
  if (hasGainedChanges(before, after)) for (const found of differences) found.evidence = undefined;
  return differences
    .filter(({ operation }) => !beta.has(unnamed(operation)))
    .map((found) => {
      const { rule, operation } = found;
      if (rule !== 'operation-removed' || !sunset.has(unnamed(operation))) return found;
      const message = 'The operation is gone, after its sunset.';
      return { rule: 'operation-retired', operation, message };
    });
}

// Once such an edit is saved, nothing would guard what clients already use.
function findWithdrawals(before: ApiDocument, after: ApiDocument, now: number): Unrated[] {
  const rule = 'release-withdrawn';
  if (!isReleased(after, now)) {
    const state = after.versioning.beta === true ? 'it is a beta' : 'its releasedAt is to come';
    return [{ rule, message: `The version was released, and now ${state}.` }];
  }
  const stable = labelsWhere(before, (operation) => operation['x-beta'] !== true);
  const message = 'The operation was released, and now it is a beta.';
  return pathOperations(after)
    .filter(({ label, definition }) => definition['x-beta'] === true && stable.has(unnamed(label)))
    .map(({ label }) => ({ rule, operation: label, message }));
}

function describeRemoval(before: ApiDocument, now: number): Unrated {
  const sunset = textOf(before.versioning.sunsetAt);
  if (timeOf(sunset) <= now)
    return {
      rule: 'version-retired',
      message: `The version is gone, after its sunset at ${sunset}.`,
    };
  const promise = sunset ? `its sunset is not until ${sunset}` : 'its snapshot announces no sunset';
  return { rule: 'version-removed', message: `The version is gone, but ${promise}.` };
}

function diffWithEarlierFormat(
  before: ApiDocument,
  after: ApiDocument,
  options: DiffOptions,
): DetailedChange[] {
  // That format took a validated field as required even under `skipMissingProperties`, and missed some implicit conversions.
  return diff(withModulePaths(before, after), inEarlierFormat(after), options).filter(
    ({ rule }) => !/^request-(\w+-became-optional|validator-removed)$/.test(rule),
  );
}

function hasGainedChanges(before: ApiDocument, after: ApiDocument): boolean {
  return after.declaredChanges.length > before.declaredChanges.length;
}

function isReleased({ versioning }: ApiDocument, now: number): boolean {
  const isToCome = timeOf(versioning.releasedAt) > now;
  return versioning.beta !== true && !isToCome;
}

function labelsWhere(
  document: ApiDocument,
  test: (operation: Record<string, unknown>) => boolean,
): Set<string> {
  return new Set(
    pathOperations(document)
      .filter(({ definition }) => test(definition))
      .map(({ label }) => unnamed(label)),
  );
}
