import { groupBy } from '../../support/group-by.js';
import type { ChangeOf, Class } from '../change-data.js';
import type { Declared } from '../change-list.js';
import type { ClassFields } from '../types/class-fields.js';
import type { Descent, Lineage } from '../types/lineage.js';
import type { ModelRegistry } from '../types/model-registry.js';
import type { Fields, Model } from '../types/type-node.js';
import { type AppliedChange, type FieldChange, fieldStep } from './field-step.js';
import { type AppliedReshape, inChainOrder, isOnOldSide, reshapeSteps } from './reshape-step.js';
import type { FieldStep, RemovedField, ReshapeStep, Step } from './step.js';

/** A change that names a model. */
export type ModelChange = FieldChange | ChangeOf<'modelReshaped'>;

/** Works out the steps of a model's history, from its newest fields down. */
export class Tracer {
  private readonly byVersion: ReadonlyMap<number, Declared<ModelChange>[]>;
  private readonly newest = new WeakMap<Model, Fields>();
  private readonly traced = new WeakMap<Model, Map<number, readonly Step[]>>();

  constructor(
    changes: readonly Declared<ModelChange>[],
    private readonly registry: ModelRegistry,
    private readonly lineage: Lineage,
    private readonly classFields: ClassFields,
  ) {
    this.byVersion = groupBy(changes, ({ version }) => version);
  }

  /** A model's fields in the newest version, with those that a mapped class does not show. */
  newestOf(model: Model): Fields {
    let fields = this.newest.get(model);
    if (fields) return fields;
    const unseen = model.classes.flatMap((type) => [...this.lineage.unseenFieldsOf(type)]);
    fields = unseen.length > 0 ? new Map([...unseen, ...model.fields]) : model.fields;
    this.newest.set(model, fields);
    return fields;
  }

  /**
   * The steps of the versions after one, newest first. A `from` class may derive from its model, so
   * each asks only for the part of the other's history that lies after the step in hand.
   */
  stepsAfter(model: Model, version: number): readonly Step[] {
    let byFloor = this.traced.get(model);
    if (!byFloor) this.traced.set(model, (byFloor = new Map<number, readonly Step[]>()));
    let steps = byFloor.get(version);
    if (!steps) byFloor.set(version, (steps = this.trace(model, version)));
    return steps;
  }

  private fieldsOf(type: Class, version: number): Fields {
    const model = this.registry.modelOf(type);
    return this.stepsAfter(model, version).at(-1)?.older ?? this.newestOf(model);
  }

  private trace(model: Model, floor: number): Step[] {
    const bases = new Map(model.classes.flatMap((type) => [...this.lineage.of(type)]));
    const own = new Set(bases.keys());
    const direct = new Set<Class>(model.classes);
    const name = model.classes.map((type) => type.name).join(' & ');
    const steps: Step[] = [];
    const fields = (): Fields => steps.at(-1)?.older ?? this.newestOf(model);

    for (const [version, declared] of [...this.byVersion].reverse()) {
      if (version <= floor || bases.size === 0) break;
      const applied = (): (Declared<ModelChange> & {
        base: Class;
        descent: Descent;
        isDirect: boolean;
      })[] =>
        declared.flatMap((it) => {
          const base = it.change.models.find((type) => bases.has(type));
          const descent = base && bases.get(base);
          const isDirect = it.change.models.some((type) => direct.has(type));
          return base && descent ? [{ ...it, base, descent, isDirect }] : [];
        });
      const ofFields = (): AppliedChange[] =>
        applied().flatMap(({ change, descent, ...rest }) =>
          change.kind === 'modelReshaped' ||
          (change.kind === 'fieldRemoved' && descent.picked && !rest.isDirect)
            ? []
            : [{ ...rest, change }],
        );
      const addFieldStep = (changes: readonly AppliedChange[]): FieldStep | undefined => {
        const newer = fields();
        const step = fieldStep(name, version, newer, changes, this.registry, (it) =>
          this.sourceOf(it, model, newer),
        );
        if (step) steps.push(step);
        return step;
      };

      const onModel = ofFields();
      const reshapes = applied().flatMap(
        ({ change, base, descent, isDirect }): AppliedReshape[] => {
          // A `from` class that derives from its model is the old shape already.
          if (change.kind !== 'modelReshaped' || own.has(change.from)) return [];
          const ofFrom = this.lineage.of(change.from);
          // Other changes may name the model by its class of that time.
          for (const old of ofFrom.keys()) if (!bases.has(old)) bases.set(old, descent);
          if (isDirect) direct.add(change.from);
          const ofBase = isDirect
            ? undefined
            : this.stepsAfter(this.registry.modelOf(base), version - 1).find(
                (it): it is ReshapeStep => it.kind === 'reshape' && it.change === change,
              )?.whole;
          const from = this.fieldsOf(change.from, version);
          return [{ change, from, isFromDerived: ofFrom.has(base), descent, ofBase }];
        },
      );
      const oldest = inChainOrder(reshapes, fields()).at(-1);
      const onNewSide = onModel.filter(
        (it) => !oldest || !isOnOldSide(it, onModel, fields(), oldest),
      );
      const removed = addFieldStep(onNewSide)?.removed.map(({ field }) => field) ?? [];
      if (!oldest) continue;
      steps.push(...reshapeSteps(reshapes, version, fields(), removed));
      addFieldStep(
        ofFields().filter(({ change }) => !onNewSide.some((it) => it.change === change)),
      );
    }
    return steps;
  }

  private sourceOf(
    { base, isDirect, version, change }: AppliedChange,
    { classes }: Model,
    fields: Fields,
  ): Pick<RemovedField, 'source' | 'unavailable'> {
    const source = isDirect ? fields : this.fieldsOf(base, version);
    if (change.kind !== 'fieldRemoved' || typeof change.value !== 'function')
      return { source, unavailable: [] };
    const isExcluded = (property = ''): boolean =>
      classes.some((type) => this.classFields.isExcluded(type, property));
    const unavailable = [
      ...[...source]
        .filter(([name, { optional, property = name }]) =>
          fields.has(name) ? isExcluded(property) : !optional,
        )
        .map(([name]) => name),
      ...classes.flatMap((type) => this.classFields.excludedOf(type)),
    ];
    return { source, unavailable: [...new Set(unavailable)] };
  }
}
