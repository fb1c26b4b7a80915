import { metadataOf, SWAGGER_METADATA } from '../../nest/metadata.js';
import { isRecord } from '../../support/is-record.js';
import { isStandardSchema } from '../../support/standard-schema.js';
import type { Class, ModelType } from '../declaration/change-data.js';
import { fieldNamesOn, namedModel } from '../declaration/field-names.decorator.js';
import { enumsInSchema, type EnumValues, isSameEnum } from '../model/enums.js';
import { isScalarName, type JsonSchema, schemaNameOf, typeofName } from '../model/json-schema.js';
import { mergedTypes, TypePairs } from '../model/merged-types.js';
import { isNullable } from '../model/nullable.js';
import {
  ancestry,
  type Field,
  type Fields,
  FREE_FORM,
  innermost,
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
import {
  type ClassFields,
  initialValues,
  type PropertyFacts,
  schemaNameOfClass,
} from './class-fields.js';
import { jsonShapeOf } from './json-shape.js';
import type { Side } from './schema-part.js';
import { SchemaReader } from './schema-reader.js';
import type { TypeRule } from './transformer-storage.js';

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

const COERCING_TYPES: unknown[] = [String, Number, Boolean];

/** Turns classes, schemas and the options of Swagger's decorators into types. */
export class ModelRegistry {
  private readonly models = new WeakMap<Class, Model>();
  /** The classes that the app declares, in the order in which they were met. */
  readonly known = new Set<Class>();

  /** The classes that changes name. Their fields need no decorator if an instance has them. */
  readonly changed = new Set<Class>();
  /** The enums that changes name. They are noted before any fields are read. */
  readonly changedEnums: EnumValues[] = [];
  private byName = { known: 0, classes: new Map<string, Class>() };
  readonly pairs = new TypePairs();
  private readonly schemas: SchemaReader;
  /** The one-way names of `@Expose` that changes have shown not to be on the wire. */
  private readonly unusedNames = new WeakSet<object>();

  constructor(
    private readonly classFields: ClassFields,
    readonly wireNames: WireNames,
  ) {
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

  /**
   * Notes that a change has this name for a field. Under `@Expose({ name, toClassOnly: true })` a field
   * has two, and only the change tells which of them clients see. Call before any fields are read.
   */
  noteFieldName(type: Class, name: string): void {
    const oneWayName = this.classFields.oneWayNameOf(type, name);
    if (oneWayName) this.unusedNames.add(oneWayName);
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
    if (this.byName.known !== this.known.size) {
      // Of two classes with one name, the one that was met first is meant.
      const entries = [...this.known]
        .reverse()
        .map((type) => [schemaNameOfClass(type), type] as const);
      this.byName = { known: this.known.size, classes: new Map(entries) };
    }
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
    if (!ofSchema) return lazyModel([type], () => this.fieldsOf(type));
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

  private fieldsOf(type: Class): Fields {
    const properties = this.classFields.of(type);
    if (this.changed.has(type)) {
      for (const name of Object.keys(initialValues(type)))
        if (!properties.has(name)) properties.set(name, { isOptional: true });
    }
    const isDocumented = [...properties.values()].some(({ swagger }) => swagger);
    const fields = new Map<string, Field>();
    for (const [property, facts] of properties) {
      const { swagger = {}, exposedAs, isOptional = false, namesOf } = facts;
      const oneWayName = this.classFields.oneWayNameOf(type, property);
      const isSetAside = !!oneWayName && this.unusedNames.has(oneWayName);
      const exposed = isSetAside ? undefined : exposedAs;
      const explicit = typeof swagger.name === 'string' ? swagger.name : exposed;
      const name = explicit ?? this.wireNames.keyOfField(property, { owner: type, fields });
      const defaultValue = (): unknown => initialValues(type)[property] ?? swagger.default;
      const enums = [...enumsInSchema(swagger), ...this.classFields.enumsOf(type, property)];
      fields.set(name, {
        property,
        type: namesOf ? this.namesOf(namesOf) : this.ofProperty(type, property, facts),
        optional: isOptional || swagger.required === false,
        isPromised: !!facts.swagger && swagger.required !== false,
        isHidden: hasHideProperty(type, property) || (isDocumented && !facts.swagger),
        isNullable: isNullable(swagger),
        hasDefault: () => (swagger.default ?? initialValues(type)[property]) !== undefined,
        defaultValue,
        declaredBy: type,
        rules: facts.rules,
        values: enumOf(swagger) ?? this.changedEnumIn(enums),
        enums,
        isUnique: swagger.uniqueItems === true || facts.rules?.includes('arrayUnique'),
        scalar: scalarOf(type, property, facts),
        isTransformed: facts.isTransformed,
        isCoerced: !!facts.typeRule && COERCING_TYPES.includes(transformTarget(facts.typeRule)),
        isFile: isFileSchema(swagger) || isFileSchema(swagger.items),
        isReadOnly: swagger.readOnly === true,
      });
    }
    return fields;
  }

  // Swagger is asked first, then `@Type`, and then the type that TypeScript emits.
  private ofProperty(owner: Class, property: string, facts: PropertyFacts): TypeNode {
    const { swagger, typeRule, validatedAs } = facts;
    const designType = designTypeOf(owner, property, typeRule);
    const documented = swagger ? this.ofOptions(swagger, extraModelsOf(owner)) : UNKNOWN;
    const target = transformTarget(typeRule) ?? designType;
    // A model that is documented as text is sent as JSON within that text.
    if (documented === SCALAR && this.hasFields(target))
      return { kind: 'jsonText', item: { kind: 'oneOrList', item: this.ofType(target) } };
    if (innermost(documented).kind !== 'unknown' && !typeRule?.options?.discriminator) {
      const isUndocumentedList = designType === Array && documented.kind !== 'list';
      return isUndocumentedList ? { kind: 'list', item: documented } : documented;
    }
    if (typeRule) return inContainer(this.ofTypeRule(typeRule, target), designType, documented);
    const declared = documented === UNKNOWN ? this.ofType(designType) : documented;
    return validatedAs && innermost(declared) === UNKNOWN ? SCALAR : declared;
  }

  private hasFields(type: unknown): boolean {
    return (
      typeof type === 'function' && !!type.prototype && this.classFields.of(type as Class).size > 0
    );
  }

  private ofTypeRule(typeRule: TypeRule, target: unknown): TypeNode {
    // The target is read even beside subtypes, since that makes it known by name.
    const type = transformTarget(typeRule) === Object ? FREE_FORM : this.ofType(target);
    const discriminator = typeRule.options?.discriminator;
    if (!discriminator) return type;
    const { property, subTypes } = discriminator;
    const mapping = new Map(subTypes.map(({ name, value }) => [name, this.ofType(value)]));
    return unionOf([...mapping.values()], { property, mapping });
  }
}

// `@Type` names only the item. The other declarations say whether a list or a map holds it.
function inContainer(item: TypeNode, designType: unknown, documented: TypeNode): TypeNode {
  if (designType === Map || documented.kind === 'map') return { kind: 'map', item };
  const isList = designType === Array || designType === Set || documented.kind === 'list';
  if (isList) return item.kind === 'list' ? item : { kind: 'list', item };
  return designType === Object || !designType ? { kind: 'oneOrList', item } : item;
}

/** The `@ApiExtraModels` of a class or a method. */
export function extraModelsOf(target: object): Class[] {
  return metadataOf<Class[]>(SWAGGER_METADATA.extraModels, target) ?? [];
}

// Before Swagger 12, `@ApiHideProperty()` leaves no mark and only keeps the CLI plugin away.
function hasHideProperty(type: Class, property: string): boolean {
  for (const level of ancestry(type)) {
    const has = (key: string): boolean =>
      Reflect.hasOwnMetadata(key, level.prototype as object, property);
    if (has(SWAGGER_METADATA.hiddenProperty)) return true;
    if (has(SWAGGER_METADATA.property)) return false;
  }
  return false;
}

// A function that chooses by the object being transformed has nothing to say ahead of time.
function transformTarget(typeRule: TypeRule | undefined): unknown {
  const typeFunction = typeRule?.typeFunction;
  return typeFunction?.length === 0 ? typeFunction() : undefined;
}

function designTypeOf(owner: Class, property: string, typeRule: TypeRule | undefined): unknown {
  return typeRule?.reflectedType ?? metadataOf('design:type', owner.prototype as object, property);
}

// In `type: () => Book`, the function has the name of its key, and a prototype if it is compiled to ES5.
function isThunk(type: { name: string; prototype?: unknown }): boolean {
  return !type.prototype || type.name === 'type';
}

function scalarOf(owner: Class, property: string, facts: PropertyFacts): string | undefined {
  const { swagger = {}, typeRule, validatedAs } = facts;
  const declared = [
    swagger.type,
    (swagger.items as JsonSchema | undefined)?.type,
    transformTarget(typeRule),
    designTypeOf(owner, property, typeRule),
    validatedAs,
  ];
  return declared.map(typeNameOf).find(isScalarName);
}

// `Number`, `[Number]`, `() => Number` and `'integer'` all give `'number'`.
function typeNameOf(type: unknown): unknown {
  if (Array.isArray(type)) return typeNameOf(type[0]);
  if (typeof type !== 'function') return typeofName(type);
  return isThunk(type) ? typeNameOf((type as () => unknown)()) : type.name.toLowerCase();
}

function isFileSchema(schema: unknown): boolean {
  return isRecord(schema) && (schema.format === 'binary' || schema.type === 'file');
}

function enumOf({ enum: declared, items }: Record<string, unknown>): unknown[] | undefined {
  const values = declared ?? (items as JsonSchema | undefined)?.enum;
  return typeof values === 'object' && values !== null ? Object.values(values) : undefined;
}
