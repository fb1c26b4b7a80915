import { memoized } from '../../support/memoized.js';
import type { Class } from '../declaration/change-data.js';
import { schemaFactsOf } from '../model/stand-in.js';
import { ancestry } from '../model/type-node.js';
import { classOf } from '../values/plain.js';
import type { ClassFields } from './class-fields.js';
import type { ModelRegistry } from './model-registry.js';

/** What a mapped class was made from. */
export interface MappedSources {
  /** The classes that `PartialType` or its like was given. They may be mapped themselves. */
  readonly sources: readonly Class[];
  /** Whether those are all. */
  readonly isComplete: boolean;
}

/**
 * Finds what `PartialType` and its like were given. They keep no reference to it, but a mapped class
 * makes an instance of each of its sources, to copy the initial values, and that can be watched.
 */
export class MappedBases {
  constructor(
    private readonly registry: ModelRegistry,
    private readonly classFields: ClassFields,
  ) {}

  of(mapped: Class): MappedSources {
    const kind = mappedTypeOf(mapped) ?? '';
    // These two of @nestjs/mapped-types keep only validators, so without any, nothing tells their fields.
    if (/^(Pick|Omit)ClassType/.test(kind) && this.marksOf(mapped).size === 0)
      return { sources: [], isComplete: false };
    const sources = sourcesMadeBy(mapped);
    if (!kind.startsWith('Intersection')) {
      if (sources.length === 0) sources.push(...this.unmadeSourceOf(mapped));
      return { sources, isComplete: sources.length > 0 };
    }

    // The name of an intersection is made of those of its parts, as in `IntersectionBookAuthor`.
    const lettersLeft = (parts: readonly Class[]): number =>
      mapped.name.length - 'Intersection'.length - parts.map(({ name }) => name).join('').length;
    if (lettersLeft(sources) === 0) return { sources, isComplete: true };
    const all = [
      ...sources,
      ...this.unmade((type) => mapped.name.includes(type.name) && this.hasFieldsOf(mapped, type)),
    ];
    return lettersLeft(all) === 0
      ? { sources: all, isComplete: true }
      : { sources, isComplete: false };
  }

  // A source whose constructor needs arguments is never made. Its rules or its name may still tell it.
  private unmadeSourceOf(mapped: Class): Class[] {
    const marks = this.marksOf(mapped);
    const baseName = mapped.name.replace(/^(Deep)?(Partial|Pick|Omit)/, '');
    const fits = (type: Class): boolean => {
      if (!this.hasFieldsOf(type, mapped)) return false;
      if (marks.size > 0) return [...this.marksOf(type)].some((mark) => marks.has(mark));
      const hasRules = (name: string): boolean => this.classFields.rulesOf(type, name).length > 0;
      if ([...this.classFields.of(mapped).keys()].some(hasRules)) return false;
      if (mapped.name === 'PartialTypeClass') return this.hasFieldsOf(mapped, type);
      if (!baseName.startsWith(type.name)) return false;
      // `OmitType(Book, ['id'])` is named `OmitBookId`.
      const keys = [...this.classFields.of(type).keys()].map((key) => key.replace(/[^\w]/g, '.'));
      return new RegExp(`^(${keys.join('|')})*$`, 'i').test(baseName.slice(type.name.length));
    };
    const fitting = this.unmade(fits);
    // A subclass has the rules of its base too, so only the name can tell them apart.
    const named = fitting.filter(({ name }) => baseName.startsWith(name));
    const roots = fitting.filter(
      (type) => !fitting.some((other) => type.prototype instanceof other),
    );
    return [named, roots].find(({ length }) => length === 1) ?? [];
  }

  private unmade(fits: (type: Class) => boolean): Class[] {
    const known = [...this.registry.known, ...this.classFields.rulesByClass.keys()];
    return [...new Set(known.flatMap(ancestry))].filter(
      (type) => !mappedTypeOf(type) && fits(type) && !canBeMade(type),
    );
  }

  private hasFieldsOf(type: Class, other: Class): boolean {
    const fields = this.classFields.of(type);
    return [...this.classFields.of(other).keys()].every((name) => fields.has(name));
  }

  // A mark is an object that a rule and its copies have in common. A class of the app's own may serve many rules.
  private marksOf(type: Class): Set<unknown> {
    const marks = new Set<unknown>();
    for (const level of ancestry(type)) {
      const rules = this.classFields.rulesByClass.get(level) ?? [];
      for (const { constraints, constraintCls, type: kind } of rules) {
        // `PartialType` adds an `@IsOptional()` of its own to each field.
        if (kind === 'conditionalValidation' && mappedTypeOf(level)?.includes('Partial')) continue;
        const isBuiltIn = (constraintCls as Class | undefined)?.name === 'CustomConstraint';
        marks.add(isBuiltIn ? constraintCls : constraints);
      }
    }
    marks.delete(undefined);
    return marks;
  }
}

/** What made a class, like `PartialTypeClass`; `undefined` for a class that is not mapped. */
export const mappedTypeOf = memoized((type: Class): string | undefined => {
  // It is read from the source, since the name is replaced. A minifier that keeps names leaves it in a string.
  return /^class\b(?: _?|[^(]{0,80}\(this, ?")((?:(?:Deep)?Partial|Pick|Omit|Intersection)(?:TypeClass|ClassType))/.exec(
    type.toString(),
  )?.[1];
});

/** Whether a class comes from `PartialType`, and so is a partial update wherever it is used. */
export function isPartialClass(type: Class): boolean {
  const facts = schemaFactsOf(type);
  if (facts) return facts.isPartial();
  return ancestry(type).some(
    (level) => !!mappedTypeOf(level) && /^(Pick|Omit|Deep)*Partial/.test(level.name),
  );
}

// Each source is seen after all that its own constructor makes.
function sourcesMadeBy(mapped: Class): Class[] {
  const seen = classesMadeBy(mapped);
  const sources: Class[] = [];
  for (let source = seen.pop(); source; source = seen.pop()) {
    sources.unshift(source);
    seen.length = Math.max(0, seen.length - classesMadeBy(source).length);
  }
  return sources;
}

// A mapped class asks for the own properties of each instance that it makes. No other code runs meanwhile.
function classesMadeBy(type: Class): Class[] {
  const seen: Class[] = [];
  const { getOwnPropertyNames } = Object;
  Reflect.set(Object, 'getOwnPropertyNames', (instance: object) => {
    const own = classOf(instance);
    if (own) seen.push(own);
    return getOwnPropertyNames(instance);
  });
  try {
    canBeMade(type);
  } finally {
    Reflect.set(Object, 'getOwnPropertyNames', getOwnPropertyNames);
  }
  return seen;
}

function canBeMade(type: Class): boolean {
  try {
    Reflect.construct(type, []);
    return true;
  } catch {
    return false;
  }
}
