import { isRecord } from '../../support/is-record.js';
import type { ChangeOf } from '../change-data.js';
import type { ReshapeStep } from '../history/step.js';
import type { Field } from '../types/type-node.js';
import { withoutInvented } from './partial-result.js';
import { AsyncChangeError, type Data, filterKeys, settled, toPlain } from './plain.js';

/** Takes one object of a response down through a `Change.modelReshaped`. */
export function reshapeDown(step: ReshapeStep, data: Data): unknown {
  const { change, whole, extras, omitted } = step;
  const given = extras.length > 0 ? filterKeys(data, (key) => !extras.includes(key)) : data;
  const absent = [...whole].filter(
    ([name, { optional }]) => !optional && given[name] === undefined,
  );
  const result = toPlain(
    absent.length > 0 ? downFromPartial(change, given, absent) : settled(change.down(given)),
  );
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

// An absent object is shown as an empty one, so that `user.address.city` is absent too.
function downFromPartial(
  { down }: ChangeOf<'modelReshaped'>,
  given: Data,
  absent: readonly [string, Field][],
): unknown {
  const empty = {};
  const objects = absent
    .filter(([, { type }]) => type.kind === 'model')
    .map(([name]) => [name, empty] as const);
  let made;
  try {
    made = settled(down(given));
  } catch (error) {
    if (objects.length === 0 || error instanceof AsyncChangeError) throw error;
    made = settled(down({ ...given, ...Object.fromEntries(objects) }));
  }
  return isRecord(made)
    ? withoutInvented(
        filterKeys(made, (_, value) => value !== empty),
        given,
        () => undefined,
      )
    : made;
}
