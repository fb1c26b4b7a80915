import type { Class } from '../declaration/change-data.js';
import { ancestry } from '../model/ancestry.js';
import { schemaFactsOf } from '../model/stand-in.js';
import { type ClassFields, decoratedPropertiesOf } from './class-fields.js';
import type { ValidationRule } from './class-tools.js';
import type { ModelRegistry } from './model-registry.js';

/** A class that a mapped class was made from. */
export interface MappedBase {
  readonly base: Class;
  /** Whether a `PickType` lies between the two. */
  readonly isPicked: boolean;
}

/** A class whose name stands in that of a mapped class, with the keys that follow it there. */
interface Mention extends MappedBase {
  readonly start: number;
  readonly end: number;
}

/** The words that mappers put before the name of their base. */
export const MAPPED_TYPE_WORDS = /^(?:Partial|Pick|Omit)+/;

/**
 * Finds what `PartialType` and its like were given. They keep no reference to it, but they copy its
 * validation rules, and some put its name into their own: `OmitType(Book, ['id'])` is `OmitBookId`,
 * and `IntersectionType(A, B)` is `IntersectionAB`.
 */
export class MappedBases {
  private candidates?: { known: number; classes: Class[] };

  constructor(
    private readonly registry: ModelRegistry,
    private readonly classFields: ClassFields,
  ) {}

  /** The bases of a mapped class, and the `rivals` that its name may mean but is not taken to. */
  of(mapped: Class): { bases: MappedBase[]; rivals: Class[] } {
    const candidates = this.unmapped().filter((type) => !(type.prototype instanceof mapped));
    const mentions = candidates.flatMap((type) => this.mentionsOf(mapped, type));
    const fitting = mentions.filter((mention) => this.fits(mapped, mention));
    const bases: MappedBase[] = fitting.filter((mention) =>
      fitting.every((other) => this.outranks(mapped, mention, other)),
    );

    // Early releases of Swagger name no base, and neither do most of @nestjs/mapped-types' mappers.
    if (!this.cover(bases, mapped)) {
      for (const base of candidates) {
        if (bases.some((named) => named.base === base) || !this.sharesRules(mapped, base)) continue;
        bases.push({ base, isPicked: this.hasPickedRules(mapped, base) });
      }
    }
    if (bases.length === 0 && mapped.name === 'PartialTypeClass')
      bases.push(...this.soleTwinOf(mapped, candidates));
    const rivals = mentions
      .map(({ base }) => base)
      .filter((type) => !bases.some(({ base }) => base === type));
    return { bases, rivals };
  }

  /** Whether some bases together have all the fields of a mapped class. */
  cover(bases: readonly MappedBase[], mapped: Class): boolean {
    const covered = new Set(bases.flatMap(({ base }) => this.namesOf(base)));
    return bases.length > 0 && this.namesOf(mapped).every((name) => covered.has(name));
  }

  private unmapped(): Class[] {
    const { known } = this.registry;
    if (this.candidates?.known !== known.size) {
      const all = new Set([...known, ...this.classFields.rulesByClass.keys()].flatMap(ancestry));
      this.candidates = {
        known: known.size,
        classes: [...all].filter((type) => !mappedTypeOf(type)),
      };
    }
    return this.candidates.classes;
  }

  private mentionsOf(mapped: Class, base: Class): Mention[] {
    const { name } = mapped;
    const mentions: Mention[] = [];
    let start = base.name ? name.indexOf(base.name, 1) : -1;
    for (; start > 0; start = name.indexOf(base.name, start + 1)) {
      const mappers = /(?:Partial|Pick|Omit)*$/.exec(name.slice(0, start))?.[0] ?? '';
      const end = start + base.name.length;
      const keys = /Pick|Omit/.test(mappers) ? keysAt(name.slice(end), this.namesOf(base)) : [];
      const isPicked = mappers.includes('Pick');
      // The next part of an intersection may be named as a field is.
      const isKey = (key = ''): boolean => this.namesOf(mapped).includes(key) === isPicked;
      while (name.includes('Intersection') && keys.length > 1 && !isKey(keys.at(-1))) keys.pop();
      mentions.push({ base, start, end: end + keys.join('').length, isPicked });
    }
    return mentions;
  }

  // A mention fits if the mapped class is just what the mappers in its name would make of the base.
  private fits(mapped: Class, { base, start, end, isPicked }: Mention): boolean {
    const before = mapped.name.slice(0, start);
    const after = mapped.name.slice(end);
    const own = this.namesOf(mapped);
    const inherited = this.namesOf(base);
    if (mapped.name.replace(MAPPED_TYPE_WORDS, '').startsWith('Intersection')) {
      const endsWithinWord = /^[a-z\d]/.test(after);
      if (endsWithinWord || !inherited.some((name) => own.includes(name))) return false;
    } else {
      const isWholeName = after === '' && before.replace(MAPPED_TYPE_WORDS, '') === '';
      if (!isWholeName || !own.every((name) => inherited.includes(name))) return false;
    }
    if (this.lacksRules(mapped, base)) return false;

    // Swagger 12 lists only the keys that have a decorator, and @nestjs/mapped-types copies none.
    const keys = keysAt(mapped.name.slice(start + base.name.length, end), inherited);
    const isDocumented = decoratedPropertiesOf(mapped).length > 0;
    const decorated = isDocumented ? decoratedPropertiesOf(base) : [];
    if (isPicked) return keys.length > 0 || !decorated.some((name) => own.includes(name));
    const isOmitting = /Omit(Partial)*$/.test(before);
    if (isOmitting && after !== '' && inherited.every((name) => own.includes(name)))
      return keys.length > 0;
    return decorated.every((name) => own.includes(name) || keys.includes(name));
  }

  // Of two that claim the same letters, rules decide, and then the longer name, as `OrderItem` over `Order`.
  private outranks(mapped: Class, mention: Mention, other: Mention): boolean {
    const overlap = mention.start < other.end && other.start < mention.end;
    if (mention.base === other.base || !overlap) return true;
    const isConfirmed = ({ base }: Mention): boolean =>
      ancestry(base).some((level) => this.sharesRules(mapped, level));
    if (isConfirmed(mention) !== isConfirmed(other)) return isConfirmed(mention);
    return mention.end - mention.start > other.end - other.start;
  }

  // With neither a name nor a validator, the base of a partial class is the one class with all its fields.
  private soleTwinOf(mapped: Class, candidates: readonly Class[]): MappedBase[] {
    const signatureOf = (type: Class): string => this.namesOf(type).sort().join();
    const own = signatureOf(mapped);
    const twins = candidates.filter(
      (type) => own !== '' && signatureOf(type) === own && !isPartialClass(type),
    );
    return twins.length === 1 ? twins.map((base) => ({ base, isPicked: false })) : [];
  }

  // An unnamed `PickType` between the two shows as a class with the very same rules.
  private hasPickedRules(mapped: Class, base: Class): boolean {
    const ruled = (type: Class): string[] => this.rulesOf(type).map((rule) => rule.propertyName);
    const inherited = new Set(ruled(mapped).filter((name) => ruled(base).includes(name)));
    for (const type of this.classFields.rulesByClass.keys()) {
      if (!mappedTypeOf(type)?.startsWith('Pick') || !this.sharesRules(type, base)) continue;
      const picked = new Set(ruled(type));
      if (picked.size === inherited.size && [...picked].every((name) => inherited.has(name)))
        return true;
    }
    return false;
  }

  // A mapper copies the rules of each field that it keeps.
  private lacksRules(mapped: Class, base: Class): boolean {
    const own = this.namesOf(mapped);
    const marks = ancestry(base)
      .flatMap((level) => this.rulesOf(level))
      .filter((rule) => own.includes(rule.propertyName))
      .flatMap((rule) => markOf(rule) ?? []);
    const copies = new Set(this.rulesOf(mapped).map(markOf));
    return marks.length > 0 && !marks.some((mark) => copies.has(mark));
  }

  private sharesRules(mapped: Class, base: Class): boolean {
    const marks = new Set(this.rulesOf(base).map(markOf));
    marks.delete(undefined);
    return this.rulesOf(mapped).some((rule) => marks.has(markOf(rule)));
  }

  private rulesOf(type: Class): readonly ValidationRule[] {
    return this.classFields.rulesByClass.get(type) ?? [];
  }

  private namesOf(type: Class): string[] {
    return [...this.classFields.of(type).keys()];
  }
}

/** The mapper that made a class, like `PartialTypeClass`; `undefined` for any other class. */
export function mappedTypeOf(type: Class): string | undefined {
  // It is read from the source, since the name is replaced. A minifier that keeps names leaves it in a string.
  return /^class\b(?: _?|[^(]{0,80}\(this, ?")((?:Partial|Pick|Omit|Intersection)(?:TypeClass|ClassType))/.exec(
    type.toString(),
  )?.[1];
}

/** Whether a class comes from `PartialType`, and so is a partial update wherever it is used. */
export function isPartialClass(type: Class): boolean {
  const facts = schemaFactsOf(type);
  if (facts) return facts.isPartial();
  return ancestry(type).some(
    (level) =>
      !!mappedTypeOf(level) && !!MAPPED_TYPE_WORDS.exec(level.name)?.[0].includes('Partial'),
  );
}

// Gives the fields whose names a text starts with, one after another, as `id` and `title` in `IdTitleShelf`.
function keysAt(text: string, names: readonly string[]): string[] {
  const readings = names
    .filter((name) => name !== '' && text.startsWith(wordOf(name)))
    .map((name) => [name, ...keysAt(text.slice(name.length), names)]);
  return readings.sort((a, b) => b.join('').length - a.join('').length)[0] ?? [];
}

function wordOf(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replace(/[^\w$]/g, '_');
}

// A mark is an object that a rule and its copies have in common. A class of the app's own may serve many rules.
function markOf({ constraints, constraintCls }: ValidationRule): object | undefined {
  const isBuiltIn = (constraintCls as Class | undefined)?.name === 'CustomConstraint';
  return (isBuiltIn ? constraintCls : constraints) ?? undefined;
}
