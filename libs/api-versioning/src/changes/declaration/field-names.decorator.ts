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

/** Options of `@FieldNames` on a handler. */
export interface FieldNamesOptions {
  /** The query parameter whose value names fields, or several. */
  query: string | readonly string[];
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
export function FieldNames(
  model: () => ModelType,
  options?: FieldNamesOptions,
): PropertyDecorator | MethodDecorator {
  return (target: object, member: string | symbol, descriptor?: PropertyDescriptor): void => {
    const place = `@FieldNames on ${target.constructor.name}.${String(member)}`;
    expectFunction(model, place);
    if (model.toString().startsWith('class'))
      throw new SetupError(place, `give it a function, as in () => ${model.name}.`);
    const isHandler = typeof descriptor?.value === 'function';
    if (isHandler) expectOptions(options, ['query'], place);
    else if (options) throw new SetupError(place, 'on a property it takes no options.');
    const names = isHandler ? [options?.query].flat() : [member];
    for (const name of names) expectText(name, place);

    const owner = isHandler ? (descriptor.value as object) : target.constructor;
    const marks = names.map((name) => ({ name, model }));
    Reflect.defineMetadata(FIELD_NAMES_KEY, [...fieldNamesOn(owner), ...marks], owner);
  };
}

/** The marks on a class's own properties, or on a handler's function. */
export function fieldNamesOn(owner: object): readonly FieldNamesMark[] {
  return (Reflect.getOwnMetadata(FIELD_NAMES_KEY, owner) as FieldNamesMark[] | undefined) ?? [];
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
