import { isRecord } from '../../support/is-record.js';
import { isStandardSchema } from '../../support/standard-schema.js';
import type { Class, ModelType } from '../declaration/change-data.js';
import { fieldNamesOn, namedModel } from '../declaration/field-names.decorator.js';
import { enumsInSchema, type EnumValues, isSameEnum } from '../model/enums.js';
import { type JsonSchema, schemaNameOf, typeofName } from '../model/json-schema.js';
import { mergedTypes, TypePairs } from '../model/merged-types.js';
import { isNullable } from '../model/nullable.js';
import {
  ancestry,
  type Field,
  FREE_FORM,
  lazyModel,
  type Model,
  modelsAt,
  objectModelOf,
  SCALAR,
  type TypeNode,
  type Union,
  UNKNOWN,
  withTypes,
} from '../model/type-node.js';
import { unionOf } from '../model/union-of.js';
import type { WireNames } from '../model/wire-names.js';
import { type ClassFields, extraModelsOf, isThunk, schemaNameOfClass } from './class-fields.js';
import { ClassReader } from './class-reader.js';
import { jsonShapeOf } from './json-shape.js';
import type { Side } from './schema-part.js';
import { SchemaReader } from './schema-reader.js';

const SCALAR_CLASSES = [
  'String',
  'Number',
  'Boolean',
  'BigInt',
  'Date',
  'Buffer',
  'StreamableFile',
  'Symbol',
];
const OPAQUE_CLASSES = ['Object', 'Function', 'Promise', 'Observable', 'Map'];

/** Turns classes, schemas and the options of Swagger's decorators into types. */
export class ModelRegistry {
  private readonly models = new WeakMap<Class, Model>();
  /** The classes that the app declares, in the order in which they were met. */
  readonly known = new Set<Class>();

  /** The classes that changes name. Their fields need no decorator if an instance has them. */
  readonly changed = new Set<Class>();
  /** The enums that changes name. They are noted before any fields are read. */
  readonly changedEnums: EnumValues[] = [];
  /** Whether a `$ref` has named a class that was not known at the time. */
  hasMissedName = false;
  private byName = { known: 0, classes: new Map<string, Class>() };
  readonly pairs = new TypePairs();
  readonly classes: ClassReader;
  private readonly schemas: SchemaReader;
  constructor(
    classFields: ClassFields,
    readonly wireNames: WireNames,
  ) {
    this.classes = new ClassReader(classFields, this);
    this.schemas = new SchemaReader(wireNames, (standIn, model) => {
      this.models.set(standIn, model);
      this.known.add(standIn);
    });
  }

  /** Notes what a change names, and gives the class for it. Call before any fields are read. */
  noteChanged(model: ModelType, place: string): Class {
    const type = this.schemas.classOf(model, place);
    this.changed.add(type);
    this.introduce([type]);
    return type;
  }

  /** Makes classes known by name, for a `$ref`. */
  introduce(classes: readonly Class[]): void {
    for (const type of classes) {
      if (this.known.has(type)) continue;
      this.known.add(type);
      this.introduce(extraModelsOf(type));
    }
  }

  modelOf(type: Class): Model {
    const model = this.models.get(type) ?? this.newModel(type);
    this.models.set(type, model);
    return model;
  }

  /** The class with a schema name. Two versions may each have a `Book`, so those `near` come first. */
  classNamed(name: string | undefined, near: readonly Class[]): Class | undefined {
    const own = near.find((type) => schemaNameOfClass(type) === name);
    if (own || name === undefined) return own;
    if (!this.byName.classes.has(name) && this.byName.known !== this.known.size) {
      // Of two classes with one name, the one that was met first is meant.
      const entries = [...this.known]
        .reverse()
        .map((type) => [schemaNameOfClass(type), type] as const);
      this.byName = { known: this.known.size, classes: new Map(entries) };
    }
    this.hasMissedName ||= !this.byName.classes.has(name);
    return this.byName.classes.get(name);
  }

  /** Reads a schema, or the options of `@ApiProperty`, `@ApiBody` or `@ApiResponse`. */
  ofOptions(options: Record<string, unknown>, near: readonly Class[] = [], side?: Side): TypeNode {
    const { standardSchema } = options;
    const ofSchema = standardSchema ? this.ofType(standardSchema, side) : undefined;
    const type = this.pairs.of(this.ofDeclared(options, near, side), ofSchema);
    // Swagger keeps `[[Book]]` as `[Book]` with `isArray`, which some apps write for a plain list.
    const isNested = options.isArray && Array.isArray(options.type) && type.kind === 'list';
    if (isNested && modelsAt(type).length > 0)
      return { kind: 'list', item: { kind: 'oneOrList', item: type.item } };
    const isList = options.isArray && type.kind !== 'list';
    return isList ? { kind: 'list', item: type } : type;
  }

  /** The field that an old schema describes. */
  fieldOf(schema: JsonSchema, near: readonly Class[] = []): Field {
    const type = this.ofOptions(schema, near);
    const scalar = typeofName(schema.type);
    return {
      type: type === UNKNOWN ? FREE_FORM : type,
      optional: true,
      declaredBy: schema,
      isNullable: isNullable(schema),
      values: schema.enum,
      enums: enumsInSchema(schema),
      isUnique: schema.uniqueItems === true,
      scalar: type === SCALAR && typeof scalar === 'string' ? scalar : undefined,
    };
  }

  /** The field that a Standard Schema would be in an object. */
  fieldOfStandardSchema(schema: unknown): Partial<Field> {
    return this.schemas.enumFactsOf(schema);
  }

  /** The first of some enums that a change names. */
  changedEnumIn(enums: readonly EnumValues[] = []): EnumValues | undefined {
    return enums.find((own) => this.changedEnums.some((values) => isSameEnum(own, values)));
  }

  /** Text that names the fields of a model. */
  namesOf(model: () => ModelType): TypeNode {
    return { kind: 'fieldNames', of: this.ofType(namedModel(model)) };
  }

  /** Reads a class, `[Class]`, `() => Class`, a Standard Schema or a type's name. */
  ofType(type: unknown, side?: Side): TypeNode {
    const ofSchema = this.schemas.typeOf(type, side);
    if (isStandardSchema(type)) return ofSchema ?? UNKNOWN;
    if (ofSchema) this.introduce([type as Class]);
    // A class that stands for one object is a model of its own, which may have marks and a name in documents.
    if (ofSchema && ofSchema !== objectModelOf(this.schemas.typeOf(type))) return ofSchema;
    if (Array.isArray(type)) return { kind: 'list', item: this.ofType(type[0], side) };
    if (typeof type === 'string') return type === 'object' || type === 'array' ? UNKNOWN : SCALAR;
    // The plugin writes an object literal's type as the options of each of its properties.
    if (isRecord(type)) return this.ofOptions({ properties: type });
    if (typeof type !== 'function') return UNKNOWN;
    if (isThunk(type)) return this.ofType((type as () => unknown)(), side);
    if (type.name === 'Array' || type.name === 'Set') return { kind: 'list', item: UNKNOWN };
    if (SCALAR_CLASSES.includes(type.name)) return SCALAR;
    if (OPAQUE_CLASSES.includes(type.name)) return UNKNOWN;
    this.introduce([type as Class]);
    return this.modelOf(type as Class);
  }

  private newModel(type: Class): Model {
    const ofSchema = objectModelOf(this.schemas.typeOf(type));
    if (!ofSchema) return lazyModel([type], () => this.classes.fieldsOf(type));
    const marks = ancestry(type).flatMap(fieldNamesOn);
    return lazyModel([type, ...ofSchema.classes], () => {
      const marked = new Map(marks.map(({ name, model }) => [name, this.namesOf(model)]));
      return withTypes(ofSchema.fields, marked);
    });
  }

  // A decorator's options hold a schema under one of three keys, or else they are one themselves.
  private ofDeclared(
    options: Record<string, unknown>,
    near: readonly Class[],
    side?: Side,
  ): TypeNode {
    const schema = options.schema ?? options.itemSchema;
    // Swagger lets a class win over what stands beside it, which is mostly there for an example.
    const named = (schema ?? options.content) ? this.ofType(options.type, side) : UNKNOWN;
    if (modelsAt(named).length > 0) return named;
    if (isRecord(schema)) return this.ofOptions(schema, near);
    if (!isRecord(options.content)) return this.ofJsonSchema(options, near, side);
    const bodies = Object.entries(options.content);
    const body = bodies.find(([mediaType]) => /json|event-stream|form/.test(mediaType))?.[1];
    return isRecord(body) ? this.ofOptions(body, near) : SCALAR;
  }

  private ofJsonSchema(schema: JsonSchema, near: readonly Class[], side?: Side): TypeNode {
    const read = (inner: JsonSchema): TypeNode => this.ofOptions(inner, near);
    const shape = jsonShapeOf(schema);
    switch (shape.kind) {
      case 'reference':
        return this.ofType(this.classNamed(schemaNameOf(shape.ref), near));
      case 'intersection':
        return mergedTypes(shape.options.map(read));
      case 'union':
        return this.ofUnion(shape.options, schema.discriminator, near);
      case 'list':
        return { kind: 'list', item: read(shape.item) };
      case 'map':
        return Object.keys(shape.item).length === 0
          ? FREE_FORM
          : { kind: 'map', item: read(shape.item) };
      case 'object':
        return lazyModel([], () => {
          const fields = new Map<string, Field>();
          for (const [name, { node, optional }] of shape.fields) {
            const key = this.wireNames.keyOfField(name);
            const property = key === name ? undefined : name;
            const enums = enumsInSchema(node);
            fields.set(key, {
              property,
              type: read(node),
              declaredBy: node,
              optional,
              isNullable: isNullable(node),
              enums,
              values: this.changedEnumIn(enums),
              isUnique: node.uniqueItems === true,
            });
          }
          return fields;
        });
      case 'leaf':
        if (schema.additionalProperties === true) return FREE_FORM;
        return schema.enum ? SCALAR : this.ofType(schema.type, side);
    }
  }

  private ofUnion(
    schemas: readonly JsonSchema[],
    discriminator: JsonSchema['discriminator'],
    near: readonly Class[],
  ): Union {
    const options = schemas.map((schema) => this.ofOptions(schema, near));
    if (!discriminator) return unionOf(options);
    // The name of a schema selects it, unless the discriminator's own mapping says otherwise.
    const mapping = new Map<unknown, TypeNode>();
    for (const [index, option] of options.entries()) {
      const name = schemaNameOf(schemas[index]?.$ref);
      if (name !== undefined) mapping.set(name, option);
    }
    for (const [value, target] of Object.entries(discriminator.mapping ?? {})) {
      mapping.set(value, this.ofType(this.classNamed(schemaNameOf(target) ?? target, near)));
    }
    return unionOf(options, { property: discriminator.propertyName, mapping });
  }
}
