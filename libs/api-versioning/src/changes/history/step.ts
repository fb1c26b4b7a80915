import type { ChangeOf } from '../change-data.js';
import type { Fields } from '../types/type-node.js';

interface BaseStep {
  /** The index of the version that made the change. */
  readonly version: number;
  readonly newer: Fields;
  readonly older: Fields;
}

/** A removed field, with what is known of the object that its `value` is computed from. */
export type RemovedField = ChangeOf<'fieldRemoved'> & {
  /** The fields of the class that the change names, which a derived class may lack. */
  readonly source: Fields;
  /** The fields that the function counts on, and that this class never shows. */
  readonly unavailable: readonly string[];
};

/** One version's changes to the fields of one model. They hold at once, so two names can swap. */
export interface FieldStep extends BaseStep {
  readonly kind: 'fields';
  /** The old names by the new. */
  readonly renamed: ReadonlyMap<string, string>;
  readonly added: readonly ChangeOf<'fieldAdded'>[];
  readonly removed: readonly RemovedField[];
  /** In the order in which a request goes through them. Each names its field as the newer side does. */
  readonly altered: readonly ChangeOf<'fieldConverted' | 'enumValueAdded'>[];
}

/** A reshaping of a model, or of a class that it is derived from. */
export interface ReshapeStep extends BaseStep {
  readonly kind: 'reshape';
  readonly change: ChangeOf<'modelReshaped'>;
  /** The fields of the object that `down` expects. */
  readonly whole: Fields;
  /** A subclass's own fields, and others which the functions know nothing of. */
  readonly extras: readonly string[];
  /** The base's fields that `PickType` or `OmitType` left out, on either side. */
  readonly omitted: readonly string[];
  /** Whether one of those is among the fields that the functions reshape. */
  readonly isIncomplete: boolean;
}

/** A step in the history of a model. */
export type Step = FieldStep | ReshapeStep;

/** The fields that a removed field's function names in its source, and never gets. */
export function unavailableReadsOf({ value, unavailable }: RemovedField): string[] {
  const words = new Set((typeof value === 'function' ? value.toString() : '').split(/[^\w$]+/));
  return unavailable.filter((name) => words.has(name));
}
