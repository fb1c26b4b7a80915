import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../../support/is-record.js';
import type { Fields } from '../model/type-node.js';
import { classOf, type Data } from '../values/plain.js';
import { type FieldsOf, sampleCountOf, sampleOf } from '../values/sample-values.js';

/** A function of the app's that is written for whole objects, and a part of such an object. */
export interface PartialCall {
  /** Calls the function with a new copy of the part, and with `overrides` set in that. */
  readonly call: (overrides: Data) => Data;
  /** The fields that the part has. */
  readonly present: Fields;
  /** The fields that it lacks. */
  readonly absent: Fields;
  readonly fieldsOf: FieldsOf;
}

/** What one value of the function's result is seen to depend on. */
export interface Outcome {
  readonly path: readonly string[];
  readonly value: unknown;
  readonly followsAbsent: boolean;
  readonly followsPresent: boolean;
}

/** What the function gives with one set of values for the absent fields. */
interface Trial {
  readonly result: Data;
  /** With samples in place of the present fields as well. */
  readonly swapped?: Data;
  /** With the same values once more. */
  readonly repeated: Data;
}

/** Decides what becomes of a value. `undefined` leaves it out. */
export type Judge = (outcome: Outcome) => unknown;

/**
 * Calls a function with a part of an object, and lets `judge` pick from the result.
 *
 * A function makes something of absent fields too: `active ? 'on' : 'off'` gives `'off'`. So it is
 * called again with samples in their place, and a value that changes with those follows them.
 * It is `undefined` if the function takes none of the samples, so that nothing can be told.
 */
export function judgedResult(part: PartialCall, judge: Judge): Data | undefined {
  const { call, present, absent, fieldsOf } = part;
  const trialOf = (index: number, filled: Fields): Trial[] => {
    const fill = (): Data => sampleOf(filled, index, fieldsOf);
    const result = tryCall(call, fill());
    if (!result) return [];
    const others = sampleOf(present, index + 1, fieldsOf);
    const swapped = present.size > 0 ? tryCall(call, { ...fill(), ...others }) : undefined;
    return [{ result, swapped, repeated: call(fill()) }];
  };
  const indexes = [...Array(sampleCountOf(absent)).keys()];
  const asGiven = (present.size > 0 ? [0, 1] : [0]).flatMap((index) => trialOf(index, new Map()));
  const sampled = indexes.flatMap((index) => trialOf(index, absent));
  if (sampled.length === 0) return undefined;
  return (judgedAt([], [...asGiven, ...sampled], judge) as Data | undefined) ?? {};
}

function judgedAt(path: readonly string[], trials: readonly Trial[], judge: Judge): unknown {
  const values = trials.map(({ result }) => valueAt(result, path));
  const [value] = values;
  const differs = (other: unknown): boolean => !isDeepStrictEqual(other, value);
  if (path.length === 0 || (values.some(differs) && values.every(isPlainObject))) {
    const keys = new Set(values.flatMap((object) => Object.keys(object as Data)));
    const entries = [...keys].map((key) => [key, judgedAt([...path, key], trials, judge)] as const);
    const kept = entries.filter(([, item]) => item !== undefined);
    return kept.length > 0 ? Object.fromEntries(kept) : undefined;
  }

  const agree = (one: Data, other = one): boolean =>
    isDeepStrictEqual(valueAt(one, path), valueAt(other, path));
  // A time or a random id differs in each call, whatever the function is given.
  const steady = trials.filter(({ result, repeated }) => agree(result, repeated));
  return judge({
    path,
    value,
    followsAbsent: steady[0] === trials[0] && values.some(differs),
    followsPresent: steady.some(({ result, swapped }) => !agree(result, swapped)),
  });
}

/** The result of a call, unless the function cannot take those values. */
export function tryCall(call: PartialCall['call'], overrides: Data): Data | undefined {
  try {
    const result = call(overrides);
    return isRecord(result) ? result : undefined;
  } catch {
    return undefined;
  }
}

/** What stands at a path in an object. */
export function valueAt(data: Data, path: readonly string[]): unknown {
  let value: unknown = data;
  for (const key of path) value = isRecord(value) ? value[key] : undefined;
  return value;
}

function isPlainObject(value: unknown): boolean {
  return isRecord(value) && !classOf(value);
}
