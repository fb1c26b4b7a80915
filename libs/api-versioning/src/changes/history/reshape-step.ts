import type { ChangeOf } from '../declaration/change-data.js';
import type { Fields } from '../model/type-node.js';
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
  const [field, old] = [newer.get(name), from.get(name)];
  if (!old) return false;
  const rename = siblings.find((it) => it.change.kind === 'fieldRenamed' && it.change.to === name);
  if (rename) return isOnOldSide(rename, siblings, newer, reshape);
  if (change.kind === 'fieldAdded' || !field) return true;
  const conversion = siblings
    .map((it) => it.change)
    .find((it) => it.kind === 'fieldConverted' && it.field === change.field);
  if (conversion?.kind !== 'fieldConverted')
    return (
      kindOf(change).showsIn?.(change, old) ?? (isFromDerived || change.kind !== 'enumValueAdded')
    );
  const oldType: unknown = conversion.schema.type === 'integer' ? 'number' : conversion.schema.type;
  return old.scalar === field.scalar && (isFromDerived || old.scalar !== oldType);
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
  for (const { change, from, derivation, ofBase } of inChainOrder(reshapes, start)) {
    const newer = steps.at(-1)?.older ?? start;
    const own = differenceOf(from, start).filter((name) => !removed.includes(name));
    const isApart = own.every((name) => !touched.has(name));
    for (const name of own) touched.add(name);
    const whole =
      ofBase ??
      new Map(
        [...(isApart ? start : newer)].filter(
          ([name]) => from.has(name) || !removed.includes(name),
        ),
      );

    const extras = [...newer].filter(([name]) => !whole.has(name));
    const omitted = [...whole.keys()].filter((name) => !newer.has(name));
    const reshaped = [...whole.keys()].filter((name) => !from.has(name));
    // A class that leaves out all that was reshaped has none of what it was made from.
    if (reshaped.length > 0 && reshaped.every((name) => omitted.includes(name))) continue;
    const kept = [...from]
      .filter(([name]) => !omitted.includes(name))
      .map(
        ([name, field]) =>
          [name, derivation.partial ? { ...field, optional: true } : field] as const,
      );
    const older = new Map([...kept, ...extras]);
    steps.push({
      kind: 'reshape',
      version,
      change,
      newer,
      older,
      from,
      whole,
      extras: extras.map(([name]) => name),
      omitted,
      isIncomplete: reshaped.some((name) => omitted.includes(name)),
    });
  }
  return steps;
}

/** The reshapings in the order in which a response goes through them. */
export function inChainOrder(reshapes: readonly AppliedReshape[], start: Fields): AppliedReshape[] {
  const distance = ({ from }: AppliedReshape): number => differenceOf(from, start).length;
  return reshapes.toReversed().sort((a, b) => distance(a) - distance(b));
}

function differenceOf(one: Fields, other: Fields): string[] {
  return [...one.keys(), ...other.keys()].filter((name) => one.has(name) !== other.has(name));
}
