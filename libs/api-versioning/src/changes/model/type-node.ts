import type { Class } from '../declaration/change-data.js';

/** What stands at a place in a payload, as far as changes need to know. */
export type TypeNode =
  | Model
  | Union
  | { readonly kind: 'list' | 'map'; readonly item: TypeNode }
  /** `@Type(() => Book)` on a property that may or may not be a list. */
  | { readonly kind: 'oneOrList'; readonly item: TypeNode }
  /** Text that holds the JSON of its item, as in `?where={"author":"ann"}`. */
  | { readonly kind: 'jsonText'; readonly item: TypeNode }
  /** Text that names fields of a model, as in `?sort=-title`. */
  | { readonly kind: 'fieldNames'; readonly of: TypeNode }
  /** A body that is values of a changed enum. `of` has them as its one field, `value`, which gives them a history. */
  | { readonly kind: 'enumValues'; readonly of: Model }
  /** Holds no model. */
  | { readonly kind: 'scalar' }
  /** Only the classes of its instances can tell. */
  | { readonly kind: 'unknown' };

/** A class, an inline object schema, or an `allOf` of them. */
export interface Model {
  readonly kind: 'model';
  readonly classes: readonly Class[];
  /** In the newest version. Read lazily, since models refer to each other. */
  readonly fields: Fields;
  /** Set for a nested object as it was before fields were moved into it or out of it. */
  readonly variant?: Variant;
  /** Set for the parameters of a path and for headers, whose names no change of their class can alter. */
  readonly takesOnlyEnumChanges?: boolean;
}

/** What sets a model apart from its classes. Its `fields` are those of the version of the move. */
export interface Variant {
  /** The name of its schema. */
  readonly name: string;
  readonly version: number;
  /** How many moves lie between it and its classes. */
  readonly generation: number;
}

/** A `oneOf`, an `anyOf`, or the subtypes of `@Type`. `unionOf` makes it. */
export interface Union {
  readonly kind: 'union';
  /** None of them is a union. At most one is a list, and at most one is a map. */
  readonly options: readonly TypeNode[];
  /** The union's own comes first, and then those of the unions that were in it. */
  readonly discriminators: readonly Discriminator[];
}

/** A property whose value tells the options of a union apart. */
export interface Discriminator {
  readonly property: string;
  /** A value that several options share leads to the union of those. */
  readonly mapping: ReadonlyMap<unknown, TypeNode>;
}

/** A field of a model. */
export interface Field {
  readonly type: TypeNode;
  readonly optional: boolean;
  /** Whether the document says that it is there, even if no validator demands it. */
  readonly isPromised?: boolean;
  /** Whether it has `@ApiHideProperty()`, or Swagger knows other fields of its class and not this one. */
  readonly isHidden?: boolean;
  readonly isNullable?: boolean;
  /** Whether its class gives or documents a default. A function, since it has to make an instance. */
  readonly hasDefault?: () => boolean;
  /** That default, where a class tells it. */
  readonly defaultValue?: () => unknown;
  /** Equal for the fields that schemas have from one another. */
  readonly origin?: object;
  /** The class, Standard Schema or OpenAPI schema that has its rules, unless a change has outdated those. */
  readonly declaredBy?: object;
  /** The names of its validation rules. */
  readonly rules?: readonly string[];
  /** The class's property, which differs from the name on the wire under `@Expose({ name })` or `wireNames`. */
  readonly property?: string;
  /** The nested model and its field that stand for this one today, if a later version has moved it. */
  readonly movedTo?: { readonly model: Model; readonly field: Field };
  /** Its declared enum. */
  readonly values?: readonly unknown[];
  /** Each enum that it or its items are declared with. These stay as the code has them, in every version. */
  readonly enums?: readonly (readonly unknown[])[];
  /** The enum of its keys, if it is a record that has one. */
  readonly keys?: readonly unknown[];
  /** The index of the version whose changes to its value have just been undone. */
  readonly alteredIn?: number;
  /** Whether it is a list in which no item may repeat. */
  readonly isUnique?: boolean;
  /** What parts the items of a list that is sent as one text, where a pipe or the document says so. */
  readonly separator?: string;
  /** Its JSON type, or that of its items, if that is a scalar and is declared. */
  readonly scalar?: string;
  /** Whether it has a `@Transform`, which expects the value as a client sends it. */
  readonly isTransformed?: boolean;
  /** Whether a pipe converts any scalar to its type, as under `@Type(() => Number)` or `z.coerce`. */
  readonly isCoerced?: boolean;
  readonly isFile?: boolean;
  readonly isReadOnly?: boolean;
  /** Set where a mapped class keeps no record of whether it has this field of its base. */
  readonly isUncertain?: boolean;
}

/** Fields by their name on the wire. */
export type Fields = ReadonlyMap<string, Field>;

/** A type that holds no model. */
export const SCALAR: TypeNode = { kind: 'scalar' };

/** A type that nothing declares. */
export const UNKNOWN: TypeNode = { kind: 'unknown' };

/** A type that is declared to be any JSON. The start-up does not ask what it hides. */
export const FREE_FORM: TypeNode = { kind: 'unknown' };

/** A model whose fields are read on first use. */
export function lazyModel(classes: readonly Class[], read: () => Fields): Model {
  let fields: Fields | undefined;
  return {
    kind: 'model',
    classes,
    get fields() {
      fields ??= read();
      return fields;
    },
  };
}

/** A model of one field. An enum that stands alone is put into one, since only fields have a history. */
export function modelAround(name: string, field: Field): Model {
  return { kind: 'model', classes: [], fields: new Map([[name, field]]) };
}

/** The type under any lists and maps. */
export function innermost(type: TypeNode): TypeNode {
  return 'item' in type ? innermost(type.item) : type;
}

/** The models that a value of a type may itself be, or be a list of. */
export function modelsAt(type: TypeNode): Model[] {
  const inner = innermost(type);
  if (inner.kind === 'union') return inner.options.flatMap(modelsAt);
  return inner.kind === 'model' ? [inner] : [];
}

/** The model of a type that is one object, and no list or union. */
export function objectModelOf(type: TypeNode | undefined): Model | undefined {
  if (type?.kind === 'oneOrList') return objectModelOf(type.item);
  if (type?.kind !== 'union') return type?.kind === 'model' ? type : undefined;
  // A union such as `Book | null` is still one object.
  const options = type.options.filter((option) => option !== SCALAR && option !== UNKNOWN);
  return options.length === 1 ? objectModelOf(options[0]) : undefined;
}

/** Fields of which some have another type. */
export function withTypes(fields: Fields, types: ReadonlyMap<string, TypeNode>): Fields {
  return new Map(
    [...fields].map(([name, field]) => {
      const type = types.get(name) ?? types.get(field.property ?? name);
      return [name, type ? { ...field, type } : field];
    }),
  );
}

/** A class and those that it extends. */
export function ancestry(type: Class): Class[] {
  const parent = Reflect.getPrototypeOf(type) as Class | null;
  return [type, ...(parent?.prototype ? ancestry(parent) : [])];
}
