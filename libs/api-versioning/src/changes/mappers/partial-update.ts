import { isDeepStrictEqual } from 'node:util';
import type { ReshapeStep } from '../history/step.js';
import type { Field } from '../model/type-node.js';
import { type Data, filterKeys } from '../values/plain.js';
import type { UpgradeContext } from '../values/upgrade-context.js';
import { PartialCall, type PartialObject } from './partial-call.js';

/** A partial update on its way through the `up` of a reshaping. */
export interface PartialUpdate extends Pick<PartialObject, 'call' | 'samples'> {
  readonly step: ReshapeStep;
  readonly sent: Data;
  /** What the client calls a field. */
  readonly clientNameOf: (name: string) => string;
}

type FieldEntry = [name: string, field: Field];

/**
 * What `up` makes of the fields that were sent, and of nothing else. A value that needs an absent
 * field beside a sent one is refused, since only the handler knows what is stored in that.
 */
export function upgradePartialUpdate(update: PartialUpdate, context: UpgradeContext): Data {
  const { step, sent, call, samples } = update;
  const { older, newer, extras } = step;
  const own = [...older].filter(([name]) => !extras.includes(name));
  const present = own.filter(([name]) => sent[name] !== undefined);
  const absent = own.filter(([name]) => sent[name] === undefined);
  if (absent.length === 0) return call({});

  const isReshaped = ([name]: FieldEntry): boolean => !newer.has(name);
  const sentReshaped = present.filter(isReshaped);
  const absentReshaped = absent.filter(isReshaped);
  const isAskedFor = (key: string): boolean =>
    Object.hasOwn(sent, key) || (sentReshaped.length > 0 && !older.has(key));
  const refuse = (lacking: readonly FieldEntry[]): never => {
    const names = lacking.map(([name]) => update.clientNameOf(name)).join(', ');
    throw context.error(
      'isComplete',
      `lacks a field that must be sent together with another: ${names}`,
    );
  };

  const swaps = [0, 1, 2, 3].map((index) => otherValues(present, update, index));
  const partial = new PartialCall({ call, absent: new Map(absent), swaps, samples });
  if (!partial.isTelling) {
    const made = call({});
    if (sentReshaped.length > 0 && absentReshaped.length > 0) refuse(absentReshaped);
    return filterKeys(made, isAskedFor);
  }

  return partial.judged((outcome) => {
    const { path, value, followsAbsent, followsPresent } = outcome;
    if (followsAbsent && followsPresent) {
      if (partial.staysWith(outcome, optionalAsNull(absent, step, context))) return value;
      const needed = absent.filter(([name, field]) => partial.follows(path, name, field));
      return refuse(needed.length > 0 ? needed : absent);
    }
    if (followsAbsent || followsPresent) return followsPresent ? value : undefined;

    // Nothing is seen to change the value, so it goes by which fields were sent.
    const [key = ''] = path;
    if (value === undefined || !isAskedFor(key)) return undefined;
    if (Object.hasOwn(sent, key) || absentReshaped.length === 0) return value;
    if (sentReshaped.some(([name, field]) => partial.follows(path, name, field))) return value;
    const isAllWritten = sentReshaped.every(([name, field]) => partial.follows([], name, field));
    return isAllWritten ? undefined : refuse(absentReshaped);
  });
}

function otherValues(
  present: readonly FieldEntry[],
  { sent, samples }: PartialUpdate,
  index: number,
): Data {
  const swap: Data = {};
  for (const [name, field] of present) {
    const others = samples.of(field).filter((value) => !isDeepStrictEqual(value, sent[name]));
    if (others.length > 0) swap[name] = others[index % others.length];
  }
  return swap;
}

// A function that takes an absent optional field as it takes `null` is written for its absence.
function optionalAsNull(
  absent: readonly FieldEntry[],
  { from }: ReshapeStep,
  { isQuery }: UpgradeContext,
): Data {
  const optional = absent.filter(([name]) => isQuery || from.get(name)?.optional);
  return Object.fromEntries(optional.map(([name]) => [name, null]));
}
