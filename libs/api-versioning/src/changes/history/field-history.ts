import type { ChangeOf } from '../declaration/change-data.js';
import {
  type Fields,
  innermost,
  type Model,
  objectModelOf,
  type TypeNode,
} from '../model/type-node.js';
import type { Alteration } from './alterations/alteration.js';
import { holdersIn, type NestingStep, type Step } from './step.js';

type Path = readonly string[];

/** What is needed of the history. */
interface Steps {
  between(model: Model, newer: number, older: number): Step[];
  fieldsAt(model: Model, version: number): Fields;
}

/** What becomes of a field on the way down to an older version. */
export interface FieldHistory {
  /** Where it is there, or where it last was. */
  readonly path: Path;
  readonly isGone: boolean;
  /** Whether it is an object that a move has put fields into, at any depth. */
  readonly holdsMoved?: boolean;
  /** The change by which the version lacks it, if it was added since. */
  readonly addition?: ChangeOf<'fieldAdded'>;
  /** The changes to its value, newest first. */
  readonly alterations: readonly Alteration[];
}

/** A value that a schema or a message names, at the end of a field's way; `undefined` if it has none. */
export function olderValueIn({ alterations }: FieldHistory, value: unknown): unknown {
  return alterations.reduce(
    (it, { olderValue }) => (olderValue && it !== undefined ? olderValue(it) : it),
    value,
  );
}

/**
 * Follows a path down. Its head goes through the model's own steps. Its tail belongs to a nested
 * model, whose steps are taken in turn with those, since a move may take the tail away from it.
 */
export function followDown(
  history: Steps,
  type: TypeNode | undefined,
  path: Path,
  newer: number,
  older: number,
): FieldHistory {
  const model = modelIn(type);
  let [head = '', ...tail] = path;
  let [at, isGone, isTailGone] = [newer, false, false];
  let addition: FieldHistory['addition'];
  let holdsMoved = false;
  const alterations: Alteration[] = [];
  if (!model) return { path, isGone, alterations };

  let fields = history.fieldsAt(model, newer);
  const followTail = (version: number): void => {
    if (tail.length > 0 && !isTailGone && version < at) {
      const inner = followDown(history, fields.get(head)?.type, tail, at, version);
      [tail, isTailGone, addition] = [[...inner.path], inner.isGone, inner.addition];
      alterations.push(...inner.alterations);
      holdsMoved ||= !!inner.holdsMoved;
    }
    at = version;
  };
  for (const step of history.between(model, newer, older)) {
    followTail(step.version);
    if (step.kind === 'fields') {
      const isOwn = ({ field }: { field: string }): boolean => field === head;
      if (tail.length === 0) alterations.push(...step.altered.filter(isOwn).reverse());
      if (tail.length === 0) addition = step.added.find(isOwn);
      isGone = step.added.some(isOwn);
      head = step.renamed.get(head) ?? head;
    } else {
      if (step.kind === 'nesting') {
        holdsMoved ||= movedWithin(step, [head, ...tail]).length > 0;
        [head = '', ...tail] = across(step, [head, ...tail], step.flatSide === 'older');
      }
      isGone = step.newer.has(head) && !step.older.has(head);
    }
    if (isGone) break;
    fields = step.older;
  }
  followTail(older);
  return { path: [head, ...tail], isGone: isGone || isTailGone, holdsMoved, addition, alterations };
}

/** Follows a path up. It has no end if its field is removed, and several if it was an object whose fields have left. */
export function followUp(
  history: Steps,
  type: TypeNode | undefined,
  path: Path,
  older: number,
  newer: number,
): Path[] {
  const model = modelIn(type);
  if (!model || path.length === 0 || newer <= older) return [path];
  let paths = [path];
  let at = older;
  const followTails = (fields: Fields, version: number): void => {
    paths = paths.flatMap(([head = '', ...tail]) =>
      followUp(history, fields.get(head)?.type, tail, at, version).map((it) => [head, ...it]),
    );
    at = version;
  };
  for (const step of history.between(model, newer, older).reverse()) {
    followTails(step.older, step.version);
    paths = paths.flatMap((it) => stepUp(step, it));
  }
  followTails(history.fieldsAt(model, newer), newer);
  return paths;
}

function stepUp(step: Step, path: Path): Path[] {
  const [head = '', ...tail] = path;
  if (step.kind === 'reshape') return step.older.has(head) && !step.newer.has(head) ? [] : [path];
  if (step.kind === 'fields') {
    if (step.removed.some(({ field }) => field === head)) return [];
    const [name = head] = [...step.renamed].find(([, from]) => from === head) ?? [];
    return [[name, ...tail]];
  }
  const flattens = step.flatSide === 'newer';
  const within = movedWithin(step, path);
  if (!flattens || within.length === 0) return [across(step, path, flattens)];
  const isGone = holdersIn(step.holders).some((it) => it.isGone && it.key === path.at(-1));
  return [...(isGone ? [] : [path]), ...within.map((name) => [name])];
}

// The flat names of the moved fields that lie below a path.
function movedWithin({ paths }: NestingStep, path: Path): string[] {
  return [...paths]
    .filter(([, nested]) => nested.length > path.length && startsWith(nested, path))
    .map(([name]) => name);
}

function across({ paths }: NestingStep, path: Path, flattens: boolean): Path {
  const [head = '', ...tail] = path;
  if (!flattens) return [...(paths.get(head) ?? [head]), ...tail];
  const [name, nested] = [...paths].find(([, it]) => startsWith(path, it)) ?? [];
  return name && nested ? [name, ...path.slice(nested.length)] : path;
}

/** Whether a path begins with another. */
export function startsWith(path: Path, start: Path): boolean {
  return start.every((it, at) => path[at] === it);
}

function modelIn(type: TypeNode | undefined): Model | undefined {
  return objectModelOf(type && innermost(type));
}

/** What an old request is spared of the rules of a field. */
export function exemptionsIn(
  { addition, alterations }: FieldHistory,
  isPartialUpdate: boolean,
  method: string | undefined,
): { mayBeAbsent: boolean; skippedRules: string[] } {
  return {
    // What is stored is to stay.
    mayBeAbsent: isPartialUpdate
      ? !!addition || alterations.some((it) => it.wasOptional ?? it.default)
      : method === 'PUT' && addition?.onPut === 'omit',
    skippedRules: alterations.flatMap((it) => it.skippedRules ?? []),
  };
}
