import type { ContractChange } from '../diff/contract-change.js';
import type { ChangeLevel } from '../rules.js';
import { counted, markdownCode, markdownText, printable } from './text.js';

/** How changes are printed. */
export type Format = 'text' | 'json' | 'markdown';

type Reported = ContractChange & { version?: string };

const LEVELS: Record<ChangeLevel, { title: string; color: number }> = {
  breaking: { title: 'Breaking', color: 31 },
  warning: { title: 'Warnings', color: 33 },
  safe: { title: 'Safe', color: 32 },
};

/** Prints changes, the gravest first. */
export function reportChanges(
  changes: readonly Reported[],
  format: Format,
  hasColor: boolean,
): string {
  if (format === 'json') return JSON.stringify({ changes }, null, 2);
  if (changes.length === 0) return 'No changes.';
  const sections = Object.entries(LEVELS).flatMap(([level, { title, color }]) => {
    const own = changes.filter((it) => it.level === level);
    if (own.length === 0) return [];
    if (format === 'markdown') return [`## ${title}`, own.map(markdownItem).join('\n')];
    const label = hasColor ? `\u001b[${color}m${level}\u001b[0m` : level;
    return own.map((change) => textItem(change, label));
  });
  return [...sections, summary(changes)].join('\n\n');
}

function textItem(
  { version, operation, location, message, rule, fix }: Reported,
  label: string,
): string {
  const place = [version && `version ${version}`, operation, location].filter(Boolean).join(', ');
  const lines = [`${message} [${rule}]`, ...(fix ? [`Mend it with ${fix}`] : [])];
  return [`${label}  ${printable(place)}`, ...lines.map((line) => `  ${printable(line)}`)].join(
    '\n',
  );
}

function markdownItem({ version, operation, location, message, rule, fix }: Reported): string {
  const place = [
    version && `Version ${markdownText(version)}`,
    operation && markdownCode(operation),
    markdownText(location),
  ].filter(Boolean);
  return `- ${place.join(', ')}: ${markdownText(message)} (${markdownCode(rule)})${fix ? `\n  Mend it with ${markdownCode(fix)}` : ''}`;
}

function summary(changes: readonly Reported[]): string {
  const count = (level: ChangeLevel): number => changes.filter((it) => it.level === level).length;
  const totals = `${count('breaking')} breaking, ${counted(count('warning'), 'warning')}, ${count('safe')} safe.`;
  const broken = changes.filter(({ level, version }) => level === 'breaking' && version);
  if (broken.length === 0) return totals;
  const versions = [...new Set(broken.map(({ version }) => version))].join(', ');
  const advice = broken.some(({ fix }) => fix)
    ? ' Undo the change, or declare it in the "changes" of a version newer than these.'
    : '';
  return `${totals} Broken: ${printable(versions)}.${advice}`;
}
