import type { ChangeOf } from '../declaration/change-data.js';
import type { Field, Fields, Model } from '../model/type-node.js';
import type { Alteration } from './alterations/alteration.js';

interface BaseStep {
  /** The index of the version that made the change. */
  readonly version: number;
  readonly newer: Fields;
  readonly older: Fields;
}

/** A removed field, with what is known of the object that its `value` is computed from. */
export type RemovedField = ChangeOf<'fieldRemoved'> & {
  /** The change itself, which derived classes share. */
  readonly change: ChangeOf<'fieldRemoved'>;
  /** The fields of the class that the change names, which a derived class may lack. */
  readonly source: Fields;
  /** The fields that the function counts on, and that this class never shows. */
  readonly unavailable: readonly string[];
};

/** One version's changes to the fields of one model. They hold at once, so two names can swap. */
export interface FieldStep extends BaseStep {
  readonly kind: 'fields';
  /** The fields of the object that the app's functions get. They differ from `newer` in the middle of a move. */
  readonly whole: Fields;
  /** The old names by the new. */
  readonly renamed: ReadonlyMap<string, string>;
  readonly added: readonly ChangeOf<'fieldAdded'>[];
  readonly removed: readonly RemovedField[];
  /** In the order in which a request goes through them. Each names its field as the newer side does. */
  readonly altered: readonly (Alteration & { readonly field: string })[];
}

/** A reshaping of a model, or of a class that it is derived from. */
export interface ReshapeStep extends BaseStep {
  readonly kind: 'reshape';
  readonly change: ChangeOf<'modelReshaped'>;
  /** The fields of the `from` class. */
  readonly from: Fields;
  /** The fields of the object that `down` expects. */
  readonly whole: Fields;
  /** A subclass's own fields, and others which the functions know nothing of. */
  readonly extras: readonly string[];
  /** The base's fields that `PickType` or `OmitType` left out, on either side. */
  readonly omitted: readonly string[];
  /** Whether one of those is among the fields that the functions reshape. */
  readonly isIncomplete: boolean;
}

/** A nested object that fields move into or out of. */
export interface Holder {
  readonly key: string;
  /** As the nested side has it. */
  readonly field: Field;
  /** The object with the moved fields. */
  readonly nested: Model;
  /** The object without them. */
  readonly rest: Model;
  /** Whether the flat side has no such object at all. */
  readonly isGone: boolean;
  /** What an old request's object starts with, where it is new. */
  readonly default?: unknown;
  /** The moved fields in it: their keys here, and their names on the flat side. */
  readonly leaves: readonly { readonly key: string; readonly name: string }[];
  readonly holders: readonly Holder[];
}

/**
 * One half of a move. On its flat side, nested fields stand in the model itself under names like
 * `address.city`. Between the two halves a move is a rename, and a field step does it.
 */
export interface NestingStep extends BaseStep {
  readonly kind: 'nesting';
  readonly flatSide: 'older' | 'newer';
  readonly holders: readonly Holder[];
  /** The nested paths, by the names on the flat side. */
  readonly paths: ReadonlyMap<string, readonly string[]>;
}

/** A step in the history of a model. */
export type Step = FieldStep | NestingStep | ReshapeStep;

/** A holder and all within it. */
export function holdersIn(holders: readonly Holder[]): Holder[] {
  return holders.flatMap((holder) => [holder, ...holdersIn(holder.holders)]);
}

/** Whether a removal gives old responses a value for its field. */
export function givesValue({ value, load }: ChangeOf<'fieldRemoved'>): boolean {
  return value !== undefined || !!load;
}

/** The fields that a removed field's function names in its source, and never gets. */
export function unavailableReadsOf({ value, unavailable }: RemovedField): string[] {
  const words = new Set((typeof value === 'function' ? value.toString() : '').split(/[^\w$]+/));
  return unavailable.filter((name) => words.has(name));
}

/** Whether a response's object has to be whole, and in the step's own version, to go through it. */
export function needsWhole(step: Step): boolean {
  return (
    step.kind !== 'fields' ||
    step.removed.some(({ value }) => typeof value === 'function') ||
    step.altered.some(({ fallback }) => fallback)
  );
}
