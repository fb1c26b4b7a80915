import { addTo, groupBy } from '../../support/group-by.js';
import { memoized } from '../../support/memoized.js';
import type { Class, EnumChange, ModelChange } from '../declaration/change-data.js';
import type { ChangeList, Declared } from '../declaration/change-list.js';
import { type Fields, type Model, type TypeNode, withTypes } from '../model/type-node.js';
import type { BaseFinder } from '../readers/base-finder.js';
import type { ClassFields } from '../readers/class-fields.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import { ModelSteps, type StepSources } from './model-steps.js';
import type { Step } from './step.js';
import { Variants } from './variants.js';

/** Keeps the steps of each model's history, and has them worked out when they are first asked for. */
export class StepBuilder implements StepSources {
  readonly variants = new Variants();
  readonly enumChangesByVersion: ReadonlyMap<number, readonly Declared<EnumChange>[]>;
  /** The positions in `changes.ofModels` of those that name each class. */
  private readonly positions = new Map<Class, number[]>();
  private readonly stepsByVersion = memoized((_model: Model) => new Map<number, readonly Step[]>());
  /** A model's fields in the newest version, with those that a mapped class does not show. */
  readonly newestOf = memoized((model: Model) => this.readNewest(model));

  constructor(
    private readonly changes: ChangeList,
    readonly registry: ModelRegistry,
    readonly baseFinder: BaseFinder,
    readonly classFields: ClassFields,
  ) {
    this.enumChangesByVersion = groupBy(changes.ofEnums, ({ version }) => version);
    for (const [position, { change }] of changes.ofModels.entries())
      for (const type of change.models) addTo(this.positions, type, position);
  }

  changesNaming(classes: Iterable<Class>): Declared<ModelChange>[] {
    const positions = new Set([...classes].flatMap((type) => this.positions.get(type) ?? []));
    return [...positions]
      .sort((a, b) => a - b)
      .flatMap((position) => this.changes.ofModels[position] ?? []);
  }

  /**
   * The steps of the versions after one, newest first. A `from` class may derive from its model, so
   * each asks only for the part of the other's history that lies after the step in hand.
   */
  stepsAfter(model: Model, version: number): readonly Step[] {
    const built = this.stepsByVersion(model);
    let steps = built.get(version);
    if (!steps) {
      steps = new ModelSteps(model, this).buildAfter(version);
      built.set(version, steps);
    }
    return steps;
  }

  private readNewest(model: Model): Fields {
    if (model.variant) return model.fields;
    const unseen = model.classes.flatMap((type) => [...this.baseFinder.unseenFieldsOf(type)]);
    const fields = unseen.length > 0 ? new Map([...unseen, ...model.fields]) : model.fields;

    // A mapped class gets no copy of `@FieldNames`, so that is read from its bases.
    const bases = model.classes.flatMap((type) => [...this.baseFinder.of(type).keys()].slice(1));
    const inherited = new Map<string, TypeNode>();
    for (const base of bases) {
      for (const [name, { type }] of this.registry.modelOf(base).fields) {
        if (type.kind === 'fieldNames' && fields.get(name)?.type.kind !== 'fieldNames')
          inherited.set(name, type);
      }
    }
    return inherited.size > 0 ? withTypes(fields, inherited) : fields;
  }
}
