import { isRecord } from '../../support/is-record.js';
import type { ChangeOf } from '../declaration/change-data.js';
import { type FieldHistory, olderValueIn } from '../history/field-history.js';
import type { EndpointPlan } from '../http/endpoint-plan.js';
import { foldName, type InputSource } from '../http/enum-parameters.js';
import { PrefixedKeys } from '../http/prefixed-keys.js';
import type { ModelChanges } from '../model-changes.js';
import type { JsonSchema } from '../model/json-schema.js';
import { standInOf } from '../model/stand-in.js';
import { type Model, modelsAt, objectModelOf, type TypeNode } from '../model/type-node.js';
import { settled } from '../values/plain.js';
import { madeIn, NEWEST, since } from '../values/version-range.js';
import {
  type Content,
  objectOfParameters,
  type Operation,
  type Parameter,
} from './openapi-types.js';
import type { SchemaDowngrade } from './schema-downgrade.js';

const PARAMETER_SOURCES = ['query', 'path', 'header'] as const;

/** Takes the OpenAPI operation of one endpoint down to one version. */
export class OperationDowngrade {
  constructor(
    private readonly plan: EndpointPlan,
    private readonly models: ModelChanges,
    private readonly version: number,
    private readonly schemas: SchemaDowngrade,
    private readonly inRequests: SchemaDowngrade,
  ) {}

  /** The operation as the version has it. The one that is given stays as it is. */
  operation(newest: Operation): Operation {
    const { types } = this.plan;
    let operation = this.schemas.repeatedFields.downgrade(newest);
    this.downgradeBody(operation.requestBody?.content, types.body, this.inRequests);
    for (const [status, { content }] of Object.entries(operation.responses)) {
      const type = types.responses.get(status) ?? types.responseFor(Number(status) || 200);
      this.downgradeBody(content, type, this.schemas);
    }
    operation.parameters &&= operation.parameters.map((parameter) => this.withOldNames(parameter));
    for (const version of this.laterVersions()) operation = this.undoVersion(operation, version);

    operation.parameters &&= this.withOldKeys(operation.parameters);
    for (const parameter of operation.parameters ?? []) {
      if (parameter.in !== 'query' || !parameter.schema) continue;
      parameter.schema = this.inRequests.placed(
        parameter.schema,
        this.typeOf(parameter, this.version),
      );
    }
    // The oldest of the later changes gives the shape that this version sees.
    const errors = this.models.changes
      .ofKind('errors')
      .find(({ version }) => version > this.version);
    if (errors) setErrorSchema(operation, errors.change.schema);
    return operation;
  }

  // These are the later versions that change the endpoint itself or its parameters, newest first.
  private laterVersions(): number[] {
    const { changes, types } = this.plan;
    const versions = new Set([
      ...changes.map(({ version }) => version),
      ...PARAMETER_SOURCES.flatMap((source) => [...this.models.graph.of(types[source]).versions]),
    ]);
    return [...versions].filter((version) => version > this.version).sort((a, b) => b - a);
  }

  private undoVersion(newer: Operation, version: number): Operation {
    const changes = this.plan.changes
      .filter((declared) => declared.version === version)
      .map(({ change }) => change);
    let operation = newer;
    for (const change of changes.toReversed()) {
      if (change.kind === 'responseWrapped') this.unwrap(operation, change.key, version);
      if (change.kind !== 'endpoint' || !change.document) continue;
      const result = settled(change.document(operation));
      if (isRecord(result)) operation = structuredClone(result) as Operation;
    }
    const renames = changes.filter((change) => change.kind === 'parameterRenamed');
    operation.parameters &&= operation.parameters.map((parameter) =>
      withOldName(parameter, renames),
    );
    for (const source of PARAMETER_SOURCES)
      operation.parameters &&= this.undoInput(operation.parameters, source, version);
    return operation;
  }

  private downgradeBody(
    content: Content | undefined,
    type: TypeNode,
    schemas: SchemaDowngrade,
  ): void {
    if (!content) return;
    for (const [mediaType, body] of Object.entries(content)) {
      let { schema } = body;
      if (schema) {
        // A schema that stands in place has its examples taken down with it.
        const isInPlace = !!schema.properties && modelsAt(type).some(standInOf);
        if (!isInPlace) schema = this.schemas.withOldExamples(schema, type);
        schema = schemas.placed(schema, type);
      }
      content[mediaType] = { ...this.schemas.withOldExamples(body, type), schema };
    }
  }

  // Only a parameter that is a field of the query's model has a type.
  private typeOf(parameter: Parameter, version: number): TypeNode | undefined {
    const { query } = this.plan.types;
    if (parameter.in !== 'query' || query.kind !== 'model') return undefined;
    return this.models.history.fieldsAt(query, version).get(parameter.name ?? '')?.type;
  }

  private withOldKeys(parameters: readonly Parameter[]): Parameter[] {
    const keys = new PrefixedKeys(
      this.models.history,
      this.plan.types.keyPrefixes,
      since(this.version),
    );
    return parameters.flatMap((parameter) => {
      if (parameter.in !== 'query' || !parameter.name) return [parameter];
      const name = keys.olderKey(parameter.name);
      return name === undefined ? [] : [{ ...parameter, name }];
    });
  }

  private withOldNames(parameter: Parameter): Parameter {
    const type = this.typeOf(parameter, NEWEST);
    if (type?.kind !== 'fieldNames') return parameter;
    const schema = parameter.schema && this.schemas.withOldNames(parameter.schema, type);
    return { ...this.schemas.withOldExamples(parameter, type), schema };
  }

  // Where the declared type has no such key, an interceptor adds the envelope, and no document shows it.
  private unwrap({ responses }: Operation, key: string, version: number): void {
    for (const [status, { content = {} }] of Object.entries(responses)) {
      if (!status.startsWith('2')) continue;
      const model = objectModelOf(this.plan.types.responses.get(status) ?? this.plan.types.success);
      for (const [mediaType, { schema = {} }] of Object.entries(content)) {
        const inner = this.wrappedSchemaOf(schema, model, key, version);
        if (inner) content[mediaType] = { schema: inner };
      }
    }
  }

  private wrappedSchemaOf(
    schema: JsonSchema,
    model: Model | undefined,
    key: string,
    version: number,
  ): JsonSchema | undefined {
    const { history } = this.models;
    // An envelope that stands in place is in the old version's shape already.
    if (model && schema.properties && standInOf(model)) {
      const oldKey = history.olderName(model, key, { older: this.version, newer: version });
      return schema.properties[oldKey];
    }
    const inner = this.schemas.objectIn(schema, undefined, version).properties?.[key];
    const type = model && schema.$ref ? history.fieldsAt(model, version).get(key)?.type : undefined;
    return inner && this.schemas.placed(inner, type);
  }

  // Swagger spreads a DTO into parameters, so they are put together again for the step.
  private undoInput(parameters: Parameter[], source: InputSource, version: number): Parameter[] {
    const model = this.plan.inputIn(source, version);
    const { history } = this.models;
    const range = madeIn(version);
    if (model.kind !== 'model' || history.stepsIn(model, range).length === 0) return parameters;
    const fields = history.fieldsAt(model, version);
    const fieldOf = ({ name = '' }: Parameter): string => foldName(source, name);
    const own = parameters.filter(
      (parameter) => parameter.in === source && fields.has(fieldOf(parameter)),
    );
    const whole = objectOfParameters(
      own.map((parameter) => ({ ...parameter, name: fieldOf(parameter) })),
    );
    const { properties = {}, required = [] } = this.inRequests.undo(whole, model, range);

    const olderParameter = (name: string, newer?: Parameter): Parameter => {
      const schema = properties[name];
      const spelled = source === 'header' ? newer?.name : name;
      const older = {
        ...newer,
        name: spelled,
        in: source,
        required: required.includes(name),
        schema,
      };
      if (!newer || newer.schema === schema) return older;
      return withOldValues(older, history.ofField(model, [fieldOf(newer)], range));
    };
    const others = new Set(Object.keys(properties));
    const kept = parameters.flatMap((parameter) => {
      if (!own.includes(parameter)) return [parameter];
      const { path, isGone } = history.ofField(model, [fieldOf(parameter)], range);
      const name = path.join('.');
      return !isGone && others.delete(name) ? [olderParameter(name, parameter)] : [];
    });
    return [...kept, ...[...others].map((name) => olderParameter(name))];
  }
}

// An example that the older version has no value for is left out.
function withOldValues(parameter: Parameter, fieldHistory: FieldHistory): Parameter {
  const { example, examples } = parameter;
  const olderValue = (value: unknown): unknown => olderValueIn(fieldHistory, value);
  const isOfValues = fieldHistory.alterations.some((alteration) => alteration.olderValue);
  if (!isOfValues) return { ...parameter, example: undefined };
  const named = Object.entries((examples ?? {}) as Record<string, { value?: unknown }>)
    .map(([name, own]) => [name, { ...own, value: olderValue(own.value) }] as const)
    .filter(([, { value }]) => value !== undefined);
  return {
    ...parameter,
    example: olderValue(example),
    examples: named.length > 0 ? Object.fromEntries(named) : undefined,
  };
}

function withOldName(
  parameter: Parameter,
  renames: readonly ChangeOf<'parameterRenamed'>[],
): Parameter {
  const fold = (name = ''): string => foldName(parameter.in ?? '', name);
  const rename = renames.find(
    (change) => change.in === parameter.in && fold(change.to) === fold(parameter.name),
  );
  return rename ? { ...parameter, name: rename.from } : parameter;
}

function setErrorSchema({ responses }: Operation, schema: JsonSchema | undefined): void {
  for (const [status, response] of Object.entries(responses)) {
    if (!/^[45]/.test(status) || response.$ref) continue;
    if (response.content ?? schema)
      response.content = { 'application/json': { schema: schema ?? {} } };
  }
}
