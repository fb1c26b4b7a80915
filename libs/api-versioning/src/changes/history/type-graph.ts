import type { Class } from '../declaration/change-data.js';
import { ancestry } from '../model/ancestry.js';
import type { Field, Model, TypeNode } from '../model/type-node.js';
import { includes, NEWEST, type VersionRange } from '../values/version-range.js';
import type { History } from './history.js';

/** All that a type can hold, in any version. */
export interface Contents {
  /** Outermost first. */
  readonly models: readonly Model[];
  /** The versions that change one of the models. */
  readonly versions: readonly number[];
  /** Whether a response may hold instances that only their class gives away. */
  readonly isOpen: boolean;
}

/** Tells which changes can touch a type, so that everything else is left alone. */
export class TypeGraph {
  private readonly contents = new WeakMap<TypeNode, Contents>();
  private readonly extended: ReadonlySet<Class>;

  constructor(
    private readonly history: History,
    changed: ReadonlySet<Class>,
  ) {
    this.extended = new Set([...changed].flatMap((type) => ancestry(type).slice(1)));
  }

  of(type: TypeNode): Contents {
    if ('item' in type) return this.of(type.item);
    let contents = this.contents.get(type);
    if (!contents) this.contents.set(type, (contents = this.explore(type)));
    return contents;
  }

  /** The models that any of some types can hold. One that several hold comes as often. */
  modelsIn(roots: readonly TypeNode[]): Model[] {
    return roots.flatMap((type) => this.of(type).models);
  }

  /** Whether a change in a range touches a type's declared models. */
  isChanged(type: TypeNode, range: VersionRange): boolean {
    return this.of(type).versions.some((version) => includes(range, version));
  }

  /** Like `isChanged`, counting what its instances may turn out to be. */
  mayBeChanged(type: TypeNode, range: VersionRange): boolean {
    const { isOpen, versions } = this.of(type);
    return (isOpen ? this.history.versions : versions).some((version) => includes(range, version));
  }

  /** Whether a subclass with changes of its own may stand in for the model. */
  isPolymorphic({ classes }: Model): boolean {
    return classes.some((type) => this.extended.has(type));
  }

  private explore(root: TypeNode): Contents {
    const seen = this.walk([root], false);
    const models = [...seen].filter((type) => type.kind === 'model');
    // A text that names the fields of a model changes with it, but holds none.
    const named = [...seen].some(({ kind }) => kind === 'fieldNames')
      ? this.walk(seen, true)
      : seen;
    return {
      models,
      versions: [
        ...new Set(
          [...named].flatMap((type) =>
            type.kind === 'model' ? this.history.stepsOf(type).map(({ version }) => version) : [],
          ),
        ),
      ],
      isOpen:
        [...seen].some(({ kind }) => kind === 'unknown') ||
        models.some((model) => model.fields.size === 0 || this.isPolymorphic(model)),
    };
  }

  private walk(roots: Iterable<TypeNode>, followsNames: boolean): Set<TypeNode> {
    const seen = new Set(roots);
    // A set's iterator also visits what is added on the way.
    for (const type of seen) {
      for (const child of this.childrenOf(type)) seen.add(child);
      if (followsNames && type.kind === 'fieldNames') seen.add(type.of);
    }
    return seen;
  }

  /** The types right inside a type, in any version. `follows` chooses among a model's fields. */
  childrenOf(type: TypeNode, follows: (field: Field) => boolean = () => true): readonly TypeNode[] {
    if ('item' in type) return [type.item];
    if (type.kind === 'union')
      return [
        ...type.options,
        ...type.discriminators.flatMap(({ mapping }) => [...mapping.values()]),
      ];
    if (type.kind !== 'model') return [];
    const shapes = [
      this.history.fieldsAt(type, NEWEST),
      ...this.history.stepsOf(type).map(({ older }) => older),
    ];
    return shapes.flatMap((fields) => [...fields.values()].filter(follows).map(({ type }) => type));
  }
}
