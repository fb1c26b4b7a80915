import {
  type Field,
  innermost,
  lazyModel,
  type Model,
  objectModelOf,
  type TypeNode,
  UNKNOWN,
} from './type-node.js';

/** The type of an `allOf`. A later part narrows an earlier one, as `items: Book[]` does a generic page. */
export function mergedTypes(parts: readonly TypeNode[]): TypeNode {
  const models = parts.filter((part) => part.kind === 'model');
  if (models.length < 2) return models[0] ?? parts.find((part) => part !== UNKNOWN) ?? UNKNOWN;
  return lazyModel(
    models.flatMap(({ classes }) => classes),
    () => {
      const fields = new Map<string, Field>();
      for (const [name, field] of models.flatMap((model) => [...model.fields])) {
        if (!fields.has(name) || innermost(field.type).kind !== 'unknown') fields.set(name, field);
      }
      return fields;
    },
  );
}

/** Joins the types of values that a class and a schema both describe, so that a change may name either. */
export class TypePairs {
  private readonly models = new WeakMap<Model, WeakMap<Model, Model>>();

  of(ofClass: TypeNode, ofSchema: TypeNode | undefined): TypeNode {
    if (!ofSchema || innermost(ofSchema) === UNKNOWN) return ofClass;
    if (ofSchema.kind === 'list' || ofSchema.kind === 'map')
      return {
        ...ofSchema,
        item: this.of('item' in ofClass ? ofClass.item : ofClass, ofSchema.item),
      };
    // A serializer's schema is that of each item.
    if (ofClass.kind === 'list' && ofSchema.kind === 'model')
      return { ...ofClass, item: this.of(ofClass.item, ofSchema) };
    const one = objectModelOf(ofClass);
    const other = objectModelOf(ofSchema);
    if (!one || !other) return one && ofSchema.kind === 'unknown' ? ofClass : ofSchema;
    if (other.classes.every((type) => one.classes.includes(type))) return one;
    const pairs = this.models.get(one) ?? new WeakMap<Model, Model>();
    const model =
      pairs.get(other) ??
      lazyModel([...new Set([...one.classes, ...other.classes])], () => this.fieldsOf(one, other));
    pairs.set(other, model);
    this.models.set(one, pairs);
    return model;
  }

  private fieldsOf(one: Model, other: Model): Map<string, Field> {
    const fields = new Map(one.fields);
    for (const [name, field] of other.fields) {
      const own = fields.get(name)?.type;
      let { type } = field;
      // Only the class can have a `@FieldNames`, so its mark stays.
      if (own) type = own.kind === 'fieldNames' ? own : this.of(own, type);
      const enums = [...(field.enums ?? []), ...(fields.get(name)?.enums ?? [])];
      fields.set(name, { ...field, type, enums });
    }
    return fields;
  }
}
