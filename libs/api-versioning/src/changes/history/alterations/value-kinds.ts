import type { ApiChange } from '../../declaration/change-data.js';
import type { ValueKind } from './alteration.js';
import { defaultChanged } from './default-changed.js';
import { enumValueAdded } from './enum-value-added.js';
import { enumValueRenamed } from './enum-value-renamed.js';
import { fieldConverted } from './field-converted.js';
import { fieldNullable } from './field-nullable.js';
import { fieldRequired } from './field-required.js';
import { rulesTightened } from './rules-tightened.js';

/**
 * In the order in which a response goes through one version's changes to a field. Those before the
 * conversion name values as the version has them, and those after it as they were.
 */
const KINDS = {
  fieldRequired,
  enumValueAdded,
  enumValueRenamed,
  fieldConverted,
  fieldNullable,
  rulesTightened,
  defaultChanged,
};

/** The names of the kinds, in that order. */
export const VALUE_KINDS: readonly string[] = Object.keys(KINDS);

/** A change to the value of a field. */
export type ValueChange = Exclude<
  Extract<ApiChange, { field: string }>,
  { kind: 'fieldAdded' | 'fieldRemoved' }
>;

/** Whether a change is one to the value of a field. */
export function isValueChange(change: { kind: string }): change is ValueChange {
  return change.kind in KINDS;
}

/** The kind that takes a change. */
export function kindOf({ kind }: ValueChange): ValueKind<ValueChange> {
  return KINDS[kind];
}
