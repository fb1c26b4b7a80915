import { accept } from '../accepted.js';
import { type Finding, review, type Review } from '../check.js';
import { documentPathsIn } from '../document/files.js';
import { type Versions, versionsThatFit } from '../document/versions.js';
import { reportChanges } from '../report/changes-report.js';
import { printable } from '../report/text.js';
import { levelsWith } from '../rules.js';
import { expectFileNames, OUTDATED, outdatedVersions, snapshot } from '../snapshot.js';
import { fails, type Flags, type Outcome } from './flags.js';
import { loadAtBase } from './git.js';
import { isFolder, loadFolder, loadVersions, StartUpRefusal } from './sources.js';

const LOSS =
  'The snapshots hold validators and guards, which the source lacks. Have it return createContracts().';
const HOW_TO_ACCEPT =
  'If a finding is meant, run "api-versioning accept <id> --reason <text>" with these options.';

// Saving hides neither of these, so they do not stand in its way.
const NOT_SAVED_OVER = ['version-removed', 'start-up-refused'];

// A date that passes gives these in every branch, whatever it has edited.
const BY_TIME = ['version-retired', 'operation-retired', 'operation-deprecated'];

/** Compares the app with its snapshots. */
export async function runCheck(flags: Flags): Promise<Outcome> {
  const saved = await loadBaseline(flags);
  const current = await loadApp(flags);
  if (current instanceof Error) return reportRefusal(current, flags);

  const { changes, accepted, notes } = reviewWith(flags, current, saved);
  if (flags.base !== undefined && saved.size === 0)
    notes.push(
      `${flags.dir} has no snapshots at the merge base, so no version counts as released.`,
    );
  if (invitesAccepting(changes, current, flags)) notes.push(HOW_TO_ACCEPT);
  if (isLost(current, saved)) notes.unshift(LOSS);
  else if (!changes.some(({ level }) => level === 'breaking')) {
    const stale = await findStale(flags, current, saved);
    notes.push(...stale.notes);
    changes.push(...stale.changes);
  }
  const warnings = current.misfit ? [] : current.app?.warnings({ listsAll: flags.all });
  for (const warning of warnings ?? []) notes.push(`The start-up warns: ${warning}`);
  return {
    output: reportChanges(changes, { ...flags, accepted, notes }),
    isFound: changes.some((change) => failsCheck(change, flags)),
  };
}

function reportRefusal({ message }: Error, flags: Flags): Outcome {
  const refusal = { rule: 'start-up-refused', level: 'breaking', message } as const;
  return {
    output: reportChanges([{ ...refusal, operation: '', location: '' }], flags),
    isFound: true,
  };
}

function failsCheck({ rule, level }: Finding, flags: Flags): boolean {
  if (!fails(level, flags)) return false;
  if (level !== 'safe' || rule === 'snapshot-outdated') return true;
  // What a branch adds always differs from its base. It is the branch's own snapshots that must hold it.
  return flags.base === undefined && !BY_TIME.includes(rule);
}

function invitesAccepting(changes: readonly Finding[], current: Versions, flags: Flags): boolean {
  const starts = !current.misfit && !changes.some(({ rule }) => rule === 'start-up-refused');
  return starts && changes.some(({ level }) => level !== 'safe' && fails(level, flags));
}

/** Records findings of `check` as meant. */
export async function runAccept(flags: Flags, ids: string[]): Promise<Outcome> {
  const saved = await loadBaseline(flags);
  const current = await loadVersions(flags.from, flags.timeout, { starts: true });
  const { changes, accepted } = reviewWith(flags, current, saved);
  return listSaved(accept(ids, flags.reason, [...changes, ...accepted], flags.dir));
}

/** Saves each version's contract, unless that would hide a break. */
export async function runSnapshot(flags: Flags): Promise<Outcome> {
  const current = await loadVersions(flags.from, flags.timeout);
  expectFileNames(current);
  if (flags.force) return listSaved(snapshot(current, flags.dir));
  const saved =
    flags.base === undefined ? await loadIfAny(flags.dir) : loadAtBase(flags.dir, flags.base);
  const refuse = (reason: string, advice: string): Outcome => ({
    output: `${reason}\n\nNothing was saved. ${advice}`,
    isFound: true,
  });

  if (isLost(current, saved)) return refuse(LOSS, 'To save without them, add --force.');

  const { changes, notes } = reviewWith(flags, current, saved);
  const broken = changes.filter(
    ({ level, rule }) => level === 'breaking' && !NOT_SAVED_OVER.includes(rule),
  );
  if (broken.length === 0) return listSaved(snapshot(current, flags.dir));
  return refuse(
    reportChanges(broken, { ...flags, format: 'text', notes }),
    'If old clients are meant to break, accept each finding, or add --force.',
  );
}

// Gives the app's documents, as many as can be built, or else the error that stops its start-up.
async function loadApp({ from, timeout }: Flags): Promise<Versions | Error> {
  try {
    return await loadVersions(from, timeout, { starts: true });
  } catch (error) {
    if (!(error instanceof StartUpRefusal)) throw error;
    try {
      return versionsThatFit(error.refusal);
    } catch {
      return error.refusal;
    }
  }
}

async function loadBaseline({ dir, base }: Flags): Promise<Versions> {
  const saved = base === undefined ? undefined : loadAtBase(dir, base);
  if (saved?.size) return saved;
  // A folder that is in neither place is most likely misspelt, so it is read for its error too.
  const own = await loadFolder(dir);
  return saved ?? own;
}

async function loadIfAny(folder: string): Promise<Versions> {
  return isFolder(folder) && documentPathsIn(folder).length > 0 ? loadFolder(folder) : new Map();
}

function reviewWith({ dir, base, rule }: Flags, current: Versions, saved: Versions): Review {
  const result = review(current, saved, dir, { rules: rule });
  if (base === undefined) return result;
  // A version that has no snapshot at the base is not yet released.
  return {
    ...result,
    changes: result.changes.filter((change) => change.rule !== 'version-not-saved'),
  };
}

// Says what the working tree's snapshots lack: in notes, and under `--fail-on safe` in findings too.
async function findStale(
  flags: Flags,
  current: Versions,
  saved: Versions,
): Promise<{ changes: Finding[]; notes: string[] }> {
  const own = flags.base === undefined ? saved : await loadIfAny(flags.dir);
  const { outdated, notes } = outdatedVersions(current, own);
  const level = levelsWith({ rules: flags.rule })['snapshot-outdated'];
  if (!fails(level, flags))
    return { changes: [], notes: [...new Set([...outdated.values(), ...notes])] };

  // An accepted finding fails nothing, and so neither does the snapshot that lacks only that.
  const { changes: open, accepted } = review(new Map(current), own, flags.dir, {
    rules: flags.rule,
  });
  for (const { version } of accepted) if (current.has(version)) outdated.delete(version);
  for (const { version, operation, rule } of open)
    if (operation && !BY_TIME.includes(rule)) outdated.set(version, OUTDATED);
  const finding = { rule: 'snapshot-outdated', level, operation: '', location: '' } as const;
  return {
    changes: [...outdated].map(([version, message]) => ({ version, ...finding, message })),
    notes: [...new Set(notes)],
  };
}

function isLost(current: Versions, saved: Versions): boolean {
  return [...current].some(
    ([version, { isContract }]) => !isContract && saved.get(version)?.isContract,
  );
}

function listSaved(paths: readonly string[]): Outcome {
  return { output: paths.map((path) => `Saved ${printable(path)}`).join('\n') };
}
