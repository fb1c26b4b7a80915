import type { Class } from '../change-data.js';

/** What stands at a place in a payload, as far as changes need to know. */
export type TypeNode =
  | Model
  | Union
  | { readonly kind: 'list' | 'map'; readonly item: TypeNode }
  /** `@Type(() => Book)` on a property that may or may not be a list. */
  | { readonly kind: 'oneOrList'; readonly item: TypeNode }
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
}

/** A `oneOf`, an `anyOf`, or the subtypes of `@Type`. */
export interface Union {
  readonly kind: 'union';
  readonly options: readonly TypeNode[];
  readonly discriminator?: {
    readonly property: string;
    readonly mapping: ReadonlyMap<unknown, TypeNode>;
  };
}

/** A field of a model. */
export interface Field {
  readonly type: TypeNode;
  readonly optional: boolean;
  /** The class's property, which differs from the name on the wire under `@Expose({ name })`. */
  readonly property?: string;
  /** Its declared enum. */
  readonly values?: readonly unknown[];
}

/** Fields by their name on the wire. */
export type Fields = ReadonlyMap<string, Field>;

/** A type that holds no model. */
export const SCALAR: TypeNode = { kind: 'scalar' };

/** A type that nothing declares. */
export const UNKNOWN: TypeNode = { kind: 'unknown' };

/** A model whose fields are read on first use. */
export function lazyModel(classes: readonly Class[], read: () => Fields): Model {
  let fields: Fields | undefined;
  return {
    kind: 'model',
    classes,
    get fields() {
      return (fields ??= read());
    },
  };
}

/** The type under any lists and maps. */
export function innermost(type: TypeNode): TypeNode {
  return 'item' in type ? innermost(type.item) : type;
}
