import { Advisor } from '../advice/advise.js';
import { check } from '../check.js';
import { ContractError } from '../contract-error.js';
import { diff } from '../diff/diff-documents.js';
import type { Reported } from '../report/causes.js';
import { reportChanges } from '../report/changes-report.js';
import { fails, type Flags, type Outcome } from './flags.js';
import { isFolder, loadDocument, loadFolder } from './sources.js';

/** Compares two documents, or two folders of snapshots, such as those of two branches. */
export async function runDiff(flags: Flags, [before = '', after = '']: string[]): Promise<Outcome> {
  const changes = await compare(before, after, flags);
  return {
    output: reportChanges(changes, flags),
    isFound: changes.some(({ level }) => fails(level, flags)),
  };
}

async function compare(before: string, after: string, { rule: rules }: Flags): Promise<Reported[]> {
  if (before === '-' && after === '-')
    throw new ContractError('standard input', 'it can be only one of the two.');
  if (!isFolder(before) && !isFolder(after))
    return new Advisor().advise(
      diff(await loadDocument(before), await loadDocument(after), { rules }),
    );
  const file = [before, after].find((source) => !isFolder(source));
  if (file)
    throw new ContractError(file, 'it is not a folder. Give two documents, or two folders.');
  return check(await loadFolder(after), await loadFolder(before), { rules }).filter(
    (change) => change.rule !== 'version-not-saved',
  );
}
