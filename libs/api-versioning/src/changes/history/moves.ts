import { groupBy } from '../../support/group-by.js';
import { SetupError } from '../../support/setup-error.js';
import type { ChangeOf, ModelChange } from '../declaration/change-data.js';
import {
  type Field,
  type Fields,
  lazyModel,
  type Model,
  objectModelOf,
} from '../model/type-node.js';
import { isValueChange } from './alterations/value-kinds.js';
import { type AppliedChange, noSuchField } from './field-step.js';
import type { FieldStep, Holder, NestingStep } from './step.js';

/** A move as it meets one model. */
export type AppliedMove = AppliedChange<ChangeOf<'fieldMoved'>>;

/** What moves need to know of nested models, in the version of the moves. */
export interface NestedModels {
  fieldsOf(model: Model): Fields;
  /** Whether a field is neither sent nor taken. */
  isInternal(model: Model, field: Field): boolean;
  changesOf(model: Model): readonly AppliedChange<ModelChange>[];
  /** The same object for the same arguments, so that a model which holds itself has few. */
  variantOf(model: Model, name: string, fields: Fields): Model;
}

/** A move, and the rest of its path from the object in hand. */
interface MovePath {
  readonly move: AppliedMove;
  readonly path: readonly string[];
  readonly name: string;
}

/** The moves that go through one nested object. */
interface Branch extends Pick<Holder, 'key' | 'leaves'> {
  /** The first of them, which a message names. */
  readonly move: AppliedMove;
  /** Those that go on into an object within it. */
  readonly deeper: readonly MovePath[];
}

/** An object that moves go through: the model itself, or one that is nested in it. */
interface Owner {
  readonly name: string;
  readonly fields: Fields;
}

/** An object that fields are taken out of. */
interface Container extends Owner {
  /** The version's changes to it. */
  readonly changes: readonly AppliedChange<ModelChange>[];
  /** The fields that lead from the model to it. */
  readonly around: readonly Field[];
}

/** An object's fields after half a move, and the objects in it that this has changed. */
interface Rearranged {
  readonly fields: Map<string, Field>;
  readonly holders: Holder[];
}

const EMPTY_MODEL = lazyModel([], () => new Map());

/**
 * One version's moves in one model. They are undone in three steps. For a move from `home.town` to
 * `address.city`, `flatten` makes a field named `address.city`, the version's field step renames
 * that to `home.town`, and `nest` puts it into `home`.
 */
export class Moves {
  /** The version's changes to the values of moved fields, which name the nested classes. */
  private readonly inherited: AppliedChange[] = [];

  constructor(
    private readonly modelName: string,
    private readonly version: number,
    private readonly moves: readonly AppliedMove[],
    /** The version's other changes to the model. */
    private readonly siblings: readonly AppliedChange[],
    private readonly nested: NestedModels,
  ) {}

  /** The step that takes the moved fields out of the objects that the newer version has them in. */
  flatten(newer: Fields): NestingStep | undefined {
    const paths = this.moves
      .map((move) => ({ move, path: move.change.to.split('.'), name: move.change.to }))
      .filter((movePath) => movePath.path.length > 1 && this.leadsToField(movePath, newer));
    if (paths.length === 0) return undefined;
    const flat = new Map<string, Field>();
    const model = { name: this.modelName, fields: newer, changes: this.siblings, around: [] };
    const { fields, holders } = this.takeOut(model, paths, flat);
    return this.buildStep('older', newer, new Map([...fields, ...flat]), holders, paths);
  }

  /** The changes of the field step in the middle, where each move is a rename. */
  flatChanges(flattening: NestingStep | undefined): AppliedChange[] {
    const gone = flattening?.holders.filter(({ isGone }) => isGone).map(({ key }) => key) ?? [];
    const siblings = this.siblings.filter(
      ({ change }) => change.kind !== 'fieldAdded' || !gone.includes(change.field),
    );
    const renames = this.moves.map((move) => ({
      ...move,
      change: { ...move.change, kind: 'fieldRenamed' as const },
    }));
    return [...siblings, ...renames, ...this.inherited];
  }

  /** The step that puts the moved fields into the objects that the older version has them in. */
  nest({ older: flat, renamed }: FieldStep): NestingStep | undefined {
    const paths: MovePath[] = [];
    const staying = new Map(flat);
    for (const move of this.moves) {
      const { from, to } = move.change;
      if (renamed.get(to) !== from || !from.includes('.')) continue;
      // A move may call the outermost object by the name that this version gave it.
      const [root = '', ...rest] = from.split('.');
      const oldRoot = renamed.get(root) ?? root;
      const keepsName = flat.has(root) || oldRoot.includes('.');
      paths.push({ move, path: [keepsName ? root : oldRoot, ...rest], name: from });
      staying.delete(from);
    }
    if (paths.length === 0) return undefined;
    const { fields, holders } = this.putIn({ name: this.modelName, fields: staying }, paths, flat);
    return this.buildStep('newer', flat, fields, holders, paths);
  }

  private buildStep(
    flatSide: NestingStep['flatSide'],
    newer: Fields,
    older: Fields,
    holders: readonly Holder[],
    movePaths: readonly MovePath[],
  ): NestingStep {
    const paths = new Map(movePaths.map(({ name, path }) => [name, path]));
    return { kind: 'nesting', version: this.version, flatSide, newer, older, holders, paths };
  }

  // A derived class may well lack the field.
  private leadsToField({ move, path }: MovePath, newer: Fields): boolean {
    let label = this.modelName;
    let fields = newer;
    for (const [index, key] of path.entries()) {
      const field = fields.get(key);
      if (field && index === path.length - 1) return true;
      const model = objectModelOf(field?.type);
      if (!model && !move.isDirect) return false;
      if (!model)
        throw new SetupError(
          move.place,
          field ? notAnObject(`${label}.${key}`) : noSuchField(label, key, fields),
        );
      label = `${label}.${key}`;
      fields = this.nested.fieldsOf(model);
    }
    return false;
  }

  // The fields that are taken out, at any depth, are put into `flat`.
  private takeOut(
    owner: Container,
    paths: readonly MovePath[],
    flat: Map<string, Field>,
  ): Rearranged {
    const fields = new Map(owner.fields);
    const holders: Holder[] = [];
    for (const { key, leaves, deeper } of branchesOf(paths)) {
      const field = owner.fields.get(key) as Field;
      const nested = objectModelOf(field.type) as Model;
      const name = variantNameOf(owner, key);
      const changes = this.nested.changesOf(nested);
      const around = [...owner.around, field];
      const container = { name, fields: this.nested.fieldsOf(nested), changes, around };
      const inner = this.takeOut(container, deeper, flat);
      for (const leaf of leaves) {
        flat.set(leaf.name, flatField(nested, inner.fields.get(leaf.key) as Field, around));
        inner.fields.delete(leaf.key);
        this.inheritValueChanges(changes, leaf);
      }

      const rest = this.nested.variantOf(nested, name, inner.fields);
      const addition = additionIn(owner.changes, key);
      const wasEmpty = this.wasEmpty(nested, inner.fields, changes);
      const hasTakenName = owner.around.length === 0 && this.isOldName(key);
      const isGone = !!addition || wasEmpty || hasTakenName;
      if (isGone) fields.delete(key);
      else fields.set(key, { ...field, type: rest });
      holders.push({
        key,
        field,
        nested,
        rest,
        isGone,
        default: addition?.default,
        leaves,
        holders: inner.holders,
      });
    }
    return { fields, holders };
  }

  // An object had nothing to show if all that is left in it is new or internal, and it lost nothing.
  private wasEmpty(model: Model, left: Fields, changes: Container['changes']): boolean {
    if (changes.some(({ change }) => change.kind === 'fieldRemoved')) return false;
    return [...left].every(
      ([name, field]) => !!additionIn(changes, name) || this.nested.isInternal(model, field),
    );
  }

  // A change of this version to a field's value in its new place is undone along with the move.
  private inheritValueChanges(
    changes: readonly AppliedChange<ModelChange>[],
    leaf: Holder['leaves'][number],
  ): void {
    for (const { change, ...applied } of changes)
      if (isValueChange(change) && change.field === leaf.key)
        this.inherited.push({
          ...applied,
          isDirect: false,
          change: { ...change, field: leaf.name },
        });
  }

  // Another field had this name before, as when `state` became `state.name`.
  private isOldName(key: string): boolean {
    const renames = [...this.moves, ...this.siblings].flatMap(({ change }) =>
      change.kind === 'fieldMoved' || change.kind === 'fieldRenamed' ? [change] : [],
    );
    return renames.some(({ from }) => from === key) && !renames.some(({ to }) => to === key);
  }

  private putIn(owner: Owner, paths: readonly MovePath[], flat: Fields): Rearranged {
    const fields = new Map(owner.fields);
    const holders: Holder[] = [];
    for (const { key, leaves, deeper, move } of branchesOf(paths)) {
      const present = owner.fields.get(key);
      const rest = present ? objectModelOf(present.type) : EMPTY_MODEL;
      if (!rest) throw new SetupError(move.place, notAnObject(`${owner.name}.${key}`));
      const name = variantNameOf(owner, key);
      const inner = this.putIn({ name, fields: this.nested.fieldsOf(rest) }, deeper, flat);
      for (const leaf of leaves) inner.fields.set(leaf.key, flat.get(leaf.name) as Field);

      const nested = this.nested.variantOf(rest, name, inner.fields);
      const optional = [...inner.fields.values()].every((field) => field.optional);
      const field = { optional, ...present, type: nested };
      fields.set(key, field);
      holders.push({ key, field, nested, rest, isGone: !present, leaves, holders: inner.holders });
    }
    return { fields, holders };
  }
}

// The paths `a.x` and `a.b.y` make one branch `a`, with the leaf `x` and the deeper path `b.y`.
function branchesOf(paths: readonly MovePath[]): Branch[] {
  const branches: Branch[] = [];
  for (const [key, group] of groupBy(paths, ({ path }) => path[0] ?? '')) {
    const leaves: { key: string; name: string }[] = [];
    const deeper: MovePath[] = [];
    for (const { move, path, name } of group) {
      if (path.length > 2) deeper.push({ move, path: path.slice(1), name });
      else if (!leaves.some((leaf) => leaf.name === name))
        leaves.push({ key: path[1] ?? '', name });
    }
    branches.push({ key, move: group[0].move, leaves, deeper });
  }
  return branches;
}

// A field that is taken out is absent or null whenever an object around it is.
function flatField(model: Model, field: Field, around: readonly Field[]): Field {
  const all = [field, ...around];
  return {
    ...field,
    property: undefined,
    movedTo: field.movedTo ?? { model, field },
    optional: all.some(({ optional }) => optional),
    isNullable: all.some(({ isNullable }) => isNullable),
  };
}

function additionIn(
  changes: readonly AppliedChange<ModelChange>[],
  key: string,
): ChangeOf<'fieldAdded'> | undefined {
  for (const { change } of changes)
    if (change.kind === 'fieldAdded' && change.field === key) return change;
  return undefined;
}

// The object at `home_address` in `User` is named `UserHomeAddress`.
function variantNameOf({ name }: Owner, key: string): string {
  return `${name}_${key}`.replace(/[^\p{L}\d]+(.?)/gu, (_, first: string) => first.toUpperCase());
}

function notAnObject(label: string): string {
  return `${label} is not declared as one object, so no field can move through it. Give it @ApiProperty({ type: () => Model }); for a list or a map, use Change.modelReshaped.`;
}
