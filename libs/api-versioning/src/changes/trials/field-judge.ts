import { metadataOf } from '../../nest/metadata.js';
import { isRecord } from '../../support/is-record.js';
import { memoized } from '../../support/memoized.js';
import {
  isStandardSchema,
  type StandardResult,
  type StandardSchema,
} from '../../support/standard-schema.js';
import type { Class } from '../declaration/change-data.js';
import { hasFreeForm } from '../declaration/free-form.decorator.js';
import type { ModelChanges } from '../model-changes.js';
import type { JsonSchema } from '../model/json-schema.js';
import { isOnlyNull } from '../model/nullable.js';
import { schemaFactsOf } from '../model/stand-in.js';
import {
  type Field,
  type Fields,
  type Model,
  modelsAt,
  objectModelOf,
  SCALAR,
} from '../model/type-node.js';
import { schemaOfRule } from '../model/validation-rules.js';
import type { ValidationRule } from '../readers/class-tools.js';
import { jsonSchemaOf } from '../readers/json-parts.js';
import { COERCIONS, testOf } from '../values/old-value.js';
import { filterKeys, settled } from '../values/plain.js';

/** One way in which a value does not fit its field. */
export interface Misfit {
  readonly kind: 'type' | 'rule' | 'empty';
  readonly path: readonly string[];
  readonly value: unknown;
  /** The end of a sentence about the value, as in "must be a number". */
  readonly demand: string;
}

const KEYWORD = /^(min|max|exclusive|format)/;
const DATE_RULE = /^(isDate|isDateString|isIso8601|minDate|maxDate)$/;

/** Reads what the fields of one version declare, and holds values to that. */
export class FieldJudge {
  /** The models of `objectOf`, whose fields are this version's already. */
  private readonly inVersion = new Set<Model>();
  /** The functions behind class-validator's own rules, by name in lower case. */
  private readonly validators = new Map<string, unknown>();

  constructor(
    private readonly models: ModelChanges,
    private readonly version: number,
  ) {
    for (const [name, test] of Object.entries(models.tools.validator ?? {}))
      if (/^[a-z]/.test(name)) this.validators.set(name.toLowerCase(), test);
    this.validators.set('islength', this.validators.get('length'));
  }

  /** A field that holds an object with the fields of one side of a step. */
  objectOf(fields: Fields, classes: readonly Class[]): Field {
    const type: Model = { kind: 'model', classes, fields };
    this.inVersion.add(type);
    return { type, optional: false };
  }

  fieldsOf(model: Model): Fields {
    if (this.inVersion.has(model)) return model.fields;
    return this.models.history.fieldsAt(model, this.version);
  }

  /** Whether an object may have keys that its model does not name. */
  isOpen({ classes, fields }: Model): boolean {
    const hasRest = (type: Class): boolean => (schemaFactsOf(type)?.rest() ?? SCALAR) !== SCALAR;
    return fields.size === 0 || classes.some((type) => hasFreeForm(type) || hasRest(type));
  }

  /** The type, bounds, format and examples of a field. The models in it are left to its `type`. */
  readonly schemaOf = memoized((field: Field) => this.readSchema(field));

  misfitsOf(value: unknown, field: Field, path: readonly string[] = []): Misfit[] {
    const misfit = (kind: Misfit['kind'], demand: string): Misfit[] => [
      { kind, path, value, demand },
    ];
    if (value === undefined) {
      const mayLack = field.optional || field.isReadOnly || field.hasDefault?.();
      return mayLack ? [] : misfit('empty', 'is required');
    }
    // A transform may take any value, and `@IsOptional()` takes `null`.
    if (field.isTransformed && !field.origin) return [];
    if (value === null) {
      const takesNull = field.isNullable || (field.optional && !field.origin);
      return takesNull ? [] : misfit('empty', 'must not be null');
    }
    const schema = this.schemaOf(field);
    const coerce = field.isCoerced && typeof value !== 'object' && COERCIONS[String(schema.type)];
    const read = coerce ? coerce(value) : value;
    const type = testOf(jsonTypeOf(schema), { checksBounds: false })(read);
    if (type) return misfit('type', `must be ${type}`);
    const bound = testOf(schema, { checksBounds: true })(read);
    const broken = bound ? `must be ${bound}` : this.brokenRuleOf(read, field);
    return broken ? misfit('rule', broken) : this.misfitsWithin(value, field, path);
  }

  private misfitsWithin(value: unknown, { type }: Field, path: readonly string[]): Misfit[] {
    if (Array.isArray(value) && type.kind === 'list') {
      const item = { type: type.item, optional: true };
      return value.flatMap((own, index) => this.misfitsOf(own, item, [...path, String(index)]));
    }
    const model = objectModelOf(type);
    if (!model || !isRecord(value)) return [];
    const fields = this.fieldsOf(model);
    const misfits: Misfit[] = [];
    const isClosed = model.classes.length > 0 && !this.isOpen(model);
    for (const [key, own] of Object.entries(value))
      if (isClosed && !fields.has(key))
        misfits.push({ kind: 'type', path: [...path, key], value: own, demand: 'is no field' });
    for (const [key, field] of fields)
      misfits.push(...this.misfitsOf(value[key], field, [...path, key]));
    return misfits;
  }

  // The vendor's own code judges. An app's validators are left out, since they may need providers.
  private brokenRuleOf(value: unknown, field: Field): string | undefined {
    if (isStandardSchema(field.declaredBy)) {
      const isLeaf = modelsAt(field.type).length === 0;
      const issue = isLeaf && issueOf(field, value);
      return issue && !takesDates(field) ? `breaks its schema (${issue})` : undefined;
    }
    const broken = this.rulesOf(field).find(({ name = '', each, constraints }) => {
      const test = this.validators.get(name.toLowerCase());
      if (typeof test !== 'function' || /^(is|min|max)Date$|^isInstance$/.test(name)) return false;
      const items: unknown[] = each && Array.isArray(value) ? value : [value];
      const given = (constraints ?? []) as unknown[];
      return items.some((item) => !Reflect.apply(test, undefined, [item, ...given]));
    });
    return broken && `breaks the rule ${broken.name}`;
  }

  // A rule that holds only in a group, or under a condition, may not hold for this value.
  private rulesOf({ declaredBy, property = '' }: Field): ValidationRule[] {
    if (typeof declaredBy !== 'function') return [];
    const rules = this.models.classFields.rulesOf(declaredBy as Class, property);
    const conditions = rules.filter(({ type }) => type === 'conditionalValidation');
    if (conditions.some(({ name }) => name !== 'isOptional')) return [];
    return rules.filter((rule) => !rule.groups?.length && !Reflect.get(rule, 'validateIf'));
  }

  private readSchema(field: Field): JsonSchema {
    const { declaredBy = {}, type, scalar, values } = field;
    let declared = declaredBy as JsonSchema;
    if (isStandardSchema(declaredBy)) {
      declared = modelsAt(type).length === 0 ? schemaOfLeaf(field, declaredBy) : {};
    } else if (typeof declaredBy === 'function') declared = this.schemaOfProperty(field);
    const options = (declared.anyOf ?? declared.oneOf)?.filter((option) => !isOnlyNull(option));
    if (options?.length === 1) declared = { ...options[0], ...declared };

    const own = { type: type.kind === 'model' ? 'object' : scalar, enum: values && [...values] };
    if (type.kind !== 'list' && declared.type !== 'array') return { ...own, ...declared };
    return { ...declared, type: 'array', enum: undefined, items: { ...own, ...declared.items } };
  }

  private schemaOfProperty(field: Field): JsonSchema {
    const owner = field.declaredBy as Class;
    const { property = '' } = field;
    const { swagger = {} } = this.models.classFields.of(owner).get(property) ?? {};
    const { type, example, examples } = swagger;
    const rules = this.rulesOf(field);
    const leaf: JsonSchema = filterKeys(swagger, (key) => KEYWORD.test(key));
    if (type === 'integer') leaf.type = type;
    for (const { name = '', constraints } of rules)
      if (name !== 'isArray') Object.assign(leaf, schemaOfRule(name, (constraints ?? []) as []));
    const designType = metadataOf('design:type', owner.prototype as object, property);
    if ([type, designType].includes(Date) || rules.some(({ name = '' }) => DATE_RULE.test(name))) {
      leaf.type ??= field.scalar ?? 'string';
      leaf.format ??= 'date-time';
    }

    const isList = field.type.kind === 'list' || designType === Array;
    if (!isList && rules.some(({ each }) => each)) return { type: undefined, enum: undefined };
    const { minItems, maxItems } = leaf;
    const own = isList ? { type: 'array', minItems, maxItems, items: leaf } : leaf;
    return { ...own, example, examples };
  }
}

// This is a schema with nothing but the JSON types, in which an integer is a number.
function jsonTypeOf({ type = [], items }: JsonSchema): JsonSchema {
  const types = [type].flat().map((name) => (name === 'integer' ? 'number' : name));
  return { type: types, items: items && jsonTypeOf(items) };
}

function issueOf({ declaredBy }: Field, value: unknown): string | undefined {
  if (!isStandardSchema(declaredBy)) return undefined;
  try {
    const result = settled(declaredBy['~standard'].validate(value)) as StandardResult;
    return result.issues?.[0]?.message;
  } catch {
    // A schema that is async, or that throws, gives no verdict.
    return undefined;
  }
}

function schemaOfLeaf(field: Field, schema: StandardSchema): JsonSchema {
  const json = jsonSchemaOf(schema, 'input') ?? {};
  if (!takesDates(field)) return json;
  const date = { type: 'string', format: 'date-time' };
  return field.type.kind === 'list' ? { ...json, items: date } : { ...json, ...date };
}

// A schema of dates is text on the wire, which its JSON Schema does not say.
function takesDates(field: Field): boolean {
  const date = field.type.kind === 'list' ? [new Date(0)] : new Date(0);
  return !field.scalar && !issueOf(field, date) && !!issueOf(field, {});
}
