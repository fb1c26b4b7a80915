import type { ChangeOf } from '../declaration/change-data.js';
import {
  type Fields,
  innermost,
  type Model,
  objectModelOf,
  type TypeNode,
} from '../model/type-node.js';
import { startsWith } from '../values/path.js';
import type { VersionRange } from '../values/version-range.js';
import type { Alteration } from './alterations/alteration.js';
import { holdersIn, type NestingStep, type Step } from './step.js';

/** The names on the way to a field, like `['address', 'city']`. */
type FieldPath = readonly string[];

/** What is needed of the history. */
interface Steps {
  stepsIn(model: Model, range: VersionRange): Step[];
  fieldsAt(model: Model, version: number): Fields;
}

/** What becomes of a field on the way down to an older version. */
export interface FieldHistory {
  /** Where the older version has the field, or where it last was. */
  path: FieldPath;
  isGone: boolean;
  /** Whether it is an object that a move has put fields into, at any depth. */
  holdsMoved: boolean;
  /** The change by which the older version lacks it, if it was added since. */
  addition?: ChangeOf<'fieldAdded'>;
  /** The changes to its value, newest first. */
  readonly alterations: Alteration[];
}

/** A value that a schema or a message names, as the older version has it; `undefined` if it has none. */
export function olderValueIn({ alterations }: FieldHistory, newer: unknown): unknown {
  let value = newer;
  for (const { olderValue } of alterations)
    if (olderValue && value !== undefined) value = olderValue(value);
  return value;
}

/** What an old request is spared of the rules of a field. */
export interface FieldExemptions {
  readonly mayBeAbsent: boolean;
  readonly skippedRules: readonly string[];
  /** The defaults that changes give it, which are no client's fault. */
  readonly defaults: readonly unknown[];
}

/** The exemptions of a field in one kind of request. */
export function exemptionsIn(
  { addition, alterations }: FieldHistory,
  { isPartialUpdate, method }: { isPartialUpdate: boolean; method: string | undefined },
): FieldExemptions {
  const skippedRules = alterations.flatMap((alteration) => alteration.skippedRules ?? []);
  const defaults = alterations.flatMap((alteration) =>
    alteration.default ? [alteration.default.value] : [],
  );
  if (addition?.default !== undefined) defaults.push(addition.default);
  // A field may be absent where its stored value is to stay.
  if (!isPartialUpdate)
    return { mayBeAbsent: method === 'PUT' && addition?.onPut === 'omit', skippedRules, defaults };
  const hadNoNeed = alterations.some((alteration) => alteration.wasOptional ?? alteration.default);
  return { mayBeAbsent: !!addition || hadNoNeed, skippedRules, defaults };
}

/**
 * Follows a path down through a range. The first name of the path goes through the model's own
 * steps. The rest belongs to a nested model, whose steps are taken in turn with those, since a move
 * may take a field out of it.
 */
export function followDown(
  steps: Steps,
  type: TypeNode | undefined,
  path: FieldPath,
  range: VersionRange,
): FieldHistory {
  const field: FieldHistory = { path, isGone: false, holdsMoved: false, alterations: [] };
  const model = modelIn(type);
  if (!model) return field;

  let fields = steps.fieldsAt(model, range.newer);
  let newer = range.newer;
  let isNestedGone = false;
  const followNested = (older: number): void => {
    const [name = '', ...rest] = field.path;
    if (rest.length > 0 && older < newer && !isNestedGone) {
      const nested = followDown(steps, fields.get(name)?.type, rest, { older, newer });
      field.path = [name, ...nested.path];
      field.addition = nested.addition;
      field.holdsMoved ||= nested.holdsMoved;
      field.alterations.push(...nested.alterations);
      isNestedGone = nested.isGone;
    }
    newer = older;
  };

  for (const step of steps.stepsIn(model, range)) {
    followNested(step.version);
    stepDown(step, field);
    if (field.isGone) break;
    fields = step.older;
  }
  followNested(range.older);
  field.isGone ||= isNestedGone;
  return field;
}

function stepDown(step: Step, field: FieldHistory): void {
  if (step.kind === 'nesting') {
    field.holdsMoved ||= movedWithin(step, field.path).length > 0;
    const turn = step.flatSide === 'older' ? toFlatPath : toNestedPath;
    field.path = turn(step, field.path);
  }
  const [name = '', ...rest] = field.path;
  if (step.kind !== 'fields') {
    field.isGone = step.newer.has(name) && !step.older.has(name);
    return;
  }

  const addition = step.added.find((change) => change.field === name);
  if (rest.length === 0) {
    const own = step.altered.filter((alteration) => alteration.field === name);
    field.alterations.push(...own.reverse());
    field.addition = addition;
  }
  field.isGone = !!addition;
  field.path = [step.renamed.get(name) ?? name, ...rest];
}

/**
 * Follows a path up through a range. It gives no path if the field is removed, and several if it
 * was an object whose fields have moved out.
 */
export function followUp(
  steps: Steps,
  type: TypeNode | undefined,
  path: FieldPath,
  range: VersionRange,
): FieldPath[] {
  const model = modelIn(type);
  if (!model || path.length === 0 || range.newer <= range.older) return [path];

  let paths = [path];
  let older = range.older;
  const followNested = (fields: Fields, newer: number): void => {
    paths = paths.flatMap(([name = '', ...rest]) => {
      const nested = followUp(steps, fields.get(name)?.type, rest, { older, newer });
      return nested.map((names) => [name, ...names]);
    });
    older = newer;
  };

  for (const step of steps.stepsIn(model, range).reverse()) {
    followNested(step.older, step.version);
    paths = paths.flatMap((current) => stepUp(step, current));
  }
  followNested(steps.fieldsAt(model, range.newer), range.newer);
  return paths;
}

function stepUp(step: Step, path: FieldPath): FieldPath[] {
  const [name = '', ...rest] = path;
  if (step.kind === 'reshape') return step.older.has(name) && !step.newer.has(name) ? [] : [path];
  if (step.kind === 'fields') {
    if (step.removed.some(({ field }) => field === name)) return [];
    const [newName = name] = [...step.renamed].find(([, oldName]) => oldName === name) ?? [];
    return [[newName, ...rest]];
  }
  if (step.flatSide === 'older') return [toNestedPath(step, path)];

  const movedOut = movedWithin(step, path).map((flatName) => [flatName]);
  if (movedOut.length === 0) return [toFlatPath(step, path)];
  const isEmptied = holdersIn(step.holders).some(
    ({ isGone, key }) => isGone && key === path.at(-1),
  );
  return isEmptied ? movedOut : [path, ...movedOut];
}

// The flat names of the moved fields that lie below a path.
function movedWithin({ paths }: NestingStep, path: FieldPath): string[] {
  return [...paths]
    .filter(([, nested]) => nested.length > path.length && startsWith(nested, path))
    .map(([flatName]) => flatName);
}

// `['address', 'city']` becomes `['address.city']`, if that field is moved.
function toFlatPath({ paths }: NestingStep, path: FieldPath): FieldPath {
  for (const [flatName, nested] of paths)
    if (startsWith(path, nested)) return [flatName, ...path.slice(nested.length)];
  return path;
}

function toNestedPath({ paths }: NestingStep, [name = '', ...rest]: FieldPath): FieldPath {
  return [...(paths.get(name) ?? [name]), ...rest];
}

function modelIn(type: TypeNode | undefined): Model | undefined {
  return objectModelOf(type && innermost(type));
}
