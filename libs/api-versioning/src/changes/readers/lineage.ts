import type { Class } from '../declaration/change-data.js';
import { ancestry } from '../model/ancestry.js';
import { schemaFactsOf, standInOf } from '../model/stand-in.js';
import type { Fields } from '../model/type-node.js';
import type { ClassFields } from './class-fields.js';
import { isPartialClass, MappedBases, MAPPER_WORDS, mapperOf } from './mapped-bases.js';
import type { ModelRegistry } from './model-registry.js';
import { basesOfSchema, type Kin, type SchemaDescent } from './schema-lineage.js';

/** How a class comes from a base. */
export interface Descent extends SchemaDescent {
  /** Through `PartialType`: any field may be absent. */
  readonly partial: boolean;
}

/** Finds the classes that a class is derived from: by `extends`, by a mapper, or as a schema. */
export class Lineage {
  private readonly bases = new WeakMap<Class, Map<Class, Descent>>();
  private readonly mappedBases: MappedBases;
  /** Classes that extend a mapped class whose base could not be found, each with what its name may mean. */
  readonly orphans = new Map<Class, readonly Class[]>();

  constructor(
    private readonly registry: ModelRegistry,
    private readonly classFields: ClassFields,
  ) {
    this.mappedBases = new MappedBases(registry, classFields);
  }

  /** The class itself and all its bases. */
  of(type: Class): ReadonlyMap<Class, Descent> {
    let bases = this.bases.get(type);
    if (bases) return bases;
    this.bases.set(type, (bases = new Map<Class, Descent>()));
    for (const level of ancestry(type)) {
      bases.set(level, { partial: false, picked: false });
      for (const [base, descent] of this.ofSchema(level)) bases.set(base, descent);
      if (!mapperOf(level)) continue;
      const { bases: sources, rivals } = this.mappedBases.of(level);
      if (!this.mappedBases.cover(sources, level)) this.orphans.set(type, rivals);
      const mappers = MAPPER_WORDS.exec(level.name)?.[0] ?? '';
      for (const { base: source, isPicked } of sources) {
        for (const [base, { partial, picked }] of this.of(source))
          bases.set(base, {
            partial: partial || mappers.includes('Partial'),
            picked: picked || isPicked || mappers.includes('Pick'),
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
    const isLossy = (base: Class): boolean => !!mapperOf(base)?.endsWith('ClassType');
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
}
