import { isRecord } from '../../support/is-record.js';
import type { ReshapeStep } from '../history/step.js';
import { type Data, filterKeys, settled, toPlain, withSettledFields } from '../values/plain.js';
import type { SampleValues } from '../values/sample-values.js';
import { isPartOfObject } from './computed-field.js';
import { PartialCall } from './partial-call.js';

/** Takes one object of a response down through a `Change.modelReshaped`. */
export function reshapeDown(step: ReshapeStep, data: Data, samples: SampleValues): unknown {
  const { change, extras, omitted } = step;
  const given = extras.length > 0 ? filterKeys(data, (key) => !extras.includes(key)) : data;
  const result = downFromPart(step, given, samples) ?? callDown(step, given);
  if (result === undefined)
    throw new Error(
      `The "down" of Change.modelReshaped(${change.models[0]?.name}) returned nothing.`,
    );
  if (!isRecord(result) || extras.length + omitted.length === 0) return result;
  return {
    ...filterKeys(result, (key) => !omitted.includes(key)),
    ...filterKeys(data, (key) => extras.includes(key)),
  };
}

// An object that lacks required fields, as after `?fields=id`, lacks what is made of them too.
function downFromPart(step: ReshapeStep, given: Data, samples: SampleValues): Data | undefined {
  const { whole } = step;
  if (!isPartOfObject(given, whole)) return undefined;
  const absent = new Map(
    [...whole].filter(([name, { optional }]) => !optional && given[name] === undefined),
  );
  const call = (overrides: Data): Data =>
    callDown(step, toPlain({ ...given, ...overrides })) as Data;
  const partial = new PartialCall({ call, absent, samples });
  if (!partial.isTelling) return undefined;
  return partial.judged(({ value, followsAbsent }) => (followsAbsent ? undefined : value));
}

function callDown({ change }: ReshapeStep, data: unknown): unknown {
  return toPlain(withSettledFields(settled(change.down(data))));
}
