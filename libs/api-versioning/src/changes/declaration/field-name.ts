import type { Class } from './change-data.js';

/** The name of a field. Editors offer those of today's model, and an old change may keep any other. */
export type FieldName<Model> = KeysOf<DataOf<ItemOf<Model>>> | AnyString;

/** The same for a path such as `address.city`, of which editors offer three levels. */
export type FieldPath<Model> = PathsOf<DataOf<ItemOf<Model>>, [1, 2]> | AnyString;

// A plain `string` would swallow the names beside it in a union.
type AnyString = string & {};

type ItemOf<Model> = Model extends readonly (infer Item)[] ? Item : Model;

// A schema's input is on the wire in requests, and its output in responses.
type DataOf<Model> = Model extends { '~standard': { types?: infer Types } }
  ? NonNullable<Types>[('input' | 'output') & keyof NonNullable<Types>]
  : Model extends Class<infer Instance>
    ? Instance
    : never;

// Methods and index signatures are no fields.
type KeysOf<Data> = Data extends readonly unknown[] | Date
  ? never
  : Data extends object
    ? string & keyof { [Key in keyof Data as FieldKey<Key, Data[Key]>]: true }
    : never;

type FieldKey<Key, Value> = string extends Key
  ? never
  : Value extends ((...args: never[]) => unknown) | undefined
    ? never
    : Key;

type PathsOf<Data, Levels> = Levels extends [unknown, ...infer Deeper]
  ? { [Key in KeysOf<Data>]: Key | `${Key}.${PathsOf<ValueAt<Data, Key>, Deeper>}` }[KeysOf<Data>]
  : KeysOf<Data>;

type ValueAt<Data, Key> = Data extends unknown ? Data[Key & keyof Data] : never;
