import type { Fields, Model } from '../model/type-node.js';

/**
 * The nested objects that moves have changed. Other models may hold the same class unchanged, so
 * each is a model of its own. Equal ones are one object, or a model that holds itself would have no end of them.
 */
export class Variants {
  private readonly byBase = new WeakMap<Model, Model[]>();

  of(base: Model, name: string, version: number, fields: Fields): Model {
    const known = this.byBase.get(base) ?? [];
    const twin = known.find(
      (it) =>
        it.variant?.name === name &&
        it.variant.version === version &&
        it.fields.size === fields.size &&
        [...fields].every(([key, { type }]) => it.fields.get(key)?.type === type),
    );
    if (twin) return twin;
    const generation = (base.variant?.generation ?? 0) + 1;
    const model: Model = {
      kind: 'model',
      classes: base.classes,
      fields,
      variant: { name, version, generation },
    };
    this.byBase.set(base, [...known, model]);
    return model;
  }
}
