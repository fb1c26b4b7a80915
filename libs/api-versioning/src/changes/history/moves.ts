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

const NOTHING = lazyModel([], () => new Map());

/**
 * One version's moves in one model. Going down, `hoist` takes the nested fields out, the version's
 * field step renames them, and `sink` puts them where they were.
 */
export class Moves {
  private readonly inherited: AppliedChange[] = [];

  constructor(
    private readonly modelName: string,
    private readonly version: number,
    private readonly moves: readonly AppliedMove[],
    /** The version's other changes to the model. */
    private readonly siblings: readonly AppliedChange[],
    private readonly nested: NestedModels,
  ) {}

  hoist(newer: Fields): NestingStep | undefined {
    const movePaths = this.moves
      .map((move) => ({ move, path: move.change.to.split('.'), name: move.change.to }))
      .filter((it) => it.path.length > 1 && this.leadsToField(it, newer));
    if (movePaths.length === 0) return undefined;
    const flat = new Map<string, Field>();
    const { fields, holders } = this.takeOut(this.modelName, newer, movePaths, flat, this.siblings);
    return this.step('older', newer, new Map([...fields, ...flat]), holders, movePaths);
  }

  /** The changes of the field step that lies between the two. */
  between(hoist: NestingStep | undefined): AppliedChange[] {
    const gone = hoist?.holders.filter(({ isGone }) => isGone).map(({ key }) => key) ?? [];
    return [
      ...this.siblings.filter(
        ({ change }) => change.kind !== 'fieldAdded' || !gone.includes(change.field),
      ),
      ...this.moves.map((it) => ({
        ...it,
        change: { ...it.change, kind: 'fieldRenamed' as const },
      })),
      ...this.inherited,
    ];
  }

  sink(step: FieldStep | undefined): NestingStep | undefined {
    if (!step) return undefined;
    const { older: flat, renamed } = step;
    const movePaths = this.moves
      .filter(({ change }) => renamed.get(change.to) === change.from && change.from.includes('.'))
      .map((move) => {
        const [root = '', ...rest] = move.change.from.split('.');
        const oldRoot = flat.has(root) ? undefined : renamed.get(root);
        const path = [oldRoot?.includes('.') ? root : (oldRoot ?? root), ...rest];
        return { move, path, name: move.change.from };
      });
    if (movePaths.length === 0) return undefined;
    const rest = new Map([...flat].filter(([name]) => !movePaths.some((it) => it.name === name)));
    const { fields, holders } = this.putIn(this.modelName, rest, movePaths, flat);
    return this.step('newer', flat, fields, holders, movePaths);
  }

  private step(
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
    let [label, fields] = [this.modelName, newer];
    for (const [at, key] of path.entries()) {
      const field = fields.get(key);
      const model = objectModelOf(field?.type);
      if (field && at === path.length - 1) return true;
      if (!model && !move.isDirect) return false;
      if (!model)
        throw new SetupError(
          move.place,
          field ? notAnObject(`${label}.${key}`) : noSuchField(label, key, fields),
        );
      [label, fields] = [`${label}.${key}`, this.nested.fieldsOf(model)];
    }
    return false;
  }

  private takeOut(
    owner: string,
    newer: Fields,
    movePaths: readonly MovePath[],
    flat: Map<string, Field>,
    changes: readonly AppliedChange<ModelChange>[],
    around: readonly Field[] = [],
  ): { fields: Map<string, Field>; holders: Holder[] } {
    const fields = new Map(newer);
    const holders = branchesOf(movePaths).map(({ key, leaves, deeper }): Holder => {
      const field = newer.get(key) as Field;
      const nested = objectModelOf(field.type) as Model;
      const [name, own, outer] = [
        nameOf(owner, key),
        this.nested.changesOf(nested),
        [...around, field],
      ];
      const inner = this.takeOut(name, this.nested.fieldsOf(nested), deeper, flat, own, outer);
      for (const leaf of leaves) {
        flat.set(leaf.name, hoisted(inner.fields.get(leaf.key) as Field, outer));
        inner.fields.delete(leaf.key);
        this.inherit(own, leaf);
      }
      const rest = this.nested.variantOf(nested, name, inner.fields);
      const added = additionIn(changes, key);
      const wasEmpty =
        [...inner.fields].every(
          ([it, left]) => additionIn(own, it) ?? this.nested.isInternal(nested, left),
        ) && !own.some(({ change }) => change.kind === 'fieldRemoved');
      const isGone = !!added || wasEmpty || (around.length === 0 && this.isOldName(key));
      if (isGone) fields.delete(key);
      else fields.set(key, { ...field, type: rest });
      return {
        key,
        field,
        nested,
        rest,
        isGone,
        default: added?.default,
        leaves,
        holders: inner.holders,
      };
    });
    return { fields, holders };
  }

  // What this version did to a field's value in its new place, it did on the way there.
  private inherit(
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

  // As when `state` became `state.name`: what had the name before was not this object.
  private isOldName(key: string): boolean {
    const renames = [...this.moves, ...this.siblings].flatMap(({ change }) =>
      change.kind === 'fieldMoved' || change.kind === 'fieldRenamed' ? [change] : [],
    );
    return renames.some(({ from }) => from === key) && !renames.some(({ to }) => to === key);
  }

  private putIn(
    owner: string,
    newer: Fields,
    movePaths: readonly MovePath[],
    flat: Fields,
  ): { fields: Map<string, Field>; holders: Holder[] } {
    const fields = new Map(newer);
    const holders = branchesOf(movePaths).map(({ key, leaves, deeper, move }): Holder => {
      const present = newer.get(key);
      const rest = present ? objectModelOf(present.type) : NOTHING;
      if (!rest) throw new SetupError(move.place, notAnObject(`${owner}.${key}`));
      const name = nameOf(owner, key);
      const inner = this.putIn(name, this.nested.fieldsOf(rest), deeper, flat);
      for (const leaf of leaves) inner.fields.set(leaf.key, flat.get(leaf.name) as Field);
      const nested = this.nested.variantOf(rest, name, inner.fields);
      const optional = [...inner.fields.values()].every((it) => it.optional);
      const field = { optional, ...present, type: nested };
      fields.set(key, field);
      return { key, field, nested, rest, isGone: !present, leaves, holders: inner.holders };
    });
    return { fields, holders };
  }
}

// The objects that routes go through first, each with the routes that end in it and those that go on.
function branchesOf(
  movePaths: readonly MovePath[],
): { key: string; leaves: Holder['leaves']; deeper: MovePath[]; move: AppliedMove }[] {
  return [...groupBy(movePaths, ({ path }) => path[0] ?? '')].map(([key, group]) => ({
    key,
    move: group[0].move,
    leaves: [
      ...groupBy(
        group.filter(({ path }) => path.length === 2),
        ({ name }) => name,
      ),
    ].map(([name, [{ path }]]) => ({ key: path[1] ?? '', name })),
    deeper: group.flatMap((it) => (it.path.length > 2 ? { ...it, path: it.path.slice(1) } : [])),
  }));
}

// It is absent or null whenever an object around it is.
function hoisted(field: Field, around: readonly Field[]): Field {
  const all = [field, ...around];
  return {
    ...field,
    property: undefined,
    optional: all.some((it) => it.optional),
    isNullable: all.some((it) => it.isNullable),
  };
}

function additionIn(
  changes: readonly AppliedChange<ModelChange>[],
  key: string,
): ChangeOf<'fieldAdded'> | undefined {
  return changes.flatMap(({ change }) =>
    change.kind === 'fieldAdded' && change.field === key ? [change] : [],
  )[0];
}

function nameOf(owner: string, key: string): string {
  return `${owner}_${key}`.replace(/[^\p{L}\d]+(.?)/gu, (_, first: string) => first.toUpperCase());
}

function notAnObject(label: string): string {
  return `${label} is not declared as one object, so no field can move through it. Give it @ApiProperty({ type: () => Model }); for a list or a map, use Change.modelReshaped.`;
}
