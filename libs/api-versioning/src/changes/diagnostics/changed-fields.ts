import { addTo } from '../../support/group-by.js';
import { memoized } from '../../support/memoized.js';
import type { Class } from '../declaration/change-data.js';
import type { ModelChanges } from '../model-changes.js';
import type { Model } from '../model/type-node.js';
import { ALL_VERSIONS } from '../values/version-range.js';
import type { Since } from './check.js';

/** Whether a field of a model was another, or was not there, in an old version. */
export function isChangedIn(model: Model, name: string, { oldest, models }: Since): boolean {
  return models.history.fieldsAt(model, oldest).get(name) !== model.fields.get(name);
}

/** The classes that changes name, by each field that has ever changed. One that has lost a field is under its first too. */
export const changedClassesByField = memoized((models: ModelChanges) => {
  const byField = new Map<string, Class[]>();
  const scope = { oldest: ALL_VERSIONS.older, models };
  for (const type of models.changed) {
    const model = models.registry.modelOf(type);
    const [first] = models.history.hasLostField(model, ALL_VERSIONS) ? model.fields.keys() : [];
    for (const name of model.fields.keys())
      if (name === first || isChangedIn(model, name, scope)) addTo(byField, name, type);
  }
  return byField;
});

/** The names of a model's fields that another model has too. */
export function commonNamesOf(model: Model, other: Model): string[] {
  return [...model.fields.keys()].filter((name) => other.fields.has(name));
}
