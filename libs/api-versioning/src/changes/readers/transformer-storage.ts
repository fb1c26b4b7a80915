import { loadTransformerStorage } from '../../nest/optional-peers.cjs';
import { SetupError } from '../../support/setup-error.js';
import type { Class } from '../declaration/change-data.js';
import { ancestry } from '../model/type-node.js';

/** One `@Type`. */
export interface TypeRule {
  typeFunction?: () => unknown;
  reflectedType?: unknown;
  options?: { discriminator?: { property: string; subTypes: { name: string; value: Class }[] } };
}

/** The options of an `@Expose`, an `@Exclude` or a `@Transform`. */
export interface DecorationOptions {
  name?: string;
  groups?: string[];
  toClassOnly?: boolean;
  toPlainOnly?: boolean;
}

interface Decoration {
  options?: DecorationOptions;
}

/** The decorators of class-transformer. */
export type TransformerDecorators = Record<
  'Type' | 'Transform' | 'Expose' | 'Exclude',
  () => PropertyDecorator
>;

/** Decorators by class and property. The decorator of a class itself is under `undefined`. */
type Decorations<Value> = Map<Class, Map<string | undefined, Value>>;

/** What the decorators of class-transformer have recorded. */
export class TransformerStorage {
  readonly types: Decorations<TypeRule>;
  readonly transforms: Decorations<Decoration[]>;
  readonly exposed: Decorations<Decoration>;
  private readonly excluded: Decorations<Decoration>;

  constructor({ Type, Transform, Expose, Exclude }: TransformerDecorators) {
    const file = loadTransformerStorage() as
      { defaultMetadataStorage?: Record<string, unknown> } | undefined;
    const imported = file?.defaultMetadataStorage;
    this.types = liveMapOf(Type(), imported?._typeMetadatas);
    this.transforms = liveMapOf(Transform(), imported?._transformMetadatas);
    this.exposed = liveMapOf(Expose(), imported?._exposeMetadatas);
    this.excluded = liveMapOf(Exclude(), imported?._excludeMetadatas);
  }

  /** The properties that have an `@Exclude()` of their own. */
  excludedOf(type: Class): string[] {
    return outgoing(this.excluded, type);
  }

  /** Whether a serializer writes a property only when it is given some group. */
  isInGroups(type: Class, property: string): boolean {
    return !!nearest(this.exposed, type, property)?.options?.groups?.length;
  }

  /** The options of a property's `@Expose`, if they give it another name in one direction. */
  oneWayNameOf(type: Class, property: string): DecorationOptions | undefined {
    const options = nearest(this.exposed, type, property)?.options;
    return options?.name && !options.toClassOnly !== !options.toPlainOnly ? options : undefined;
  }

  /** Whether a transforming pipe drops a property from a request. */
  isIgnored(type: Class, property: string): boolean {
    const rule = nearest(this.excluded, type, property);
    return !!rule && (!rule.options?.toPlainOnly || !!rule.options.toClassOnly);
  }

  /** Whether a serializer leaves a property out. */
  isExcluded(type: Class, property: string): boolean {
    const excludesAll =
      this.excluded.get(type)?.has(undefined) && !this.exposed.get(type)?.has(undefined);
    return (
      this.excludedOf(type).includes(property) ||
      (!!excludesAll && !outgoing(this.exposed, type).includes(property))
    );
  }
}

// A subclass's decorator replaces the one that it inherits.
function nearest(
  decorations: Decorations<Decoration>,
  type: Class,
  property: string,
): Decoration | undefined {
  return ancestry(type)
    .map((level) => decorations.get(level)?.get(property))
    .find(Boolean);
}

// Gives the properties whose decorator applies when an instance is serialized.
function outgoing(decorations: Decorations<Decoration>, type: Class): string[] {
  const names: string[] = [];
  for (const level of ancestry(type)) {
    for (const [name, { options }] of decorations.get(level) ?? []) {
      if (name !== undefined && (!options?.toClassOnly || options.toPlainOnly)) names.push(name);
    }
  }
  return names;
}

// Finds the map that a decorator writes to, by decorating a probe and seeing which map then has it.
function liveMapOf<Value>(decorate: PropertyDecorator, imported: unknown): Decorations<Value> {
  class Probe {}
  const decorateProbe = (): void => decorate(Probe.prototype, 'property');
  decorateProbe();
  if (imported instanceof Map && imported.delete(Probe)) return imported as Decorations<Value>;

  // A bundle may hold the package twice, and then the imported map is not the one in use.
  for (const map of mapsAskedFor(Probe, decorateProbe)) {
    if (map.delete(Probe)) return map as Decorations<Value>;
  }
  throw new SetupError(
    'class-transformer',
    'this release keeps its decorators in a way that is not known here. Use 0.5.',
  );
}

// Gives the maps whose `has` is called with a key during some synchronous work.
function mapsAskedFor(wanted: unknown, work: () => void): Map<unknown, unknown>[] {
  const has = Reflect.get(Map.prototype, 'has');
  const asked: Map<unknown, unknown>[] = [];
  Map.prototype.has = function (this: Map<unknown, unknown>, key: unknown): boolean {
    if (key === wanted) asked.push(this);
    return has.call(this, key);
  };
  try {
    work();
  } finally {
    Map.prototype.has = has;
  }
  return asked;
}
