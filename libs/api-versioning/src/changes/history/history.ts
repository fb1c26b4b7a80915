import type { ChangeOf, Class } from '../change-data.js';
import type { ChangeList, Declared } from '../change-list.js';
import type { Descent, Lineage } from '../types/lineage.js';
import type { ModelRegistry } from '../types/model-registry.js';
import type { Fields, Model } from '../types/type-node.js';
import { type FieldChange, fieldStep } from './field-step.js';
import type { ReshapeStep, Step } from './step.js';

type ModelChange = FieldChange | ChangeOf<'modelReshaped'>;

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
  private readonly changes: readonly Declared<ModelChange>[];
  private readonly steps = new WeakMap<Model, readonly Step[]>();

  constructor(
    changes: ChangeList,
    private readonly registry: ModelRegistry,
    private readonly lineage: Lineage,
  ) {
    this.changes = modelChanges(changes);
    this.versions = [...new Set(this.changes.map(({ version }) => version))].reverse();
  }

  /** Newest first. The first call for a model checks the changes that name it. */
  stepsOf(model: Model): readonly Step[] {
    let steps = this.steps.get(model);
    if (!steps) this.steps.set(model, (steps = this.trace(model)));
    return steps;
  }

  /** The steps that lead down from one version to another. */
  between(model: Model, newer: number, older: number): Step[] {
    return this.stepsOf(model).filter(({ version }) => older < version && version <= newer);
  }

  /** A model's fields in a version. */
  fieldsAt(model: Model, version: number): Fields {
    return this.stepsOf(model).findLast((step) => step.version > version)?.older ?? model.fields;
  }

  /** What an older version calls a field; the last name that it had, if it is not there. */
  olderName(model: Model, name: string, newer: number, older: number): string {
    let spelling = name;
    for (const step of this.between(model, newer, older)) {
      const renamed = step.kind === 'fields' ? step.renamed.get(spelling) : undefined;
      const isGone =
        step.kind === 'fields'
          ? step.added.some(({ field }) => field === spelling)
          : !step.older.has(spelling);
      if (isGone) break;
      spelling = renamed ?? spelling;
    }
    return spelling;
  }

  private trace(model: Model): Step[] {
    const bases = new Map(model.classes.flatMap((type) => [...this.lineage.of(type)]));
    const direct = new Set<Class>(model.classes);
    const name = model.classes.map((type) => type.name).join(' & ');
    const steps: Step[] = [];
    const fields = (): Fields => steps.at(-1)?.older ?? model.fields;

    for (const version of bases.size > 0 ? this.versions : []) {
      const applied = this.changes.flatMap((declared) => {
        const base =
          declared.version === version
            ? declared.change.models.find((it) => bases.has(it))
            : undefined;
        const descent = base && bases.get(base);
        const isDirect = declared.change.models.some((it) => direct.has(it));
        return descent ? [{ ...declared, base, descent, isDirect }] : [];
      });
      const ofFields = applied.flatMap(({ change, descent, ...rest }) =>
        change.kind === 'modelReshaped' ||
        (change.kind === 'fieldRemoved' && descent.picked && !rest.isDirect)
          ? []
          : [{ ...rest, change }],
      );
      const step = fieldStep(name, version, fields(), ofFields, this.registry);
      if (step) steps.push(step);

      for (const { change, base, descent, isDirect } of applied.toReversed()) {
        if (change.kind !== 'modelReshaped') continue;
        const reshape = this.reshapeStep(
          change,
          version,
          fields(),
          isDirect ? undefined : base,
          descent,
        );
        if (reshape) steps.push(reshape);
        // Earlier changes may name the model by its class of that time.
        for (const old of this.lineage.of(change.from).keys()) bases.set(old, descent);
        if (isDirect) direct.add(change.from);
      }
    }
    return steps;
  }

  private reshapeStep(
    change: ChangeOf<'modelReshaped'>,
    version: number,
    newer: Fields,
    base: Class | undefined,
    { partial }: Descent,
  ): ReshapeStep | undefined {
    const from = this.fieldsAt(this.registry.modelOf(change.from), version);
    const baseSteps = base ? this.stepsOf(this.registry.modelOf(base)) : [];
    const whole =
      baseSteps.find((it) => it.kind === 'reshape' && it.change === change)?.newer ?? newer;
    const extras = [...newer].filter(([name]) => !whole.has(name));
    const omitted = [...whole.keys()].filter((name) => !newer.has(name));
    const reshaped = [...whole.keys()].filter((name) => !from.has(name));
    // A class that leaves out all that was reshaped has none of what it was made from.
    if (reshaped.length > 0 && reshaped.every((name) => omitted.includes(name))) return undefined;
    const kept = [...from]
      .filter(([name]) => !omitted.includes(name))
      .map(([name, field]) => [name, { ...field, optional: field.optional || partial }] as const);
    const older = new Map([...kept, ...extras]);
    return {
      kind: 'reshape',
      version,
      change,
      newer,
      older,
      extras: extras.map(([name]) => name),
      omitted,
    };
  }
}
