import { deprecatedPropertiesOf } from '../../lifecycle/deprecated.decorator.js';
import { metadataOf, pluginMetadataOf, SWAGGER_METADATA } from '../../nest/metadata.js';
import { groupBy } from '../../support/group-by.js';
import { memoized } from '../../support/memoized.js';
import type { Class, ModelType } from '../declaration/change-data.js';
import { enumValuesOf } from '../declaration/enum-type.js';
import { fieldNamesOn } from '../declaration/field-names.decorator.js';
import type { EnumValues } from '../model/enums.js';
import { schemaFactsOf } from '../model/stand-in.js';
import { ancestry, type Field, type Model } from '../model/type-node.js';
import { scalarOfRule } from '../model/validation-rules.js';
import {
  type ClassTools,
  ruleNamesOf,
  type ValidationRule,
  validationRules,
} from './class-tools.js';
import type { DecorationOptions, TypeRule } from './transformer-storage.js';

/** All that the decorators, and the Swagger CLI plugin, say of one property. */
export interface PropertyFacts {
  /** The options of `@ApiProperty`, over those of the plugin. */
  swagger?: Record<string, unknown>;
  typeRule?: TypeRule;
  exposedAs?: string;
  isOptional?: boolean;
  isTransformed?: boolean;
  /** The JSON type that a validator holds it, or its items, to. */
  validatedAs?: string;
  /** The names under which its validators report. */
  rules?: readonly string[];
  /** The model of its `@FieldNames`. */
  namesOf?: () => ModelType;
}

/** Reads the properties of classes from whatever an app has declared. */
export class ClassFields {
  private rules?: Map<Class, ValidationRule[]>;

  constructor(private readonly tools: ClassTools) {}

  /** The rules of class-validator, by the class that holds them. */
  get rulesByClass(): ReadonlyMap<Class, ValidationRule[]> {
    this.rules ??= groupBy(validationRules(this.tools), ({ target }) => target);
    return this.rules;
  }

  /** The rules that hold for a property. A class's own replace those of the same kind that it inherits. */
  rulesOf(type: Class, property: string): ValidationRule[] {
    const rules: ValidationRule[] = [];
    for (const level of ancestry(type)) {
      const replaced = new Set(rules.map((rule) => rule.type));
      for (const rule of this.rulesByClass.get(level) ?? [])
        if (rule.propertyName === property && !replaced.has(rule.type)) rules.push(rule);
    }
    return rules;
  }

  /** The enums of a property's `@IsEnum` and `@IsIn`. */
  enumsOf(type: Class, property: string): EnumValues[] {
    return this.rulesOf(type, property)
      .filter(({ name }) => name === 'isEnum' || name === 'isIn')
      .map(({ constraints }) => enumValuesOf((constraints as unknown[] | undefined)?.[0]))
      .filter((values) => values.length > 0);
  }

  /** The facts of a class's properties, by name. What a subclass declares wins. */
  readonly of = memoized((type: Class): ReadonlyMap<string, PropertyFacts> => {
    const properties = new Map<string, PropertyFacts>();
    for (const level of ancestry(type).reverse()) this.addOwnFacts(level, properties);
    for (const [name, facts] of properties) facts.isTransformed = this.isTransformed(type, name);
    return properties;
  });

  /** Whether `@Exclude()` keeps a property out of what a serializer writes. */
  isExcluded(type: Class, property: string): boolean {
    return !!this.tools.transformerStorage?.isExcluded(type, property);
  }

  /** The options of a property's `@Expose`, if they give it another name in one direction. Mapped classes share them. */
  oneWayNameOf(type: Class, property: string): DecorationOptions | undefined {
    return this.tools.transformerStorage?.oneWayNameOf(type, property);
  }

  /** The properties that have an `@Exclude()` of their own. */
  excludedOf(type: Class): string[] {
    return this.tools.transformerStorage?.excludedOf(type) ?? [];
  }

  private addOwnFacts(level: Class, properties: Map<string, PropertyFacts>): void {
    const note = (name: string, facts: PropertyFacts): void => {
      properties.set(name, { ...properties.get(name), ...facts });
    };
    const plugin = pluginMetadataOf(level);
    for (const name of new Set([...Object.keys(plugin), ...decoratedPropertiesOf(level)])) {
      const own = Reflect.getOwnMetadata(
        SWAGGER_METADATA.property,
        level.prototype as object,
        name,
      ) as object | undefined;
      if (own ?? plugin[name]) note(name, { swagger: { ...plugin[name], ...own } });
    }
    for (const rule of this.rulesByClass.get(level) ?? []) {
      const { propertyName, name = '' } = rule;
      const earlier = properties.get(propertyName)?.rules ?? [];
      note(propertyName, { rules: [...new Set([...earlier, ...ruleNamesOf(rule, this.tools)])] });
      if (rule.type === 'conditionalValidation') note(propertyName, { isOptional: true });
      const validatedAs = scalarOfRule(name);
      if (validatedAs) note(propertyName, { validatedAs });
    }
    for (const { property } of deprecatedPropertiesOf(level)) note(property, {});
    for (const { name, model } of fieldNamesOn(level)) note(name, { namesOf: model });
    const storage = this.tools.transformerStorage;
    for (const [name, typeRule] of storage?.types.get(level) ?? [])
      if (name !== undefined) note(name, { typeRule });
    for (const [name, { options }] of storage?.exposed.get(level) ?? [])
      if (name !== undefined) note(name, { exposedAs: options?.name });
  }

  private isTransformed(type: Class, property: string): boolean {
    const transforms = this.tools.transformerStorage?.transforms;
    return ancestry(type)
      .flatMap((level) => transforms?.get(level)?.get(property) ?? [])
      .some(({ options }) => !options?.toPlainOnly);
  }
}

/** The properties that have an `@ApiProperty()`, in a class or in one that it extends. */
function decoratedPropertiesOf(type: Class): string[] {
  const keys = metadataOf<string[]>(SWAGGER_METADATA.propertyNames, type.prototype as object) ?? [];
  return keys.map((key) => key.slice(1));
}

/** The name of a class's schema in OpenAPI. */
export function schemaNameOfClass(type: Class): string {
  const options = Reflect.getOwnMetadata(SWAGGER_METADATA.schema, type) as
    { name?: string }[] | undefined;
  return options?.findLast(({ name }) => name)?.name ?? type.name;
}

/** What a new instance holds: all that can be learnt of fields with no decorator, and of defaults. */
export function initialValues(type: Class): Record<string, unknown> {
  try {
    return { ...(Reflect.construct(type, []) as object) };
  } catch {
    return {};
  }
}

/** Whether a new instance of a model's class has a value for a field. */
export function hasInitialValue(
  { classes }: Model,
  { property = '', hasDefault, origin, movedTo }: Field,
): boolean {
  if (movedTo) return hasInitialValue(movedTo.model, movedTo.field);
  // Only zod can be kept from putting its default into a field that an old client leaves out.
  if (classes.some(schemaFactsOf)) return !origin && !!hasDefault?.();
  return classes.some((type) => initialValues(type)[property] !== undefined);
}

/** Whether a model's class or schema gives a field a value when a request has none. */
export function isFilledIn(model: Model, field: Field): boolean {
  return model.classes.some(schemaFactsOf) ? !!field.hasDefault?.() : hasInitialValue(model, field);
}

/** The `@ApiExtraModels` of a class or a method. */
export function extraModelsOf(target: object): Class[] {
  return metadataOf<Class[]>(SWAGGER_METADATA.extraModels, target) ?? [];
}

/** Whether a function gives a type. In `type: () => Book` it has the name of its key, and a prototype if it is compiled to ES5. */
export function isThunk(type: { name: string; prototype?: unknown }): boolean {
  return !type.prototype || type.name === 'type';
}
