import { hasFreeForm } from '../declaration/free-form.decorator.js';
import type { Model } from '../model/type-node.js';
import type { BaseFinder } from './base-finder.js';

/** Whether a field has `@FreeForm`, in its model's class or in one that this is derived from. */
export function isFreeFormField(model: Model, name: string, baseFinder: BaseFinder): boolean {
  const property = model.fields.get(name)?.property ?? name;
  const bases = model.classes.flatMap((own) => [...baseFinder.of(own).keys()]);
  return bases.some((base) => hasFreeForm(base, property) || hasFreeForm(base, name));
}
