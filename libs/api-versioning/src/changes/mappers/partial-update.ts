import { isDeepStrictEqual } from 'node:util';
import type { ReshapeStep } from '../history/step.js';
import { type Data, filterKeys } from '../values/plain.js';
import { sampleOf } from '../values/sample-values.js';
import type { UpgradeContext } from '../values/upgrade-context.js';
import { judgedResult, type Outcome, type PartialCall, tryCall, valueAt } from './partial-call.js';

/** A partial update on its way through the `up` of a reshaping. */
export interface PartialUpdate extends Pick<PartialCall, 'call' | 'fieldsOf'> {
  readonly step: ReshapeStep;
  readonly sent: Data;
  /** What the client calls a field. */
  readonly clientNameOf: (name: string) => string;
}

/**
 * What `up` makes of the fields that were sent, and of nothing else. A value that needs an absent
 * field beside a sent one is refused, since only the handler knows what is stored in that.
 */
export function upgradePartialUpdate(update: PartialUpdate, context: UpgradeContext): Data {
  const { step, sent, call, fieldsOf } = update;
  const { older, newer, extras } = step;
  const own = [...older].filter(([name]) => !extras.includes(name));
  const present = new Map(own.filter(([name]) => sent[name] !== undefined));
  const absent = new Map(own.filter(([name]) => sent[name] === undefined));
  if (absent.size === 0) return call({});

  const isReshaped = (name: string): boolean => !newer.has(name);
  const hasReshaped = [...present.keys()].some(isReshaped);
  const isAskedFor = (key: string): boolean =>
    Object.hasOwn(sent, key) || (hasReshaped && !older.has(key));
  const refuse = (): never => {
    const lacking = [...absent.keys()].filter(isReshaped);
    const names = (lacking.length > 0 ? lacking : [...absent.keys()]).map(update.clientNameOf);
    throw context.error(
      'isComplete',
      `lacks a field that must be sent together with another: ${names.join(', ')}`,
    );
  };
  // The function is written for the absence of an optional field, if it takes that as it takes null.
  const isMeant = ({ path, value }: Outcome): boolean => {
    const fill = sampleOf(absent, 0, fieldsOf);
    for (const [name, { optional }] of step.from)
      if (name in fill && (optional || context.isQuery)) fill[name] = null;
    const made = tryCall(call, fill);
    return !!made && value !== undefined && isDeepStrictEqual(valueAt(made, path), value);
  };

  const result = judgedResult({ call, present, absent, fieldsOf }, (outcome) => {
    const { path, value, followsAbsent, followsPresent } = outcome;
    if (!followsAbsent) return followsPresent || isAskedFor(path[0] ?? '') ? value : undefined;
    if (!followsPresent) return undefined;
    return isMeant(outcome) ? value : refuse();
  });
  if (result) return result;
  const made = call({});
  if (hasReshaped && [...absent.keys()].some(isReshaped)) refuse();
  return filterKeys(made, isAskedFor);
}
