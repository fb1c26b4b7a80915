import { groupBy } from '../../support/group-by.js';
import { SetupError } from '../../support/setup-error.js';
import type { ChangeOf, Class } from '../declaration/change-data.js';
import type { Declared } from '../declaration/change-list.js';
import type { Field, Fields } from '../model/type-node.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import type { Alteration } from './alterations/alteration.js';
import { isValueChange, kindOf, VALUE_KINDS, type ValueChange } from './alterations/value-kinds.js';
import type { FieldStep, RemovedField } from './step.js';

/** A change to one field. */
export type FieldChange = ChangeOf<'fieldRenamed' | 'fieldAdded' | 'fieldRemoved'> | ValueChange;

/** A change as it meets one model. */
export interface AppliedChange<Change = FieldChange> extends Declared<Change> {
  /** Whether it names this very class. A derived class may well lack the field. */
  readonly isDirect: boolean;
  /** The class that it names: this one, or a base. */
  readonly base: Class;
}

/** What is known of the object that a removed field's `value` is computed from. */
export type ValueSource = Pick<RemovedField, 'source' | 'unavailable'>;

/** The model that a field step is built for, as the steps before have left it. */
interface StepStart extends Pick<FieldStep, 'version' | 'newer' | 'whole'> {
  readonly modelName: string;
  readonly registry: ModelRegistry;
  readonly sourceOf: (removal: AppliedChange) => ValueSource;
  /** The changes that name an enum, once for each field that has it. */
  readonly ofEnums: readonly FieldValueChange[];
}

/** A change to the value of the field with a name. */
export interface FieldValueChange extends Omit<AppliedChange<ValueChange>, 'base'> {
  readonly name: string;
}

/** One version's changes by what they do. Each names its field as the newer side does. */
interface SortedChanges {
  readonly renamed: Map<string, string>;
  readonly added: ChangeOf<'fieldAdded'>[];
  readonly removed: RemovedField[];
  readonly ofValues: FieldValueChange[];
}

/** Works out, and checks, what one version's field changes do to a model. It gives no step if they do nothing. */
export function buildFieldStep(
  changes: readonly AppliedChange[],
  start: StepStart,
): FieldStep | undefined {
  const { modelName, version, newer, whole, registry } = start;
  const sorted = sortChanges(changes, start);
  const { renamed, added, removed, ofValues } = sorted;
  if (renamed.size + added.length + removed.length + ofValues.length === 0) return undefined;

  const withOldValues = new Map(newer);
  const altered: FieldStep['altered'][number][] = [];
  for (const [name, own] of groupBy(ofValues, ({ name }) => name)) {
    const field = newer.get(name) as Field;
    const label = modelName ? `${modelName}.${name}` : name;
    const alterations = alterationsOf(label, field, own, registry);
    withOldValues.set(name, { ...(alterations[0]?.older as Field), alteredIn: version });
    for (const alteration of alterations) altered.push({ ...alteration, field: name });
  }
  const older = olderFieldsOf(withOldValues, sorted, start);
  return { kind: 'fields', version, newer, older, renamed, added, removed, altered, whole };
}

function sortChanges(changes: readonly AppliedChange[], start: StepStart): SortedChanges {
  const { modelName, newer } = start;
  const sorted: SortedChanges = {
    renamed: new Map(),
    added: [],
    removed: [],
    ofValues: [...start.ofEnums],
  };
  const { renamed, added, removed, ofValues } = sorted;

  // A base and its subclass may both declare a change, so one that is repeated is passed over.
  for (const applied of changes) {
    const { change } = applied;
    if (change.kind === 'fieldRemoved') {
      if (!removed.some(({ field }) => field === change.field))
        removed.push({ ...change, change, ...start.sourceOf(applied) });
      continue;
    }
    const given = change.kind === 'fieldRenamed' ? change.to : change.field;
    const name = change.kind === 'fieldRenamed' ? given : newNameOf(given, newer, changes);
    // A derived model may lack the base's field, and have another that had its name before.
    if (name !== given && !applied.isDirect && start.sourceOf(applied).source.has(given)) continue;
    if (!newer.has(name)) {
      if (applied.isDirect) throw missingFieldError(applied, name, start);
      continue;
    }
    if (isValueChange(change)) {
      ofValues.push({ ...applied, change, name });
      continue;
    }
    const isAdded = added.some(({ field }) => field === name);
    const isRepeat = change.kind === 'fieldAdded' ? isAdded : renamed.get(name) === change.from;
    if (isRepeat) continue;
    if (isAdded || renamed.has(name))
      throw new SetupError(
        applied.place,
        `${modelName}.${name} is already added or renamed in this version. Remove one change.`,
      );
    if (change.kind === 'fieldAdded') added.push({ ...change, field: name });
    else renamed.set(name, change.from);
  }
  return sorted;
}

function missingFieldError(
  { change, place }: AppliedChange,
  name: string,
  { modelName, newer }: StepStart,
): SetupError {
  const isSwapped = change.kind === 'fieldRenamed' && newer.has(change.from);
  const hint = isSwapped
    ? ' If the two are swapped: "from" is the old name, and "to" the new.'
    : '';
  return new SetupError(place, noSuchField(modelName, name, newer) + hint);
}

function olderFieldsOf(
  fields: Fields,
  { renamed, added, removed }: SortedChanges,
  { modelName, version, registry }: StepStart,
): Fields {
  const older = new Map<string, Field>();
  const put = (name: string, field: Field): void => {
    if (older.has(name))
      throw new SetupError(
        `versions[${version}].changes`,
        `${modelName} would have two fields named "${name}" before this version. Delete the field from the class, or declare it with Change.fieldAdded.`,
      );
    older.set(name, field);
  };
  for (const [name, field] of fields)
    if (!added.some((change) => change.field === name)) put(renamed.get(name) ?? name, field);
  for (const { field, schema } of removed) put(field, registry.fieldOf(schema));
  return older;
}

// The alterations of one field come in the order in which a request goes through them.
function alterationsOf(
  label: string,
  newer: Field,
  applied: readonly FieldValueChange[],
  registry: ModelRegistry,
): Alteration[] {
  const refuse = (change: ValueChange, problem: string): void => {
    const culprit = applied.find((own) => own.change === change && own.isDirect);
    if (culprit) throw new SetupError(culprit.place, problem);
  };
  const byKind = groupBy(
    applied.map(({ change }) => change),
    ({ kind }): string => kind,
  );
  const alterations: Alteration[] = [];
  for (const kind of VALUE_KINDS) {
    const changes = byKind.get(kind);
    if (!changes) continue;
    const isDirect = applied.some((own) => own.isDirect && own.change.kind === kind);
    const field = alterations[0]?.older ?? newer;
    alterations.unshift(
      kindOf(changes[0]).alter(changes, field, { registry, isDirect, label, refuse }),
    );
  }
  return alterations;
}

/** The newer name of a field. A change may use either name of a field that its own version renames. */
export function newNameOf(name: string, fields: Fields, changes: readonly AppliedChange[]): string {
  if (fields.has(name)) return name;
  for (const { change } of changes)
    if (change.kind === 'fieldRenamed' && change.from === name) return change.to;
  return name;
}

/** The start-up's complaint of a name that a model lacks. */
export function noSuchField(modelName: string, name: string, fields: Fields): string {
  const known = fields.size > 0 ? ` It has: ${[...fields.keys()].join(', ')}.` : '';
  return `${modelName} has no field "${name}" in this version.${known} Name the field as this version spells it, and give it @ApiProperty() or a validator. If it was renamed or removed after this version was released, keep this line and declare that in a newer version.`;
}
