import type { Field } from '../model/type-node.js';

/** Which side of a schema is meant: what it takes, or what it gives. */
export type Side = 'input' | 'output';

/** One level of a schema, whatever its vendor. Its nodes are the vendor's own objects. */
export type SchemaPart = (
  | {
      readonly kind: 'object';
      /** The object itself, without what wraps it. */
      readonly node: object;
      readonly fields: () => ReadonlyMap<string, { node: object; optional: boolean }>;
      readonly isStrict: boolean;
      readonly id?: string;
      /** What its other keys hold. */
      readonly rest?: object;
    }
  | { readonly kind: 'list' | 'map' | 'jsonText'; readonly item: object }
  | { readonly kind: 'union'; readonly options: readonly object[]; readonly discriminator?: string }
  | { readonly kind: 'intersection'; readonly options: readonly object[] }
  | { readonly kind: 'scalar' | 'anything' | 'unknown' }
) &
  Pick<
    Field,
    'values' | 'keys' | 'scalar' | 'isNullable' | 'isTransformed' | 'isCoerced' | 'isFile' | 'rules'
  > & {
    readonly hasDefault?: boolean;
    readonly isUnique?: boolean;
    /** The schema that a scalar is handed on to. */
    readonly pipedTo?: object;
    /** Equal for the fields that schemas have from one another. */
    readonly origin?: object;
  };

/** Reads one level. */
export type SchemaPartReader = (node: object, side: Side) => SchemaPart;

/** The side of a schema or a DTO that is on the wire. nestjs-zod encodes the response of a DTO with `codec: true`. */
export function sideOf(given: unknown, wanted: Side): Side {
  return typeof given === 'function' && Reflect.get(given, 'codec') === true ? 'input' : wanted;
}
