import { metadataOf, SWAGGER_METADATA } from '../../nest/metadata.js';
import { isRecord } from '../../support/is-record.js';
import type { Class, ModelType } from '../declaration/change-data.js';
import { enumsInSchema, type EnumValues } from '../model/enums.js';
import { isScalarName, type JsonSchema, typeofName } from '../model/json-schema.js';
import { isNullable } from '../model/nullable.js';
import {
  ancestry,
  type Field,
  type Fields,
  FREE_FORM,
  innermost,
  SCALAR,
  type TypeNode,
  UNKNOWN,
} from '../model/type-node.js';
import { unionOf } from '../model/union-of.js';
import type { WireNames } from '../model/wire-names.js';
import {
  type ClassFields,
  extraModelsOf,
  initialValues,
  isThunk,
  type PropertyFacts,
} from './class-fields.js';
import type { TypeRule } from './transformer-storage.js';

const COERCING_TYPES: unknown[] = [String, Number, Boolean];

/** What is needed of the registry. */
interface Registry {
  readonly changed: ReadonlySet<Class>;
  readonly wireNames: WireNames;
  ofType(type: unknown): TypeNode;
  ofOptions(options: Record<string, unknown>, near: readonly Class[]): TypeNode;
  namesOf(model: () => ModelType): TypeNode;
  changedEnumIn(enums: readonly EnumValues[]): EnumValues | undefined;
}

/** Turns what the decorators say of a class's properties into fields. */
export class ClassReader {
  /** The one-way names of `@Expose` that changes have shown not to be on the wire. */
  private readonly unusedNames = new WeakSet<object>();

  constructor(
    private readonly classFields: ClassFields,
    private readonly registry: Registry,
  ) {}

  /**
   * Notes that a change has this name for a field. Under `@Expose({ name, toClassOnly: true })` a field
   * has two, and only the change tells which of them clients see. Call before any fields are read.
   */
  noteFieldName(type: Class, name: string): void {
    const oneWayName = this.classFields.oneWayNameOf(type, name);
    if (oneWayName) this.unusedNames.add(oneWayName);
  }

  fieldsOf(type: Class): Fields {
    const properties = new Map(this.classFields.of(type));
    if (this.registry.changed.has(type)) {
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
      const name =
        explicit ?? this.registry.wireNames.keyOfField(property, { owner: type, fields });
      const defaultValue = (): unknown => initialValues(type)[property] ?? swagger.default;
      const enums = [...enumsInSchema(swagger), ...this.classFields.enumsOf(type, property)];
      fields.set(name, {
        property,
        type: namesOf ? this.registry.namesOf(namesOf) : this.ofProperty(type, property, facts),
        optional: isOptional || swagger.required === false,
        isPromised: !!facts.swagger && swagger.required !== false,
        isHidden: hasHideProperty(type, property) || (isDocumented && !facts.swagger),
        isNullable: isNullable(swagger),
        hasDefault: () => (swagger.default ?? initialValues(type)[property]) !== undefined,
        defaultValue,
        declaredBy: type,
        rules: facts.rules,
        values: enumOf(swagger) ?? this.registry.changedEnumIn(enums),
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
    const documented = swagger ? this.registry.ofOptions(swagger, extraModelsOf(owner)) : UNKNOWN;
    const target = transformTarget(typeRule) ?? designType;
    // A model that is documented as text is sent as JSON within that text.
    if (documented === SCALAR && this.hasFields(target))
      return { kind: 'jsonText', item: { kind: 'oneOrList', item: this.registry.ofType(target) } };
    if (innermost(documented).kind !== 'unknown' && !typeRule?.options?.discriminator) {
      const isUndocumentedList = designType === Array && documented.kind !== 'list';
      return isUndocumentedList ? { kind: 'list', item: documented } : documented;
    }
    if (typeRule) return inContainer(this.ofTypeRule(typeRule, target), designType, documented);
    const declared = documented === UNKNOWN ? this.registry.ofType(designType) : documented;
    return validatedAs && innermost(declared) === UNKNOWN ? SCALAR : declared;
  }

  private hasFields(type: unknown): boolean {
    return (
      typeof type === 'function' && !!type.prototype && this.classFields.of(type as Class).size > 0
    );
  }

  private ofTypeRule(typeRule: TypeRule, target: unknown): TypeNode {
    // The target is read even beside subtypes, since that makes it known by name.
    const type = transformTarget(typeRule) === Object ? FREE_FORM : this.registry.ofType(target);
    const discriminator = typeRule.options?.discriminator;
    if (!discriminator) return type;
    const { property, subTypes } = discriminator;
    const mapping = new Map(subTypes.map(({ name, value }) => [name, this.registry.ofType(value)]));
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
