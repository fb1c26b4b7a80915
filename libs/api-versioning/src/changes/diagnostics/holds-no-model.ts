import { serializable } from '../../support/serializable.js';
import type { Class } from '../declaration/change-data.js';
import { isScalarName } from '../model/json-schema.js';

// An ORM or a library gives these for a column's value, and JSON has each as a text or a number.
const SCALAR_CLASS = /^(ObjectI[dD]|UUID|Decimal(128)?|Big(Number)?|DateTime|Moment|URL)$/;

// The code of an arrow function, which needs no `return`, or of a generator starts in another way.
const METHOD_HEAD = /^(async\s+)?(function\b\s*[\w$]*|(?!async\b)[\w$]+)\s*\(/;
const RETURNED_VALUE = /\breturn\b(?!\s*(undefined\s*)?[;}])|\[native code]/;

/**
 * Whether a handler's code has no `return` with a value. Its declared type cannot tell: TypeScript
 * emits the same for `void` as for no type, and the same for `Promise<void>` as for any promise.
 */
export function returnsNothing(handler: object): boolean {
  const code = Function.prototype.toString.call(handler);
  return METHOD_HEAD.test(code) && !RETURNED_VALUE.test(code);
}

/** Whether a class without fields is known to stand for a single value. */
export function isScalarClass(type: Class): boolean {
  return SCALAR_CLASS.test(type.name) && 'toJSON' in type.prototype;
}

/** Whether an example or an initial value shows that a list holds no objects. */
export function isListOfScalars(value: unknown): boolean {
  return Array.isArray(value) && value.length > 0 && value.every(isScalar);
}

/**
 * Whether a property with no decorator, which only a new instance has shown, can hide no model. It
 * holds a scalar, or `toJSON` leaves it out, as it does the `dataValues` of Sequelize.
 */
export function isInternal(type: Class, property: string): boolean {
  try {
    const instance = Reflect.construct(type, []) as Record<string, unknown>;
    const value = instance[property];
    if (isScalar(value) || isListOfScalars(value)) return true;
    return value !== undefined && !(property in Object(serializable(instance)));
  } catch {
    return false;
  }
}

function isScalar(value: unknown): boolean {
  return isScalarName(typeof value);
}
