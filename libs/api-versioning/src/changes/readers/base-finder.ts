import { addTo } from '../../support/group-by.js';
import { memoized } from '../../support/memoized.js';
import type { Class } from '../declaration/change-data.js';
import { hasFreeForm } from '../declaration/free-form.decorator.js';
import { schemaFactsOf, standInOf } from '../model/stand-in.js';
import {
  ancestry,
  type Field,
  type Fields,
  type Model,
  type TypeNode,
  withTypes,
} from '../model/type-node.js';
import type { ClassFields } from './class-fields.js';
import { isPartialClass, MappedBases, mappedTypeOf } from './mapped-bases.js';
import type { ModelRegistry } from './model-registry.js';
import { basesOfSchema, type SchemaDerivation, type SchemaModel } from './schema-bases.js';

/** How a class comes from a base. */
export interface Derivation extends SchemaDerivation {
  /** It comes through `PartialType`, so any field may be absent. */
  readonly partial: boolean;
  /** The properties that other parts of an intersection have brought, even if the base has one of that name. */
  readonly foreign?: ReadonlySet<string>;
}

/** Finds the classes that a class is derived from: by `extends`, by a mapper, or as a schema. */
export class BaseFinder {
  private readonly bases = new WeakMap<Class, Map<Class, Derivation>>();
  private readonly mappedBases: MappedBases;

  /** The classes that come from a mapped class whose sources could not all be found. */
  readonly unlinked = new Set<Class>();

  constructor(
    private readonly registry: ModelRegistry,
    private readonly classFields: ClassFields,
  ) {
    this.mappedBases = new MappedBases(registry, classFields);
  }

  /** The class itself and all its bases. */
  of(type: Class): ReadonlyMap<Class, Derivation> {
    const known = this.bases.get(type);
    if (known) return known;
    // The map is stored before it is filled, since the search may come back to this class.
    const bases = new Map<Class, Derivation>();
    this.bases.set(type, bases);
    for (const level of ancestry(type)) {
      bases.set(level, { partial: false, picked: false });
      for (const [base, derivation] of this.ofSchema(level)) bases.set(base, derivation);
      if (mappedTypeOf(level)) this.addMappedBases(type, level, bases);
    }
    return bases;
  }

  /** Some classes and all their bases. One that they share is repeated. */
  withBases(classes: readonly Class[]): Class[] {
    return classes.flatMap((type) => [...this.of(type).keys()]);
  }

  /** The bases of a schema among all that are known, each judged alone. `of` has only those that a change names. */
  amongAllSchemas(standIn: Class): [Class, SchemaDerivation][] {
    const own = this.schemaModelOf(standIn);
    const others = this.schemasSharing(own, this.registry.known);
    return others.flatMap((other) => basesOfSchema(own, [other]));
  }

  /** Whether a field has `@FreeForm`, in its model's class or in one that this is derived from. */
  isFreeFormField({ fields, classes }: Model, name: string): boolean {
    const property = fields.get(name)?.property ?? name;
    return this.withBases(classes).some(
      (base) => hasFreeForm(base, property) || hasFreeForm(base, name),
    );
  }

  /** A model's fields in the newest version, with what a mapped class has from its bases and does not show. */
  readonly fieldsOf = memoized((model: Model): Fields => {
    if (model.variant) return model.fields;
    const unseen = model.classes.flatMap((type) => [...this.unseenFieldsOf(type)]);
    const fields = unseen.length > 0 ? new Map([...unseen, ...model.fields]) : model.fields;

    // A mapped class gets no copy of `@FieldNames`, so that is read from its bases.
    const bases = model.classes.flatMap((type) => [...this.of(type).keys()].slice(1));
    const inherited = new Map<string, TypeNode>();
    for (const base of bases) {
      for (const [name, { type }] of this.registry.modelOf(base).fields) {
        if (type.kind === 'fieldNames' && fields.get(name)?.type.kind !== 'fieldNames')
          inherited.set(name, type);
      }
    }
    return inherited.size > 0 ? withTypes(fields, inherited) : fields;
  });

  // The mapped types of @nestjs/mapped-types copy validators, but not what Swagger knows of a field.
  private unseenFieldsOf(type: Class): Fields {
    const bases = [...this.of(type)];
    const mappers = bases.map(([base]) => mappedTypeOf(base) ?? '');
    const unseen = new Map<string, Field>();
    // That package's classes are named like `PickClassType`, and Swagger's like `PickTypeClass`.
    if (!mappers.some((mapper) => mapper.endsWith('ClassType'))) return unseen;
    const isUncertain = mappers.some((mapper) => /^(Pick|Omit)/.test(mapper));
    const own = this.registry.modelOf(type).fields;
    for (const [base, { partial }] of bases) {
      for (const [name, field] of this.registry.modelOf(base).fields) {
        if (own.has(name)) continue;
        // A field with a validator would show if it had been kept.
        if (isUncertain && this.hasValidator(base, field)) continue;
        const optional = field.optional || partial || isUncertain;
        unseen.set(name, { ...field, optional, isUncertain });
      }
    }
    return unseen;
  }

  private hasValidator(type: Class, { property }: Field): boolean {
    return property !== undefined && this.classFields.rulesOf(type, property).length > 0;
  }

  // Adds what a mapped class, which `type` is or extends, was made from, and the bases of that.
  private addMappedBases(type: Class, mapped: Class, bases: Map<Class, Derivation>): void {
    const { sources, isComplete } = this.mappedBases.of(mapped);
    if (!isComplete) this.unlinked.add(type);
    const kind = mappedTypeOf(mapped) ?? '';
    const properties = [...this.classFields.of(mapped).keys()];
    for (const source of sources) {
      const own = this.classFields.of(source);
      const ofOthers = sources.length > 1 ? properties.filter((name) => !own.has(name)) : [];
      for (const [base, { partial, picked, foreign = [] }] of this.of(source)) {
        // Two parts of an intersection may come from one base.
        const other = bases.get(base);
        const isForeign = (name: string): boolean => !other || !!other.foreign?.has(name);
        bases.set(base, {
          partial: partial || kind.includes('Partial'),
          picked: (picked || kind.startsWith('Pick')) && (other?.picked ?? true),
          foreign: new Set([...foreign, ...ofOthers].filter(isForeign)),
        });
      }
      // A source that has no name of its own is named by what extends it.
      if (mappedTypeOf(source) && this.unlinked.has(source)) this.unlinked.add(type);
    }
  }

  // Gives the changed schemas that a schema is derived from. A class has the bases of its schema.
  private ofSchema(type: Class): [Class, Derivation][] {
    const { registry } = this;
    const standIn = standInOf(registry.modelOf(type));
    if (!standIn) return [];
    if (standIn !== type) return [...this.of(standIn)];
    const own = this.schemaModelOf(type);
    return basesOfSchema(own, this.schemasSharing(own, registry.changed)).map(
      ([base, derivation]) => [base, { ...derivation, partial: isPartialClass(type) }],
    );
  }

  // Only a schema that has one of another's field objects can be its base.
  private schemasSharing({ fields }: SchemaModel, among: ReadonlySet<Class>): SchemaModel[] {
    const sharing = [...fields.values()].flatMap(
      ({ origin }) => this.byOrigin(among).get(origin) ?? [],
    );
    return [...new Set(sharing.sort((a, b) => a.order - b.order).map(({ model }) => model))];
  }

  private readonly byOrigin = memoized((classes: ReadonlySet<Class>) => {
    const index = new Map<object | undefined, { model: SchemaModel; order: number }[]>();
    let order = 0;
    // Reading a schema's fields may add to the set, and the loop visits those too.
    for (const type of classes) {
      if (!schemaFactsOf(type)) continue;
      const entry = { model: this.schemaModelOf(type), order: order++ };
      for (const { origin } of entry.model.fields.values()) if (origin) addTo(index, origin, entry);
    }
    return index;
  });

  private schemaModelOf(type: Class): SchemaModel {
    return { type, fields: this.registry.modelOf(type).fields };
  }
}
