import type { Class } from '../change-data.js';
import { ancestry } from './ancestry.js';
import type { ClassFields } from './class-fields.js';
import type { ModelRegistry } from './model-registry.js';
import { basesOfSchema, type Kin, type SchemaDescent } from './schema-lineage.js';
import { schemaFactsOf, standInOf } from './stand-in.js';
import type { Fields } from './type-node.js';

/** How a class comes from a base. */
export interface Descent extends SchemaDescent {
  /** Through `PartialType`: any field may be absent. */
  readonly partial: boolean;
}

const MAPPERS = /^(?:Partial|Pick|Omit)+/;

/**
 * Finds the classes that a class is derived from. `PartialType` and its like keep no reference to
 * their base, only its name inside their own and copies of its validation rules.
 */
export class Lineage {
  private readonly bases = new WeakMap<Class, Map<Class, Descent>>();
  private candidates?: { known: number; classes: Class[] };
  /** Mapped classes whose base could not be found, by the class that extends them. */
  readonly orphans = new Set<Class>();

  constructor(
    private readonly registry: ModelRegistry,
    private readonly classFields: ClassFields,
  ) {}

  /** The class itself and all its bases. */
  of(type: Class): ReadonlyMap<Class, Descent> {
    let bases = this.bases.get(type);
    if (bases) return bases;
    this.bases.set(type, (bases = new Map<Class, Descent>()));
    for (const level of ancestry(type)) {
      bases.set(level, { partial: false, picked: false });
      for (const [base, descent] of this.ofSchema(level)) bases.set(base, descent);
      if (!isMapped(level)) continue;
      const sources = this.sourcesOf(level);
      if (sources.length === 0 || this.uncovered(level, sources).length > 0) this.orphans.add(type);
      const mappers = MAPPERS.exec(level.name)?.[0] ?? '';
      for (const source of sources) {
        const isPicked = mappers.includes('Pick') || this.isPickedFrom(level, source);
        for (const [base, { partial, picked }] of this.of(source))
          bases.set(base, {
            partial: partial || mappers.includes('Partial'),
            picked: picked || isPicked,
          });
      }
    }
    return bases;
  }

  /**
   * The fields of its bases that a class may have without showing it. The mapped types of
   * @nestjs/mapped-types copy validators, but not what Swagger knows of a field.
   */
  unseenFieldsOf(type: Class): Fields {
    const isLossy = (it: Class): boolean => !!mapperOf(it)?.endsWith('ClassType');
    const bases = [...this.of(type)];
    if (!bases.some(([base]) => isLossy(base))) return new Map();
    const isUncertain = bases.some(([base]) => /^(Pick|Omit)/.test(mapperOf(base) ?? ''));
    const isCopied = (base: Class, property: string | undefined): boolean =>
      ancestry(base).some((level) =>
        this.classFields.rulesByClass.get(level)?.some((it) => it.propertyName === property),
      );
    const own = this.registry.modelOf(type).fields;
    return new Map(
      bases.flatMap(([base, { partial }]) =>
        [...this.registry.modelOf(base).fields]
          .filter(
            ([name, { property }]) => !own.has(name) && !(isUncertain && isCopied(base, property)),
          )
          .map(
            ([name, field]) =>
              [
                name,
                { ...field, optional: field.optional || partial || isUncertain, isUncertain },
              ] as const,
          ),
      ),
    );
  }

  private ofSchema(type: Class): [Class, Descent][] {
    const { registry } = this;
    const standIn = standInOf(registry.modelOf(type));
    if (!standIn) return [];
    if (standIn !== type) return [...this.of(standIn)];
    const kinOf = (it: Class): Kin => ({ type: it, fields: registry.modelOf(it).fields });
    const changed = [...registry.changed].filter(schemaFactsOf).map(kinOf);
    return basesOfSchema(kinOf(type), changed).map(([base, descent]) => [
      base,
      { ...descent, partial: isPartialClass(type) },
    ]);
  }

  private sourcesOf(mapped: Class): Class[] {
    const candidates = this.unmapped().filter((it) => !(it.prototype instanceof mapped));
    const named = candidates.filter((it) => this.isNamedAfter(mapped, it));
    const sharing = (type: Class): boolean => this.sharesRules(mapped, type);
    const confirmed = named.filter((it) => ancestry(it).some(sharing));
    // Two classes may share a name; shared rules tell which is meant.
    const isAmbiguous = new Set(named.map(({ name }) => name)).size < named.length;
    const sources = isAmbiguous && confirmed.length > 0 ? confirmed : named;
    // A part of an intersection may itself be mapped, and early releases of Swagger name no base.
    const isWhole = sources.length > 0 && this.uncovered(mapped, sources).length === 0;
    if (isWhole) return sources;
    const found = [...new Set([...sources, ...candidates.filter(sharing)])];
    return found.length > 0 || mapped.name !== 'PartialTypeClass'
      ? found
      : this.soleTwinOf(mapped, candidates);
  }

  // With neither a name nor a validator, the base of a partial class is the one class with all its fields.
  private soleTwinOf(mapped: Class, candidates: readonly Class[]): Class[] {
    const namesOf = (type: Class): string => [...this.classFields.of(type).keys()].sort().join();
    const own = namesOf(mapped);
    const twins = candidates.filter(
      (it) => own !== '' && namesOf(it) === own && !isPartialClass(it),
    );
    return twins.length === 1 ? twins : [];
  }

  private unmapped(): Class[] {
    const { known } = this.registry;
    if (this.candidates?.known !== known.size) {
      const all = new Set([...known, ...this.classFields.rulesByClass.keys()].flatMap(ancestry));
      this.candidates = { known: known.size, classes: [...all].filter((it) => !isMapped(it)) };
    }
    return this.candidates.classes;
  }

  private uncovered(mapped: Class, sources: readonly Class[]): string[] {
    const covered = new Set(sources.flatMap((it) => [...this.classFields.of(it).keys()]));
    return [...this.classFields.of(mapped).keys()].filter((name) => !covered.has(name));
  }

  // Through a `PickType` that stands between them, which shows in the name or in a twin of the rules.
  private isPickedFrom(mapped: Class, base: Class): boolean {
    if (mapped.name.includes(base.name)) return mapped.name.includes(`Pick${base.name}`);
    const ruled = (type: Class): string[] =>
      (this.classFields.rulesByClass.get(type) ?? []).map((it) => it.propertyName);
    const inherited = new Set(ruled(mapped).filter((name) => ruled(base).includes(name)));
    return [...this.classFields.rulesByClass.keys()].some(
      (it) =>
        mapperOf(it)?.startsWith('Pick') &&
        this.sharesRules(it, base) &&
        new Set(ruled(it)).size === inherited.size &&
        ruled(it).every((name) => inherited.has(name)),
    );
  }

  // `OmitType(Book, ['id'])` is named `OmitBookId`, and `IntersectionType(A, B)` is `IntersectionAB`.
  private isNamedAfter(mapped: Class, base: Class): boolean {
    const rest = mapped.name.replace(MAPPERS, '');
    if (!base.name || !rest.includes(base.name)) return false;
    const own = [...this.classFields.of(mapped).keys()];
    const inherited = [...this.classFields.of(base).keys()];
    if (rest.startsWith('Intersection')) {
      const isMappedPart = ['Pick', 'Omit'].some((it) => rest.includes(it + base.name));
      return (
        inherited.length > 0 && inherited[isMappedPart ? 'some' : 'every']((it) => own.includes(it))
      );
    }
    if (!rest.startsWith(base.name) || !own.every((it) => inherited.includes(it))) return false;
    const keys = inherited
      .map((it) => it.replace(/[^\w$]/g, '_').toLowerCase())
      .sort((a, b) => b.length - a.length);
    return (
      keys.reduce(
        (left, key) => left.replaceAll(key, ''),
        rest.slice(base.name.length).toLowerCase(),
      ) === ''
    );
  }

  private sharesRules(mapped: Class, base: Class): boolean {
    const marksOf = (type: Class): unknown[] =>
      (this.classFields.rulesByClass.get(type) ?? []).flatMap(({ constraints, constraintCls }) => [
        // A class of the app's own may serve many rules; the built-in ones make one for each.
        Reflect.get(Object(constraintCls) as object, 'name') === 'CustomConstraint'
          ? constraintCls
          : constraints,
      ]);
    const marks = new Set(marksOf(base).filter(Boolean));
    return marksOf(mapped).some((mark) => marks.has(mark));
  }
}

/** Whether a class comes from `PartialType`, and so is a partial update wherever it is used. */
export function isPartialClass(type: Class): boolean {
  const facts = schemaFactsOf(type);
  if (facts) return facts.isPartial();
  return ancestry(type).some(
    (it) => isMapped(it) && !!MAPPERS.exec(it.name)?.[0].includes('Partial'),
  );
}

// From its source, since its name is replaced. A minifier that keeps names leaves it in a string.
function mapperOf(type: Class): string | undefined {
  return /^class\b(?: _?|[^(]{0,80}\(this, ?")((?:Partial|Pick|Omit|Intersection)(?:TypeClass|ClassType))/.exec(
    type.toString(),
  )?.[1];
}

function isMapped(type: Class): boolean {
  return mapperOf(type) !== undefined;
}
