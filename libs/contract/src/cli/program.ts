import { Command, InvalidArgumentError, Option } from 'commander';
import { check } from '../check.js';
import { type ContractChange, withoutDetails } from '../diff/contract-change.js';
import { diff } from '../diff/diff-documents.js';
import { readFolder } from '../document/files.js';
import { changelog } from '../report/changelog.js';
import { type Format, reportChanges } from '../report/changes-report.js';
import { status } from '../report/status.js';
import { type DiffOptions, levelsWith } from '../rules.js';
import { snapshot } from '../snapshot.js';
import { loadDocument, loadVersions } from './sources.js';

/** Takes a command's output, and whether it found what it looks for. */
export type Finish = (output: string, isFound?: boolean) => void;

interface Flags {
  from: string;
  dir: string;
  format: Format;
  failOn: 'breaking' | 'warning';
  rule?: DiffOptions['rules'];
  warnDays: number;
}

const EPILOGUE = `
SOURCE is one of:
  the docs URL of a running app   http://localhost:3000/docs
  a folder of documents           contracts
  a module                        dist/documents.js, whose default export returns
                                  VersionedSwaggerModule.createDocuments(…)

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
const rule = (): Option =>
  new Option('--rule <id=level>', 'give a rule another level; may be repeated').argParser(addRule);

/** The `api-versioning` command. */
export function createProgram(finish: Finish, hasColor: boolean): Command {
  const report = (changes: readonly ContractChange[], flags: Flags): void =>
    finish(
      reportChanges(changes, flags.format, hasColor),
      changes.some(({ level }) => level === 'breaking' || level === flags.failOn),
    );

  const program = new Command('api-versioning')
    .description(
      'Catches breaking changes in OpenAPI 3.0 and 3.1 documents, and writes the changelog.',
    )
    .exitOverride()
    .showHelpAfterError('Add --help for the usage.')
    .addHelpText('afterAll', EPILOGUE);
  const command = (name: string, description: string, ...options: Option[]): Command =>
    options.reduce(
      (it, option) => it.addOption(option),
      program.command(name).description(description),
    );

  command('diff', 'compare two documents', format(), failOn(), rule())
    .argument('<OLD>', 'a JSON or YAML file, or its URL')
    .argument('<NEW>', 'likewise')
    .action(async (before: string, after: string, flags: Flags) => {
      report(
        diff(await loadDocument(before), await loadDocument(after), { rules: flags.rule }).map(
          withoutDetails,
        ),
        flags,
      );
    });

  command('snapshot', "save each version's document as its contract", from(), dir()).action(
    async (flags: Flags) => {
      finish(
        snapshot(await loadVersions(flags.from), flags.dir)
          .map((path) => `Saved ${path}`)
          .join('\n'),
      );
    },
  );

  command(
    'check',
    'fail if a released version differs from its contract in a way that breaks clients',
    from(),
    dir(),
    format(),
    failOn(),
    rule(),
  ).action(async (flags: Flags) => {
    const saved = readFolder(flags.dir);
    report(check(await loadVersions(flags.from), saved, { rules: flags.rule }), flags);
  });

  command(
    'changelog',
    'print a migration guide in Markdown, version by version',
    from(),
    rule(),
  ).action(async (flags: Flags) => {
    finish(changelog(await loadVersions(flags.from), { rules: flags.rule }));
  });

  const warnDays = new Option('--warn-days <days>', 'how near a sunset gives status 1')
    .default(30)
    .argParser(parseDays);
  command('status', 'print the timeline, and fail if a sunset is near', from(), warnDays).action(
    async (flags: Flags) => {
      const { text, isNear } = status(await loadVersions(flags.from), flags.warnDays, Date.now());
      finish(text, isNear);
    },
  );
  return program;
}

function addRule(text: string, earlier: DiffOptions['rules']): DiffOptions['rules'] {
  const [id = '', level] = text.split('=');
  if (level === undefined)
    throw new InvalidArgumentError('Write it as response-enum-value-added=safe.');
  const rules = { ...earlier, [id]: level };
  levelsWith({ rules });
  return rules;
}

function parseDays(text: string): number {
  if (/^\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a whole number of days.');
}
