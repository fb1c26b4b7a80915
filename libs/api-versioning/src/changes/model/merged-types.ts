import { memoized } from '../../support/memoized.js';
import {
  type Field,
  innermost,
  lazyModel,
  type Model,
  modelsAt,
  objectModelOf,
  type TypeNode,
  type Union,
  UNKNOWN,
} from './type-node.js';
import { lazyDiscriminator, unionOf } from './union-of.js';

// The options of several unions in one `allOf` multiply.
const MAX_COMBINATIONS = 1000;

/** The type of an `allOf`. A later part narrows an earlier one, as `items: Book[]` does a generic page. */
export function mergedTypes(parts: readonly TypeNode[]): TypeNode {
  const unions = parts.filter(isUnionOfObjects);
  const [union] = unions;
  if (!union) {
    const type = mergedObjects(parts);
    // A model's other keys are not migrated, so the start-up has to name a place where they hold models.
    const hasModelsInMap = parts.some((part) => part.kind === 'map' && modelsAt(part).length > 0);
    return type.kind === 'model' && hasModelsInMap ? unionOf([type, UNKNOWN]) : type;
  }
  if (unions.length === 1 && !parts.some(isObject)) return union;
  let combinations = 1;
  for (const { options } of unions) combinations *= options.length;
  if (unions.length > 1 && combinations > MAX_COMBINATIONS) return UNKNOWN;
  return distributed(parts, union);
}

function isObject({ kind }: TypeNode): boolean {
  return kind === 'model' || kind === 'map';
}

function isUnionOfObjects(type: TypeNode): type is Union {
  return type.kind === 'union' && type.options.some(isObject);
}

// `Page & (Book | Movie)` becomes `(Page & Book) | (Page & Movie)`, and each tag leads to its new option.
function distributed(parts: readonly TypeNode[], union: Union): Union {
  const withOtherParts = memoized((option: TypeNode): TypeNode => {
    if (option.kind === 'union') return unionOf(option.options.map(withOtherParts));
    if (!isObject(option)) return option;
    return mergedTypes(parts.map((part) => (part === union ? option : part)));
  });
  const { options, discriminators } = unionOf(union.options.map(withOtherParts));
  const own = union.discriminators.map((given) =>
    lazyDiscriminator(
      given.property,
      () => new Map([...given.mapping].map(([tag, option]) => [tag, withOtherParts(option)])),
    ),
  );
  return { kind: 'union', options, discriminators: [...own, ...discriminators] };
}

function mergedObjects(parts: readonly TypeNode[]): TypeNode {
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
  private readonly joined = memoized((one: Model) =>
    memoized((other: Model) =>
      lazyModel([...new Set([...one.classes, ...other.classes])], () => this.fieldsOf(one, other)),
    ),
  );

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
    return other.classes.every((type) => one.classes.includes(type))
      ? one
      : this.joined(one)(other);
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
