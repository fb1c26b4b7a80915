import type { Model } from '../model/type-node.js';
import type { VersionRange } from '../values/version-range.js';
import type { History } from './history.js';
import { givesValue } from './step.js';

/** Whether an old response has a field under another name or with another value, or lacks it. */
export function differsInResponses(
  history: History,
  model: Model,
  name: string,
  range: VersionRange,
): boolean {
  const { path, addition, isGone, alterations } = history.ofField(model, [name], range);
  if (addition || isGone || path.join('.') !== name) return true;
  return alterations.some(({ down, fallback }) => down ?? fallback);
}

/** Whether an old response has a field that the model no longer has. */
export function hasLostField(history: History, model: Model, range: VersionRange): boolean {
  const steps = history.stepsIn(model, range);
  return steps.some((step) => step.kind === 'fields' && step.removed.some(givesValue));
}
