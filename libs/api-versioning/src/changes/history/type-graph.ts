import type { Class } from '../declaration/change-data.js';
import { ancestry, type Field, type Model, type TypeNode } from '../model/type-node.js';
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
    const known = this.contents.get(type);
    if (known) return known;
    const contents = this.explore(type);
    this.contents.set(type, contents);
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
    const held = this.typesWithin([root], { followsNames: false });
    const types = [...held];
    const models = types.filter((type) => type.kind === 'model');
    // A text that names the fields of a model changes with it, but holds none.
    const namesFields = types.some(({ kind }) => kind === 'fieldNames');
    const versions = new Set<number>();
    for (const type of namesFields ? this.typesWithin(held, { followsNames: true }) : held) {
      if (type.kind !== 'model') continue;
      for (const { version } of this.history.stepsOf(type)) versions.add(version);
    }
    const isOpen =
      types.some(({ kind }) => kind === 'unknown') ||
      models.some((model) => model.fields.size === 0 || this.isPolymorphic(model));
    return { models, versions: [...versions], isOpen };
  }

  private typesWithin(
    roots: Iterable<TypeNode>,
    { followsNames }: { followsNames: boolean },
  ): Set<TypeNode> {
    const seen = new Set(roots);
    // A set's iterator also visits what is added meanwhile.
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
