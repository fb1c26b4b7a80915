import { isRecord } from '../../support/is-record.js';
import { type Holder, holdersIn, type NestingStep } from '../history/step.js';
import type { Model } from '../model/type-node.js';
import { type Data, toPlain } from '../values/plain.js';
import type { Upgrade, UpgradeContext } from '../values/upgrade-context.js';

/** What only a request needs as its fields move. */
interface Sent {
  readonly context: UpgradeContext;
  readonly model: Model;
  /** Whether the object is merged into a stored one. */
  readonly isPartialUpdate: boolean;
  /** Gives an object that the client's version lacks the defaults of its fields. */
  readonly upgradeOf: (holder: Holder) => Upgrade | undefined;
}

const UNMOVED = Symbol('unmoved');

/** An object as its version has it, which is what the app's functions expect in the middle of a move. */
export function unmoved(data: Data): Data {
  return (Reflect.get(data, UNMOVED) as Data | undefined) ?? data;
}

/** Takes one object of a response down through half a move. */
export function nestingDown({ flatSide, holders }: NestingStep, data: Data): Data {
  return flatSide === 'older'
    ? Object.assign(flattened(data, holders), { [UNMOVED]: data })
    : nested(data, holders);
}

/** Takes one object of a request up through half a move. */
export function nestingUp({ flatSide, holders }: NestingStep, data: Data, sent: Sent): Data {
  return flatSide === 'older' ? nested(data, holders, sent) : flattened(data, holders, sent);
}

function flattened(data: Data, holders: readonly Holder[], sent?: Sent): Data {
  const flat: Data = {};
  const takeOut = (source: Data, within: readonly Holder[]): Data => {
    const rest = { ...source };
    for (const holder of within) {
      const value = ownOf(source, holder.key);
      if (holder.isGone) delete rest[holder.key];
      if (value === null) for (const name of namesIn([holder])) flat[name] = null;
      inside(holder, value, sent, (object) => {
        const inner = takeOut(object, holder.holders);
        for (const { key, name } of holder.leaves) {
          if (ownOf(inner, key) !== undefined) flat[name] = inner[key];
          delete inner[key];
        }
        if (!holder.isGone) rest[holder.key] = inner;
        else for (const key of Object.keys(inner)) sent?.context.noteUnknown(key, holder.nested);
      });
    }
    return rest;
  };
  const result = takeOut(data, holders);
  // A client must not reach a nested field by the name that it has on the flat side.
  for (const name of sent ? namesIn(holders) : []) refuseKey(result, name, sent);
  return Object.assign(result, flat);
}

function nested(flat: Data, holders: readonly Holder[], sent?: Sent): Data {
  const putIn = (target: Data, within: readonly Holder[]): Data => {
    const result = { ...target };
    for (const holder of within) {
      const { key, field, isGone, leaves } = holder;
      if (isGone) refuseKey(result, key, sent);
      const present = ownOf(result, key);
      const values = namesIn([holder]).flatMap((name) =>
        flat[name] === undefined ? [] : [flat[name]],
      );
      if (present === undefined || present === null) {
        const isNeeded =
          sent && isGone && !sent.isPartialUpdate && (!field.optional || holder.default);
        const areNull = values.length > 0 && values.every((it) => it === null);
        if (areNull && (present === null || field.isNullable)) result[key] = null;
        if (values.length === 0 ? !isNeeded : areNull && result[key] === null) continue;
      }
      inside(holder, present ?? {}, sent, (object) => {
        const own = { ...object };
        for (const leaf of leaves) refuseKey(own, leaf.key, sent, holder.rest);
        const inner = putIn(present ? own : freshObject(holder, sent), holder.holders);
        for (const leaf of leaves)
          if (flat[leaf.name] !== undefined) inner[leaf.key] = flat[leaf.name];
        result[key] = inner;
      });
    }
    return result;
  };
  const result = putIn(flat, holders);
  for (const name of namesIn(holders)) delete result[name];
  return result;
}

function inside(
  { key }: Holder,
  value: unknown,
  sent: Sent | undefined,
  work: (object: Data) => void,
): void {
  if (value === undefined || value === null) return;
  if (!sent) return isRecord(value) ? work(value) : undefined;
  sent.context.under(key, value, (_, context) => {
    if (!isRecord(value)) throw context.error('isObject', 'must be an object');
    work(value);
  });
}

function freshObject(holder: Holder, sent: Sent | undefined): Data {
  if (!sent || sent.isPartialUpdate) return {};
  const defaults = sent.upgradeOf(holder)?.({}, sent.context) as Data | undefined;
  return { ...defaults, ...(toPlain(holder.default) as Data | undefined) };
}

function refuseKey(data: Data, key: string, sent: Sent | undefined, model = sent?.model): void {
  if (!Object.hasOwn(data, key)) return;
  delete data[key];
  sent?.context.noteUnknown(key, model);
}

function namesIn(holders: readonly Holder[]): string[] {
  return holdersIn(holders).flatMap(({ leaves }) => leaves.map(({ name }) => name));
}

function ownOf(data: Data, key: string): unknown {
  return Object.hasOwn(data, key) ? data[key] : undefined;
}
