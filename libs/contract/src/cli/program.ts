import { Command } from 'commander';
import { changelog } from '../report/changelog.js';
import { status } from '../report/status.js';
import { runAccept, runCheck, runSnapshot } from './check-commands.js';
import { runDiff } from './diff-command.js';
import { type Flags, OPTIONS, type Outcome } from './flags.js';
import { loadVersions } from './sources.js';

const EPILOGUE = `
SOURCE is one of:
  the docs URL of a running app   http://localhost:3000/docs
  a folder of documents           contracts
  a module                        dist/documents.js, whose default export returns
                                  VersionedSwaggerModule.createContracts(…)
  -                               standard input

Exit status: 0 fine, 1 found what it looks for, 2 could not do it.`;

const OF_CHECK = ['from', 'dir', 'base', 'format', 'failOn', 'rule', 'all', 'timeout'] as const;

/** The `api-versioning` command. */
export function createProgram(
  finish: (outcome: Outcome) => void,
  { hasColor, version }: { hasColor: boolean; version: string },
): Command {
  const program = new Command('api-versioning')
    .description(
      'Catches breaking changes in OpenAPI 3.0, 3.1 and 3.2 documents, and writes the changelog.',
    )
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help for the usage.')
    .addHelpText('afterAll', EPILOGUE);
  const command = (
    name: string,
    description: string,
    options: readonly (keyof typeof OPTIONS)[],
    run: (flags: Flags, args: string[]) => Promise<Outcome>,
  ): Command => {
    const added = program.command(name).description(description);
    for (const option of options) added.addOption(OPTIONS[option]);
    return added.action(async () =>
      finish(await run({ ...added.opts<Flags>(), hasColor }, added.args)),
    );
  };

  command('diff', 'compare two documents', ['format', 'failOn', 'rule', 'all'], runDiff)
    .argument(
      '<OLD>',
      'a JSON or YAML file, or its URL; - for standard input; or a folder of snapshots',
    )
    .argument('<NEW>', 'likewise');
  command(
    'snapshot',
    "save each version's document as its contract",
    ['from', 'dir', 'base', 'force', 'rule', 'timeout'],
    runSnapshot,
  );
  command(
    'check',
    'fail if a released version differs from its contract in a way that breaks clients',
    OF_CHECK,
    runCheck,
  );
  command(
    'accept',
    'record that a finding of check is meant, so that it fails nothing',
    ['reason', ...OF_CHECK],
    runAccept,
  ).argument('<id...>', 'the id that check prints with the finding');
  command(
    'changelog',
    'print a migration guide in Markdown, version by version',
    ['from', 'rule', 'timeout'],
    runChangelog,
  );
  command(
    'status',
    'print the timeline, and fail if a sunset is near',
    ['from', 'warnDays', 'timeout'],
    runStatus,
  );
  return program;
}

async function runChangelog({ from, timeout, rule }: Flags): Promise<Outcome> {
  return { output: changelog(await loadVersions(from, timeout), { rules: rule }) };
}

async function runStatus({ from, timeout, warnDays }: Flags): Promise<Outcome> {
  const { text, isNear } = status(await loadVersions(from, timeout), warnDays, Date.now());
  return { output: text, isFound: isNear };
}
