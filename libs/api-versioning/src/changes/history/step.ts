import type { ChangeOf } from '../change-data.js';
import type { Fields } from '../types/type-node.js';

interface BaseStep {
  /** The index of the version that made the change. */
  readonly version: number;
  readonly newer: Fields;
  readonly older: Fields;
}

/** One version's changes to the fields of one model. They hold at once, so two names can swap. */
export interface FieldStep extends BaseStep {
  readonly kind: 'fields';
  /** The old names by the new. */
  readonly renamed: ReadonlyMap<string, string>;
  readonly added: readonly ChangeOf<'fieldAdded'>[];
  readonly removed: readonly ChangeOf<'fieldRemoved'>[];
  /** In the order of declaration. Each names its field as the newer side does. */
  readonly altered: readonly ChangeOf<'fieldConverted' | 'enumValueAdded'>[];
}

/** A reshaping of a model, or of a class that it is derived from. */
export interface ReshapeStep extends BaseStep {
  readonly kind: 'reshape';
  readonly change: ChangeOf<'modelReshaped'>;
  /** A subclass's own fields, which the functions know nothing of. */
  readonly extras: readonly string[];
  /** The base's fields that `PickType` or `OmitType` left out, on either side. */
  readonly omitted: readonly string[];
}

/** A step in the history of a model. */
export type Step = FieldStep | ReshapeStep;
