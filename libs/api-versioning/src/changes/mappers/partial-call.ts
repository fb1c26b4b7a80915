import { isDeepStrictEqual } from 'node:util';
import { isRecord } from '../../support/is-record.js';
import type { Field, Fields } from '../model/type-node.js';
import { copyOfInput, type Data, isPlainObject } from '../values/plain.js';
import type { SampleValues } from '../values/sample-values.js';

/** A part of an object, and a function of the app's that is written for whole ones. */
export interface PartialObject {
  /** Calls the function with a new copy of the part, and with `overrides` set in that. */
  readonly call: (overrides: Data) => Data;
  /** The fields that the part lacks. */
  readonly absent: Fields;
  /** Other values for the fields that it has, if it matters what follows from those. */
  readonly swaps?: readonly Data[];
  readonly samples: SampleValues;
}

/** One value of the function's result, and what it is seen to follow from. */
interface Outcome {
  readonly path: readonly string[];
  readonly value: unknown;
  readonly followsAbsent: boolean;
  readonly followsPresent: boolean;
}

/** What the function gives with one set of values for the absent fields. */
interface Trial {
  readonly fill: Data;
  readonly result: Data;
  /** It gives this with other values in the present fields as well. */
  readonly swapped?: Data;
  /** It gives this with the same values once more. */
  repeated?: Data;
}

/**
 * Tells what a function makes of a part of an object.
 *
 * A function makes something of absent fields too: `active ? 'on' : 'off'` gives `'off'`. So it is
 * called again with samples in their place, and a value that changes with those follows from them.
 */
export class PartialCall {
  /** It is false if the function takes none of the samples, so that nothing can be told. */
  readonly isTelling: boolean;
  private readonly trials: Trial[] = [];

  constructor(private readonly part: PartialObject) {
    const { absent, swaps = [], samples } = part;
    const none: Data = {};
    for (const [index, fill] of [none, ...samples.objectsOf(absent)].entries()) {
      const result = this.tryWith(fill);
      if (!result) continue;
      const swap = swaps[index % swaps.length];
      const swapped = swap && this.tryWith({ ...fill, ...swap });
      this.trials.push({ fill, result, swapped });
    }
    // These come last, so that a clock which has moved meanwhile shows.
    for (const trial of this.trials) trial.repeated = this.tryWith(trial.fill);
    this.isTelling = this.trials.some(({ fill }) => fill !== none);
  }

  /** The function's result, with each value as `judge` gives it. `undefined` leaves a value out. */
  judged(judge: (outcome: Outcome) => unknown): Data {
    return (this.judgedAt([], judge) as Data | undefined) ?? {};
  }

  /** Whether one field alone can change the value at a path. */
  follows(path: readonly string[], name: string, field: Field): boolean {
    const values = this.part.samples.of(field);
    return this.trials.some(({ fill, result }) =>
      values.some((value) => !agree(path, result, this.tryWith({ ...fill, [name]: value }))),
    );
  }

  /** Whether a value stays the same whatever the absent fields hold, once some of them are set. */
  staysWith({ path, value }: Outcome, fixed: Data): boolean {
    const gives = (result: Data | undefined): boolean =>
      !!result && isDeepStrictEqual(valueAt(result, path), value);
    return (
      value !== undefined &&
      this.trials.every(({ fill }) => gives(this.tryWith({ ...fill, ...fixed })))
    );
  }

  private judgedAt(path: readonly string[], judge: (outcome: Outcome) => unknown): unknown {
    const { trials } = this;
    const values = trials.map(({ result }) => valueAt(result, path));
    const [value] = values;
    const varies = values.some((other) => !isDeepStrictEqual(other, value));
    if (path.length === 0 || (varies && values.every(isPlainObject))) {
      const keys = new Set(values.flatMap((object) => Object.keys(object as Data)));
      const entries = [...keys].map((key) => [key, this.judgedAt([...path, key], judge)] as const);
      const kept = entries.filter(([, item]) => item !== undefined);
      return kept.length > 0 ? Object.fromEntries(kept) : undefined;
    }

    // A time or a random id differs in each call, whatever the function is given.
    const steady = trials.filter(({ result, repeated }) => agree(path, result, repeated));
    if (steady[0] !== trials[0])
      return judge({ path, value, followsAbsent: false, followsPresent: false });
    const followsPresent = steady.some(({ result, swapped }) => !agree(path, result, swapped));
    return judge({ path, value, followsAbsent: varies, followsPresent });
  }

  // It is `undefined` if the function cannot take those values.
  private tryWith(overrides: Data): Data | undefined {
    try {
      const result = this.part.call(copyOfInput(overrides) as Data);
      return isRecord(result) ? result : undefined;
    } catch {
      return undefined;
    }
  }
}

// A call that has failed says nothing against the other.
function agree(path: readonly string[], one: Data, other = one): boolean {
  return isDeepStrictEqual(valueAt(one, path), valueAt(other, path));
}

function valueAt(data: Data, path: readonly string[]): unknown {
  let value: unknown = data;
  for (const key of path) value = isRecord(value) ? value[key] : undefined;
  return value;
}
