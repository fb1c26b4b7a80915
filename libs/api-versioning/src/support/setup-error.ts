import { isPromise } from 'node:util/types';
import { isRecord } from './is-record.js';

/** A mistake in the set-up. The message names the place and the fix. */
export class SetupError extends Error {
  constructor(
    readonly place: string,
    readonly problem: string,
  ) {
    super(`API versioning: ${place}: ${problem}`);
    this.name = 'ApiVersioningSetupError';
  }
}

/** Shows a value of the set-up in a message. */
export function show(value: unknown): string {
  return typeof value === 'string' ? JSON.stringify(value) : String(value);
}

/** Refuses anything but an object whose keys are all known: a misspelt option would do nothing. */
export function expectOptions(value: unknown, known: readonly string[], place: string): void {
  if (!isRecord(value)) {
    throw new SetupError(place, `expected an object with ${known.join(', ')}; got ${show(value)}.`);
  }
  const unknown = Object.keys(value).find((key) => !known.includes(key));
  if (unknown !== undefined) {
    throw new SetupError(place, `unknown option "${unknown}". Use one of: ${known.join(', ')}.`);
  }
}

/** Refuses a value that is given and is not one of the choices. */
export function expectOneOf(value: unknown, choices: readonly unknown[], place: string): void {
  if (value !== undefined && !choices.includes(value)) {
    throw new SetupError(place, `${show(value)} is not one of ${choices.map(show).join(', ')}.`);
  }
}

/** Refuses anything but a function. */
export function expectFunction(value: unknown, place: string): void {
  if (typeof value !== 'function') {
    throw new SetupError(place, `expected a function; got ${show(value)}.`);
  }
}

/** Refuses anything but a string that is not empty. */
export function expectText(value: unknown, place: string): void {
  if (typeof value !== 'string' || value === '') {
    throw new SetupError(place, `expected a string that is not empty; got ${show(value)}.`);
  }
}

/** Refuses anything but a whole number from `least` up. */
export function expectCount(value: unknown, least: number, place: string): void {
  if (!Number.isInteger(value) || (value as number) < least) {
    throw new SetupError(place, `expected a whole number from ${least} up; got ${show(value)}.`);
  }
}

/** The result of an app's function that may not be async. A promise is refused, and may then fail unheard. */
export function expectSynchronous<Result>(result: Result, place: string): Result {
  if (!isPromise(result)) return result;
  result.catch(() => undefined);
  throw new SetupError(place, 'return the result itself, and not a promise of it.');
}
