import type { Class } from '../declaration/change-data.js';

/** A class and those that it extends. */
export function ancestry(type: Class): Class[] {
  const parent = Reflect.getPrototypeOf(type) as Class | null;
  return [type, ...(parent?.prototype ? ancestry(parent) : [])];
}
