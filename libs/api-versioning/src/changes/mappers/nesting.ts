import { isRecord } from '../../support/is-record.js';
import { type Holder, holdersIn, type NestingStep } from '../history/step.js';
import type { Model } from '../model/type-node.js';
import { type Data, toPlain } from '../values/plain.js';
import type { Upgrade, UpgradeContext } from '../values/upgrade-context.js';

/** What only a request needs as its fields move. */
interface MovingRequest {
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
export function nestingUp(
  { flatSide, holders }: NestingStep,
  data: Data,
  request: MovingRequest,
): Data {
  return flatSide === 'older' ? nested(data, holders, request) : flattened(data, holders, request);
}

// `{ address: { city } }` becomes `{ 'address.city': city }`.
function flattened(data: Data, holders: readonly Holder[], request?: MovingRequest): Data {
  const flat: Data = {};
  const takeOut = (source: Data, within: readonly Holder[]): Data => {
    const rest = { ...source };
    for (const holder of within) {
      const value = ownOf(source, holder.key);
      if (holder.isGone) delete rest[holder.key];
      if (value === null) for (const name of namesIn([holder])) flat[name] = null;
      inside(holder, value, request, (object) => {
        const inner = takeOut(object, holder.holders);
        for (const { key, name } of holder.leaves) {
          if (ownOf(inner, key) !== undefined) flat[name] = inner[key];
          delete inner[key];
        }
        if (!holder.isGone) rest[holder.key] = inner;
        else for (const key of Object.keys(inner)) request?.context.noteUnknown(key, holder.nested);
      });
    }
    return rest;
  };
  const result = takeOut(data, holders);
  // A client must not reach a nested field by the name that it has on the flat side.
  if (request) for (const name of namesIn(holders)) refuseKey(result, name, request);
  return Object.assign(result, flat);
}

// `{ 'address.city': city }` becomes `{ address: { city } }`.
function nested(flat: Data, holders: readonly Holder[], request?: MovingRequest): Data {
  const putIn = (target: Data, within: readonly Holder[]): Data => {
    const result = { ...target };
    for (const holder of within) {
      const { key, field, isGone, leaves } = holder;
      if (isGone) refuseKey(result, key, request);
      const present = ownOf(result, key);
      if (present === undefined || present === null) {
        const values = namesIn([holder])
          .map((name) => flat[name])
          .filter((value) => value !== undefined);
        if (values.length === 0 && !isNeededEmpty(holder, request)) continue;
        const areNull = values.length > 0 && values.every((value) => value === null);
        if (areNull && (present === null || field.isNullable)) {
          result[key] = null;
          continue;
        }
      }
      inside(holder, present ?? {}, request, (object) => {
        const own = { ...object };
        for (const leaf of leaves) refuseKey(own, leaf.key, request, holder.rest);
        const inner = putIn(present ? own : freshObject(holder, request), holder.holders);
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

// A new object has to be in a whole request, even if none of the fields that moved into it is.
function isNeededEmpty(holder: Holder, request: MovingRequest | undefined): boolean {
  if (!request || request.isPartialUpdate || !holder.isGone) return false;
  return !holder.field.optional || !!holder.default;
}

function inside(
  { key }: Holder,
  value: unknown,
  request: MovingRequest | undefined,
  work: (object: Data) => void,
): void {
  if (value === undefined || value === null) return;
  if (!request) {
    if (isRecord(value)) work(value);
    return;
  }
  request.context.under(key, value, (_, context) => {
    if (!isRecord(value)) throw context.error('isObject', 'must be an object');
    work(value);
  });
}

function freshObject(holder: Holder, request: MovingRequest | undefined): Data {
  if (!request || request.isPartialUpdate) return {};
  const defaults = request.upgradeOf(holder)?.({}, request.context) as Data | undefined;
  return { ...defaults, ...(toPlain(holder.default) as Data | undefined) };
}

function refuseKey(
  data: Data,
  key: string,
  request: MovingRequest | undefined,
  model = request?.model,
): void {
  if (!Object.hasOwn(data, key)) return;
  delete data[key];
  request?.context.noteUnknown(key, model);
}

function namesIn(holders: readonly Holder[]): string[] {
  return holdersIn(holders).flatMap(({ leaves }) => leaves.map(({ name }) => name));
}

function ownOf(data: Data, key: string): unknown {
  return Object.hasOwn(data, key) ? data[key] : undefined;
}
