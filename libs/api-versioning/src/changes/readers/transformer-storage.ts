import { SetupError } from '../../support/setup-error.js';
import type { Class } from '../declaration/change-data.js';
import { ancestry } from '../model/ancestry.js';

/** One `@Type`. */
export interface TypeRule {
  typeFunction?: () => unknown;
  reflectedType?: unknown;
  options?: { discriminator?: { property: string; subTypes: { name: string; value: Class }[] } };
}

/** One `@Expose`, `@Exclude` or `@Transform`. */
interface Decoration {
  options?: { name?: string; groups?: string[]; toClassOnly?: boolean; toPlainOnly?: boolean };
}

/** The decorators of class-transformer. */
export type TransformerDecorators = Record<
  'Type' | 'Transform' | 'Expose' | 'Exclude',
  () => PropertyDecorator
>;

/** By class and property. That of a class itself is under `undefined`. */
type Decorations<Value> = Map<Class, Map<string | undefined, Value>>;

/** What the decorators of class-transformer have recorded. */
export class TransformerStorage {
  readonly types: Decorations<TypeRule>;
  readonly transforms: Decorations<Decoration[]>;
  readonly exposed: Decorations<Decoration>;
  private readonly excluded: Decorations<Decoration>;

  constructor({ Type, Transform, Expose, Exclude }: TransformerDecorators) {
    this.types = rulesOf(Type());
    this.transforms = rulesOf(Transform());
    this.exposed = rulesOf(Expose());
    this.excluded = rulesOf(Exclude());
  }

  /** The properties that have an `@Exclude()` of their own. */
  excludedOf(type: Class): string[] {
    return outgoing(this.excluded, type);
  }

  /** Whether a serializer writes a property only when it is given some group. */
  isInGroups(type: Class, property: string): boolean {
    return !!ancestry(type)
      .map((it) => this.exposed.get(it)?.get(property))
      .find(Boolean)?.options?.groups?.length;
  }

  /** Whether a transforming pipe drops a property from a request. */
  isIgnored(type: Class, property: string): boolean {
    const rule = ancestry(type)
      .map((it) => this.excluded.get(it)?.get(property))
      .find(Boolean);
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

function outgoing(rules: Decorations<Decoration>, type: Class): string[] {
  return ancestry(type)
    .flatMap((level) => [...(rules.get(level) ?? [])])
    .flatMap(([name, { options }]) =>
      name !== undefined && (!options?.toClassOnly || options.toPlainOnly) ? [name] : [],
    );
}

// The package does not export its maps, and an import of the file that has them may get a second,
// empty copy in a bundle. So a class is decorated, and the map that is asked for it is the one.
function rulesOf<Value>(decorate: PropertyDecorator): Decorations<Value> {
  class Probe {}
  const has = Reflect.get(Map.prototype, 'has');
  const asked: Decorations<Value>[] = [];
  Map.prototype.has = function (this: Decorations<Value>, key: unknown): boolean {
    if (key === Probe) asked.push(this);
    return has.call(this, key);
  };
  try {
    decorate(Probe.prototype, 'property');
  } finally {
    Map.prototype.has = has;
  }
  const rules = asked.find((it) => it.delete(Probe));
  if (rules) return rules;
  throw new SetupError(
    'class-transformer',
    'this release keeps its decorators in a way that is not known here. Use 0.5.',
  );
}
