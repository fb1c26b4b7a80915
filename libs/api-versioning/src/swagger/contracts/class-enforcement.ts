import {
  type Class,
  type Data,
  type Fields,
  filterKeys,
  initialValues,
  type JsonSchema,
  type ModelChanges,
  SCHEMA_REF,
  schemaNameOfClass,
  type Schemas,
  type TypeNode,
} from '../../changes/index.js';
import type { InputValidation } from './input-validation.js';
import { isDemanded, takesNull, unconverted, withRules } from './validator-schemas.js';

/** Puts what an app enforces of one class into that class's schema. */
export class ClassEnforcement {
  constructor(
    private readonly models: ModelChanges,

    private readonly validation: InputValidation,
  ) {}

  /** A class's schema without what a serializer leaves out. */
  serialized(schema: JsonSchema, type: Class): JsonSchema {
    const { registry, tools } = this.models;
    const { fields } = registry.modelOf(type);
    const storage = tools.transformerStorage;
    const isHidden = (property: string): boolean =>
      !!storage && (storage.isExcluded(type, property) || storage.isInGroups(type, property));
    return withoutProperties(withWireNames(schema, fields), (name) =>
      isHidden(fields.get(name)?.property ?? name),
    );
  }

  /** A class's schema with what its validators and the pipes demand. */
  validated(given: JsonSchema, type: Class, { isQuery = false } = {}): JsonSchema {
    const { registry, classFields } = this.models;
    const { fields } = registry.modelOf(type);
    const schema = withWireNames(given, fields);
    const properties = { ...schema.properties };
    const required = new Set(schema.required);
    const initial = initialValues(type);
    const defaults = fixedValuesOf(type);
    const facts = classFields.of(type);
    const convertsImplicitly =
      this.validation.has(type, 'enableImplicitConversion') ||
      this.validation.firstGlobal.convertsImplicitly;
    const ruled = new Set<string>();
    for (const [name, { property = name, type: inner }] of fields) {
      const rules = classFields.rulesOf(type, property);
      if (rules.length === 0) continue;
      ruled.add(name);
      const documented = properties[name];
      const isVague =
        !documented ||
        (documented.type === 'object' && !documented.properties && !documented.allOf);
      let own = withRules((isVague ? schemaOfType(inner) : undefined) ?? documented ?? {}, rules);
      const { typeRule, isTransformed } = facts.get(property) ?? {};
      const isConverted = typeRule || isTransformed || convertsImplicitly;
      if (isQuery && !isConverted) own = unconverted(own, rules);
      properties[name] = {
        ...own,
        default: defaults[property] ?? own.default,
        ...(!isQuery && takesNull(rules) && { nullable: true }),
      };
      const demanded = isDemanded(rules);
      const isSkipped =
        this.validation.skipsMissing && !rules.some(({ type }) => type === 'isDefined');
      if (demanded && initial[property] === undefined) {
        if (!isSkipped) required.add(name);
      } else if (demanded !== undefined) required.delete(name);
    }
    const folded = {
      ...schema,
      properties,
      required: required.size > 0 ? [...required] : undefined,
    };
    return this.whitelisted(folded, type, ruled);
  }

  // `ruled` has the fields with a validator. A pipe with `whitelist` drops or refuses the others.
  private whitelisted(schema: JsonSchema, type: Class, ruled: ReadonlySet<string>): JsonSchema {
    const { registry, tools } = this.models;
    const { fields } = registry.modelOf(type);
    const isUnruled = (name: string): boolean => fields.has(name) && !ruled.has(name);
    const properties = { ...schema.properties };
    const folded: JsonSchema = { ...schema, properties };
    const global = ruled.size > 0 ? this.validation.firstGlobal : {};
    // Requests are read without `readOnly` fields. The marks let `check` undo this for a snapshot that lacks them.
    const dropsUnruled = ruled.size > 0 && this.validation.has(type, 'whitelist');
    for (const [name, own] of Object.entries(properties)) {
      if (dropsUnruled && isUnruled(name) && !own.readOnly)
        properties[name] = { ...own, readOnly: true, 'x-dropped': true };
    }
    if (global.whitelist && global.forbidNonWhitelisted) folded.additionalProperties = false;
    else if (dropsUnruled && this.validation.has(type, 'forbidNonWhitelisted')) {
      folded.additionalProperties = false;
      folded['x-closed'] = schema.additionalProperties ?? 'open';
    }
    const isDropped = (name: string): boolean =>
      (!!global.whitelist && isUnruled(name)) ||
      !!tools.transformerStorage?.isIgnored(type, fields.get(name)?.property ?? name);
    return withoutProperties(folded, isDropped);
  }
}

// Swagger documents a field with `@Expose({ name })` under its property's name.
function withWireNames(schema: JsonSchema, fields: Fields): JsonSchema {
  const names = new Map(
    [...fields]
      .filter(([name, { property = name }]) => name !== property && !fields.has(property))
      .map(([name, field]) => [field.property, name]),
  );
  if (names.size === 0) return schema;
  const properties = Object.entries(schema.properties ?? {}).map(
    ([name, property]) => [names.get(name) ?? name, property] as const,
  );
  return {
    ...schema,
    properties: Object.fromEntries(properties),
    required: schema.required?.map((name) => names.get(name) ?? name),
  };
}

function fixedValuesOf(type: Class): Data {
  const again = initialValues(type);
  return filterKeys(initialValues(type), (key, value) => value === again[key] && isFixed(value));
}

/** Whether a value is neither random nor a time, and so can stand in a snapshot. */
export function isFixed(value: unknown): boolean {
  if (typeof value === 'number') return value < 1e9;
  if (typeof value === 'string') return !/\d{4}/.test(value);
  return typeof value === 'boolean';
}

/** The schema that refers to a type's class, or to a list of that. */
export function schemaOfType(type: TypeNode): JsonSchema | undefined {
  const items = 'item' in type && type.kind !== 'map' ? schemaOfType(type.item) : undefined;
  if (items) return type.kind === 'list' ? { type: 'array', items } : items;
  const [only] = type.kind === 'model' ? type.classes : [];
  return only && { $ref: SCHEMA_REF + schemaNameOfClass(only) };
}

function withoutProperties(schema: JsonSchema, isGone: (name: string) => boolean): JsonSchema {
  if (!Object.keys(schema.properties ?? {}).some(isGone)) return schema;
  const required = schema.required?.filter((name) => !isGone(name));
  return {
    ...schema,
    properties: filterKeys(schema.properties ?? {}, (name) => !isGone(name)) as Schemas,
    required: required?.length ? required : undefined,
  };
}
