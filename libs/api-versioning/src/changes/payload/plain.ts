import { serializable } from '../../support/serializable.js';
import type { Class } from '../change-data.js';

/** A JSON object. */
export type Data = Record<string, unknown>;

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
export function filterKeys(source: Data, keeps: (key: string) => boolean): Data {
  return Object.fromEntries(Object.entries(source).filter(([key]) => keeps(key)));
}

/** A deep copy of what `JSON.stringify` would write. */
export function toPlain(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const data = serializable(value);
  if (typeof data !== 'object' || data === null) return data;
  return Array.isArray(data) ? data.map(toPlain) : mapValues(data as Data, toPlain);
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
  return limit === 0 || Object.values(value).some((child) => isDeeperThan(child, limit - 1));
}

/** Refuses the result of an `async` function, which would be sent or stored as `{}`. */
export function settled<Value>(result: Value): Value {
  if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function') return result;
  (result as PromiseLike<unknown>).then(undefined, () => undefined);
  throw new AsyncChangeError(
    'The functions of a change must be synchronous, and one returned a promise.',
  );
}

/** A fault of the app, not of the client. */
export class AsyncChangeError extends Error {}
