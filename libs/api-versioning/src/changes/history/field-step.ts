import { groupBy } from '../../support/group-by.js';
import { SetupError } from '../../support/setup-error.js';
import type { ChangeOf, Class } from '../declaration/change-data.js';
import type { Declared } from '../declaration/change-list.js';
import type { Field, Fields } from '../model/type-node.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import type { Alteration } from './alterations/alteration.js';
import { kindOf, VALUE_KINDS, type ValueChange } from './alterations/value-kinds.js';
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

/** Works out, and checks, what one version's field changes do to a model. */
export function fieldStep(
  modelName: string,
  version: number,
  newer: Fields,
  changes: readonly AppliedChange[],
  registry: ModelRegistry,
  sourceOf: (change: AppliedChange) => Pick<RemovedField, 'source' | 'unavailable'>,
): Omit<FieldStep, 'whole'> | undefined {
  const renamed = new Map<string, string>();
  const added: ChangeOf<'fieldAdded'>[] = [];
  const removed: RemovedField[] = [];
  const ofValues: (AppliedChange<ValueChange> & { name: string })[] = [];
  const claimed = new Set<string>();
  const current = new Map(newer);

  for (const applied of changes) {
    const { change, place, isDirect } = applied;
    if (change.kind === 'fieldRemoved') {
      // A base and its subclass may both declare it.
      if (!removed.some(({ field }) => field === change.field))
        removed.push({ ...change, change, ...sourceOf(applied) });
      continue;
    }
    const name =
      change.kind === 'fieldRenamed' ? change.to : newNameOf(change.field, newer, changes);
    if (!current.has(name)) {
      const isSwapped = change.kind === 'fieldRenamed' && newer.has(change.from);
      const hint = isSwapped
        ? ' If the two are swapped: "from" is the old name, and "to" the new.'
        : '';
      if (isDirect) throw new SetupError(place, noSuchField(modelName, name, newer) + hint);
      continue;
    }
    if (change.kind === 'fieldRenamed' || change.kind === 'fieldAdded') {
      const isRepeat =
        change.kind === 'fieldAdded'
          ? added.some((it) => it.field === name)
          : renamed.get(name) === change.from;
      if (isRepeat) continue;
      if (claimed.has(name))
        throw new SetupError(
          place,
          `${modelName}.${name} is already added or renamed in this version. Remove one change.`,
        );
      claimed.add(name);
      if (change.kind === 'fieldAdded') added.push({ ...change, field: name });
      else renamed.set(name, change.from);
      continue;
    }
    ofValues.push({ ...applied, change, name });
  }

  const altered = [...groupBy(ofValues, ({ name }) => name)].flatMap(([name, own]) => {
    const alterations = alterationsOf(
      `${modelName}.${name}`,
      current.get(name) as Field,
      own,
      registry,
    );
    current.set(name, alterations[0]?.older as Field);
    return alterations.map((it) => ({ ...it, field: name }));
  });
  const entries = [
    ...[...current]
      .filter(([name]) => !added.some(({ field }) => field === name))
      .map(([name, field]) => [renamed.get(name) ?? name, field] as const),
    ...removed.map(({ field, schema }) => [field, registry.fieldOf(schema)] as const),
  ];
  const twice = entries.find(
    ([name], at) => entries.findIndex(([other]) => other === name) < at,
  )?.[0];
  if (twice !== undefined) {
    throw new SetupError(
      `versions[${version}].changes`,
      `${modelName} would have two fields named "${twice}" before this version. Delete the field from the class, or declare it with Change.fieldAdded.`,
    );
  }
  if (claimed.size + removed.length + altered.length === 0) return undefined;
  return {
    kind: 'fields',
    version,
    newer,
    older: new Map(entries),
    renamed,
    added,
    removed,
    altered,
  };
}

// One field's, in the order in which a request goes through them.
function alterationsOf(
  label: string,
  newer: Field,
  applied: readonly AppliedChange<ValueChange>[],
  registry: ModelRegistry,
): Alteration[] {
  const refuse = (change: ValueChange, problem: string): void => {
    const culprit = applied.find((it) => it.change === change && it.isDirect);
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
    const isDirect = applied.some((it) => it.isDirect && it.change.kind === kind);
    const field = alterations[0]?.older ?? newer;
    alterations.unshift(
      kindOf(changes[0]).alter(changes, field, { registry, isDirect, label, refuse }),
    );
  }
  return alterations;
}

/** A field that the same version renames may be named by either spelling. */
export function newNameOf(name: string, fields: Fields, changes: readonly AppliedChange[]): string {
  if (fields.has(name)) return name;
  const rename = changes
    .map(({ change }) => change)
    .find((it) => it.kind === 'fieldRenamed' && it.from === name);
  return rename?.kind === 'fieldRenamed' ? rename.to : name;
}

/** The start-up's complaint of a name that a model lacks. */
export function noSuchField(modelName: string, name: string, fields: Fields): string {
  const known = fields.size > 0 ? ` It has: ${[...fields.keys()].join(', ')}.` : '';
  return `${modelName} has no field "${name}" in this version.${known} Name the field as this version spells it, and give it @ApiProperty() or a validator.`;
}
