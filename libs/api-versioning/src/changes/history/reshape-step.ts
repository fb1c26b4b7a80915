import type { ChangeOf } from '../declaration/change-data.js';
import { typeofName } from '../model/json-schema.js';
import type { Field, Fields } from '../model/type-node.js';
import type { Derivation } from '../readers/base-finder.js';
import { kindOf } from './alterations/value-kinds.js';
import { type AppliedChange, newNameOf } from './field-step.js';
import type { ReshapeStep } from './step.js';

/** A reshaping as it meets one model. */
export interface AppliedReshape {
  readonly change: ChangeOf<'modelReshaped'>;
  /** The fields of its `from` class, in its version. */
  readonly from: Fields;
  /** Whether that class is derived from the model. */
  readonly isFromDerived: boolean;
  readonly derivation: Derivation;
  /** For a derived class, the fields that the base has where the reshaping meets it. */
  readonly ofBase?: Fields;
}

/**
 * Whether a field change of the same version belongs on the old side of the reshapings. It does if
 * their `from` classes still have the field as the new version has it.
 */
export function isOnOldSide(
  { change }: AppliedChange,
  siblings: readonly AppliedChange[],
  newer: Fields,
  reshape: AppliedReshape,
): boolean {
  const { from, isFromDerived } = reshape;
  if (change.kind === 'fieldRemoved') return false;
  if (change.kind === 'fieldRenamed') return from.has(change.to) && !from.has(change.from);
  const name = newNameOf(change.field, newer, siblings);
  const field = newer.get(name);
  const old = from.get(name);
  if (!old) return false;

  // The other changes to a renamed field go where the rename goes.
  const rename = siblings.find(
    (sibling) => sibling.change.kind === 'fieldRenamed' && sibling.change.to === name,
  );
  if (rename) return isOnOldSide(rename, siblings, newer, reshape);
  if (change.kind === 'fieldAdded' || !field) return true;

  // The other changes to a converted field go where the conversion goes, and its type tells where.
  for (const { change: sibling } of siblings) {
    if (sibling.kind !== 'fieldConverted' || sibling.field !== change.field) continue;
    const oldType = typeofName(sibling.schema.type);
    return old.scalar === field.scalar && (isFromDerived || old.scalar !== oldType);
  }
  const showsInOld = kindOf(change).showsIn?.(change, old);
  return showsInOld ?? (isFromDerived || change.kind !== 'enumValueAdded');
}

/**
 * The steps of one version's reshapings of a model, newest first. Those that touch different fields
 * each get the object as the version has it. The others form a chain, the closest `from` first.
 */
export function reshapeSteps(
  reshapes: readonly AppliedReshape[],
  version: number,
  start: Fields,
  /** Fields that this version removed. Those that `from` lacks pass around the functions. */
  removed: readonly string[],
): ReshapeStep[] {
  const steps: ReshapeStep[] = [];
  const touched = new Set<string>();
  for (const reshape of inChainOrder(reshapes, start)) {
    const { from, ofBase } = reshape;
    const newer = steps.at(-1)?.older ?? start;
    const own = differenceOf(from, start).filter((name) => !removed.includes(name));
    const isChained = own.some((name) => touched.has(name));
    for (const name of own) touched.add(name);

    const given = new Map(isChained ? newer : start);
    for (const name of removed) if (!from.has(name)) given.delete(name);
    const step = buildReshapeStep(reshape, version, newer, ofBase ?? given);
    if (step) steps.push(step);
  }
  return steps;
}

// The model has the fields `newer`, and the functions of the change expect the fields `whole`.
function buildReshapeStep(
  { change, from, derivation }: AppliedReshape,
  version: number,
  newer: Fields,
  whole: Fields,
): ReshapeStep | undefined {
  const extras = namesMissingIn(whole, newer);
  const omitted = namesMissingIn(newer, whole);
  const reshaped = namesMissingIn(from, whole);
  const isIncomplete = reshaped.some((name) => omitted.includes(name));
  // A class that leaves out all that was reshaped has none of what it was made from.
  if (isIncomplete && reshaped.every((name) => omitted.includes(name))) return undefined;

  const older = new Map<string, Field>();
  for (const [name, field] of from) {
    if (omitted.includes(name)) continue;
    older.set(name, derivation.partial ? { ...field, optional: true } : field);
  }
  for (const name of extras) older.set(name, newer.get(name) as Field);
  return {
    kind: 'reshape',
    version,
    change,
    newer,
    older,
    from,
    whole,
    extras,
    omitted,
    isIncomplete,
  };
}

/** The reshapings in the order in which a response goes through them. */
export function inChainOrder(reshapes: readonly AppliedReshape[], start: Fields): AppliedReshape[] {
  const distance = ({ from }: AppliedReshape): number => differenceOf(from, start).length;
  return reshapes.toReversed().sort((a, b) => distance(a) - distance(b));
}

function differenceOf(one: Fields, other: Fields): string[] {
  return [...namesMissingIn(other, one), ...namesMissingIn(one, other)];
}

function namesMissingIn(fields: Fields, wanted: Fields): string[] {
  return [...wanted.keys()].filter((name) => !fields.has(name));
}
