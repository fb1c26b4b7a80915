import { type Plain, withoutDetails } from '../diff/contract-change.js';
import type { ChangeLevel } from '../rules.js';
import { type AdviceBlock, adviceBlocks } from './advice-block.js';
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

/** A cause, with what either format prints of its places. */
interface Item extends Cause {
  /** Like `versions 1, 2`. */
  readonly versions: string;
  readonly operation: string;
  readonly place: string;
  /** The operations to list, and the words for the rest. */
  readonly listed: readonly string[];
  readonly more: string;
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
  if (format === 'json') return JSON.stringify(resultOf({ changes, accepted, notes }), null, 2);
  const causes = causesOf([...changes, ...accepted]);
  const listsSafe = all || failOn === 'safe';
  const isMarkdown = format === 'markdown';
  const escape = isMarkdown ? markdownText : printable;
  const paragraphs: string[] = [];
  for (const [level, { title, color }] of Object.entries(LEVELS)) {
    const own = causes.filter(({ first }) => sectionOf(first) === level);
    if (own.length === 0 || (level === 'safe' && !listsSafe)) continue;
    const items = own.map((cause) => itemOf(cause, { all }));
    const label = hasColor ? `\u001b[${color}m${level}\u001b[0m` : level;
    if (isMarkdown) paragraphs.push(`## ${title}`, items.map(markdownItem).join('\n'));
    else paragraphs.push(items.map((item) => textItem(item, label, { all })).join('\n\n'));
  }
  for (const note of notes) paragraphs.push(`Note: ${escape(note)}`);
  paragraphs.push(causes.length === 0 ? 'No changes.' : summary(causes, { listsSafe }));
  for (const { heading, code } of adviceBlocks(changes))
    paragraphs.push(escape(heading), code.replace(/^/gm, isMarkdown ? '    ' : '  '));
  return paragraphs.join('\n\n');
}

/** Findings as `checkContracts` returns them, and as JSON has them. Empty lists but the first are left out. */
export function resultOf<Change extends Reported, Accepted extends Reported>(found: {
  changes: readonly Change[];
  accepted: readonly Accepted[];
  notes: readonly string[];
}): {
  changes: Plain<Change>[];
  accepted?: Plain<Accepted>[];
  advice?: AdviceBlock[];
  notes?: string[];
} {
  const { changes, accepted, notes } = found;
  const advice = adviceBlocks(changes);
  return {
    changes: changes.map(withoutDetails),
    ...(accepted.length > 0 && { accepted: accepted.map(withoutDetails) }),
    ...(advice.length > 0 && { advice }),
    ...(notes.length > 0 && { notes: [...notes] }),
  };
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
function itemOf(cause: Cause, { all }: { all: boolean }): Item {
  const { first, changes, operations } = cause;
  const names = [...new Set(changes.flatMap(({ version }) => version || []))];
  const versions =
    names.length > 0 ? `version${names.length > 1 ? 's' : ''} ${names.join(', ')}` : '';
  const { operation, location } = first;
  if (operations.length < 2)
    return { ...cause, versions, operation, place: location, listed: [], more: '' };
  const listed = all ? operations : operations.slice(0, OPERATIONS_SHOWN);
  const rest = operations.length - listed.length;
  const more = rest > 0 ? ` and ${rest} more` : '';
  const place = joined(schemaPlaceOf(first) ?? location, `in ${operations.length} operations`);
  return { ...cause, versions, operation: '', place, listed, more };
}

function textItem(item: Item, label: string, { all }: { all: boolean }): string {
  const { first, versions, operation, place, listed, more } = item;
  const lines = [`${first.message} [${first.rule}]`];
  if (all) lines.push(...listed.map((name) => `In ${name}`));
  else if (listed.length > 0) lines.push(`In ${listed.join(', ')}${more}`);
  if (first.fix) lines.push(`Mend it with ${first.fix}`);
  lines.push(...closingLinesOf(item));
  const head = printable(joined(versions, operation, place) || 'the app');
  return [`${label}  ${head}`, ...lines.map(printable)].join('\n  ');
}

function markdownItem(item: Item): string {
  const { first, operation, place, listed, more } = item;
  const versions = markdownText(item.versions.replace('version', 'Version'));
  const head = joined(versions, operation && markdownCode(operation), markdownText(place));
  const lines = [
    `- ${head || 'The app'}: ${markdownText(first.message)} (${markdownCode(first.rule)})`,
  ];
  if (listed.length > 0) lines.push(`In ${listed.map(markdownCode).join(', ')}${more}.`);
  if (first.fix) lines.push(`Mend it with ${markdownCode(first.fix)}`);
  return [...lines, ...closingLinesOf(item).map(markdownText)].join('\n  ');
}

function joined(...parts: string[]): string {
  return parts.filter(Boolean).join(', ');
}

function summary(causes: readonly Cause[], { listsSafe }: { listsSafe: boolean }): string {
  const count = (section: keyof typeof LEVELS): number =>
    causes.filter(({ first }) => sectionOf(first) === section).length;
  const accepted = count('accepted') > 0 ? `, ${count('accepted')} accepted` : '';
  const hint = count('safe') > 0 && !listsSafe ? ' Add --all to list the safe ones.' : '';
  const totals = `${count('breaking')} breaking, ${counted(count('warning'), 'warning')}, ${count('safe')} safe${accepted}.${hint}`;
  const changes = causes.flatMap((cause) => cause.changes);
  const broken = changes.filter((change) => sectionOf(change) === 'breaking' && change.version);
  if (broken.length === 0) return totals;
  const versions = [...new Set(broken.map(({ version }) => version))].join(', ');
  return `${totals} Broken: ${printable(versions)}.`;
}
