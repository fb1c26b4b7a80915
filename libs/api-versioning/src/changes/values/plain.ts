import { isBoxedPrimitive } from 'node:util/types';
import { isRecord } from '../../support/is-record.js';
import { serializable } from '../../support/serializable.js';
import type { Class } from '../declaration/change-data.js';

/** A JSON object. */
export type Data = Record<string, unknown>;

/** Where an object holds the values that were loaded for it, by their change. Copies keep them. */
export const LOADED = Symbol('loaded');

/** The most levels of objects and arrays in a request that has to be upgraded. */
export const MAX_DEPTH = 100;

/** Sets a property. Plain assignment of `__proto__` would set the prototype. */
export function put(target: Data, key: string, value: unknown): void {
  if (key !== '__proto__') target[key] = value;
  else
    Object.defineProperty(target, key, {
      value,
      enumerable: true,
      writable: true,
      configurable: true,
    });
}

/** A new object with each value mapped. */
export function mapValues(source: Data, map: (value: unknown, key: string) => unknown): Data {
  const result: Data = {};
  for (const key of Object.keys(source)) put(result, key, map(source[key], key));
  return result;
}

/** A new object with the entries that pass a test. */
export function filterKeys(source: Data, keeps: (key: string, value: unknown) => boolean): Data {
  return Object.fromEntries(Object.entries(source).filter(([key, value]) => keeps(key, value)));
}

/** A deep copy of what `JSON.stringify` would write; `undefined` where that writes nothing. */
export function toPlain(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return asJsonScalar(value);
  const data = serializable(value);
  if (typeof data !== 'object' || data === null) return asJsonScalar(data);
  if (Array.isArray(data)) return data.map((item) => toPlain(item) ?? null);
  if (isBoxedPrimitive(data)) return data.valueOf();
  const result: Data = {};
  for (const key of Object.keys(data)) {
    const item = toPlain((data as Data)[key]);
    if (item !== undefined) put(result, key, item);
  }
  return LOADED in data ? Object.assign(result, { [LOADED]: data[LOADED] }) : result;
}

/** A deep copy of data that is plain already, for a function of the app's that may change it. */
export function copyOf(value: unknown): unknown {
  if (!isContainer(value)) return value;
  if (Array.isArray(value)) return value.map(copyOf);
  const copy = { ...value };
  for (const key in copy) if (typeof copy[key] === 'object') copy[key] = copyOf(copy[key]);
  return copy;
}

/** A deep copy of the plain objects and lists in a value. It shares what is no data, like a file or a date. */
export function copyOfInput(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(copyOfInput);
  return isPlainObject(value) ? mapValues(value, copyOfInput) : value;
}

/** Refuses a result that has a promise in a field, as `settled` refuses one that is a promise. */
export function withSettledFields<Result>(result: Result): Result {
  if (!isRecord(result)) return result;
  const promises = Object.values(result).filter((value) => value instanceof Promise);
  if (promises.length > 0) void settled(Promise.all(promises));
  return result;
}

function asJsonScalar(value: unknown): unknown {
  if (typeof value === 'number') return Number.isFinite(value) ? value : null;
  // An app may have given `BigInt.prototype` a `toJSON`.
  if (typeof value === 'bigint') return serializable(value);
  return typeof value === 'function' || typeof value === 'symbol' ? undefined : value;
}

/** The object or list that a text holds as JSON, if it does. */
export function parsedJson(text: string): object | undefined {
  try {
    return /^\s*[[{]/.test(text) ? (JSON.parse(text) as object) : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a value is an object or a list. */
export function isContainer(value: unknown): value is Data {
  return typeof value === 'object' && value !== null;
}

/** Whether a value is an object that is no list and no instance. */
export function isPlainObject(value: unknown): value is Data {
  return isRecord(value) && !classOf(value);
}

/** The class of an instance; `undefined` for a plain object or an array. */
export function classOf(value: object): Class | undefined {
  const prototype = Reflect.getPrototypeOf(value);
  // Not compared with `Object.prototype`, which differs between realms.
  const isPlain = !prototype || !Reflect.getPrototypeOf(prototype) || Array.isArray(value);
  return isPlain ? undefined : (prototype.constructor as Class);
}

/** Whether data nests deeper than a limit. It looks no deeper than that. */
export function isDeeperThan(value: unknown, limit: number): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false;
  if (limit === 0) return true;
  if (Array.isArray(value)) return value.some((child) => isDeeperThan(child, limit - 1));
  for (const key in value) {
    const child = (value as Data)[key];
    if (typeof child === 'object' && isDeeperThan(child, limit - 1)) return true;
  }
  return false;
}

/** Refuses the result of an `async` function, which would be sent or stored as `{}`. */
export function settled<Value>(result: Value): Value {
  if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function') return result;
  (result as PromiseLike<unknown>).then(undefined, () => undefined);
  throw new AsyncChangeError(
    'The functions of a change must be synchronous, and one returned a promise. Only a load, and those of a Change.endpoint with inject, may be async.',
  );
}

/** A fault of the app, not of the client. */
export class AsyncChangeError extends Error {}

/** Whether JSON would write two values alike. */
export function isSameJson(one: unknown, other: unknown): boolean {
  if (!isContainer(one) || !isContainer(other)) return one === other;
  return JSON.stringify(one) === JSON.stringify(other);
}
