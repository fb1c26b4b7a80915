import type { Call, DetailedChange } from '../diff/contract-change.js';
import { type Json, listOf, objectOf, textOf } from '../document/json.js';
import { fixOf } from './code.js';
import type { History } from './history.js';

// A field may have several changes of these kinds in one version, which one option tells apart.
const TELLING_OPTIONS: Record<string, string> = {
  rulesTightened: 'rules',
  enumValueAdded: 'value',
};
// A model cannot have both in one version.
const EXCLUSIVE_KINDS: unknown[] = ['fieldMoved', 'modelReshaped'];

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
  const declared = history.declaredIn(version);
  const rivals = advice.map(({ call }) => declared.find((own) => isRival(own, call)));
  const rival = rivals.find(Boolean);
  if (!rival) return;
  change.advice = advice.filter((_line, index) => !rivals[index]);
  change.fix =
    fixOf(change.advice) ??
    `another form of this change in version ${version}: ${textOf(rival.description)}`;
}

// Tells whether a line repeats a declared change of a model, or may not stand beside it.
function isRival(declared: Json, { kind, models = [], field, options }: Call): boolean {
  const declaredModels = listOf(declared.models);
  const isOfModels =
    models.length === 1
      ? declaredModels.includes(models[0])
      : String(declaredModels) === String(models);
  if (models.length === 0 || !isOfModels) return false;
  if (kind !== declared.kind)
    return EXCLUSIVE_KINDS.includes(kind) && EXCLUSIVE_KINDS.includes(declared.kind);
  if (field !== declared.field) return false;
  if (declared.to !== undefined)
    return declared.from === textOf(options.from) && declared.to === textOf(options.to);
  const name = TELLING_OPTIONS[kind];
  return !name || objectOf(declared.options)[name] === JSON.stringify(options[name]);
}
