import { groupBy } from '../../support/group-by.js';
import { SetupError } from '../../support/setup-error.js';
import type { Class, ModelChange } from '../declaration/change-data.js';
import type { Declared } from '../declaration/change-list.js';
import { type Fields, type Model, withTypes } from '../model/type-node.js';
import type { BaseFinder, Derivation } from '../readers/base-finder.js';
import type { ClassFields } from '../readers/class-fields.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import { type AppliedChange, fieldStep } from './field-step.js';
import { type AppliedMove, Moves, type NestedModels } from './moves.js';
import { type AppliedReshape, inChainOrder, isOnOldSide, reshapeSteps } from './reshape-step.js';
import type { FieldStep, RemovedField, ReshapeStep, Step } from './step.js';
import { Variants } from './variants.js';

type Applied = AppliedChange<ModelChange> & { readonly derivation: Derivation };

/** Works out the steps of a model's history, from its newest fields down. */
export class StepBuilder {
  private readonly byVersion: ReadonlyMap<number, Declared<ModelChange>[]>;
  private readonly newest = new WeakMap<Model, Fields>();
  private readonly built = new WeakMap<Model, Map<number, readonly Step[]>>();
  private readonly variants = new Variants();

  constructor(
    changes: readonly Declared<ModelChange>[],
    private readonly registry: ModelRegistry,
    private readonly baseFinder: BaseFinder,
    private readonly classFields: ClassFields,
  ) {
    this.byVersion = groupBy(changes, ({ version }) => version);
  }

  /** A model's fields in the newest version, with those that a mapped class does not show. */
  newestOf(model: Model): Fields {
    let fields = this.newest.get(model);
    if (fields) return fields;
    const classes = model.variant ? [] : model.classes;
    const unseen = classes.flatMap((type) => [...this.baseFinder.unseenFieldsOf(type)]);
    fields = unseen.length > 0 ? new Map([...unseen, ...model.fields]) : model.fields;
    // A mapped class gets no copy of `@FieldNames`.
    const named = classes
      .flatMap((type) => [...this.baseFinder.of(type).keys()].slice(1))
      .flatMap((base) => [...this.registry.modelOf(base).fields])
      .flatMap(([name, { type }]) =>
        type.kind === 'fieldNames' && fields?.get(name)?.type.kind !== 'fieldNames'
          ? [[name, type] as const]
          : [],
      );
    if (named.length > 0) fields = withTypes(fields, new Map(named));
    this.newest.set(model, fields);
    return fields;
  }

  /**
   * The steps of the versions after one, newest first. A `from` class may derive from its model, so
   * each asks only for the part of the other's history that lies after the step in hand.
   */
  stepsAfter(model: Model, version: number): readonly Step[] {
    let byFloor = this.built.get(model);
    if (!byFloor) this.built.set(model, (byFloor = new Map<number, readonly Step[]>()));
    let steps = byFloor.get(version);
    if (!steps) byFloor.set(version, (steps = this.build(model, version)));
    return steps;
  }

  private fieldsOf(model: Model, version: number): Fields {
    return this.stepsAfter(model, version).at(-1)?.older ?? this.newestOf(model);
  }

  private basesOf({ classes }: Model): Map<Class, Derivation> {
    return new Map(classes.flatMap((type) => [...this.baseFinder.of(type)]));
  }

  // One version's changes that name any of the bases.
  private applied(
    version: number,
    bases: ReadonlyMap<Class, Derivation>,
    direct: ReadonlySet<Class> = new Set(),
  ): Applied[] {
    return (this.byVersion.get(version) ?? []).flatMap((it) => {
      const base = it.change.models.find((type) => bases.has(type));
      const derivation = base && bases.get(base);
      const isDirect = it.change.models.some((type) => direct.has(type));
      return base && derivation ? [{ ...it, base, derivation, isDirect }] : [];
    });
  }

  // A sibling of a schema may have fields of its own under that one's names.
  private isOfAnotherField(
    { change, base, derivation, isDirect, version }: Applied,
    own: Fields,
  ): boolean {
    if (isDirect || !derivation.mayBeSibling || change.kind === 'modelReshaped') return false;
    const [name = ''] = 'field' in change ? [change.field] : change.to.split('.');
    const origin = this.fieldsOf(this.registry.modelOf(base), version).get(name)?.origin;
    return !!origin && own.get(name)?.origin !== origin;
  }

  private nestedModelsIn(version: number): NestedModels {
    return {
      fieldsOf: (model) => this.fieldsOf(model, version),
      isInternal: ({ classes }, { property = '', rules, isPromised }) =>
        !rules?.length &&
        !isPromised &&
        classes.some((it) => this.classFields.isExcluded(it, property)),
      changesOf: (model) => this.applied(version, this.basesOf(model)),
      variantOf: (model, name, fields) => this.variants.of(model, name, version, fields),
    };
  }

  // Goes down the versions, each starting from the fields that the one before has left. A version's
  // changes hold at once, so they make one field step, with two exceptions. Moves put a nesting step
  // on each side of it. Reshapings part it in two, for the fields on their new and on their old side.
  private build(model: Model, floor: number): Step[] {
    const { classes, variant } = model;
    const bases = this.basesOf(model);
    const own = new Set(bases.keys());
    const direct = new Set<Class>(variant ? [] : classes);
    const name = [...new Set(classes.map((type) => type.name))].join(' & ');
    const steps: Step[] = [];
    const fields = (): Fields => steps.at(-1)?.older ?? this.newestOf(model);

    for (const version of [...this.byVersion.keys()].reverse()) {
      if (version <= floor || bases.size === 0) break;
      if (variant && version > variant.version) continue;
      const applied = (): Applied[] =>
        this.applied(version, bases, direct).filter((it) => !this.isOfAnotherField(it, fields()));
      // A field that has left a shared class may be one that a move has just put back.
      const lacksRemoved = ({ derivation, isDirect }: Applied, field: string): boolean =>
        (derivation.picked && !isDirect) ||
        (version === variant?.version && model.fields.has(field));
      const ofFields = (): AppliedChange[] =>
        applied().flatMap((it): AppliedChange[] => {
          const { change } = it;
          if (change.kind === 'modelReshaped' || change.kind === 'fieldMoved') return [];
          if (change.kind !== 'fieldRemoved') return [{ ...it, change }];
          if (lacksRemoved(it, change.field)) return [];
          // Taking the field does no harm, but showing it could be a leak.
          const isShown = it.isDirect || !it.derivation.mayBePicked;
          return [
            {
              ...it,
              change: isShown
                ? change
                : { ...change, value: undefined, load: undefined, required: false },
            },
          ];
        });
      const addFieldStep = (
        changes: readonly AppliedChange[],
        whole = fields(),
      ): FieldStep | undefined => {
        const made = fieldStep(name, version, fields(), changes, this.registry, (it) =>
          this.sourceOf(it, model, whole),
        );
        const step = made && { ...made, whole };
        if (step) steps.push(step);
        return step;
      };

      const onModel = ofFields();
      const reshapes = applied().flatMap(
        ({ change, base, derivation, isDirect }): AppliedReshape[] => {
          // A `from` class that derives from its model is the old shape already.
          if (change.kind !== 'modelReshaped' || (own.has(change.from) && !isDirect)) return [];
          const ofFrom = this.baseFinder.of(change.from);
          // Other changes may name the model by its class of that time.
          for (const old of ofFrom.keys()) if (!bases.has(old)) bases.set(old, derivation);
          if (isDirect) direct.add(change.from);
          const ofBase = isDirect
            ? undefined
            : this.stepsAfter(this.registry.modelOf(base), version - 1).find(
                (it): it is ReshapeStep => it.kind === 'reshape' && it.change === change,
              )?.whole;
          const from = this.fieldsOf(this.registry.modelOf(change.from), version);
          return [{ change, from, isFromDerived: ofFrom.has(base), derivation, ofBase }];
        },
      );
      const moved = applied().filter(
        (it): it is Applied & AppliedMove => it.change.kind === 'fieldMoved',
      );
      if (moved[0] && reshapes.length > 0)
        throw new SetupError(
          moved[0].place,
          `${name} is reshaped in this version too. Let the functions of Change.modelReshaped move the field.`,
        );
      if (moved.length > 0) {
        const moves = new Moves(name, version, moved, onModel, this.nestedModelsIn(version));
        const hoist = moves.hoist(fields());
        if (hoist) steps.push(hoist);
        const sink = moves.sink(addFieldStep(moves.between(hoist), hoist?.newer));
        if (sink) steps.push(sink);
        continue;
      }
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
    const source = isDirect ? fields : this.fieldsOf(this.registry.modelOf(base), version);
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
