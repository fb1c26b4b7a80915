import { isRecord } from '../../support/is-record.js';
import type { ChangeOf } from '../declaration/change-data.js';
import type { EndpointPlan } from '../http/endpoint-plan.js';
import type { ModelChanges } from '../model-changes.js';
import type { JsonSchema } from '../model/json-schema.js';
import { standInOf } from '../model/stand-in.js';
import { type Model, modelsAt, objectModelOf, type TypeNode } from '../model/type-node.js';
import { settled } from '../values/plain.js';
import { madeIn, NEWEST } from '../values/version-range.js';
import {
  type Content,
  objectOfParameters,
  type Operation,
  type Parameter,
} from './openapi-types.js';
import type { SchemaDowngrade } from './schema-downgrade.js';

/** Takes the OpenAPI operation of one endpoint down to one version. */
export class OperationDowngrade {
  constructor(
    private readonly plan: EndpointPlan,
    private readonly models: ModelChanges,
    private readonly version: number,
    private readonly schemas: SchemaDowngrade,
    private readonly inRequests: SchemaDowngrade,
  ) {}

  operation(newest: Operation): Operation {
    const { plan, models, version: target } = this;
    let operation = this.schemas.inline(newest);
    const typeOf = (status: string): TypeNode =>
      plan.types.responses.get(status) ?? plan.types.responseFor(Number(status) || 200);
    this.downgradeBody(operation.requestBody?.content, plan.types.body, this.inRequests);
    for (const [status, { content }] of Object.entries(operation.responses))
      this.downgradeBody(content, typeOf(status), this.schemas);
    operation.parameters &&= operation.parameters.map((it) => this.withOldNames(it));
    const versions = new Set([
      ...plan.changes.map((it) => it.version),
      ...models.graph.of(plan.types.query).versions,
    ]);
    for (const version of [...versions].filter((it) => it > target).sort((a, b) => b - a)) {
      const own = plan.changes.filter((it) => it.version === version).map(({ change }) => change);
      for (const change of own.toReversed()) {
        if (change.kind === 'responseWrapped') this.unwrap(operation, change.key, version);
        if (change.kind !== 'endpoint' || !change.document) continue;
        const result = settled(change.document(operation));
        if (isRecord(result)) operation = structuredClone(result) as Operation;
      }
      const renames = own.filter((change) => change.kind === 'parameterRenamed');
      operation.parameters &&= this.undoQueryModel(
        operation.parameters.map((it) => withOldName(it, renames)),
        version,
      );
    }
    const { query } = plan.types;
    const fields = query.kind === 'model' ? models.history.fieldsAt(query, target) : undefined;
    for (const it of operation.parameters ?? [])
      if (it.in === 'query')
        it.schema &&= this.inRequests.placed(it.schema, fields?.get(it.name ?? '')?.type);
    // The oldest of the later changes gives the shape that this version sees.
    const errors = models.changes.all.find(
      ({ change, version }) => version > target && change.kind === 'errors',
    )?.change;
    if (errors?.kind === 'errors') setErrorSchema(operation, errors.schema);
    return operation;
  }

  private downgradeBody(
    content: Content | undefined,
    type: TypeNode,
    schemas: SchemaDowngrade,
  ): void {
    for (const [mediaType, body] of Object.entries(content ?? {})) {
      // A schema that stands in place has its examples taken down with it.
      const isInPlace = !!body.schema?.properties && modelsAt(type).some(standInOf);
      const given =
        body.schema && (isInPlace ? body.schema : this.schemas.withOldExamples(body.schema, type));
      const schema = given && schemas.placed(given, type);
      if (content) content[mediaType] = { ...this.schemas.withOldExamples(body, type), schema };
    }
  }

  private withOldNames(parameter: Parameter): Parameter {
    const { query } = this.plan.types;
    const fields = query.kind === 'model' ? this.models.history.fieldsAt(query, NEWEST) : undefined;
    const type = parameter.in === 'query' ? fields?.get(parameter.name ?? '')?.type : undefined;
    if (type?.kind !== 'fieldNames') return parameter;
    const schema = parameter.schema && this.schemas.withOldNames(parameter.schema, type);
    return { ...this.schemas.withOldExamples(parameter, type), schema };
  }

  // Where the declared type has no such key, an interceptor adds the envelope, and no document shows it.
  private unwrap({ responses }: Operation, key: string, version: number): void {
    for (const [status, { content = {} }] of Object.entries(responses)) {
      if (!status.startsWith('2')) continue;
      for (const [mediaType, { schema = {} }] of Object.entries(content)) {
        const model = objectModelOf(
          this.plan.types.responses.get(status) ?? this.plan.types.success,
        );
        const inner = this.envelopeOf(schema, model, key, version);
        if (inner) content[mediaType] = { schema: inner };
      }
    }
  }

  private envelopeOf(
    schema: JsonSchema,
    model: Model | undefined,
    key: string,
    version: number,
  ): JsonSchema | undefined {
    const { history } = this.models;
    // One that stands in place is in the old version's shape already.
    if (model && schema.properties && standInOf(model))
      return schema.properties[
        history.olderName(model, key, { older: this.version, newer: version })
      ];
    const inner = this.schemas.objectIn(schema, undefined, version).properties?.[key];
    const type = model && schema.$ref ? history.fieldsAt(model, version).get(key)?.type : undefined;
    return inner && this.schemas.placed(inner, type);
  }

  // Swagger spreads a query DTO into parameters, so they are put together again for the step.
  private undoQueryModel(parameters: Parameter[], version: number): Parameter[] {
    const { query } = this.plan.types;
    const { history } = this.models;
    if (query.kind !== 'model' || history.stepsIn(query, madeIn(version)).length === 0)
      return parameters;
    const fields = history.fieldsAt(query, version);
    const own = parameters.filter((it) => it.in === 'query' && fields.has(it.name ?? ''));
    const whole = objectOfParameters(own);
    const { properties = {}, required = [] } = this.inRequests.undo(whole, query, madeIn(version));
    const byOldName = new Map(
      own.map((it) => [history.olderName(query, it.name ?? '', madeIn(version)), it]),
    );
    return [
      ...parameters.filter((it) => !own.includes(it)),
      ...Object.entries(properties).map(([name, schema]) => {
        const newer = byOldName.get(name);
        const example = newer?.schema === schema ? newer.example : undefined;
        return { ...newer, name, in: 'query', required: required.includes(name), schema, example };
      }),
    ];
  }
}

function withOldName(
  parameter: Parameter,
  renames: readonly ChangeOf<'parameterRenamed'>[],
): Parameter {
  const fold = (name = ''): string => (parameter.in === 'header' ? name.toLowerCase() : name);
  const rename = renames.find(
    (it) => it.in === parameter.in && fold(it.to) === fold(parameter.name),
  );
  return rename ? { ...parameter, name: rename.from } : parameter;
}

function setErrorSchema({ responses }: Operation, schema: JsonSchema | undefined): void {
  for (const [status, response] of Object.entries(responses)) {
    if (/^[45]/.test(status) && (response.content ?? schema) && !response.$ref) {
      response.content = { 'application/json': { schema: schema ?? {} } };
    }
  }
}
