import { addTo } from '../../support/group-by.js';
import type { Class, EnumChange, ModelChange } from '../declaration/change-data.js';
import type { Declared } from '../declaration/change-list.js';
import type { ModelChanges } from '../model-changes.js';
import { hasEnum } from '../model/enums.js';
import type { Field, Model, TypeNode } from '../model/type-node.js';
import { madeIn } from '../values/version-range.js';

/** A class that some endpoints hold, with the model that it is a part of. */
interface Held {
  readonly type: Class;
  readonly model: Model;
}

/** The models that some types hold in any version, as far as a reader can see their fields. */
export class ApiSurface {
  /** What is held, under its own class and under each class whose changes it inherits. */
  private readonly byBase = new Map<Class, Held[]>();

  private readonly held: Model[] = [];

  constructor(
    roots: readonly TypeNode[],
    private readonly models: ModelChanges,
    private readonly isVisible: (field: Field) => boolean = () => true,
  ) {
    const seen = new Set(roots);
    // A set's iterator also visits what is added meanwhile.
    for (const type of seen) {
      if (type.kind === 'model') this.add(type);
      const children = 'of' in type ? [type.of] : models.graph.typesIn(type, isVisible);
      for (const child of children) seen.add(child);
    }
  }

  /** Whether it holds this very class. */
  holds(type: Class): boolean {
    return !!this.byBase.get(type)?.some((held) => held.type === type);
  }

  /** Whether it holds this class or one that is derived from it. */
  reaches(type: Class): boolean {
    return this.byBase.has(type);
  }

  /** The classes in which a change to `base` shows: itself, or those that are derived from it. */
  classesChangedBy(declared: Declared<ModelChange>, base: Class): Class[] {
    const held = this.byBase.get(base) ?? [];
    return held.filter(({ model }) => this.showsIn(model, declared)).map(({ type }) => type);
  }

  /** The classes that have a field with an enum that a change names. */
  classesWith({ change, version }: Declared<EnumChange>): Class[] {
    const hasIt = (model: Model): boolean =>
      [...this.models.history.fieldsAt(model, version).values()].some(
        (field) => this.isVisible(field) && hasEnum(field, change.enum),
      );
    return this.held.filter(hasIt).flatMap(({ classes }) => classes);
  }

  private add(model: Model): void {
    this.held.push(model);
    const { history, baseFinder } = this.models;
    // Older changes may name a reshaped model by its class of that time.
    const formerClasses = history
      .stepsOf(model)
      .flatMap((step) => (step.kind === 'reshape' ? [step.change.from] : []));
    for (const type of model.classes) {
      const bases = baseFinder.withBases([type, ...formerClasses]);
      for (const base of new Set(bases)) addTo(this.byBase, base, { type, model });
    }
  }

  // A derived class may lack the field that a change names.
  private showsIn(model: Model, { change, version }: Declared<ModelChange>): boolean {
    const steps = this.models.history.stepsIn(model, madeIn(version));
    if (change.kind === 'modelReshaped')
      return steps.some((step) => step.kind === 'reshape' && step.change === change);
    const fieldNamed = (name: string): Field | undefined =>
      steps.map(({ newer, older }) => newer.get(name) ?? older.get(name)).find(Boolean);
    const path = 'field' in change ? change.field : change.to;
    const field = fieldNamed(path);
    const holder = fieldNamed(path.replace(/\..*/, ''));
    return !!field && this.isVisible(field) && this.isVisible(holder ?? field);
  }
}
