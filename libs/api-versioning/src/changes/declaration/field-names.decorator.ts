import {
  expectFunction,
  expectOptions,
  expectText,
  SetupError,
  show,
} from '../../support/setup-error.js';
import { isStandardSchema } from '../../support/standard-schema.js';
import type { ModelType } from './change-data.js';

const FIELD_NAMES_KEY = 'api-versioning:field-names';
const KEY_PREFIXES_KEY = 'api-versioning:key-prefixes';

/** Options of `@FieldNames` on a handler. */
export interface FieldNamesOptions {
  /** The query parameter whose value names fields, or several. */
  query: string | readonly string[];
}

/** Options of `@FieldNames` on a handler whose query has keys that name fields. */
export interface KeyPrefixOptions extends Partial<FieldNamesOptions> {
  /** Each key of the query that starts so goes on with a field's name, as in `filter.title`. */
  keyPrefix: string;
}

/** A property or a query parameter whose value names the fields of a model. */
export interface FieldNamesMark {
  readonly name: string;
  readonly model: () => ModelType;
}

/**
 * Says that a DTO's property names fields of a model, as a sort order or an update mask does:
 * `-name,id`, `name:desc`, `author.name`, or a list. An old client's names follow renames and moves.
 */
export function FieldNames(model: () => ModelType): PropertyDecorator;
/** Says that a handler's query parameter names fields of a model. */
export function FieldNames(model: () => ModelType, options: FieldNamesOptions): MethodDecorator;
/** Says that keys of a handler's query name fields of a model, as in `?filter.title=Dune`. */
export function FieldNames(model: () => ModelType, options: KeyPrefixOptions): MethodDecorator;
export function FieldNames(
  model: () => ModelType,
  options?: Partial<KeyPrefixOptions>,
): PropertyDecorator | MethodDecorator {
  return (target: object, member: string | symbol, descriptor?: PropertyDescriptor): void => {
    const place = `@FieldNames on ${target.constructor.name}.${String(member)}`;
    expectFunction(model, place);
    if (model.toString().startsWith('class'))
      throw new SetupError(place, `give it a function, as in () => ${model.name}.`);
    const isHandler = typeof descriptor?.value === 'function';
    if (isHandler) expectOptions(options, ['query', 'keyPrefix'], place);
    else if (options) throw new SetupError(place, 'on a property it takes no options.');
    const { keyPrefix, query = keyPrefix === undefined ? undefined : [] } = options ?? {};
    const names = isHandler ? [query].flat() : [member];
    for (const name of names) expectText(name, place);

    const owner = isHandler ? (descriptor.value as object) : target.constructor;
    const marks = names.map((name) => ({ name, model }));
    Reflect.defineMetadata(FIELD_NAMES_KEY, [...fieldNamesOn(owner), ...marks], owner);
    if (keyPrefix === undefined) return;
    expectText(keyPrefix, `${place}, keyPrefix`);
    const prefixes = [...keyPrefixesOn(owner), { name: keyPrefix, model }];
    Reflect.defineMetadata(KEY_PREFIXES_KEY, prefixes, owner);
  };
}

/** The marks on a class's own properties, or on a handler's function. */
export function fieldNamesOn(owner: object): readonly FieldNamesMark[] {
  return (Reflect.getOwnMetadata(FIELD_NAMES_KEY, owner) as FieldNamesMark[] | undefined) ?? [];
}

/** The marks of a handler's `keyPrefix`, which is their name. */
export function keyPrefixesOn(handler: object): readonly FieldNamesMark[] {
  return (Reflect.getOwnMetadata(KEY_PREFIXES_KEY, handler) as FieldNamesMark[] | undefined) ?? [];
}

/** The model of a mark. */
export function namedModel(model: () => ModelType): ModelType {
  const type = model();
  if (typeof type === 'function' || isStandardSchema(type)) return type;
  throw new SetupError(
    `@FieldNames(${model.toString()})`,
    `expected a class or a schema; got ${show(type)}.`,
  );
}
