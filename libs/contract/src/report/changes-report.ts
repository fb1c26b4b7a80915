import { withoutDetails } from '../diff/contract-change.js';
import type { ChangeLevel } from '../rules.js';
import { adviceBlocks, printedBlock } from './advice-block.js';
import { type Cause, causesOf, type Reported, schemaPlaceOf } from './causes.js';
import { counted, markdownCode, markdownText, printable } from './text.js';

/** How changes are printed. */
export type Format = 'text' | 'json' | 'markdown';

/** What is printed, and how. */
export interface ReportOptions {
  readonly format: Format;
  readonly hasColor: boolean;
  /** Whether to list safe changes too, and every operation. */
  readonly all?: boolean;
  /** Safe changes are listed if they fail. */
  readonly failOn?: ChangeLevel;
  readonly accepted?: readonly Reported[];
  readonly notes?: readonly string[];
}

const OPERATIONS_SHOWN = 3;

const LEVELS: Record<ChangeLevel | 'accepted', { title: string; color: number }> = {
  breaking: { title: 'Breaking', color: 31 },
  warning: { title: 'Warnings', color: 33 },
  safe: { title: 'Safe', color: 32 },
  accepted: { title: 'Accepted', color: 36 },
};

/** Prints each cause once, the gravest first. JSON has an entry for each place. */
export function reportChanges(
  changes: readonly Reported[],
  { format, hasColor, all = false, failOn, accepted = [], notes = [] }: ReportOptions,
): string {
  const advice = adviceBlocks(changes);
  if (format === 'json')
    return JSON.stringify(
      {
        changes: changes.map(withoutDetails),
        ...(accepted.length > 0 && { accepted: accepted.map(withoutDetails) }),
        ...(advice.length > 0 && { advice }),
        ...(notes.length > 0 && { notes }),
      },
      null,
      2,
    );
  const causes = causesOf([...changes, ...accepted]);
  const listsSafe = all || failOn === 'safe';
  const sections = Object.entries(LEVELS).flatMap(([level, { title, color }]) => {
    const own = causes.filter(({ first }) => sectionOf(first) === level);
    if (own.length === 0 || (level === 'safe' && !listsSafe)) return [];
    if (format === 'markdown')
      return [`## ${title}`, own.map((cause) => markdownItem(cause, all)).join('\n')];
    const label = hasColor ? `\u001b[${color}m${level}\u001b[0m` : level;
    return own.map((cause) => textItem(cause, label, all));
  });
  const shown = notes.map(
    (note) => `Note: ${(format === 'markdown' ? markdownText : printable)(note)}`,
  );
  const blocks = advice.map((block) => printedBlock(block, { isMarkdown: format === 'markdown' }));
  return [
    ...sections,
    ...shown,
    causes.length === 0 ? 'No changes.' : summary(causes, listsSafe),
    ...blocks,
  ].join('\n\n');
}

function sectionOf({ level, reason }: Reported): keyof typeof LEVELS {
  return reason === undefined ? level : 'accepted';
}

// Where the places of a cause are accepted one by one, each id is given with its place.
function closingLinesOf({ first, changes }: Cause): string[] {
  const places = new Map(
    changes.map(({ id, operation, version }) => [id, operation || `version ${version}`]),
  );
  const ids = [...places].map(([id, place]) => `${id} (${place})`).join(', ');
  const lines = first.reason === undefined ? [] : [`Reason: ${first.reason}`];
  if (first.id) lines.push(places.size > 1 ? `Ids: ${ids}` : `Id: ${first.id}`);
  return lines;
}

// A change in one operation is headed by that, and one in several by its schema.
function partsOf(
  { first, changes, operations }: Cause,
  all: boolean,
): {
  versions: string[];
  operation: string;
  place: string;
  listed: readonly string[];
  more: string;
} {
  const versions = [...new Set(changes.flatMap(({ version }) => version || []))];
  if (operations.length < 2)
    return { versions, operation: first.operation, place: first.location, listed: [], more: '' };
  const listed = all ? operations : operations.slice(0, OPERATIONS_SHOWN);
  const place = [
    schemaPlaceOf(first) ?? first.location,
    `in ${counted(operations.length, 'operation')}`,
  ]
    .filter(Boolean)
    .join(', ');
  return {
    versions,
    operation: '',
    place,
    listed,
    more: listed.length < operations.length ? ` and ${operations.length - listed.length} more` : '',
  };
}

function textItem(cause: Cause, label: string, all: boolean): string {
  const { message, rule, fix } = cause.first;
  const { versions, operation, place, listed, more } = partsOf(cause, all);
  const head = [
    versions.length > 0 && `version${versions.length > 1 ? 's' : ''} ${versions.join(', ')}`,
    operation,
    place,
  ]
    .filter(Boolean)
    .join(', ');
  const lines = [`${message} [${rule}]`];
  if (all) lines.push(...listed.map((name) => `In ${name}`));
  else if (listed.length > 0) lines.push(`In ${listed.join(', ')}${more}`);
  if (fix) lines.push(`Mend it with ${fix}`);
  lines.push(...closingLinesOf(cause));
  return [
    `${label}  ${printable(head || 'the app')}`,
    ...lines.map((line) => `  ${printable(line)}`),
  ].join('\n');
}

function markdownItem(cause: Cause, all: boolean): string {
  const { message, rule, fix } = cause.first;
  const { versions, operation, place, listed, more } = partsOf(cause, all);
  const head = [
    versions.length > 0 &&
      `Version${versions.length > 1 ? 's' : ''} ${markdownText(versions.join(', '))}`,
    operation && markdownCode(operation),
    markdownText(place),
  ].filter(Boolean);
  return [
    `- ${head.join(', ') || 'The app'}: ${markdownText(message)} (${markdownCode(rule)})`,
    ...(listed.length > 0 ? [`In ${listed.map(markdownCode).join(', ')}${more}.`] : []),
    ...(fix ? [`Mend it with ${markdownCode(fix)}`] : []),
    ...closingLinesOf(cause).map(markdownText),
  ].join('\n  ');
}

function summary(causes: readonly Cause[], all: boolean): string {
  const count = (section: keyof typeof LEVELS): number =>
    causes.filter(({ first }) => sectionOf(first) === section).length;
  const accepted = count('accepted') > 0 ? `, ${count('accepted')} accepted` : '';
  const hint = count('safe') > 0 && !all ? ' Add --all to list the safe ones.' : '';
  const totals = `${count('breaking')} breaking, ${counted(count('warning'), 'warning')}, ${count('safe')} safe${accepted}.${hint}`;
  const changes = causes.flatMap((cause) => cause.changes);
  const broken = changes.filter((change) => sectionOf(change) === 'breaking' && change.version);
  if (broken.length === 0) return totals;
  const versions = [...new Set(broken.map(({ version }) => version))].join(', ');
  return `${totals} Broken: ${printable(versions)}.`;
}
