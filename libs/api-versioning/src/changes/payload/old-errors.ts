import type { FieldError } from '../../nest/validation-pipe.js';
import type { History } from '../history/history.js';
import { isPartialClass } from '../types/lineage.js';
import type { Model, TypeNode } from '../types/type-node.js';
import { copyError, renameError } from './input-error.js';
import { mapValues } from './plain.js';

/** A field that an error is about. */
interface Subject {
  readonly model: Model;
  readonly name: string;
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

  /** Without those for a later field that the client could not send, and that is to stay as stored. */
  withoutWaived(errors: readonly FieldError[]): FieldError[] {
    return this.rewrite(errors, (error, { model, name, isMerged }) => {
      const added = error.value === undefined && this.history.additionOf(model, name, this.version);
      const isWaived = added && (isMerged || (this.method === 'PUT' && added.onPut === 'omit'));
      return isWaived ? undefined : error;
    });
  }

  /** With each field, at any depth, under its old name, and with the old values in its messages. */
  translated(errors: readonly FieldError[]): FieldError[] {
    const { history, version } = this;
    return this.rewrite(errors, (error, { model, name }) => {
      const older = (value: unknown): unknown => history.olderValue(model, name, value, version);
      const { values = [], scalar } = model.fields.get(name) ?? {};
      const valueOf = (text: string): unknown =>
        values.find((it) => String(it) === text) ?? (scalar === 'number' ? Number(text) : text);
      const reword = (message: unknown, rule: string): string =>
        rule === 'min' || rule === 'max'
          ? String(message).replace(BOUND, (bound) => textOf(older(Number(bound))) ?? bound)
          : String(message).replace(LISTED_VALUES, (list) =>
              [...new Set(list.split(', ').flatMap((it) => textOf(older(valueOf(it))) ?? []))].join(
                ', ',
              ),
            );
      const constraints =
        error.constraints && (mapValues(error.constraints, reword) as Record<string, string>);
      const oldName = history.olderName(model, name, Infinity, version);
      return renameError(
        copyError(error, { constraints }),
        oldName === name ? error.property : oldName,
      );
    });
  }

  // Goes down the errors beside the type, and drops a parent whose children have all gone.
  private rewrite(
    errors: readonly FieldError[],
    change: (error: FieldError, subject: Subject) => FieldError | undefined,
  ): FieldError[] {
    const all = (
      list: readonly FieldError[],
      type: TypeNode,
      isMerged: boolean,
      isRoot = false,
    ): FieldError[] => list.flatMap((error) => one(error, type, isMerged, isRoot) ?? [error]);

    const withChildren = (error: FieldError, type: TypeNode, isMerged: boolean): FieldError[] => {
      if (!error.children?.length) return [error];
      const children = all(error.children, type, isMerged);
      const isEmpty = children.length === 0 && Object.keys(error.constraints ?? {}).length === 0;
      return isEmpty ? [] : [copyError(error, { children })];
    };

    // `undefined` if the type has no such field.
    const one = (
      error: FieldError,
      owner: TypeNode,
      isInMerged: boolean,
      isRoot: boolean,
    ): FieldError[] | undefined => {
      if (owner.kind === 'union') {
        const isOwn = (it: TypeNode): boolean =>
          it.kind === 'model' && it.classes.some((type) => error.target instanceof type);
        const options = [...owner.options.filter(isOwn), ...owner.options];
        return options.map((it) => one(error, it, isInMerged, isRoot)).find(Boolean);
      }
      if ('item' in owner) {
        const isItem =
          owner.kind === 'map' || (owner.kind !== 'jsonText' && /^\d+$/.test(error.property));
        return isItem
          ? withChildren(error, owner.item, isInMerged && (isRoot || owner.kind === 'map'))
          : one(error, owner.item, isInMerged, isRoot);
      }
      if (owner.kind !== 'model') return undefined;
      const [name, field] =
        [...owner.fields].find(([key, { property = key }]) => property === error.property) ?? [];
      if (name === undefined || !field) return undefined;
      const isMerged = isInMerged || owner.classes.some(isPartialClass);
      return withChildren(error, field.type, isMerged).flatMap(
        (it) => change(it, { model: owner, name, isMerged }) ?? [],
      );
    };
    return all(errors, this.type, this.method === 'PATCH', true);
  }
}

function textOf(value: unknown): string | undefined {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
    ? String(value)
    : undefined;
}
