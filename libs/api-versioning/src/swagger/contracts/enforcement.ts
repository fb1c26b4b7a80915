import {
  type Class,
  type EndpointTypes,
  type JsonSchema,
  type ModelChanges,
  modelsAt,
  objectOfParameters,
  type Operation,
  type Parameter,
  schemaNameOfClass,
  type Schemas,
  type SchemaSource,
  type Side,
  sideOf,
} from '../../changes/index.js';
import type { Handler } from '../../nest/enhancers.js';
import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import { whenMissing } from '../../nest/pipe-options.js';
import { serializerSchemaOf } from '../../nest/serializers.js';
import { standardSchemaOf } from '../../support/standard-schema.js';
import { DocumentSpelling } from '../document-spelling.js';
import { successStatusOf } from '../endpoint-scan.js';
import type { ServedEndpoint } from '../scan-batches.js';
import type { StandardSchemas } from '../standard-schemas.js';
import { ClassEnforcement, isFixed, schemaOfType } from './class-enforcement.js';
import type { InputValidation } from './input-validation.js';
import { addKeys, requireKeys, undocumentedKeysOf } from './keyed-body.js';

const SCALAR_SCHEMAS = new Map<unknown, JsonSchema>([
  [String, { type: 'string' }],
  [Number, { type: 'number' }],
  [Boolean, { type: 'boolean' }],
  [Array, { type: 'array' }],
]);

/** Puts what an app enforces into what it documents, in the newest version's names. */
export class Enforcement {
  /** The Standard Schemas that pipes and serializers apply, and that Swagger knows nothing of. */
  private readonly applied: Schemas = {};
  private readonly spelling: DocumentSpelling;
  private readonly classes: ClassEnforcement;

  constructor(
    models: ModelChanges,
    private readonly enhancersOf: (handler: Handler) => string[],

    private readonly standard: StandardSchemas,
    private readonly validation: InputValidation,
  ) {
    this.spelling = new DocumentSpelling(models);
    this.classes = new ClassEnforcement(models, validation);
  }

  /** The schemas of a source as responses have them, or as requests must. */
  sourceFor(
    flow: 'request' | 'response',
    source: SchemaSource,
    classes: ReadonlyMap<string, Class>,
  ): SchemaSource {
    const fold = (schema: JsonSchema, type: Class): JsonSchema =>
      flow === 'request'
        ? this.classes.validated(schema, type)
        : this.classes.serialized(schema, type);
    const { applied } = this;
    return {
      isContract: true,
      named(name) {
        const type = classes.get(name);
        const schema = source.named(name) ?? applied[name];
        // Swagger does not know a class that only `@Type` names.
        const folded = type ? fold(schema ?? { type: 'object' }, type) : schema;
        const isStandard = !type || !!standardSchemaOf(type);
        return flow === 'request' && isStandard ? withoutReadOnly(folded) : folded;
      },
      ofClass(type, side) {
        const schemas = source.ofClass(type, side);
        const name = schemaNameOfClass(type);
        const folded = { ...schemas, [name]: fold(schemas[name] ?? {}, type) };
        return flow === 'request' && standardSchemaOf(type) ? withoutReadOnly(folded) : folded;
      },
    };
  }

  /** Adds to an operation in its newest shape, and gives the schemas of the classes that it newly refers to. */
  addToNewest(operation: Operation, types: EndpointTypes, source: SchemaSource): Schemas {
    this.addSchemas(operation, types);
    const schemas = this.addKeyedBody(operation, types, source);
    this.addQueryRules(operation, types);
    addQueryPipes(operation, types);
    return schemas;
  }

  /** Adds the real status, the enhancers and the pipes' options to an operation that is in its version's shape. */
  addToOperation(
    operation: Operation,
    { endpoint, types, plan }: ServedEndpoint,
    version: number,
    schemas: Schemas,
  ): void {
    operation['x-enhancers'] = this.enhancersOf(endpoint);
    operation['x-validation'] = this.validation.optionsOf(endpoint);
    requireKeys(operation, schemas);
    const setsStatus =
      types.parameters.some(({ source }) => source === 'response') ||
      !!metadataOf(NEST_METADATA.redirect, endpoint.callback) ||
      !!plan?.responseChanges.some(
        (step) => step.change.kind === 'endpoint' && step.version > version,
      );
    if (setsStatus || types.isEventStream) return;
    const status = String(successStatusOf(endpoint));
    const { responses } = operation;
    const documented = Object.keys(responses).filter((code) => /^2\d\d$/.test(code));
    const bodies = [status, ...documented].flatMap((code) => responses[code] ?? []);
    const real = bodies.find(({ content }) => content) ?? bodies[0];
    for (const stale of documented) delete responses[stale];
    responses[status] =
      status === '204'
        ? { description: '', ...real, content: undefined }
        : (real ?? responses.default ?? { description: '' });
  }

  // Adds the Standard Schemas that a handler's input and value go through, where no decorator documents them.
  private addSchemas(operation: Operation, { endpoint, parameters }: EndpointTypes): void {
    const { label } = endpoint;
    const inputOf = (source: string): JsonSchema | undefined => {
      const whole = parameters.find((parameter) => parameter.source === source && !parameter.key);
      return this.applySchema(whole?.schema, 'input', `${label}.${source}`);
    };
    const body = inputOf('body');
    const { properties = {}, required = [] } = inputOf('query') ?? {};
    if (body && !operation.requestBody)
      operation.requestBody = { required: true, content: { 'application/json': { schema: body } } };
    if (parameters.some(({ source, schema }) => source === 'body' && schema))
      operation.requestBody &&= withoutReadOnly(operation.requestBody);
    for (const [name, schema] of Object.entries(properties)) {
      if (queryParameterOf(operation, name)) continue;
      operation.parameters ??= [];
      operation.parameters.push({ name, in: 'query', required: required.includes(name), schema });
    }
    const schema = this.applySchema(serializerSchemaOf(endpoint), 'output', `${label}.response`);
    for (const [status, response] of Object.entries(operation.responses))
      if (schema && /^2(?!04)/.test(status))
        response.content ??= { 'application/json': { schema } };
  }

  // Adds parameters like `@Body('user')` to the body, and gives the schemas of their classes.
  private addKeyedBody(operation: Operation, types: EndpointTypes, source: SchemaSource): Schemas {
    const { label } = types.endpoint;
    const properties: Schemas = {};
    const required: string[] = [];
    const schemas: Schemas = {};
    for (const { key = '', type } of undocumentedKeysOf(types)) {
      const parameter = types.parameters.find((own) => own.source === 'body' && own.key === key);
      const applied = this.applySchema(parameter?.schema, 'input', `${label}.${key}`);
      const missing = parameter && whenMissing(parameter);
      const schema =
        withoutReadOnly(applied) ?? schemaOfType(type) ?? SCALAR_SCHEMAS.get(parameter?.designType);
      properties[key] = withDefault(schema, missing?.value);
      if (missing?.isRequired) required.push(key);
      const classes = applied ? [] : modelsAt(type).flatMap((model) => model.classes);
      for (const own of classes) Object.assign(schemas, source.ofClass(own, 'input'));
    }
    if (Object.keys(properties).length > 0) addKeys(operation, properties, required);
    return schemas;
  }

  // Has the query parameters say what their class enforces.
  private addQueryRules(operation: Operation, { query }: EndpointTypes): void {
    if (query.kind !== 'model' || query.classes.length === 0) return;
    const all = operation.parameters ?? [];
    let enforced = objectOfParameters(all.filter((parameter) => parameter.in === 'query'));
    for (const type of query.classes)
      enforced = this.classes.validated(enforced, type, { isQuery: true });
    const { properties = {}, required = [] } = enforced;
    const inQuery = Object.entries(properties).map(([name, own]) => {
      const documented = queryParameterOf(operation, name);
      const schema = documented?.content ? undefined : own;
      return { ...documented, name, in: 'query', required: required.includes(name), schema };
    });
    operation.parameters = [...all.filter((parameter) => parameter.in !== 'query'), ...inQuery];
  }

  private applySchema(given: unknown, side: Side, place: string): JsonSchema | undefined {
    const one: unknown = Array.isArray(given) ? given[0] : given;
    const schema = standardSchemaOf(one);
    const found = schema && this.standard.of(schema, sideOf(one, side), place);
    if (!found) return undefined;
    const own = this.spelling.schema(found.own);
    Object.assign(this.applied, this.spelling.schemas(found.others));
    return Array.isArray(given) ? { type: 'array', items: own } : own;
  }
}

// Has a parameter like `@Query('limit')` say what its pipes do where it is missing.
function addQueryPipes(operation: Operation, { parameters }: EndpointTypes): void {
  for (const parameter of parameters) {
    const { source, key: name } = parameter;
    const missing = whenMissing(parameter);
    if (source !== 'query' || !name || !missing) continue;
    const documented = queryParameterOf(operation, name);
    const others = (operation.parameters ?? []).filter((other) => other !== documented);
    const schema = documented?.content ? undefined : withDefault(documented?.schema, missing.value);
    const piped = { ...documented, name, in: 'query', required: missing.isRequired, schema };
    // The mark lets `check` undo this for a snapshot that lacks it.
    operation.parameters = [...others, { ...piped, 'x-piped': true }];
  }
}

function queryParameterOf({ parameters }: Operation, name: string): Parameter | undefined {
  return parameters?.find((parameter) => parameter.in === 'query' && parameter.name === name);
}

// zod writes `.readonly()` as `readOnly`, which would take a field that its pipe demands out of a request.
function withoutReadOnly<Value>(value: Value): Value {
  const text = JSON.stringify(value ?? null);
  if (!text.includes('"readOnly":true')) return value;
  return JSON.parse(text.replaceAll('"readOnly":true', '"x-frozen":true')) as Value;
}

function withDefault(schema: JsonSchema | undefined, value: unknown): JsonSchema {
  const values = Array.isArray(value) ? value : [value];
  return values.every(isFixed) ? { ...schema, default: value } : { ...schema };
}
