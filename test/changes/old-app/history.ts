// Generates a history backwards. Each edit turns a copy of the models into those of the version
// before, and gives the change that the app's authors would have declared, as `[kind, ...arguments]`.
import { isScalar, newestModels, present, valuesOf } from './models';
import { sampleOf, schemaOf } from './scalars';
import { wireName } from './spelling';

const isEnum = (field) => !!field.values && !field.isShared;
const isPlain = (field) => ['number', 'text'].includes(field.kind);

function renameValue({ dice, freshName }, fields) {
  const to = dice.pick(valuesOf(fields[0]));
  const from = freshName();
  for (const { values } of fields)
    for (const value of values) if (value.name === to) value.name = from;
  return { from, to };
}

function addValue({ dice }, fields) {
  const [value, fallback] = dice.shuffled(valuesOf(fields[0]));
  for (const { values } of fields)
    for (const entry of values)
      if (entry.name === value) Object.assign(entry, { name: fallback, isLater: true });
  return { value, fallback };
}

/** The edits of one field. `key` is its name on the wire in the newer version. */
const FIELD_EDITS = [
  {
    fits: (field) => !field.isKept,
    undo(field, key, { dice }) {
      field.isLater = true;
      // A handler cannot tell an omitted field from one that is left to its own default.
      field.onPut = field.default === undefined && dice.oneIn(2) ? 'omit' : 'default';
      if (field.isOptional) return ['fieldAdded', key, { onPut: field.onPut }];
      field.columnDefault = sampleOf(field, dice);
      return ['fieldAdded', key, { default: field.columnDefault.sent, onPut: field.onPut }];
    },
    isWhole: true,
  },
  {
    fits: (field) => field.kind === 'number',
    undo(field, key) {
      field.scale *= 4;
      const [up, down] = [(value) => value / 4, (value) => value * 4];
      return ['fieldConverted', key, { schema: schemaOf(field), up, down }];
    },
  },
  {
    fits: (field) => field.kind === 'flag',
    undo(field, key) {
      field.kind = 'enum';
      field.isRetyped = true;
      field.values = [
        { name: `${field.column}-on`, stored: true },
        { name: `${field.column}-off`, stored: false },
      ];
      const [on, off] = valuesOf(field);
      const [up, down] = [(word) => word === on, (isOn) => (isOn ? on : off)];
      return ['fieldConverted', key, { schema: schemaOf(field), up, down }];
    },
  },
  {
    fits: (field) => isEnum(field) && valuesOf(field).length > 2,
    undo: (field, key, context) => ['enumValueAdded', key, addValue(context, [field])],
  },
  {
    fits: isEnum,
    undo: (field, key, context) => ['enumValueRenamed', key, renameValue(context, [field])],
  },
  {
    fits: (field) => isPlain(field) && !field.isOptional && !field.isNullable && !field.isKept,
    undo(field, key, { dice }) {
      field.isOptional = true;
      field.columnDefault = sampleOf(field, dice);
      return ['fieldRequired', key, { default: field.columnDefault.sent }];
    },
  },
  {
    fits: (field) => field.isNullable,
    undo(field, key, { dice }) {
      field.isNullable = false;
      field.inPlaceOfNull = sampleOf(field, dice);
      return ['fieldNullable', key, { fallback: field.inPlaceOfNull.sent }];
    },
  },
  {
    fits: (field) => field.default !== undefined,
    undo(field, key) {
      field.default += 5;
      return ['defaultChanged', key, { from: field.default * field.scale }];
    },
  },
  {
    fits: (field) => !!(field.min ?? field.maxLength),
    undo(field, key, { dice }) {
      const rule = field.kind === 'number' ? 'min' : 'maxLength';
      const hadLooserRule = dice.oneIn(3);
      field.hadLooserRule = hadLooserRule;
      const looser = field[rule] + (rule === 'min' ? -2 : 2);
      field[rule] = hadLooserRule ? looser : undefined;
      const schema = hadLooserRule || dice.oneIn(2) ? schemaOf(field) : undefined;
      return ['rulesTightened', key, { rules: [rule], schema }];
    },
  },
];

/** Edits the models of one version. A field gets at most one new name and one other change. */
class VersionEditor {
  readonly changes = [];
  private readonly newerNames = new Map();
  private readonly renamed = new Set();
  private readonly altered = new Set();
  private hasEditedEnum = false;

  constructor(
    private readonly models,
    private readonly context,
  ) {
    for (const field of Object.values(models).flat()) this.newerNames.set(field, field.name);
  }

  edit() {
    const { dice } = this.context;
    const model = dice.pick(['Order', 'Order', 'Order', ...Object.keys(this.models)]);
    if (model === 'Parameters') return this.editSharedEnum();
    const alterations = Array(6).fill(this.alter);
    dice.pick([this.rename, this.rename, this.swap, this.remove, ...alterations]).call(this, model);
  }

  rename(model) {
    const field = this.context.dice.pick(this.renamable(model));
    if (field) this.giveName(model, field, this.context.freshName());
  }

  private swap(model) {
    const [one, other] = this.context.dice.shuffled(this.renamable(model));
    if (!other) return;
    const { name } = one;
    this.giveName(model, one, other.name);
    this.giveName(model, other, name);
  }

  private remove(model) {
    const { dice, freshName } = this.context;
    const name = freshName();
    const isInQuery = model === 'Filter';
    const isOptional = isInQuery || dice.oneIn(2);
    const field = { name, kind: 'number', scale: 1, isOptional, isInQuery, changes: [] };
    Object.assign(field, { constant: dice.below(100), isKept: true });
    this.models[model].push(field);
    const options = { schema: schemaOf(field), value: field.constant, required: !isOptional };
    this.declare(model, field, ['fieldRemoved', this.spelled(name), options]);
  }

  private alter(model) {
    const { dice } = this.context;
    const choices = this.editable(model, this.altered).flatMap((field) =>
      FIELD_EDITS.filter((edit) => edit.fits(field))
        .filter((edit) => !edit.isWhole || (!this.renamed.has(field) && this.canBeAdded(field)))
        .map((edit) => ({ field, edit })),
    );
    if (choices.length === 0) return;
    const { field, edit } = dice.pick(choices);
    this.altered.add(field);
    const key = this.spelled(this.newerNames.get(field));
    this.declare(model, field, edit.undo(field, key, this.context));
  }

  private editSharedEnum() {
    if (this.hasEditedEnum) return;
    this.hasEditedEnum = true;
    const all = present(Object.values(this.models).flat());
    const fields = all.filter((field) => field.isShared);
    const adds = valuesOf(fields[0]).length > 2 && this.context.dice.oneIn(2);
    const kind = adds ? 'enumValueAdded' : 'enumValueRenamed';
    const options = (adds ? addValue : renameValue)(this.context, fields);
    for (const field of fields) {
      field.changes.push(kind);
      this.altered.add(field);
    }
    this.changes.push({ kind, target: 'SharedEnum', args: [options] });
  }

  // Only a scalar has a default to give, so any other field has to be optional.
  private canBeAdded(field) {
    return isScalar(field) || field.isOptional;
  }

  private renamable(model) {
    return this.editable(model, this.renamed).filter((field) => field.kind !== 'tag');
  }

  private editable(model, taken) {
    return present(this.models[model]).filter(
      (field) => this.newerNames.has(field) && !taken.has(field),
    );
  }

  private giveName(model, field, name) {
    const options = { from: this.spelled(name), to: this.spelled(field.name) };
    field.name = name;
    this.renamed.add(field);
    this.declare(model, field, ['fieldRenamed', options]);
  }

  private declare(target, field, [kind, ...args]) {
    field.changes.push(kind);
    this.changes.push({ kind, target, args });
  }

  private spelled(name) {
    return wireName(this.context.setup, name);
  }
}

/** The versions of an app, oldest first, each with its `models` and the `changes` that it brought. */
export function generateHistory(dice, setup) {
  let count = 0;
  const letter = (index) => String.fromCharCode(97 + (index % 26));
  const freshName = () => `wasA${letter(Math.floor(count / 26))}${letter(count++)}`;

  const versions = [{ models: newestModels(dice), changes: [] }];
  for (let left = 2 + dice.below(2); left > 0; left--) {
    const models = JSON.parse(JSON.stringify(versions[0].models));
    const editor = new VersionEditor(models, { dice, setup, freshName });
    editor.rename('Order');
    for (let edits = 4 + dice.below(12); edits > 0; edits--) editor.edit();
    versions[0].changes = dice.shuffled(editor.changes);
    versions.unshift({ models, changes: [] });
  }
  return versions.map((version, index) => ({ ...version, name: String(index + 1) }));
}
