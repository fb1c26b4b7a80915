import type { FieldError } from '../../nest/validation-pipe.js';
import { olderValueOn, waiversOn, type Way } from '../history/field-way.js';
import type { History } from '../history/history.js';
import { isPartialClass } from '../types/lineage.js';
import { type Field, type Model, objectModelOf, type TypeNode } from '../types/type-node.js';
import { FieldNames } from './field-names.js';
import { copyError, leavesOf, type PlacedError, treeOf, withoutRules } from './input-error.js';
import type { Matcher } from './matcher.js';
import { isContainer, mapValues } from './plain.js';

/** What an error is about, as the client's version has it. */
interface Subject {
  readonly path: readonly string[];
  /** Missing where the type has no such field. */
  readonly field?: Field;
  readonly way?: Way;
  /** Whether its object is merged into a stored one. */
  readonly isMerged: boolean;
}

/** A field's values as the client's version has them. */
export interface OldValues {
  readonly olderValue: (value: unknown) => unknown;
  readonly olderValues: (values: readonly unknown[]) => readonly unknown[];
}

const LISTED_VALUES = /(?<=following values: ).*$/;
const BOUND = /-?\d+(\.\d+)?$/;

/** The validation errors of an upgraded input, as its client's version has to see them. */
export class OldErrors {
  constructor(
    private readonly parts: { readonly history: History; readonly matcher: Matcher },
    private readonly type: TypeNode,
    private readonly version: number,
    private readonly method: string | undefined,
  ) {}

  /** Without the rules that the version skips, nor those of a field that is to stay as stored. */
  withoutWaived(errors: readonly FieldError[]): FieldError[] {
    const held = leavesOf(errors).flatMap((leaf) => {
      const { way, isMerged } = this.subjectOf(leaf);
      if (!way) return [leaf];
      const { mayBeAbsent, skippedRules } = waiversOn(way, isMerged, this.method);
      if (mayBeAbsent && leaf.error.value === undefined) return [];
      const error = withoutRules(leaf.error, skippedRules);
      const isEmptied = error !== leaf.error && Object.keys(error?.constraints ?? {}).length === 0;
      return error && !isEmptied ? [{ ...leaf, error }] : [];
    });
    return treeOf(held);
  }

  /** With each field, at any depth, in its old place, and with the old values in its messages. */
  translated(errors: readonly FieldError[]): FieldError[] {
    return treeOf(
      leavesOf(errors).map((leaf) => {
        const { path, field, way } = this.subjectOf(leaf);
        const error = field && way ? this.reworded(leaf.error, field, way) : leaf.error;
        return { ...leaf, path, error };
      }),
    );
  }

  /** What the client calls a place in an upgraded value, and the values there. */
  at(keys: readonly string[], root: unknown): OldValues & { readonly path: readonly string[] } {
    let value = root;
    const errors = keys.map((property): FieldError => {
      const target = isContainer(value) ? value : undefined;
      value = target?.[property];
      return { property, target };
    });
    const { path, field, way } = this.within(this.type, errors, this.method === 'PATCH', true);
    return { path, ...this.oldValuesOf(field, way) };
  }

  private oldValuesOf(field: Field | undefined, way: Way | undefined): OldValues {
    const { type, values = [] } = field ?? {};
    const olderValue = (value: unknown): unknown => {
      if (type?.kind !== 'fieldNames') return way ? olderValueOn(way, value) : value;
      return new FieldNames(this.parts.history, type.of, this.version, Infinity).down(value);
    };
    // Several old values may have become one, which only the whole enum shows.
    const olderValues = (all: readonly unknown[]): readonly unknown[] =>
      (String(all) === String(values) ? way?.alterations.at(-1)?.older.values : undefined) ?? [
        ...new Set(all.map(olderValue).filter((it) => textOf(it) !== undefined)),
      ];
    return { olderValue, olderValues };
  }

  private reworded(error: FieldError, field: Field, way: Way): FieldError {
    const { olderValue, olderValues } = this.oldValuesOf(field, way);
    const valueOf = (text: string): unknown =>
      field.values?.find((it) => String(it) === text) ??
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

  private subjectOf({ parents, error }: PlacedError): Subject {
    return this.within(this.type, [...parents, error], this.method === 'PATCH', true);
  }

  // Goes down the errors beside the type. A field can move between objects that are nested directly.
  private within(
    owner: TypeNode,
    errors: readonly FieldError[],
    isMerged: boolean,
    isRoot = false,
  ): Subject {
    const [error, ...inner] = errors;
    const unknown = { path: errors.map(({ property }) => property), isMerged };
    if (!error) return unknown;
    if (owner.kind === 'union') {
      const isOwn = (it: TypeNode): boolean =>
        it.kind === 'model' && it.classes.some((type) => error.target instanceof type);
      const likeliest = error.target && this.parts.matcher.optionOf(owner, error.target, Infinity);
      const options = [
        ...owner.options.filter(isOwn),
        ...(likeliest ? [likeliest] : []),
        ...owner.options,
      ];
      return (
        options.map((it) => this.within(it, errors, isMerged, isRoot)).find(({ field }) => field) ??
        unknown
      );
    }
    if ('item' in owner) {
      const isItem = owner.kind === 'map' || (owner.kind !== 'jsonText' && isIndex(error));
      if (!isItem) return this.within(owner.item, errors, isMerged, isRoot);
      const subject = this.within(owner.item, inner, isMerged && (isRoot || owner.kind === 'map'));
      return { ...subject, path: [error.property, ...subject.path] };
    }
    return owner.kind === 'model' ? this.inModel(owner, errors, isMerged) : unknown;
  }

  private inModel(owner: Model, errors: readonly FieldError[], isInMerged: boolean): Subject {
    const names: string[] = [];
    let model: Model | undefined = owner;
    let field: Field | undefined;
    let isMerged = isInMerged;
    for (const error of errors) {
      const found: [string, Field] | undefined =
        model &&
        [...this.parts.history.fieldsAt(model, Infinity)].find(
          ([key, { property = key }]) => property === error.property,
        );
      if (!model || !found) break;
      isMerged ||= model.classes.some(isPartialClass);
      names.push(found[0]);
      field = found[1];
      model = objectModelOf(field.type);
    }
    const properties = errors.map(({ property }) => property);
    if (!field) return { path: properties, isMerged };
    const way = this.parts.history.wayOf(owner, names, this.version);
    // A field that has kept its name is spelled as the pipe spells it.
    const path = way.path.map((name, at) => (name === names[at] ? (properties[at] ?? name) : name));
    if (names.length === errors.length) return { path, field, way, isMerged };
    const subject = this.within(field.type, errors.slice(names.length), isMerged);
    return { ...subject, path: [...path, ...subject.path] };
  }
}

function isIndex({ property }: FieldError): boolean {
  return /^\d+$/.test(property);
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
    ? String(value)
    : undefined;
}
