import type { DetailedChange } from '../diff/contract-change.js';
import { type Json, listOf, objectOf, textOf } from '../document/json.js';
import { fromTo, literal, nameOfModels } from './code.js';
import type { History } from './history.js';

// A field may have several changes of these kinds in one version, which their first option tells apart.
const FIRST_OPTIONS: Record<string, string> = { rulesTightened: 'rules', enumValueAdded: 'value' };

/** Whether a declared change answers a finding, though no document shows that. */
export function isAnswered(change: DetailedChange, history: History): boolean {
  const { rule, field, owner, evidence, version = '' } = change;
  if (!field) return false;
  // The old app took `null` for an optional field. So do the changes that have removed or reshaped it.
  if (rule === 'request-became-not-nullable') {
    const isRemoved = history.newestName(field, owner, version) === undefined;
    return isRemoved || history.isPartialAndReshaped(owner, version);
  }
  // A partial body is never given an old default, which would overwrite a stored value.
  const defaults = evidence?.finding?.defaults;
  if (rule !== 'request-default-changed' || !defaults || defaults.after !== undefined) return false;
  const newest = history.newestName(field, owner, version);
  for (const later of history.after(version))
    for (const own of history.declaredIn(later))
      if (own.kind === 'defaultChanged' && listOf(own.models).includes(owner))
        if (history.newestName(String(own.field), owner, later) === newest) return true;
  return false;
}

/** Takes back the lines that are declared already. They have not mended the finding, so a copy would not. */
export function withdrawRepeats(change: DetailedChange, history: History): void {
  const { advice = [] } = change;
  const version = advice[0]?.version;
  if (version === undefined) return;
  const rivals = advice.map(({ code }) =>
    history
      .declaredIn(version)
      .find((own) => startsOf(own).some((start) => code.startsWith(start))),
  );
  const rival = rivals.find(Boolean);
  if (!rival) return;
  change.advice = advice.filter((_line, index) => !rivals[index]);
  change.fix =
    [...new Set(change.advice.map(({ code }) => code))].join(' and ') ||
    `another form of this change in version ${version}: ${textOf(rival.description)}`;
}

// Gives how the lines begin that repeat a change or may not stand beside it, like `Change.fieldAdded(Book, 'isbn'`.
function startsOf({ kind, models, field, from, to, options }: Json): string[] {
  const names = listOf(models).map(String);
  const rest = field === undefined ? [] : [literal(field)];
  if (to !== undefined) rest.push(`{ ${fromTo(from, to).join(', ')}`);
  const option = FIRST_OPTIONS[String(kind)];
  if (option) {
    const json = textOf(objectOf(options)[option]);
    if (json === undefined || json === 'code') return [];
    rest.push(`{ ${option}: ${literal(JSON.parse(json))},`);
  }
  return [...names, nameOfModels(names).code].flatMap((model) => {
    const starts = [`Change.${textOf(kind)}(${model}, ${rest.join(', ')}`];
    if (kind === 'fieldMoved') starts.push(`Change.modelReshaped(${model},`);
    if (kind === 'modelReshaped') starts.push(`Change.fieldMoved(${model},`);
    return starts;
  });
}
