import type { Fields, Model } from '../model/type-node.js';

/**
 * The nested objects that moves have changed. Other models may hold the same class unchanged, so
 * each is a model of its own. Equal ones are one object, or a model that holds itself would have no end of them.
 */
export class Variants {
  private readonly byBase = new WeakMap<Model, Model[]>();

  of(base: Model, name: string, version: number, fields: Fields): Model {
    const known = this.byBase.get(base) ?? [];
    const isOfSameMove = ({ variant }: Model): boolean =>
      variant?.name === name && variant.version === version;
    const twin = known.find((model) => isOfSameMove(model) && haveSameTypes(fields, model.fields));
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

function haveSameTypes(one: Fields, other: Fields): boolean {
  return (
    one.size === other.size && [...one].every(([name, { type }]) => other.get(name)?.type === type)
  );
}
