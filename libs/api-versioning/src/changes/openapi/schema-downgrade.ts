import { isRecord } from '../../support/is-record.js';
import type { Class } from '../declaration/change-data.js';
import type { SchemaContext } from '../history/alterations/alteration.js';
import { withValues } from '../history/alterations/enum-values.js';
import type { FieldStep, Step } from '../history/step.js';
import { FieldNameTranslator } from '../mappers/field-name-translator.js';
import type { ModelChanges } from '../model-changes.js';
import { mapProperties, withFields } from '../model/field-schema.js';
import { type JsonSchema, SCHEMA_REF, schemaNameOf } from '../model/json-schema.js';
import { isOnlyNull } from '../model/nullable.js';
import { standInOf } from '../model/stand-in.js';
import {
  type Field,
  type Model,
  modelAround,
  modelsAt,
  type TypeNode,
} from '../model/type-node.js';
import { schemaNameOfClass } from '../readers/class-fields.js';
import { isPartialClass } from '../readers/mapped-bases.js';
import type { Side } from '../readers/schema-part.js';
import { isContainer, mapValues } from '../values/plain.js';
import { madeIn, NEWEST, since, type VersionRange } from '../values/version-range.js';
import { undoNestingStep } from './nesting-schema.js';
import type { Schemas } from './openapi-types.js';
import { type PlaceVisitor, withPlacedModels } from './placed-models.js';
import { RepeatedFields } from './repeated-fields.js';
import { undoFieldStep, undoReshapeStep } from './schema-step.js';

/** Where the newest version's schemas come from. */
export interface SchemaSource {
  named(name: string): JsonSchema | undefined;
  /** The schema of a class, and those that it refers to. */
  ofClass(type: Class, side: Side): Schemas;
  /** Whether they say what the app enforces, and not only what it documents. */
  readonly isContract?: boolean;
}

interface SchemaOptions {
  /** Whether the schemas are for requests, in which a removed field is never needed. */
  readonly isRequest?: boolean;
  /** The types that names have been found to stand for. Requests and responses may share it. */
  readonly bound?: Map<string, TypeNode>;
}

/** Takes the schemas of some endpoints down to one version. */
export class SchemaDowngrade {
  readonly repeatedFields: RepeatedFields;
  /** The schemas that only the `from` classes of reshaped models, or removed fields, refer to. */
  private readonly brought: Schemas = {};
  /** The schemas of the objects that moves have changed, each in the version of its move. */
  private readonly variants = new Map<Model, JsonSchema>();
  private readonly variantsByName = new Map<string, Model>();
  /** Each named enum, as the one field of a model, so that it has a history. */
  private readonly enumModels = new Map<string, Model>();
  private readonly bound: Map<string, TypeNode>;
  private readonly context: SchemaContext;
  private readonly visitor: PlaceVisitor;

  constructor(
    private readonly models: ModelChanges,
    private readonly version: number,
    private readonly source: SchemaSource,
    /** The endpoints' own classes, which a name means before any other. */
    private readonly near: ReadonlyMap<string, Class>,
    { isRequest = false, bound = new Map<string, TypeNode>() }: SchemaOptions = {},
  ) {
    this.bound = bound;
    this.repeatedFields = new RepeatedFields(models.history, version, (name) =>
      this.modelNamed(name),
    );
    this.visitor = {
      find: (name) => this.newest(name),
      modelOf: (type) => models.registry.modelOf(type),
      bind: (name, type) => {
        if (!bound.has(name)) bound.set(name, type);
      },
      inPlace: (schema, model) =>
        standInOf(model) ? this.whole(schema, model) : this.withOldEnums(schema, model),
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
      return this.repeatedFields.downgrade(
        this.withOldFields(this.objectIn({}, variant, this.version), variant),
      );
    const newest = this.newest(name);
    const model = this.modelNamed(name);
    if (!newest) return undefined;
    if (newest.enum) return this.namedEnumIn(name, this.version);
    const isWhole = model && (newest.properties ?? !standInOf(model));
    return this.repeatedFields.downgrade(
      isWhole ? this.whole(newest, model) : this.placed(newest, this.bound.get(name)),
    );
  }

  /** A schema with the Standard Schemas that its type has in it as the version has them. */
  placed(schema: JsonSchema, type: TypeNode | undefined): JsonSchema {
    if (type?.kind === 'enumValues')
      return this.withOldEnums({ properties: { value: schema } }, type.of).properties?.value ?? {};
    return withPlacedModels(schema, type, this.visitor);
  }

  /** The object that a schema describes or refers to, with its own fields as a version has them. */
  objectIn(schema: JsonSchema, model: Model | undefined, version: number): JsonSchema {
    if (model?.variant) return this.undo(this.variants.get(model) ?? {}, model, since(version));
    const name = schemaNameOf(schema.$ref);
    if (name !== undefined) {
      const newest = this.newest(name) ?? {};
      const named = this.modelNamed(name) ?? model;
      return named ? this.undoOwnFields(newest, named, version) : newest;
    }
    const options = (schema.oneOf ?? schema.anyOf)?.filter((option) => !isOnlyNull(option));
    const parts = schema.allOf ?? (options?.length === 1 ? options : []);
    if (parts.length === 0)
      return model && standInOf(model) ? this.undoOwnFields(schema, model, version) : schema;

    const modelOfPart = parts.length === 1 ? model : undefined;
    const objects = [...parts.map((part) => this.objectIn(part, modelOfPart, version)), schema];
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
      values.map((value) => names.down(value)).filter((value) => value !== undefined);
    return withValues(schema, valuesOf, this.context);
  }

  /** A model's schema, from one version down to another. */
  undo(schema: JsonSchema, model: Model, range: VersionRange): JsonSchema {
    const steps = this.models.history.stepsIn(model, range);
    let older = schema;
    const isPartial = model.classes.some(isPartialClass);
    for (const step of steps) older = this.undoStep(older, step, { ...this.context, isPartial });
    if (steps.length === 0 || !isPartial) return older;

    // A partial class requires only what it still requires, and the objects that those fields were in.
    const stillRequired = (schema.required ?? []).map((name) =>
      this.models.history.olderName(model, name, range),
    );
    const required = older.required?.filter((name) =>
      stillRequired.some((path) => path === name || path.startsWith(`${name}.`)),
    );
    return { ...older, required: required?.length ? required : undefined };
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
      const older = { ...holder, example: down(example) };
      if (Array.isArray(examples)) return { ...older, examples: examples.map(down) };
      if (!isRecord(examples)) return { ...older, examples: undefined };
      const downNamed = (named: unknown): unknown =>
        isRecord(named) ? { ...named, value: down(named.value) } : named;
      return { ...older, examples: mapValues(examples, downNamed) };
    } catch {
      // An example may leave out what a function needs; none is better than a wrong one.
      return { ...holder, example: undefined, examples: undefined };
    }
  }

  private undoOwnFields(newest: JsonSchema, model: Model, version: number): JsonSchema {
    return this.undo(this.withOldValues(newest, model), model, since(version));
  }

  private undoStep(schema: JsonSchema, step: Step, context: SchemaContext): JsonSchema {
    if (step.kind === 'fields') {
      this.bringRemoved(step);
      return undoFieldStep(schema, step, (field) => this.contextOf(step, field, context), context);
    }
    if (step.kind === 'nesting')
      return undoNestingStep(schema, step, {
        objectOf: (field, nested) => this.objectIn(field, nested, step.version),
        define: (variant, object) => this.define(variant, object),
      });
    const { from } = step.change;
    const schemas = this.bring(from);
    const fromSchema = this.undo(
      schemas[schemaNameOfClass(from)] ?? {},
      this.models.registry.modelOf(from),
      since(step.version),
    );
    return undoReshapeStep(schema, step, fromSchema);
  }

  // A named enum changes with its own changes, so a field that has no others goes on referring to it.
  private contextOf(
    { version, altered }: FieldStep,
    field: string,
    context: SchemaContext,
  ): SchemaContext {
    const hasOwnValues = altered.some(
      (own) => own.field === field && !own.isOfEnum && own.olderValue,
    );
    const find = (name: string): JsonSchema | undefined => {
      const newest = this.newest(name);
      if (!newest?.enum) return newest;
      const hasChanged =
        this.models.history.stepsIn(this.enumModelOf(name), madeIn(version)).length > 0;
      return hasChanged && !hasOwnValues ? undefined : this.namedEnumIn(name, version);
    };
    return { ...context, find };
  }

  private namedEnumIn(name: string, version: number): JsonSchema | undefined {
    const holder = { properties: { [name]: this.newest(name) ?? {} } };
    return this.undo(holder, this.enumModelOf(name), since(version)).properties?.[name];
  }

  private enumModelOf(name: string): Model {
    const known = this.enumModels.get(name);
    if (known) return known;
    const field = this.models.registry.fieldOf(this.newest(name) ?? {});
    const model = modelAround(name, { ...field, values: undefined });
    this.enumModels.set(name, model);
    return model;
  }

  // An object that is written out in a decorator has no class, so only its enums can have changed.
  private withOldEnums(schema: JsonSchema, model: Model): JsonSchema {
    return mapProperties(schema, (property, name) => {
      const { alterations } = this.models.history.ofField(model, [name], since(this.version));
      let older = property;
      for (const alteration of alterations)
        if (alteration.isOfEnum) older = alteration.olderSchema(older, this.context);
      return withPlacedModels(older, model.fields.get(name)?.type, this.visitor);
    });
  }

  // The model's own steps come first, since a move needs the objects in it as its own version has them.
  private whole(newest: JsonSchema, model: Model): JsonSchema {
    const older = this.undoOwnFields(this.withOldExamples(newest, model), model, this.version);
    return this.withOldFields(older, model);
  }

  private withOldFields(schema: JsonSchema, model: Model): JsonSchema {
    const fields = this.models.history.fieldsAt(model, this.version);
    return mapProperties(schema, (property, name) =>
      withPlacedModels(property, fields.get(name)?.type, this.visitor),
    );
  }

  private withOldValues(schema: JsonSchema, model: Model): JsonSchema {
    const fields = this.models.history.fieldsAt(model, NEWEST);
    return mapProperties(schema, (property, name) => {
      const type = fields.get(name)?.type;
      if (type?.kind === 'fieldNames') return this.withOldNames(property, type);
      return this.withOldDefault(this.withOldExamples(property, type), type);
    });
  }

  private withOldDefault(schema: JsonSchema, type: TypeNode | undefined): JsonSchema {
    if (!isContainer(schema.default)) return schema;
    const { example } = this.withOldExamples({ example: schema.default }, type);
    return { ...schema, default: example };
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

  private bring(type: Class): Schemas {
    const schemas = this.source.ofClass(type, this.context.isRequest ? 'input' : 'output');
    Object.assign(this.brought, schemas);
    return schemas;
  }

  // A removed field may refer to a class that no route has any more.
  private bringRemoved({ removed, older }: FieldStep): void {
    const models = removed.flatMap(({ field }) => modelsAt((older.get(field) as Field).type));
    for (const type of models
      .filter((model) => !standInOf(model))
      .flatMap(({ classes }) => classes))
      if (!hasProperties(this.newest(schemaNameOfClass(type)))) this.bring(type);
  }

  // A contract has an empty object for a class that Swagger has not met.
  private newest(name: string): JsonSchema | undefined {
    const named = this.source.named(name);
    return hasProperties(named) ? named : (this.brought[name] ?? named);
  }

  private modelNamed(name: string | undefined): Model | undefined {
    if (name === undefined) return undefined;
    const { registry } = this.models;
    const own = this.near.get(name);
    if (own) return registry.modelOf(own);
    const bound = this.bound.get(name);
    if (bound && modelsAt(bound).some(standInOf)) return bound.kind === 'model' ? bound : undefined;
    const type = registry.classNamed(name, []);
    return type && registry.modelOf(type);
  }
}

function hasProperties(schema: JsonSchema | undefined): boolean {
  return Object.keys(schema?.properties ?? {}).length > 0;
}
