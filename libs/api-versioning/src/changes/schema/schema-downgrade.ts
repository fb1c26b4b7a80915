import { isRecord } from '../../support/is-record.js';
import type { Class } from '../change-data.js';
import type { ModelChanges } from '../model-changes.js';
import { mapValues } from '../payload/plain.js';
import { schemaNameOfClass } from '../types/class-fields.js';
import { isPartialClass } from '../types/lineage.js';
import type { Model, TypeNode } from '../types/type-node.js';
import { type JsonSchema, schemaNameOf } from './json-schema.js';
import type { Schemas } from './openapi-types.js';
import { undoFieldStep, undoReshapeStep } from './schema-step.js';

/** Where the newest version's schemas come from. */
export interface SchemaSource {
  named(name: string): JsonSchema | undefined;
  /** The schema of a class, and those that it refers to. */
  ofClass(type: Class): Schemas;
}

/** Takes the schemas of some endpoints down to one version. */
export class SchemaDowngrade {
  /** What the `from` classes of reshaped models brought with them. */
  private readonly brought: Schemas = {};

  constructor(
    private readonly models: ModelChanges,
    private readonly version: number,
    private readonly source: SchemaSource,
    /** The endpoints' own classes, which a name means before any other. */
    private readonly near: ReadonlyMap<string, Class>,
    /** Whether the schemas are for requests, in which a removed field is never needed. */
    private readonly isRequest = false,
  ) {}

  /** A named schema as the version has it. */
  named(name: string): JsonSchema | undefined {
    const newest = this.newest(name);
    const model = this.modelNamed(name);
    if (!newest || !model) return newest && this.inline(newest);
    const properties = mapValues(newest.properties ?? {}, (schema, field) =>
      this.withOldExamples(schema as JsonSchema, model.fields.get(field)?.type),
    ) as Schemas;
    const current = this.withOldExamples(
      newest.properties ? { ...newest, properties } : newest,
      model,
    );
    return this.inline(this.undo(current, model, Infinity, this.version));
  }

  /** A model's schema, from one version down to another. */
  undo(schema: JsonSchema, model: Model, newer: number, older: number): JsonSchema {
    const steps = this.models.history.between(model, newer, older);
    const result = steps.reduce((current, step) => {
      if (step.kind === 'fields')
        return undoFieldStep(current, step, (name) => this.newest(name), this.isRequest);
      const { from } = step.change;
      const schemas = this.source.ofClass(from);
      Object.assign(this.brought, schemas);
      const fromSchema = this.undo(
        schemas[schemaNameOfClass(from)] ?? {},
        this.models.registry.modelOf(from),
        Infinity,
        step.version,
      );
      return undoReshapeStep(current, step, fromSchema);
    }, schema);
    if (steps.length === 0 || !model.classes.some(isPartialClass)) return result;
    const stillRequired = (schema.required ?? []).map((name) =>
      this.models.history.olderName(model, name, newer, older),
    );
    const required = result.required?.filter((name) => stillRequired.includes(name));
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
    const oldName = (name: string): string =>
      history.olderName(model, name, Infinity, this.version);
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
    if (!type || !this.models.reach.isChanged(type, Infinity, this.version)) return holder;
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
    const type =
      name === undefined
        ? undefined
        : (this.near.get(name) ?? this.models.registry.classNamed(name, []));
    return type && this.models.registry.modelOf(type);
  }
}
