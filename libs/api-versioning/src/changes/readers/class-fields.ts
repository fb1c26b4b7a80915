import { deprecatedPropertiesOf } from '../../lifecycle/deprecated.decorator.js';
import { metadataOf, pluginMetadataOf, SWAGGER_METADATA } from '../../nest/metadata.js';
import { groupBy } from '../../support/group-by.js';
import type { Class, ModelType } from '../declaration/change-data.js';
import { fieldNamesOn } from '../declaration/field-names.decorator.js';
import { ancestry } from '../model/ancestry.js';
import {
  type ClassTools,
  ruleNamesOf,
  type ValidationRule,
  validationRules,
} from './class-tools.js';
import type { TypeRule } from './transformer-storage.js';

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

// The rules of class-validator that only a scalar can pass.
const SCALAR_RULES: readonly [type: string, names: RegExp][] = [
  ['number', /^(is(Int|Number|Positive|Negative|DivisibleBy)|min|max)$/],
  ['boolean', /^isBoolean$/],
  [
    'string',
    /^(is(\w*String|Email|Url|Uuid|Date|Iso8601|MongoId|Length|PhoneNumber)|m..Length|matches)$/i,
  ],
  ['enum', /^is(Enum|In)$/],
];

/** Reads the properties of classes from whatever an app has declared. */
export class ClassFields {
  private rules?: Map<Class, ValidationRule[]>;

  constructor(private readonly tools: ClassTools) {}

  /** The rules of class-validator, by the class that holds them. */
  get rulesByClass(): ReadonlyMap<Class, ValidationRule[]> {
    return (this.rules ??= groupBy(validationRules(this.tools), ({ target }) => target));
  }

  /** The rules that hold for a property. A class's own replace those of the same kind that it inherits. */
  rulesOf(type: Class, property: string): ValidationRule[] {
    return ancestry(type).reduce<ValidationRule[]>((own, level) => {
      const rules = (this.rulesByClass.get(level) ?? []).filter(
        ({ propertyName }) => propertyName === property,
      );
      return [...own, ...rules.filter((rule) => !own.some((it) => it.type === rule.type))];
    }, []);
  }

  /** By property name; a subclass's word wins. */
  of(type: Class): Map<string, PropertyFacts> {
    const properties = new Map<string, PropertyFacts>();
    const note = (name: string, facts: PropertyFacts): unknown =>
      properties.set(name, { ...properties.get(name), ...facts });
    const storage = this.tools.transformerStorage;
    for (const level of ancestry(type).reverse()) {
      const prototype = level.prototype as object;
      const plugin = pluginMetadataOf(level);
      const decorated = decoratedPropertiesOf(level);
      for (const name of new Set([...Object.keys(plugin), ...decorated])) {
        const own = Reflect.getOwnMetadata(SWAGGER_METADATA.property, prototype, name) as
          object | undefined;
        if (own ?? plugin[name]) note(name, { swagger: { ...plugin[name], ...own } });
      }
      for (const rule of this.rulesByClass.get(level) ?? []) {
        const { propertyName, type: kind, name = '' } = rule;
        const earlier = properties.get(propertyName)?.rules ?? [];
        note(propertyName, { rules: [...new Set([...earlier, ...ruleNamesOf(rule, this.tools)])] });
        const [validatedAs] = SCALAR_RULES.find(([, names]) => names.test(name)) ?? [];
        note(propertyName, kind === 'conditionalValidation' ? { isOptional: true } : {});
        if (validatedAs) note(propertyName, { validatedAs });
      }
      for (const { property } of deprecatedPropertiesOf(level)) note(property, {});
      for (const { name, model } of fieldNamesOn(level)) note(name, { namesOf: model });
      for (const [name, typeRule] of storage?.types.get(level) ?? [])
        if (name !== undefined) note(name, { typeRule });
      for (const [name, { options }] of storage?.exposed.get(level) ?? []) {
        if (name !== undefined) note(name, { exposedAs: options?.name });
      }
    }
    for (const [name, facts] of properties) {
      facts.isTransformed = ancestry(type).some((level) =>
        storage?.transforms
          .get(level)
          ?.get(name)
          ?.some(({ options }) => !options?.toPlainOnly),
      );
    }
    return properties;
  }

  /** Whether `@Exclude()` keeps a property out of what a serializer writes. */
  isExcluded(type: Class, property: string): boolean {
    return !!this.tools.transformerStorage?.isExcluded(type, property);
  }

  /** The properties that have an `@Exclude()` of their own. */
  excludedOf(type: Class): string[] {
    return this.tools.transformerStorage?.excludedOf(type) ?? [];
  }
}

/** The properties that have an `@ApiProperty()`, in a class or in one that it extends. */
export function decoratedPropertiesOf(type: Class): string[] {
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
