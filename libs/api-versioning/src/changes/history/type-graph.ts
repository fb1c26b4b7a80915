import { addTo } from '../../support/group-by.js';
import { memoized } from '../../support/memoized.js';
import type { Class } from '../declaration/change-data.js';
import { ancestry, type Field, type Model, SCALAR, type TypeNode } from '../model/type-node.js';
import { includes, NEWEST, type VersionRange } from '../values/version-range.js';
import type { History } from './history.js';

/** What is known of all that a type can hold, in any version. */
export interface Contents {
  /** The versions that change one of its models. Types that have the same ones share the set. */
  versions: ReadonlySet<number>;
  holdsModels: boolean;
  /** Whether a response may hold instances that only their class gives away. */
  isOpen: boolean;
}

/** Tells which changes can touch a type, so that everything else is left alone. */
export class TypeGraph {
  private readonly contents = new WeakMap<TypeNode, Contents>();

  private readonly extended: ReadonlySet<Class>;
  private readonly childrenOf = memoized((type: TypeNode) => this.typesIn(type));

  /** The models that one type can hold, the outermost first. Each type takes a walk, so the start-up must not ask for each route. */
  readonly modelsOf = memoized((type: TypeNode): readonly Model[] => this.modelsIn([type]));

  constructor(
    private readonly history: History,
    changed: ReadonlySet<Class>,
  ) {
    this.extended = new Set([...changed].flatMap((type) => ancestry(type).slice(1)));
  }

  of(type: TypeNode): Readonly<Contents> {
    if ('item' in type) return this.of(type.item);
    return this.contents.get(type) ?? this.explore(type);
  }

  /** The models that any of some types can hold, each once. Calls that share `seen` skip what an earlier one has found. */
  modelsIn(roots: readonly TypeNode[], seen = new Set<TypeNode>()): Model[] {
    const models: Model[] = [];
    const queue = [...roots];
    // An array's iterator also visits what is added meanwhile.
    for (const type of queue) {
      if (seen.has(type)) continue;
      seen.add(type);
      if (type.kind === 'model') models.push(type);
      queue.push(...this.childrenOf(type));
    }
    return models;
  }

  /** Makes a function that gives some models with all the types within `roots` that can hold one of them. */
  holdersWithin(roots: readonly TypeNode[]): (models: readonly Model[]) => Set<TypeNode> {
    const types = new Set<TypeNode>();
    this.modelsIn(roots, types);
    const parents = new Map<TypeNode, TypeNode[]>();
    for (const type of types)
      for (const child of this.childrenOf(type)) addTo(parents, child, type);
    return (models) => {
      const holders = new Set<TypeNode>(models);
      for (const type of holders) for (const parent of parents.get(type) ?? []) holders.add(parent);
      return holders;
    };
  }

  /** Whether a change in a range touches a type's declared models. */
  isChanged(type: TypeNode, range: VersionRange): boolean {
    for (const version of this.of(type).versions) if (includes(range, version)) return true;
    return false;
  }

  /** Like `isChanged`, counting what its instances may turn out to be. */
  mayBeChanged(type: TypeNode, range: VersionRange): boolean {
    if (!this.of(type).isOpen) return this.isChanged(type, range);
    return this.history.versions.some((version) => includes(range, version));
  }

  /** Whether a subclass with changes of its own may stand in for the model. */
  isPolymorphic({ classes }: Model): boolean {
    return classes.some((type) => this.extended.has(type));
  }

  // Each type is explored once for the whole app. What it has is then handed on to those that hold it.
  private explore(root: TypeNode): Contents {
    const found = new Map([[root, this.ownContentsOf(root)]]);
    const holders = new Map<Contents, { holder: Contents; isNamed: boolean }[]>();
    for (const [type, holder] of found) {
      // Names of a model's fields, or values of its enum, change with it, but hold no model.
      const isNamed = 'of' in type;
      for (const child of isNamed ? [type.of] : this.childrenOf(type)) {
        const known = this.contents.get(child);
        const contents = known ?? found.get(child) ?? this.ownContentsOf(child);
        if (!known) found.set(child, contents);
        addTo(holders, contents, { holder, isNamed });
      }
    }

    const pending = new Set([...holders.keys()].reverse());
    for (const contents of pending) {
      pending.delete(contents);
      for (const { holder, isNamed } of holders.get(contents) ?? [])
        if (takeIn(holder, isNamed ? { versions: contents.versions } : contents))
          pending.add(holder);
    }
    for (const [type, contents] of found) this.contents.set(type, contents);
    return found.get(root) as Contents;
  }

  private ownContentsOf(type: TypeNode): Contents {
    const isModel = type.kind === 'model';
    const steps = isModel ? this.history.stepsOf(type) : [];
    const isOpen = isModel
      ? type.fields.size === 0 || this.isPolymorphic(type)
      : type.kind === 'unknown';

    return {
      versions: new Set(steps.map(({ version }) => version)),
      holdsModels: isModel,
      isOpen,
    };
  }

  /** The types right inside a type, in any version, apart from scalars. `follows` chooses among a model's fields. */
  typesIn(type: TypeNode, follows: (field: Field) => boolean = () => true): TypeNode[] {
    const types = new Set<TypeNode>();
    if ('item' in type) types.add(type.item);
    if (type.kind === 'union') {
      const tagged = type.discriminators.flatMap(({ mapping }) => [...mapping.values()]);
      for (const option of [...type.options, ...tagged]) types.add(option);
    }
    if (type.kind === 'model') {
      const newest = this.history.fieldsAt(type, NEWEST);
      for (const fields of [newest, ...this.history.stepsOf(type).map(({ older }) => older)])
        for (const field of fields.values()) if (follows(field)) types.add(field.type);
    }
    types.delete(SCALAR);
    return [...types];
  }
}

// The result says whether the holder has gained anything.
function takeIn(
  holder: Contents,
  { versions, holdsModels = false, isOpen = false }: Pick<Contents, 'versions'> & Partial<Contents>,
): boolean {
  const { size } = holder.versions;
  const gainsFlag = (holdsModels && !holder.holdsModels) || (isOpen && !holder.isOpen);
  holder.versions = joined(holder.versions, versions);
  holder.holdsModels ||= holdsModels;
  holder.isOpen ||= isOpen;
  return gainsFlag || holder.versions.size > size;
}

function joined(own: ReadonlySet<number>, other: ReadonlySet<number>): ReadonlySet<number> {
  const [smaller, larger] = own.size > other.size ? [other, own] : [own, other];
  if (smaller === larger) return larger;
  for (const version of smaller) if (!larger.has(version)) return new Set([...larger, ...smaller]);
  return larger;
}
