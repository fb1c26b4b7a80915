import type { FieldError } from '../../support/field-error.js';
import { exemptionsIn, olderValueIn } from '../history/field-history.js';
import { FieldNameTranslator } from '../mappers/field-name-translator.js';
import type { TypeNode } from '../model/type-node.js';
import {
  copyError,
  forEachLeaf,
  type PlacedError,
  treeOf,
  withoutRules,
} from '../values/input-error.js';
import { mapValues } from '../values/plain.js';
import { since } from '../values/version-range.js';
import { type InputContext, InputPlace } from './input-place.js';

/** A field's values as the client's version has them. */
export interface OldValues {
  readonly olderValue: (value: unknown) => unknown;
  readonly olderValues: (values: readonly unknown[]) => readonly unknown[];
}

const LISTED_VALUES = /(?<=following values: ).*$/;
const BOUND = /-?\d+(\.\d+)?$/;

/** The validation errors of an upgraded input, as its client's version has to see them. */
export class OldErrors {
  /** The input itself. */
  readonly root: InputPlace;

  constructor(
    private readonly context: InputContext,
    type: TypeNode,
    value: unknown,
    private readonly method: string | undefined,
  ) {
    this.root = new InputPlace(context, {
      type,
      value,
      path: [],
      isPartialUpdate: method === 'PATCH',
    });
  }

  /** Without the rules that the version skips, nor those of a field that is to stay as stored. */
  withoutExempted(errors: readonly FieldError[]): FieldError[] {
    const held: PlacedError[] = [];
    this.visit(errors, (leaf, { fieldHistory, isPartialUpdate }) => {
      if (!fieldHistory) {
        held.push(leaf);
        return;
      }
      const { mayBeAbsent, skippedRules } = exemptionsIn(fieldHistory, {
        isPartialUpdate,
        method: this.method,
      });
      if (mayBeAbsent && leaf.error.value === undefined) return;
      const error = withoutRules(leaf.error, skippedRules);
      const isEmptied = error !== leaf.error && Object.keys(error?.constraints ?? {}).length === 0;
      if (error && !isEmptied) held.push({ ...leaf, error });
    });
    return treeOf(held);
  }

  /** With each field, at any depth, in its old place, and with the old values in its messages. */
  translated(errors: readonly FieldError[]): FieldError[] {
    const leaves: PlacedError[] = [];
    this.visit(errors, (leaf, place) => {
      leaves.push({ ...leaf, path: place.path, error: this.reworded(leaf.error, place) });
    });
    return treeOf(leaves);
  }

  /** The values of a place as the client's version has them. */
  oldValuesAt({ field, fieldHistory }: InputPlace): OldValues {
    const { type, values = [] } = field ?? {};
    const { history, version } = this.context;
    const olderValue = (value: unknown): unknown => {
      if (type?.kind !== 'fieldNames')
        return fieldHistory ? olderValueIn(fieldHistory, value) : value;
      return new FieldNameTranslator(history, type.of, since(version)).down(value);
    };
    // Several old values may have become one, which only the whole enum shows.
    const olderValues = (all: readonly unknown[]): readonly unknown[] =>
      (String(all) === String(values)
        ? fieldHistory?.alterations.at(-1)?.older.values
        : undefined) ?? [
        ...new Set(all.map(olderValue).filter((value) => textOf(value) !== undefined)),
      ];
    return { olderValue, olderValues };
  }

  // Goes down the errors beside the input, and tells of each that has something to say of its own.
  private visit(
    errors: readonly FieldError[],
    onLeaf: (leaf: PlacedError, place: InputPlace) => void,
  ): void {
    const place = (parent: InputPlace, { property, target }: FieldError): InputPlace =>
      parent.child(property, target);
    forEachLeaf(errors, this.root, place, onLeaf);
  }

  private reworded(error: FieldError, place: InputPlace): FieldError {
    const { field } = place;
    if (!field) return error;
    const { olderValue, olderValues } = this.oldValuesAt(place);
    const valueOf = (text: string): unknown =>
      field.values?.find((value) => String(value) === text) ??
      (field.scalar === 'number' ? Number(text) : text);
    const reword = (message: unknown, rule: string): string =>
      rule === 'min' || rule === 'max'
        ? String(message).replace(BOUND, (bound) => textOf(olderValue(Number(bound))) ?? bound)
        : String(message).replace(LISTED_VALUES, (list) =>
            olderValues(list.split(', ').map(valueOf)).join(', '),
          );
    const constraints =
      error.constraints && (mapValues(error.constraints, reword) as Record<string, string>);
    return copyError(error, { constraints });
  }
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
    ? String(value)
    : undefined;
}
