import { withAdvice } from './advice/released-changes.js';
import {
  type ContractChange,
  type DetailedChange,
  withoutDetails,
} from './diff/contract-change.js';
import { diff } from './diff/diff-documents.js';
import { pathOperations, unnamed } from './diff/operations.js';
import { type ApiDocument, timeOf } from './document/api-document.js';
import { readFolder } from './document/files.js';
import { listOf, objectOf, textOf } from './document/json.js';
import {
  type DocumentsByVersion,
  type Versions,
  versionsOf,
  versionsThatFit,
} from './document/versions.js';
import { type AdviceBlock, adviceBlocks } from './report/advice-block.js';
import { type DiffOptions, levelsWith, type RuleId } from './rules.js';

// Between versions, these only warn. Within one, some client counts on what is optional, and on its default.
const WITHIN_A_VERSION: DiffOptions['rules'] = {
  'request-default-changed': 'breaking',
  'request-optional-property-removed': 'breaking',
  'response-optional-property-removed': 'breaking',
  'request-optional-parameter-removed': 'breaking',
  'response-optional-parameter-removed': 'breaking',
};

/** Options of `checkContracts`. */
export interface CheckOptions extends DiffOptions {
  /** The clock that says whether a sunset has passed. Default: the system's. */
  now?: () => Date;
}

/** A difference between a version and its saved contract. */
export interface VersionChange extends ContractChange {
  /** The version that it is in. It is empty for a fault of the app as a whole. */
  version: string;
}

/** What `checkContracts` found. */
export interface CheckResult {
  /** Version by version. A released version is broken if any has the level `'breaking'`. */
  changes: VersionChange[];
  /** The handlers that contracts cannot protect, and why, if there are any. They fail nothing. */
  notes?: string[];
  /** The changes to paste, by the version that they belong in, if there are any. */
  advice?: AdviceBlock[];
}

/**
 * Compares each version's document with the one that `api-versioning snapshot` saved in a folder.
 * Betas may change, and what has passed its announced sunset may be gone.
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
  const changes = check(current, readFolder(folder), options);
  const advice = adviceBlocks(changes);
  const notes = notesOf(current);
  return {
    changes: changes.map(withoutDetails),
    ...(advice.length > 0 && { advice }),
    ...(notes.length > 0 && { notes }),
  };
}

/** A line for each reason that handlers cannot be protected. */
export function notesOf(versions: Versions): string[] {
  const byReason = new Map<string, Set<unknown>>();
  for (const document of [...versions.values()].filter(isReleased)) {
    for (const [reason, handlers] of Object.entries(objectOf(document.versioning.unprotected)))
      byReason.set(reason, new Set([...(byReason.get(reason) ?? []), ...listOf(handlers)]));
  }
  return [...byReason].map(
    ([reason, handlers]) =>
      `These handlers are not protected, as they ${reason}: ${[...handlers].join(', ')}`,
  );
}

/** Compares documents that are checked already. */
export function check(
  current: Versions,
  saved: Versions,
  given: CheckOptions,
): (VersionChange & DetailedChange)[] {
  const options = { ...given, rules: { ...WITHIN_A_VERSION, ...given.rules } };
  const levels = levelsWith(options);
  const now = options.now?.().getTime() ?? Date.now();
  const change = (
    version: string,
    rule: RuleId,
    message: string,
    operation = '',
  ): VersionChange => ({ version, rule, level: levels[rule], operation, location: '', message });

  const compareVersion = (
    version: string,
    before: ApiDocument,
    after: ApiDocument,
  ): VersionChange[] => {
    const beta = labelsWhere(before, (operation) => operation['x-beta'] === true);
    const sunset = labelsWhere(before, (operation) => timeOf(operation['x-sunset']) <= now);
    return diff(before, after, options)
      .filter(({ operation }) => !beta.has(unnamed(operation)))
      .map((found) => {
        const { rule, operation } = found;
        if (rule !== 'operation-removed' || !sunset.has(unnamed(operation)))
          return { version, ...found };
        return change(
          version,
          'operation-retired',
          'The operation is gone, after its sunset.',
          operation,
        );
      });
  };
  const describeRemoval = (version: string, before: ApiDocument): VersionChange => {
    const sunset = textOf(before.versioning.sunsetAt);
    if (timeOf(sunset) <= now)
      return change(
        version,
        'version-retired',
        `The version is gone, after its sunset at ${sunset}.`,
      );
    const promise = sunset
      ? `its sunset is not until ${sunset}`
      : 'its snapshot announces no sunset';
    return change(version, 'version-removed', `The version is gone, but ${promise}.`);
  };

  const changes = [...saved].flatMap(([version, before]) => {
    if (!isReleased(before)) return [];
    const after = current.get(version);
    return after ? compareVersion(version, before, after) : [describeRemoval(version, before)];
  });
  for (const [version, document] of current) {
    if (!isReleased(document) || isReleased(saved.get(version))) continue;
    const message =
      'The version is released, and no snapshot guards it. Save it with "api-versioning snapshot", once nothing is broken.';
    changes.push(change(version, 'version-not-saved', message));
  }
  for (const { version = '', rule, message, fix } of current.app?.findings() ?? [])
    changes.push({ ...change(version, rule, message), fix });
  const guarded = new Map([...saved].filter(([, document]) => isReleased(document)));
  return withAdvice(changes, current, guarded, levels);
}

function isReleased(document: ApiDocument | undefined): boolean {
  return !!document && document.versioning.beta !== true;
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
