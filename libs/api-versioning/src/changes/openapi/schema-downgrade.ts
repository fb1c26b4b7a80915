import { isRecord } from '../../support/is-record.js';
import type { Class } from '../declaration/change-data.js';
import type { SchemaContext } from '../history/alterations/alteration.js';
import { withValues } from '../history/alterations/enum-values.js';
import { FieldNameTranslator } from '../mappers/field-name-translator.js';
import type { ModelChanges } from '../model-changes.js';
import { withFields } from '../model/field-schema.js';
import { type JsonSchema, SCHEMA_REF, schemaNameOf } from '../model/json-schema.js';
import { isOnlyNull } from '../model/nullable.js';
import { standInOf } from '../model/stand-in.js';
import { type Model, modelsAt, type TypeNode } from '../model/type-node.js';
import { schemaNameOfClass } from '../readers/class-fields.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import type { Side } from '../readers/schema-part.js';
import { mapValues } from '../values/plain.js';
import { NEWEST, since, type VersionRange } from '../values/version-range.js';
import { undoNestingStep } from './nesting-schema.js';
import type { Schemas } from './openapi-types.js';
import { type PlaceVisitor, withPlacedFields, withPlacedModels } from './placed-models.js';
import { undoFieldStep, undoReshapeStep } from './schema-step.js';

/** Where the newest version's schemas come from. */
export interface SchemaSource {
  named(name: string): JsonSchema | undefined;
  /** The schema of a class, and those that it refers to. */
  ofClass(type: Class, side: Side): Schemas;
  /** Whether they say what the app enforces, and not only what it documents. */
  readonly isContract?: boolean;
}

/** Takes the schemas of some endpoints down to one version. */
export class SchemaDowngrade {
  /** What the `from` classes of reshaped models brought with them. */
  private readonly brought: Schemas = {};
  /** The schemas of the objects that moves have changed, each in the version of its move. */
  private readonly variants = new Map<Model, JsonSchema>();
  private readonly variantsByName = new Map<string, Model>();
  private readonly context: SchemaContext;
  private readonly visitor: PlaceVisitor;

  constructor(
    private readonly models: ModelChanges,
    private readonly version: number,
    private readonly source: SchemaSource,
    /** The endpoints' own classes, which a name means before any other. */
    private readonly near: ReadonlyMap<string, Class>,
    /** Whether the schemas are for requests, in which a removed field is never needed. */
    isRequest = false,
    /** The types that names have been found to stand for. Requests and responses may share it. */
    private readonly bound = new Map<string, TypeNode>(),
  ) {
    this.visitor = {
      find: (name) => this.newest(name),
      modelOf: (type) => models.registry.modelOf(type),
      bind: (name, type) => void (bound.has(name) || bound.set(name, type)),
      inPlace: (schema, model) => this.whole(schema, model),
    };
    this.context = {
      find: (name) => this.newest(name),
      isRequest,
      isContract: !!source.isContract,
    };
  }

  /** A named schema as the version has it. */
  named(name: string): JsonSchema | undefined {
    const variant = this.variantsByName.get(name);
    if (variant)
      return this.inline(this.withOldFields(this.objectIn({}, variant, this.version), variant));
    const newest = this.newest(name);
    const model = this.modelNamed(name);
    if (!newest) return undefined;
    const isWhole = model && (newest.properties ?? !standInOf(model));
    return this.inline(
      isWhole ? this.whole(newest, model) : this.placed(newest, this.bound.get(name)),
    );
  }

  /** A schema with the Standard Schemas that its type has in it as the version has them. */
  placed(schema: JsonSchema, type: TypeNode | undefined): JsonSchema {
    return withPlacedModels(schema, type, this.visitor);
  }

  /** The object that a schema describes or refers to, with its own fields as a version has them. */
  objectIn(schema: JsonSchema, model: Model | undefined, version: number): JsonSchema {
    if (model?.variant) return this.undo(this.variants.get(model) ?? {}, model, since(version));
    const name = schemaNameOf(schema.$ref);
    if (name !== undefined) {
      const [newest = {}, own = model] = [this.newest(name), this.modelNamed(name)];
      return own ? this.undo(this.withOldValues(newest, own), own, since(version)) : newest;
    }
    const options = (schema.oneOf ?? schema.anyOf)?.filter((it) => !isOnlyNull(it));
    const parts = schema.allOf ?? (options?.length === 1 ? options : []);
    if (parts.length === 0)
      return model && standInOf(model)
        ? this.undo(this.withOldValues(schema, model), model, since(version))
        : schema;
    const objects = [
      ...parts.map((it) => this.objectIn(it, parts.length === 1 ? model : undefined, version)),
      schema,
    ];
    return withFields(
      objects[0] ?? {},
      objects.flatMap(({ properties = {} }) => Object.entries(properties)),
      [...new Set(objects.flatMap(({ required }) => (Array.isArray(required) ? required : [])))],
    );
  }

  /** The schema of a field or a parameter that names fields, with the version's names in it. */
  withOldNames(schema: JsonSchema, type: TypeNode | undefined): JsonSchema {
    if (type?.kind !== 'fieldNames' || !this.models.graph.isChanged(type, since(this.version)))
      return schema;
    const names = new FieldNameTranslator(this.models.history, type.of, since(this.version));
    const valuesOf = (values: readonly unknown[]): unknown[] =>
      values.map((it) => names.down(it)).filter((it) => it !== undefined);
    return withValues(schema, valuesOf, this.context);
  }

  /** A model's schema, from one version down to another. */
  undo(schema: JsonSchema, model: Model, range: VersionRange): JsonSchema {
    const steps = this.models.history.stepsIn(model, range);
    const result = steps.reduce((current, step) => {
      if (step.kind === 'fields') return undoFieldStep(current, step, this.context);
      if (step.kind === 'nesting')
        return undoNestingStep(current, step, {
          objectOf: (it, nested) => this.objectIn(it, nested, step.version),
          define: (variant, it) => this.define(variant, it),
        });
      const { from } = step.change;
      const schemas = this.source.ofClass(from, this.context.isRequest ? 'input' : 'output');
      Object.assign(this.brought, schemas);
      const fromSchema = this.undo(
        schemas[schemaNameOfClass(from)] ?? {},
        this.models.registry.modelOf(from),
        since(step.version),
      );
      return undoReshapeStep(current, step, fromSchema);
    }, schema);
    if (steps.length === 0 || !model.classes.some(isPartialClass)) return result;
    const stillRequired = (schema.required ?? []).map((name) =>
      this.models.history.olderName(model, name, range),
    );
    const required = result.required?.filter((name) =>
      stillRequired.some((it) => it === name || it.startsWith(`${name}.`)),
    );
    return { ...result, required: required?.length ? required : undefined };
  }

  /** Follows the renames of named models where a schema repeats their fields: in a discriminator or an `allOf`. */
  inline<Value>(value: Value): Value {
    if (Array.isArray(value)) return value.map((it: unknown) => this.inline(it)) as Value;
    if (!isRecord(value)) return value;
    const schema = mapValues(value, (it) => this.inline(it)) as JsonSchema;
    const parts = [schema.allOf, schema.oneOf, schema.anyOf].find((it) => Array.isArray(it)) ?? [];
    const model = parts.map((it) => this.modelNamed(schemaNameOf(it?.$ref))).find(Boolean);
    if (!model) return schema as Value;
    const { history } = this.models;
    const oldName = (name: string): string => history.olderName(model, name, since(this.version));
    const isThere = (name: string): boolean =>
      !model.fields.has(name) || history.fieldsAt(model, this.version).has(oldName(name));
    if (schema.discriminator) {
      const { propertyName } = schema.discriminator;
      const mapping = this.oldMapping(schema.discriminator, parts);
      schema.discriminator = {
        ...schema.discriminator,
        propertyName: oldName(propertyName),
        mapping,
      };
    }
    for (const part of schema.allOf ? [schema, ...schema.allOf] : []) {
      part.properties &&= Object.fromEntries(
        Object.entries(part.properties)
          .filter(([name]) => isThere(name))
          .map(([name, it]) => [oldName(name), it]),
      );
      if (Array.isArray(part.required)) part.required = part.required.filter(isThere).map(oldName);
    }
    return schema as Value;
  }

  /** Something with `example` or `examples`, which are downgraded as any payload is. */
  withOldExamples<Holder extends Record<string, unknown>>(
    holder: Holder,
    type: TypeNode | undefined,
  ): Holder {
    if (!type || !this.models.graph.isChanged(type, since(this.version))) return holder;
    const down = (value: unknown): unknown => this.models.downgrade(type, value, this.version);
    const { example, examples } = holder;
    try {
      const named =
        isRecord(examples) &&
        mapValues(examples, (it) => (isRecord(it) ? { ...it, value: down(it.value) } : it));
      return {
        ...holder,
        example: down(example),
        examples: Array.isArray(examples) ? examples.map(down) : named || undefined,
      };
    } catch {
      // An example may leave out what a function needs; none is better than a wrong one.
      return { ...holder, example: undefined, examples: undefined };
    }
  }

  // The model's own steps first, since a move needs the objects in it as its own version has them.
  private whole(newest: JsonSchema, model: Model): JsonSchema {
    const current = this.withOldValues(this.withOldExamples(newest, model), model);
    return this.withOldFields(this.undo(current, model, since(this.version)), model);
  }

  private withOldFields(schema: JsonSchema, model: Model): JsonSchema {
    return withPlacedFields(
      schema,
      this.models.history.fieldsAt(model, this.version),
      this.visitor,
    );
  }

  private withOldValues(schema: JsonSchema, model: Model): JsonSchema {
    if (!schema.properties) return schema;
    const fields = this.models.history.fieldsAt(model, NEWEST);
    const properties = mapValues(schema.properties, (it, name) => {
      const type = fields.get(name)?.type;
      return type?.kind === 'fieldNames'
        ? this.withOldNames(it as JsonSchema, type)
        : this.withOldExamples(it as JsonSchema, type);
    }) as Schemas;
    return { ...schema, properties };
  }

  // An object that goes through several moves keeps its name, which then means the oldest of its shapes.
  private define(model: Model, schema: JsonSchema): string {
    const { name: wanted = '', generation = 0 } = model.variant ?? {};
    let name = wanted;
    while (this.source.named(name)) name += '_';
    this.variants.set(model, schema);
    if ((this.variantsByName.get(name)?.variant?.generation ?? 0) <= generation)
      this.variantsByName.set(name, model);
    return SCHEMA_REF + name;
  }

  private oldMapping(
    { propertyName, mapping }: NonNullable<JsonSchema['discriminator']>,
    options: readonly JsonSchema[],
  ): Record<string, string> | undefined {
    // With no mapping, the names of the schemas are the values.
    const newest = mapping
      ? Object.entries(mapping)
      : options.flatMap(({ $ref }) => ($ref ? [[schemaNameOf($ref) ?? '', $ref] as const] : []));
    const older = newest.flatMap(([tag, target]) => {
      const model = this.modelNamed(schemaNameOf(target) ?? target);
      const value =
        model?.fields.get(propertyName)?.values?.find((it) => String(it) === tag) ?? tag;
      const old = model
        ? (this.models.history.olderValue(model, propertyName, value, this.version) as
            string | undefined)
        : tag;
      return old === undefined ? [] : [[String(old), target] as const];
    });
    return String(older) === String(newest) ? mapping : Object.fromEntries(older);
  }

  private newest(name: string): JsonSchema | undefined {
    return this.source.named(name) ?? this.brought[name];
  }

  private modelNamed(name: string | undefined): Model | undefined {
    if (name === undefined) return undefined;
    const { registry } = this.models;
    const [own, bound] = [this.near.get(name), this.bound.get(name)];
    if (own) return registry.modelOf(own);
    if (bound && modelsAt(bound).some(standInOf)) return bound.kind === 'model' ? bound : undefined;
    const type = registry.classNamed(name, []);
    return type && registry.modelOf(type);
  }
}
