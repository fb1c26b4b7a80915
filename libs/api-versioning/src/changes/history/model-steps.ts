import { SetupError } from '../../support/setup-error.js';
import type { ChangeOf, Class, ModelChange } from '../declaration/change-data.js';
import type { ChangeList } from '../declaration/change-list.js';
import { hasEnum, isSameEnum } from '../model/enums.js';
import type { Fields, Model } from '../model/type-node.js';
import type { BaseFinder, Derivation } from '../readers/base-finder.js';
import type { ClassFields } from '../readers/class-fields.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import { NEWEST } from '../values/version-range.js';
import {
  type AppliedChange,
  buildFieldStep,
  type FieldValueChange,
  type ValueSource,
} from './field-step.js';
import { type AppliedMove, Moves, type NestedModels } from './moves.js';
import { type AppliedReshape, inChainOrder, isOnOldSide, reshapeSteps } from './reshape-step.js';
import type { FieldStep, ReshapeStep, Step } from './step.js';
import type { Variants } from './variants.js';

/** What the steps of one model are worked out from. */
export interface StepSources {
  readonly changes: ChangeList;
  readonly registry: ModelRegistry;
  readonly baseFinder: BaseFinder;
  readonly classFields: ClassFields;
  readonly variants: Variants;
  stepsAfter(model: Model, version: number): readonly Step[];
}

/** A change, with how the model comes from the class that it names. */
type DerivedChange = AppliedChange<ModelChange> & { readonly derivation: Derivation };

/** Works out the steps of one model. Each step starts from the fields that the one before has left. */
export class ModelSteps {
  private readonly steps: Step[] = [];
  /** What messages call the model. */
  private readonly name: string;
  /** The model's classes and their bases, as the newest version has them. */
  private readonly newestBases: ReadonlyMap<Class, Derivation>;
  /** The classes whose changes apply. Each reshaping adds its `from` class and the bases of that. */
  private readonly bases: Map<Class, Derivation>;
  /** Those of them that are the model itself, in any version so far. */
  private readonly ownClasses: Set<Class>;

  constructor(
    private readonly model: Model,
    private readonly sources: StepSources,
  ) {
    this.name = [...new Set(model.classes.map((type) => type.name))].join(' & ');
    this.newestBases = this.basesOf(model);
    this.bases = new Map(this.newestBases);
    this.ownClasses = new Set(model.variant ? [] : model.classes);
  }

  /** Goes down from the newest version to one, and gives the steps in that order. */
  buildAfter(oldest: number): Step[] {
    // A variant has the fields of the version of its move, so later changes are undone already.
    let version = this.nextVersionFrom(this.model.variant?.version ?? NEWEST);
    while (version > oldest) {
      this.addVersion(version);
      version = this.nextVersionFrom(version - 1);
    }
    return this.steps;
  }

  // It gives the newest version up to one that names the model's classes, or an enum, which any class may have.
  private nextVersionFrom(newest: number): number {
    const versions = [
      ...this.sources.changes.naming(this.bases.keys()).map(({ version }) => version),
      ...this.sources.changes.ofEnumsByVersion.keys(),
    ];
    return Math.max(...versions.filter((version) => version <= newest));
  }

  /** The fields that the steps so far have left. */
  private get fields(): Fields {
    return this.steps.at(-1)?.older ?? this.sources.baseFinder.fieldsOf(this.model);
  }

  // A version's changes hold at once, so they make one field step, unless it moves or reshapes.
  private addVersion(version: number): void {
    const named = this.changesIn(version);
    const changes = this.fieldChangesAmong(named);
    const reshapes = this.takeReshapes(version, named);
    const moves = (reshapes.length > 0 ? this.changesIn(version) : named).filter(
      (applied): applied is DerivedChange & AppliedMove => applied.change.kind === 'fieldMoved',
    );
    if (moves[0] && reshapes.length > 0)
      throw new SetupError(
        moves[0].place,
        `${this.name} is reshaped in this version too. Let the functions of Change.modelReshaped move the field.`,
      );
    if (moves.length > 0) this.addMoves(version, moves, changes);
    else if (reshapes.length > 0) this.addReshapes(version, reshapes, changes);
    else this.addFieldStep(version, changes);
  }

  // Moves put a nesting step on each side of the field step.
  private addMoves(
    version: number,
    applied: readonly AppliedMove[],
    changes: readonly AppliedChange[],
  ): void {
    const moves = new Moves(this.name, version, applied, changes, this.nestedModelsIn(version));
    const whole = this.fields;
    const flattening = moves.flatten(whole);
    if (flattening) this.steps.push(flattening);
    const renaming = this.addFieldStep(version, moves.flatChanges(flattening), { whole });
    const nesting = renaming && moves.nest(renaming);
    if (nesting) this.steps.push(nesting);
  }

  // Reshapings part the field step in two, for the fields on their new side and on their old side.
  private addReshapes(
    version: number,
    reshapes: readonly AppliedReshape[],
    changes: readonly AppliedChange[],
  ): void {
    const oldest = inChainOrder(reshapes, this.fields).at(-1) as AppliedReshape;
    const onNewSide = changes.filter(
      (applied) => !isOnOldSide(applied, changes, this.fields, oldest),
    );
    // The functions get this version's enum values, unless `from` has the same field with other ones.
    const ofEnums = this.enumChangesIn(version).filter(({ name }) => {
      const old = oldest.from.get(name);
      return old && !this.sources.registry.changedEnumIn(old.enums);
    });
    const step = this.addFieldStep(version, onNewSide, { ofEnums });
    const removed = step?.removed.map(({ field }) => field) ?? [];
    this.steps.push(...reshapeSteps(reshapes, version, this.fields, removed));

    // The changes are read anew, since those that name a `from` class now apply too.
    const done = new Set(onNewSide.map(({ change }) => change));
    const onOldSide = this.fieldChangesAmong(this.changesIn(version)).filter(
      ({ change }) => !done.has(change),
    );
    this.addFieldStep(version, onOldSide);
  }

  private addFieldStep(
    version: number,
    changes: readonly AppliedChange[],
    { whole = this.fields, ofEnums = this.enumChangesIn(version) } = {},
  ): FieldStep | undefined {
    const step = buildFieldStep(changes, {
      modelName: this.name,
      version,
      newer: this.fields,
      whole,
      ofEnums,
      registry: this.sources.registry,
      sourceOf: (removal) => this.sourceOf(removal, whole),
    });
    if (step) this.steps.push(step);
    return step;
  }

  private enumChangesIn(version: number): FieldValueChange[] {
    const changes: FieldValueChange[] = [];
    for (const { change, place } of this.sources.changes.ofEnumsByVersion.get(version) ?? []) {
      for (const [name, field] of this.fields) {
        // A field that a move has just put into this object has been through the change.
        if (!hasEnum(field, change.enum) || field.alteredIn === version) continue;
        // A field that has another enum too, such as a part of this one, may lack the value.
        const isDirect = !!field.enums?.every((own) => isSameEnum(own, change.enum));
        changes.push({ change, version, place, name, isDirect });
      }
    }
    return changes;
  }

  private changesIn(version: number): DerivedChange[] {
    const changes = this.changesNaming(this.bases, version, this.ownClasses);
    return changes.filter((applied) => !this.isOfAnotherField(applied));
  }

  private changesNaming(
    bases: ReadonlyMap<Class, Derivation>,
    version: number,
    ownClasses?: ReadonlySet<Class>,
  ): DerivedChange[] {
    const changes: DerivedChange[] = [];
    for (const declared of this.sources.changes.naming(bases.keys())) {
      const { models } = declared.change;
      const base = models.find((type) => bases.has(type));
      if (!base || declared.version !== version) continue;
      const isDirect = models.some((type) => ownClasses?.has(type));
      changes.push({ ...declared, base, derivation: bases.get(base) as Derivation, isDirect });
    }
    return changes;
  }

  // A sibling of a schema, or another part of an intersection, may have a field of its own under the base's name.
  private isOfAnotherField({
    change,
    base,
    derivation,
    isDirect,
    version,
  }: DerivedChange): boolean {
    if (isDirect || change.kind === 'modelReshaped') return false;
    const [name = ''] = 'field' in change ? [change.field] : change.to.split('.');
    if (derivation.foreign?.has(this.fields.get(name)?.property ?? name)) return true;
    if (!derivation.mayBeSibling) return false;
    const origin = this.fieldsOfClass(base, version).get(name)?.origin;
    return !!origin && this.fields.get(name)?.origin !== origin;
  }

  private fieldChangesAmong(named: readonly DerivedChange[]): AppliedChange[] {
    const changes: AppliedChange[] = [];
    for (const applied of named) {
      const { change } = applied;
      if (change.kind === 'modelReshaped' || change.kind === 'fieldMoved') continue;
      const own = change.kind === 'fieldRemoved' ? this.ownRemoval(change, applied) : change;
      if (own) changes.push({ ...applied, change: own });
    }
    return changes;
  }

  // The result is a removal as it holds for this model, or nothing if the model never had the field.
  private ownRemoval(
    change: ChangeOf<'fieldRemoved'>,
    { derivation, isDirect, version }: DerivedChange,
  ): ChangeOf<'fieldRemoved'> | undefined {
    if (derivation.picked && !isDirect) return undefined;
    // A field that has left a shared class may be one that a move has just put back.
    if (version === this.model.variant?.version && this.model.fields.has(change.field))
      return undefined;
    if (isDirect || derivation.guess !== 'either') return change;
    // Taking the field does no harm, but showing it could be a leak.
    return { ...change, value: undefined, load: undefined, required: false };
  }

  // From here on, other changes may name the model by the `from` class of one of these.
  private takeReshapes(version: number, named: readonly DerivedChange[]): AppliedReshape[] {
    const reshapes: AppliedReshape[] = [];
    for (const { change, base, derivation, isDirect } of named) {
      if (change.kind !== 'modelReshaped') continue;
      // A `from` class that derives from its model is the old shape already.
      if (this.newestBases.has(change.from) && !isDirect) continue;
      const oldBases = this.sources.baseFinder.of(change.from);
      for (const type of oldBases.keys())
        if (!this.bases.has(type)) this.bases.set(type, derivation);
      if (isDirect) this.ownClasses.add(change.from);
      reshapes.push({
        change,
        derivation,
        ofBase: isDirect ? undefined : this.reshapeStepOf(base, change, version)?.whole,
        from: this.fieldsOfClass(change.from, version),
        isFromDerived: oldBases.has(base),
      });
    }
    return reshapes;
  }

  private reshapeStepOf(
    base: Class,
    change: ChangeOf<'modelReshaped'>,
    version: number,
  ): ReshapeStep | undefined {
    const steps = this.sources.stepsAfter(this.sources.registry.modelOf(base), version - 1);
    return steps.find(
      (step): step is ReshapeStep => step.kind === 'reshape' && step.change === change,
    );
  }

  private sourceOf({ base, isDirect, version, change }: AppliedChange, whole: Fields): ValueSource {
    const source = isDirect ? whole : this.fieldsOfClass(base, version);
    if (change.kind !== 'fieldRemoved' || typeof change.value !== 'function')
      return { source, unavailable: [] };
    const unavailable = new Set<string>();
    for (const [name, { optional, property = name }] of source) {
      const isMissed = whole.has(name) ? this.isExcluded(this.model, property) : !optional;
      if (isMissed) unavailable.add(name);
    }
    for (const type of this.model.classes)
      for (const name of this.sources.classFields.excludedOf(type)) unavailable.add(name);
    return { source, unavailable: [...unavailable] };
  }

  private nestedModelsIn(version: number): NestedModels {
    return {
      fieldsOf: (model) => this.fieldsOf(model, version),
      isInternal: (model, { property = '', rules, isPromised }) =>
        !rules?.length && !isPromised && this.isExcluded(model, property),
      changesOf: (model) => this.changesNaming(this.basesOf(model), version),
      variantOf: (model, name, fields) => this.sources.variants.of(model, name, version, fields),
    };
  }

  private isExcluded({ classes }: Model, property: string): boolean {
    return classes.some((type) => this.sources.classFields.isExcluded(type, property));
  }

  private basesOf({ classes, takesOnlyEnumChanges }: Model): Map<Class, Derivation> {
    if (takesOnlyEnumChanges) return new Map();
    return new Map(classes.flatMap((type) => [...this.sources.baseFinder.of(type)]));
  }

  private fieldsOf(model: Model, version: number): Fields {
    return (
      this.sources.stepsAfter(model, version).at(-1)?.older ??
      this.sources.baseFinder.fieldsOf(model)
    );
  }

  private fieldsOfClass(type: Class, version: number): Fields {
    return this.fieldsOf(this.sources.registry.modelOf(type), version);
  }
}
