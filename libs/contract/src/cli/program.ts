import { Command, InvalidArgumentError, Option } from 'commander';
import { Advisor } from '../advice/advise.js';
import { check, notesOf } from '../check.js';
import { ContractError } from '../contract-error.js';
import { diff } from '../diff/diff-documents.js';
import { documentPathsIn } from '../document/files.js';
import { type Versions, versionsThatFit } from '../document/versions.js';
import type { Reported } from '../report/causes.js';
import { changelog } from '../report/changelog.js';
import { type Format, reportChanges } from '../report/changes-report.js';
import { status } from '../report/status.js';
import { printable } from '../report/text.js';
import { type DiffOptions, levelsWith } from '../rules.js';
import { expectFileNames, snapshot } from '../snapshot.js';
import { isFolder, loadDocument, loadFolder, loadVersions } from './sources.js';

/** Takes a command's output, and whether it found what it looks for. */
export type Finish = (output: string, outcome?: { isFound?: boolean }) => void;

interface Flags {
  from: string;
  dir: string;
  format: Format;
  failOn: 'breaking' | 'warning';
  rule?: DiffOptions['rules'];
  warnDays: number;
  timeout?: number;
  all?: boolean;
  force?: boolean;
}

const EPILOGUE = `
SOURCE is one of:
  the docs URL of a running app   http://localhost:3000/docs
  a folder of documents           contracts
  a module                        dist/documents.js, whose default export returns
                                  VersionedSwaggerModule.createContracts(…)
  -                               standard input

Exit status: 0 fine, 1 found what it looks for, 2 could not do it.`;

const from = (): Option =>
  new Option('--from <SOURCE>', 'where the documents come from').makeOptionMandatory();
const dir = (): Option =>
  new Option('--dir <folder>', 'the folder of the snapshots').default('contracts');
const format = (): Option =>
  new Option('--format <format>', 'how to print')
    .choices(['text', 'json', 'markdown'])
    .default('text');
const failOn = (): Option =>
  new Option('--fail-on <level>', 'the mildest level that gives status 1')
    .choices(['breaking', 'warning'])
    .default('breaking');
const all = (): Option =>
  new Option(
    '--all',
    'list safe changes too, every operation, and every place of a start-up warning',
  );
const timeout = (): Option =>
  new Option('--timeout <seconds>', 'how long a module may take; 30 if not given').argParser(
    parseCount('seconds'),
  );
const rule = (): Option =>
  new Option('--rule <id=level>', 'give a rule another level; may be repeated').argParser(addRule);

/** The `api-versioning` command. */
export function createProgram(finish: Finish, hasColor: boolean, version: string): Command {
  const report = (changes: readonly Reported[], flags: Flags, notes?: string[]): void =>
    finish(reportChanges(changes, { ...flags, hasColor, notes }), {
      isFound: changes.some(({ level }) => level === 'breaking' || level === flags.failOn),
    });

  const program = new Command('api-versioning')
    .description(
      'Catches breaking changes in OpenAPI 3.0, 3.1 and 3.2 documents, and writes the changelog.',
    )
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help for the usage.')
    .addHelpText('afterAll', EPILOGUE);
  const command = (name: string, description: string, ...options: Option[]): Command => {
    const added = program.command(name).description(description);
    for (const option of options) added.addOption(option);
    return added;
  };

  command('diff', 'compare two documents', format(), failOn(), rule(), all())
    .argument(
      '<OLD>',
      'a JSON or YAML file, or its URL; - for standard input; or a folder of snapshots',
    )
    .argument('<NEW>', 'likewise')
    .action(async (before: string, after: string, flags: Flags) =>
      report(await compare(before, after, flags), flags),
    );

  const force = new Option('--force', 'save over a contract that check finds broken');
  command(
    'snapshot',
    "save each version's document as its contract",
    from(),
    dir(),
    force,
    rule(),
    timeout(),
  ).action((flags: Flags) => saveSnapshots(flags, finish, hasColor));

  command(
    'check',
    'fail if a released version differs from its contract in a way that breaks clients',
    from(),
    dir(),
    format(),
    failOn(),
    rule(),
    all(),
    timeout(),
  ).action(async (flags: Flags) => {
    const saved = await loadFolder(flags.dir);
    const current = await loadVersions(flags.from, flags.timeout).catch(versionsThatFit);
    report(check(current, saved, { rules: flags.rule }), flags, [
      ...lossesOf(current, saved),
      ...notesOf(current),
      ...(flags.all ? (current.app?.warnings() ?? []) : []),
    ]);
  });

  command(
    'changelog',
    'print a migration guide in Markdown, version by version',
    from(),
    rule(),
    timeout(),
  ).action(async (flags: Flags) => {
    finish(changelog(await loadVersions(flags.from, flags.timeout), { rules: flags.rule }));
  });

  const warnDays = new Option('--warn-days <days>', 'how near a sunset gives status 1')
    .default(30)
    .argParser(parseCount('days'));
  command(
    'status',
    'print the timeline, and fail if a sunset is near',
    from(),
    warnDays,
    timeout(),
  ).action(async (flags: Flags) => {
    const { text, isNear } = status(
      await loadVersions(flags.from, flags.timeout),
      flags.warnDays,
      Date.now(),
    );
    finish(text, { isFound: isNear });
  });
  return program;
}

async function saveSnapshots(flags: Flags, finish: Finish, hasColor: boolean): Promise<void> {
  const current = await loadVersions(flags.from, flags.timeout);
  expectFileNames(current);
  const isFirst = !isFolder(flags.dir) || documentPathsIn(flags.dir).length === 0;
  const saved: Versions = flags.force || isFirst ? new Map() : await loadFolder(flags.dir);
  const refuse = (reason: string, advice: string): void =>
    finish(`${reason}\n\nNothing was saved. ${advice}`, { isFound: true });

  const [loss] = lossesOf(current, saved);
  if (loss) return refuse(printable(loss), 'To save without them, add --force.');
  // The snapshot of a version that is gone is not written over, so it does not stand in the way.
  const broken = check(current, saved, { rules: flags.rule }).filter(
    ({ level, version }) => level === 'breaking' && (current.has(version) || !saved.has(version)),
  );
  if (broken.length > 0) {
    const found = reportChanges(broken, { format: 'text', hasColor });
    return refuse(found, 'If old clients are meant to break, add --force.');
  }
  const paths = snapshot(current, flags.dir);
  finish(paths.map((path) => `Saved ${path}`).join('\n'));
}

// Two folders are two sets of snapshots, such as those of two branches.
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

function lossesOf(current: Versions, saved: Versions): string[] {
  const isLost = [...current].some(
    ([version, { isContract }]) => !isContract && saved.get(version)?.isContract,
  );
  return isLost
    ? [
        'The snapshots hold validators and guards, which the source lacks. Have it return createContracts().',
      ]
    : [];
}

function addRule(text: string, earlier: DiffOptions['rules']): DiffOptions['rules'] {
  const [id = '', level] = text.split('=');
  if (level === undefined)
    throw new InvalidArgumentError('Write it as response-enum-value-added=safe.');
  const rules = { ...earlier, [id]: level };
  levelsWith({ rules });
  return rules;
}

function parseCount(unit: string): (text: string) => number {
  return (text) => {
    if (/^\d{1,6}$/.test(text)) return Number(text);
    throw new InvalidArgumentError(`Give a whole number of ${unit}.`);
  };
}
