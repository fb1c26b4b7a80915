import { SetupError, show } from '../../support/setup-error.js';
import type { ChangeOf } from '../change-data.js';
import type { Declared } from '../change-list.js';
import type { ModelRegistry } from '../types/model-registry.js';
import type { Fields } from '../types/type-node.js';
import type { FieldStep } from './step.js';

/** A change to one field. */
export type FieldChange = ChangeOf<
  'fieldRenamed' | 'fieldAdded' | 'fieldRemoved' | 'fieldConverted' | 'enumValueAdded'
>;

/** A change as it meets one model. */
export interface AppliedChange extends Declared<FieldChange> {
  /** Whether it names this very class. A derived class may well lack the field. */
  readonly isDirect: boolean;
}

/** Works out, and checks, what one version's field changes do to a model. */
export function fieldStep(
  modelName: string,
  version: number,
  newer: Fields,
  changes: readonly AppliedChange[],
  registry: ModelRegistry,
): FieldStep | undefined {
  const renamed = new Map<string, string>();
  const added: ChangeOf<'fieldAdded'>[] = [];
  const removed: ChangeOf<'fieldRemoved'>[] = [];
  const altered: ChangeOf<'fieldConverted' | 'enumValueAdded'>[] = [];
  const claimed = new Set<string>();
  const current = new Map(newer);

  for (const { change, place, isDirect } of changes) {
    if (change.kind === 'fieldRemoved') {
      // A base and its subclass may both declare it.
      if (!removed.some(({ field }) => field === change.field)) removed.push(change);
      continue;
    }
    const name =
      change.kind === 'fieldRenamed' ? change.to : newNameOf(change.field, newer, changes);
    const field = current.get(name);
    if (!field) {
      if (isDirect) throw new SetupError(place, noSuchField(modelName, name, newer));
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
    if (change.kind === 'enumValueAdded' && field.values) {
      const missing = [change.value, change.fallback].find(
        (it) => it !== null && !field.values?.includes(it),
      );
      if (missing !== undefined && isDirect) {
        throw new SetupError(
          place,
          `${show(missing)} is not a value of ${modelName}.${name}. Use one of: ${field.values.map(show).join(', ')}.`,
        );
      }
    }
    altered.push({ ...change, field: name });
  }

  for (const change of altered.toReversed()) {
    const { optional = true, type, values } = current.get(change.field) ?? {};
    current.set(
      change.field,
      change.kind === 'enumValueAdded' && type
        ? { type, optional, values: values?.filter((it) => it !== change.value) }
        : {
            type: registry.ofOptions(Reflect.get(change, 'schema') as Record<string, unknown>),
            optional,
          },
    );
  }
  const entries = [
    ...[...current]
      .filter(([name]) => !added.some(({ field }) => field === name))
      .map(([name, field]) => [renamed.get(name) ?? name, field] as const),
    ...removed.map(
      ({ field, schema }) => [field, { type: registry.ofOptions(schema), optional: true }] as const,
    ),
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

// A field that the same version renames may be named by either spelling.
function newNameOf(name: string, fields: Fields, changes: readonly AppliedChange[]): string {
  if (fields.has(name)) return name;
  const rename = changes
    .map(({ change }) => change)
    .find((it) => it.kind === 'fieldRenamed' && it.from === name);
  return rename?.kind === 'fieldRenamed' ? rename.to : name;
}

function noSuchField(modelName: string, name: string, fields: Fields): string {
  const known = fields.size > 0 ? ` It has: ${[...fields.keys()].join(', ')}.` : '';
  return `${modelName} has no field "${name}" in this version.${known} Name the field as this version spells it, and give it @ApiProperty() or a validator.`;
}
