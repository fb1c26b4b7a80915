import { InvalidArgumentError, Option } from 'commander';
import type { Format } from '../report/changes-report.js';
import { type ChangeLevel, type DiffOptions, levelsWith } from '../rules.js';

/** The options of all commands, as they are parsed. */
export interface Flags {
  from: string;
  dir: string;
  format: Format;
  failOn: ChangeLevel;
  rule?: DiffOptions['rules'];
  warnDays: number;
  reason: string;
  base?: string;
  timeout?: number;
  all?: boolean;
  force?: boolean;
  hasColor: boolean;
}

/** What a command prints, and whether it found what it looks for. */
export interface Outcome {
  readonly output: string;
  readonly isFound?: boolean;
}

/** The options, by their names in `Flags`. */
export const OPTIONS = {
  from: new Option('--from <SOURCE>', 'where the documents come from').makeOptionMandatory(),
  dir: new Option('--dir <folder>', 'the folder of the snapshots').default('contracts'),
  base: new Option('--base <ref>', 'read the snapshots at the merge base with this git ref'),
  format: new Option('--format <format>', 'how to print')
    .choices(['text', 'json', 'markdown'])
    .default('text'),
  failOn: new Option('--fail-on <level>', 'the mildest level that gives status 1')
    .choices(['breaking', 'warning', 'safe'])
    .default('breaking'),
  all: new Option(
    '--all',
    'list safe changes too, every operation, and every place of a start-up warning',
  ),
  timeout: new Option(
    '--timeout <seconds>',
    'how long a module may take; 30 if not given',
  ).argParser(parseCount('seconds')),
  rule: new Option('--rule <id=level>', 'give a rule another level; may be repeated').argParser(
    addRule,
  ),
  force: new Option('--force', 'save over a contract that check finds broken'),
  reason: new Option('--reason <text>', 'why old clients can bear it')
    .makeOptionMandatory()
    .argParser(parseReason),
  warnDays: new Option('--warn-days <days>', 'how near a sunset gives status 1')
    .default(30)
    .argParser(parseCount('days')),
};

/** Whether a finding of some level gives status 1. */
export function fails(level: ChangeLevel, { failOn }: Flags): boolean {
  return level === 'breaking' || level === failOn || failOn === 'safe';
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

function parseReason(text: string): string {
  if (text.trim()) return text;
  throw new InvalidArgumentError('Say why, for those who review it.');
}
