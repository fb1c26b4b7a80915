import { SetupError, show } from '../../support/setup-error.js';
import type { ChangeOf, Class, OpenApiSchema } from '../change-data.js';
import type { Declared } from '../change-list.js';
import type { ModelRegistry } from '../types/model-registry.js';
import { type Field, type Fields, FREE_FORM, SCALAR, UNKNOWN } from '../types/type-node.js';
import type { FieldStep, RemovedField } from './step.js';

/** A change to one field. */
export type FieldChange = ChangeOf<
  'fieldRenamed' | 'fieldAdded' | 'fieldRemoved' | 'fieldConverted' | 'enumValueAdded'
>;

/** A change as it meets one model. */
export interface AppliedChange extends Declared<FieldChange> {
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
): FieldStep | undefined {
  const renamed = new Map<string, string>();
  const added: ChangeOf<'fieldAdded'>[] = [];
  const removed: RemovedField[] = [];
  const declared: FieldStep['altered'][number][] = [];
  const claimed = new Set<string>();
  const current = new Map(newer);

  for (const applied of changes) {
    const { change, place, isDirect } = applied;
    if (change.kind === 'fieldRemoved') {
      // A base and its subclass may both declare it.
      if (!removed.some(({ field }) => field === change.field))
        removed.push({ ...change, ...sourceOf(applied) });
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
    declared.push({ ...change, field: name });
  }

  const altered = inOrder(declared);
  for (const change of altered.toReversed()) {
    const field = current.get(change.field) ?? { type: UNKNOWN, optional: true };
    current.set(
      change.field,
      change.kind === 'enumValueAdded'
        ? { ...field, values: field.values?.filter((it) => it !== change.value) }
        : { ...fieldOf(change.schema, registry), optional: field.optional, isFile: field.isFile },
    );
  }
  const entries = [
    ...[...current]
      .filter(([name]) => !added.some(({ field }) => field === name))
      .map(([name, field]) => [renamed.get(name) ?? name, field] as const),
    ...removed.map(({ field, schema }) => [field, fieldOf(schema, registry)] as const),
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

function fieldOf(schema: OpenApiSchema, registry: ModelRegistry): Field {
  const type = registry.ofOptions(schema);
  const scalar: unknown = schema.type === 'integer' ? 'number' : schema.type;
  return {
    type: type === UNKNOWN ? FREE_FORM : type,
    optional: true,
    values: schema.enum as unknown[] | undefined,
    scalar: type === SCALAR && typeof scalar === 'string' ? scalar : undefined,
  };
}

// An enum's values are named as this version has them, so they go after its conversions. And a
// fallback that is itself new in this version gives way to its own.
function inOrder(changes: FieldStep['altered']): FieldStep['altered'] {
  const values = changes.filter((it) => it.kind === 'enumValueAdded');
  const fallbackOf = (change: (typeof values)[number], left: number): string | number | null => {
    const next = values.find((it) => it.field === change.field && it.value === change.fallback);
    return next && left > 0 ? fallbackOf(next, left - 1) : change.fallback;
  };
  return [
    ...changes.filter((it) => it.kind === 'fieldConverted'),
    ...values.map((it) => ({ ...it, fallback: fallbackOf(it, values.length) })),
  ];
}

/** A field that the same version renames may be named by either spelling. */
export function newNameOf(name: string, fields: Fields, changes: readonly AppliedChange[]): string {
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
