import { metadataOf, SWAGGER_METADATA } from '../../nest/metadata.js';
import { isRecord } from '../../support/is-record.js';
import { isStandardSchema } from '../../support/standard-schema.js';
import type { Class, ModelType } from '../declaration/change-data.js';
import { fieldNamesOn, namedModel } from '../declaration/field-names.decorator.js';
import { ancestry } from '../model/ancestry.js';
import { type JsonSchema, schemaNameOf } from '../model/json-schema.js';
import { mergedTypes, TypePairs } from '../model/merged-types.js';
import { isNullable } from '../model/nullable.js';
import {
  type Field,
  type Fields,
  FREE_FORM,
  innermost,
  lazyModel,
  type Model,
  objectModelOf,
  SCALAR,
  type TypeNode,
  type Union,
  UNKNOWN,
  withTypes,
} from '../model/type-node.js';
import { unionOf } from '../model/union-of.js';
import {
  type ClassFields,
  initialValues,
  type PropertyFacts,
  schemaNameOfClass,
} from './class-fields.js';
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
  readonly pairs = new TypePairs();
  private readonly schemas = new SchemaReader((standIn, model) => {
    this.models.set(standIn, model);
    this.known.add(standIn);
  });

  constructor(private readonly classFields: ClassFields) {}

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
    let model = this.models.get(type);
    if (!model) this.models.set(type, (model = this.newModel(type)));
    return model;
  }

  /** The class with a schema name. Two versions may each have a `Book`, so those `near` come first. */
  classNamed(name: string | undefined, near: readonly Class[]): Class | undefined {
    return [...near, ...this.known].find((type) => schemaNameOfClass(type) === name);
  }

  /** Reads a schema, or the options of `@ApiProperty`, `@ApiBody` or `@ApiResponse`. */
  ofOptions(options: Record<string, unknown>, near: readonly Class[] = [], side?: Side): TypeNode {
    const { standardSchema } = options;
    const ofSchema = standardSchema ? this.ofType(standardSchema, side) : undefined;
    const type = this.pairs.of(this.ofSingle(options, near, side), ofSchema);
    const isList = options.isArray && type.kind !== 'list';
    return isList ? { kind: 'list', item: type } : type;
  }

  /** The field that an old schema describes. */
  fieldOf(schema: JsonSchema): Field {
    const type = this.ofOptions(schema);
    const scalar = schema.type === 'integer' ? 'number' : schema.type;
    return {
      type: type === UNKNOWN ? FREE_FORM : type,
      optional: true,
      isNullable: isNullable(schema),
      values: schema.enum,
      scalar: type === SCALAR && typeof scalar === 'string' ? scalar : undefined,
    };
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
    const isThunk = !type.prototype || type.name === 'type';
    if (isThunk) return this.ofType((type as () => unknown)(), side);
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
    return lazyModel([type, ...ofSchema.classes], () =>
      withTypes(
        ofSchema.fields,
        new Map(marks.map(({ name, model }) => [name, this.namesOf(model)])),
      ),
    );
  }

  private ofSingle(
    options: Record<string, unknown>,
    near: readonly Class[],
    side?: Side,
  ): TypeNode {
    const { $ref, allOf, oneOf, anyOf, items, properties, additionalProperties } =
      options as JsonSchema;
    const read = (inner: JsonSchema): TypeNode => this.ofOptions(inner, near);
    const schema = options.schema ?? options.itemSchema;
    if (isRecord(schema)) return read(schema);
    if (isRecord(options.content)) {
      const bodies = Object.entries(options.content);
      const [, body] = bodies.find(([type]) => /json|event-stream|form/.test(type)) ?? [];
      return isRecord(body) ? read(body) : SCALAR;
    }
    if ($ref) return this.ofType(this.classNamed(schemaNameOf($ref), near));
    if (allOf) return mergedTypes([...allOf, ...(properties ? [{ properties }] : [])].map(read));
    if (oneOf ?? anyOf) return this.ofOneOf(options, near);
    if (items) return { kind: 'list', item: read(items) };
    if (properties) {
      const required: unknown[] = [options.required].flat();
      const fieldOf = ([name, schema]: [string, JsonSchema]): [string, Field] => [
        name,
        {
          type: read(Object(schema) as JsonSchema),
          optional: !required.includes(name),
          isNullable: isNullable(Object(schema) as JsonSchema),
        },
      ];
      return lazyModel([], () => new Map(Object.entries(properties).map(fieldOf)));
    }
    const isAnything =
      isRecord(additionalProperties) && Object.keys(additionalProperties).length === 0;
    if (additionalProperties === true || isAnything) return FREE_FORM;
    if (isRecord(additionalProperties)) return { kind: 'map', item: read(additionalProperties) };
    return options.enum ? SCALAR : this.ofType(options.type, side);
  }

  private ofOneOf({ oneOf, anyOf, discriminator }: JsonSchema, near: readonly Class[]): Union {
    const schemas = oneOf ?? anyOf ?? [];
    const options = schemas.map((schema) => this.ofOptions(schema, near));
    if (!discriminator) return unionOf(options);
    const mapping = new Map<unknown, TypeNode>(
      schemas.map(({ $ref }, at) => [schemaNameOf($ref), options[at] ?? UNKNOWN]),
    );
    mapping.delete(undefined);
    for (const [value, target] of Object.entries(discriminator.mapping ?? {})) {
      mapping.set(value, this.ofType(this.classNamed(schemaNameOf(target) ?? target, near)));
    }
    return unionOf(options, { property: discriminator.propertyName, mapping });
  }

  private fieldsOf(type: Class): Fields {
    const properties = this.classFields.of(type);
    for (const name of this.changed.has(type) ? Object.keys(initialValues(type)) : []) {
      if (!properties.has(name)) properties.set(name, { isOptional: true });
    }
    const isDocumented = [...properties.values()].some(({ swagger }) => swagger);
    return new Map(
      [...properties].map(([property, facts]) => {
        const { swagger = {}, exposedAs, isOptional = false, namesOf } = facts;
        const name = typeof swagger.name === 'string' ? swagger.name : (exposedAs ?? property);
        const field = {
          property,
          type: namesOf ? this.namesOf(namesOf) : this.ofProperty(type, property, facts),
          optional: isOptional || swagger.required === false,
          isPromised: !!facts.swagger && swagger.required !== false,
          isHidden: hasHideProperty(type, property) || (isDocumented && !facts.swagger),
          isNullable: isNullable(swagger),
          hasDefault: () => (swagger.default ?? initialValues(type)[property]) !== undefined,
          rules: facts.rules,
          values: enumOf(swagger),
          scalar: scalarOf(type, property, facts),
          isTransformed: facts.isTransformed,
          isFile: [swagger, swagger.items].some(
            (it) => isRecord(it) && (it.format === 'binary' || it.type === 'file'),
          ),
          isReadOnly: swagger.readOnly === true,
        };
        return [name, field];
      }),
    );
  }

  private ofProperty(
    owner: Class,
    property: string,
    { swagger, typeRule, validatedAs }: PropertyFacts,
  ): TypeNode {
    const designType = designTypeOf(owner, property, typeRule);
    const documented = swagger ? this.ofOptions(swagger, extraModelsOf(owner)) : UNKNOWN;
    const subTypes = typeRule?.options?.discriminator;
    const target = (typeRule && transformTarget(typeRule)) ?? designType;
    const isModel =
      typeof target === 'function' &&
      !!target.prototype &&
      this.classFields.of(target as Class).size > 0;
    if (documented === SCALAR && isModel) {
      const model = this.ofType(target);
      return { kind: 'jsonText', item: { kind: 'oneOrList', item: model } };
    }
    if (innermost(documented).kind !== 'unknown' && !subTypes) {
      const isUndocumentedList = designType === Array && documented.kind !== 'list';
      return isUndocumentedList ? { kind: 'list', item: documented } : documented;
    }
    if (!typeRule) {
      const declared = documented === UNKNOWN ? this.ofType(designType) : documented;
      return validatedAs && innermost(declared) === UNKNOWN ? SCALAR : declared;
    }

    let item = transformTarget(typeRule) === Object ? FREE_FORM : this.ofType(target);
    if (subTypes) {
      const mapping = new Map(
        subTypes.subTypes.map(({ name, value }) => [name, this.ofType(value)]),
      );
      item = unionOf([...mapping.values()], { property: subTypes.property, mapping });
    }
    if (designType === Map || documented.kind === 'map') return { kind: 'map', item };
    const isList = designType === Array || designType === Set || documented.kind === 'list';
    if (isList) return item.kind === 'list' ? item : { kind: 'list', item };
    return designType === Object || !designType ? { kind: 'oneOrList', item } : item;
  }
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
function transformTarget({ typeFunction }: NonNullable<PropertyFacts['typeRule']>): unknown {
  return typeFunction?.length === 0 ? typeFunction() : undefined;
}

function designTypeOf(
  owner: Class,
  property: string,
  typeRule: PropertyFacts['typeRule'],
): unknown {
  return typeRule?.reflectedType ?? metadataOf('design:type', owner.prototype as object, property);
}

function scalarOf(owner: Class, property: string, facts: PropertyFacts): string | undefined {
  const { swagger = {}, typeRule, validatedAs } = facts;
  const nameOf = (type: unknown): unknown => {
    if (Array.isArray(type)) return nameOf(type[0]);
    if (typeof type !== 'function') return type === 'integer' ? 'number' : type;
    return !type.prototype || type.name === 'type'
      ? nameOf((type as () => unknown)())
      : type.name.toLowerCase();
  };
  const declared = [
    swagger.type,
    (swagger.items as JsonSchema | undefined)?.type,
    typeRule && transformTarget(typeRule),
    designTypeOf(owner, property, typeRule),
    validatedAs,
  ];
  return declared
    .map(nameOf)
    .find((it): it is string => ['string', 'number', 'boolean'].includes(it as string));
}

function enumOf({ enum: declared, items }: Record<string, unknown>): unknown[] | undefined {
  const values = declared ?? (items as JsonSchema | undefined)?.enum;
  return typeof values === 'object' && values !== null ? Object.values(values) : undefined;
}
