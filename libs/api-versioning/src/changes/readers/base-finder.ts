import type { Class } from '../declaration/change-data.js';
import { ancestry } from '../model/ancestry.js';
import { schemaFactsOf, standInOf } from '../model/stand-in.js';
import type { Fields } from '../model/type-node.js';
import type { ClassFields } from './class-fields.js';
import { isPartialClass, MAPPED_TYPE_WORDS, MappedBases, mappedTypeOf } from './mapped-bases.js';
import type { ModelRegistry } from './model-registry.js';
import { basesOfSchema, type SchemaDerivation, type SchemaModel } from './schema-bases.js';

/** How a class comes from a base. */
export interface Derivation extends SchemaDerivation {
  /** Through `PartialType`: any field may be absent. */
  readonly partial: boolean;
}

/** Finds the classes that a class is derived from: by `extends`, by a mapper, or as a schema. */
export class BaseFinder {
  private readonly bases = new WeakMap<Class, Map<Class, Derivation>>();
  private readonly mappedBases: MappedBases;
  /** Classes that extend a mapped class whose base could not be found, each with what its name may mean. */
  readonly unlinked = new Map<Class, readonly Class[]>();

  constructor(
    private readonly registry: ModelRegistry,
    private readonly classFields: ClassFields,
  ) {
    this.mappedBases = new MappedBases(registry, classFields);
  }

  /** The class itself and all its bases. */
  of(type: Class): ReadonlyMap<Class, Derivation> {
    let bases = this.bases.get(type);
    if (bases) return bases;
    this.bases.set(type, (bases = new Map<Class, Derivation>()));
    for (const level of ancestry(type)) {
      bases.set(level, { partial: false, picked: false });
      for (const [base, derivation] of this.ofSchema(level)) bases.set(base, derivation);
      if (!mappedTypeOf(level)) continue;
      const { bases: sources, rivals } = this.mappedBases.of(level);
      if (!this.mappedBases.cover(sources, level)) this.unlinked.set(type, rivals);
      const mappers = MAPPED_TYPE_WORDS.exec(level.name)?.[0] ?? '';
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
    const isLossy = (base: Class): boolean => !!mappedTypeOf(base)?.endsWith('ClassType');
    const bases = [...this.of(type)];
    if (!bases.some(([base]) => isLossy(base))) return new Map();
    const isUncertain = bases.some(([base]) => /^(Pick|Omit)/.test(mappedTypeOf(base) ?? ''));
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

  private ofSchema(type: Class): [Class, Derivation][] {
    const { registry } = this;
    const standIn = standInOf(registry.modelOf(type));
    if (!standIn) return [];
    if (standIn !== type) return [...this.of(standIn)];
    const schemaModelOf = (it: Class): SchemaModel => ({
      type: it,
      fields: registry.modelOf(it).fields,
    });
    const changed = [...registry.changed].filter(schemaFactsOf).map(schemaModelOf);
    return basesOfSchema(schemaModelOf(type), changed).map(([base, derivation]) => [
      base,
      { ...derivation, partial: isPartialClass(type) },
    ]);
  }
}
