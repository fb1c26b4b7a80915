import type { FieldError } from '../../nest/validation-pipe.js';
import { olderValueOn, type Way } from '../history/field-way.js';
import type { History } from '../history/history.js';
import { isPartialClass } from '../types/lineage.js';
import { type Field, type Model, objectModelOf, type TypeNode } from '../types/type-node.js';
import { FieldNames } from './field-names.js';
import { copyError, leavesOf, type PlacedError, treeOf, withoutRules } from './input-error.js';
import { mapValues } from './plain.js';

/** What an error is about, as the client's version has it. */
interface Subject {
  readonly path: readonly string[];
  /** Missing where the type has no such field. */
  readonly field?: Field;
  readonly way?: Way;
  /** Whether its object is merged into a stored one. */
  readonly isMerged: boolean;
}

const LISTED_VALUES = /(?<=following values: ).*$/;
const BOUND = /-?\d+(\.\d+)?$/;

/** The validation errors of an upgraded input, as its client's version has to see them. */
export class OldErrors {
  constructor(
    private readonly history: History,
    private readonly type: TypeNode,
    private readonly version: number,
    private readonly method: string | undefined,
  ) {}

  /** Without the rules that the version skips, nor those of a field that is to stay as stored. */
  withoutWaived(errors: readonly FieldError[]): FieldError[] {
    const held = leavesOf(errors).flatMap((leaf) => {
      const { way: { addition, alterations = [] } = {}, isMerged } = this.subjectOf(leaf);
      const stays = isMerged
        ? !!addition || alterations.some(({ wasOptional }) => wasOptional)
        : this.method === 'PUT' && addition?.onPut === 'omit';
      if (stays && leaf.error.value === undefined) return [];
      const error = withoutRules(
        leaf.error,
        alterations.flatMap((it) => it.skippedRules ?? []),
      );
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

  private reworded(error: FieldError, { values = [], scalar, type }: Field, way: Way): FieldError {
    const older = (value: unknown): string | undefined =>
      textOf(
        type.kind === 'fieldNames'
          ? new FieldNames(this.history, type.of, this.version, Infinity).down(value)
          : olderValueOn(way, value),
      );
    const valueOf = (text: string): unknown =>
      values.find((it) => String(it) === text) ?? (scalar === 'number' ? Number(text) : text);
    // Several old values may have become one, which only the whole enum shows.
    const olderList = (list: string): readonly unknown[] =>
      (list === values.join(', ') ? way.alterations.at(-1)?.older.values : undefined) ?? [
        ...new Set(list.split(', ').flatMap((it) => older(valueOf(it)) ?? [])),
      ];
    const reword = (message: unknown, rule: string): string =>
      rule === 'min' || rule === 'max'
        ? String(message).replace(BOUND, (bound) => older(Number(bound)) ?? bound)
        : String(message).replace(LISTED_VALUES, (list) => olderList(list).join(', '));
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
      const options = [...owner.options.filter(isOwn), ...owner.options];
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
        [...this.history.fieldsAt(model, Infinity)].find(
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
    const way = this.history.wayOf(owner, names, this.version);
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
