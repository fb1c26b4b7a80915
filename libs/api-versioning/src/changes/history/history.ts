import type { ChangeOf } from '../change-data.js';
import type { ChangeList, Declared } from '../change-list.js';
import type { ClassFields } from '../types/class-fields.js';
import type { Lineage } from '../types/lineage.js';
import type { ModelRegistry } from '../types/model-registry.js';
import type { Fields, Model } from '../types/type-node.js';
import type { FieldStep, Step } from './step.js';
import { type ModelChange, Tracer } from './tracer.js';

/** The changes that name a model. */
export function modelChanges(changes: ChangeList): Declared<ModelChange>[] {
  return changes.ofKind(
    'fieldRenamed',
    'fieldAdded',
    'fieldRemoved',
    'fieldConverted',
    'enumValueAdded',
    'modelReshaped',
  );
}

/** What each model looked like in each version. Every interpreter reads the changes from here. */
export class History {
  /** The indexes of the versions that change any model, newest first. */
  readonly versions: readonly number[];
  private readonly tracer: Tracer;

  constructor(
    changes: ChangeList,
    registry: ModelRegistry,
    lineage: Lineage,
    classFields: ClassFields,
  ) {
    const declared = modelChanges(changes);
    this.versions = [...new Set(declared.map(({ version }) => version))].reverse();
    this.tracer = new Tracer(declared, registry, lineage, classFields);
  }

  /** Newest first. The first call for a model checks the changes that name it. */
  stepsOf(model: Model): readonly Step[] {
    return this.tracer.stepsAfter(model, -1);
  }

  /** The steps that lead down from one version to another. */
  between(model: Model, newer: number, older: number): Step[] {
    return this.stepsOf(model).filter(({ version }) => older < version && version <= newer);
  }

  /** A model's fields in a version. */
  fieldsAt(model: Model, version: number): Fields {
    return (
      this.stepsOf(model).findLast((step) => step.version > version)?.older ??
      this.tracer.newestOf(model)
    );
  }

  /** What an older version calls a field; the last name that it had, if it is not there. */
  olderName(model: Model, name: string, newer: number, older: number): string {
    let result = name;
    for (const { step, spelling } of this.wayOf(model, name, newer, older))
      result = step.renamed.get(spelling) ?? spelling;
    return result;
  }

  /** The change by which an older version lacks a field, if it was added since. */
  additionOf(model: Model, name: string, older: number): ChangeOf<'fieldAdded'> | undefined {
    for (const { step, spelling } of this.wayOf(model, name, Infinity, older)) {
      const added = step.added.find(({ field }) => field === spelling);
      if (added) return added;
    }
    return undefined;
  }

  /** What a field's value is in an older version; `undefined` for an enum value that it lacks. */
  olderValue(model: Model, name: string, value: unknown, older: number): unknown {
    let result = value;
    for (const { step, spelling } of this.wayOf(model, name, Infinity, older)) {
      for (const change of step.altered.toReversed()) {
        if (change.field !== spelling) continue;
        if (change.kind === 'fieldConverted') result = tryDown(change, result);
        else if (String(change.value) === String(result)) return undefined;
      }
    }
    return result;
  }

  // The steps that a field goes down through, each with its name on the newer side.
  private *wayOf(
    model: Model,
    name: string,
    newer: number,
    older: number,
  ): Generator<{ step: FieldStep; spelling: string }> {
    let spelling = name;
    for (const step of this.between(model, newer, older)) {
      if (step.kind === 'reshape') {
        if (!step.older.has(spelling)) return;
        continue;
      }
      yield { step, spelling };
      if (step.added.some(({ field }) => field === spelling)) return;
      spelling = step.renamed.get(spelling) ?? spelling;
    }
  }
}

// The value is one that a schema or a message names, which the function need not have been written for.
function tryDown({ down }: ChangeOf<'fieldConverted'>, value: unknown): unknown {
  try {
    return value === undefined ? undefined : down(value);
  } catch {
    return undefined;
  }
}
