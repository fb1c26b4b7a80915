import type { Class } from '../../changes/change-data.js';
import type { ModelChanges } from '../../changes/model-changes.js';
import { filterKeys } from '../../changes/payload/plain.js';
import { type JsonSchema, SCHEMA_REF } from '../../changes/schema/json-schema.js';
import type { Operation, Schemas } from '../../changes/schema/openapi-types.js';
import type { SchemaSource } from '../../changes/schema/schema-downgrade.js';
import { initialValues, schemaNameOfClass } from '../../changes/types/class-fields.js';
import type { EndpointTypes } from '../../changes/types/endpoint-types.js';
import type { TypeNode } from '../../changes/types/type-node.js';
import type { Handler } from '../../nest/enhancers.js';
import { metadataOf, NEST_METADATA } from '../../nest/metadata.js';
import type { ServedEndpoint } from '../scan-batches.js';
import { isDemanded, withRules } from './validator-schemas.js';

/** Puts what an app enforces into what it documents, in the newest version's names. */
export class Enforcement {
  constructor(
    private readonly models: ModelChanges,
    private readonly enhancersOf: (handler: Handler) => string[],
  ) {}

  /** The schemas of a source as responses have them, or as requests must. */
  sourceFor(
    flow: 'request' | 'response',
    source: SchemaSource,
    classes: ReadonlyMap<string, Class>,
  ): SchemaSource {
    const fold = (schema: JsonSchema, type: Class): JsonSchema =>
      flow === 'request' ? this.validated(schema, type) : this.serialized(schema, type);
    return {
      named(name) {
        const type = classes.get(name);
        const schema = source.named(name);
        // Swagger does not know a class that only `@Type` names.
        return type ? fold(schema ?? { type: 'object' }, type) : schema;
      },
      ofClass(type) {
        const schemas = source.ofClass(type);
        const name = schemaNameOfClass(type);
        return { ...schemas, [name]: fold(schemas[name] ?? {}, type) };
      },
    };
  }

  /** Has the query parameters say what their class enforces. */
  addToQuery(operation: Operation, { query }: EndpointTypes): void {
    const own = (operation.parameters ?? []).filter((it) => it.in === 'query');
    const documented: JsonSchema = {
      properties: Object.fromEntries(own.map(({ name = '', schema = {} }) => [name, schema])),
      required: own.filter(({ required }) => required).map(({ name = '' }) => name),
    };
    const classes = query.kind === 'model' ? query.classes : [];
    if (classes.length === 0) return;
    const { properties = {}, required = [] } = classes.reduce(
      (it, type) => this.validated(it, type),
      documented,
    );
    operation.parameters = [
      ...(operation.parameters ?? []).filter((it) => it.in !== 'query'),
      ...Object.entries(properties).map(([name, schema]) => {
        const parameter = own.find((it) => it.name === name);
        return {
          ...parameter,
          name,
          in: 'query',
          required: required.includes(name),
          schema: parameter?.content ? undefined : schema,
        };
      }),
    ];
  }

  /** Adds the real status and the enhancers to an operation that is in its version's shape. */
  addToOperation(
    operation: Operation,
    { endpoint, types, plan }: ServedEndpoint,
    version: number,
  ): void {
    operation['x-enhancers'] = this.enhancersOf(endpoint);
    const setsStatus =
      types.parameters.some(({ source }) => source === 'response') ||
      !!metadataOf(NEST_METADATA.redirect, endpoint.callback) ||
      (plan?.responseChanges[0]?.version ?? 0) > version;
    if (setsStatus || types.isEventStream) return;
    const status = String(
      metadataOf<number>(NEST_METADATA.httpCode, endpoint.callback) ??
        (endpoint.method === 'POST' ? 201 : 200),
    );
    const { responses } = operation;
    const documented = Object.keys(responses).filter((it) => /^2\d\d$/.test(it));
    const bodies = [status, ...documented].flatMap((it) => responses[it] ?? []);
    const real = bodies.find(({ content }) => content) ?? bodies[0];
    for (const stale of documented) delete responses[stale];
    responses[status] =
      status === '204'
        ? { description: '', ...real, content: undefined }
        : (real ?? responses.default ?? { description: '' });
  }

  private serialized(schema: JsonSchema, type: Class): JsonSchema {
    const { registry, classFields } = this.models;
    const { fields } = registry.modelOf(type);
    return withoutProperties(schema, (name) =>
      classFields.isExcluded(type, fields.get(name)?.property ?? name),
    );
  }

  private validated(schema: JsonSchema, type: Class): JsonSchema {
    const { registry, classFields, tools } = this.models;
    const { fields } = registry.modelOf(type);
    const properties = { ...schema.properties };
    const required = new Set(schema.required);
    const initial = initialValues(type);
    for (const [name, { property = name, type: inner }] of fields) {
      const rules = classFields.rulesOf(type, property);
      if (rules.length === 0) continue;
      const documented = properties[name];
      const isVague =
        !documented ||
        (documented.type === 'object' && !documented.properties && !documented.allOf);
      properties[name] = withRules(
        (isVague ? schemaOfType(inner) : undefined) ?? documented ?? {},
        rules,
      );
      const demanded = isDemanded(rules);
      if (demanded && initial[property] === undefined) required.add(name);
      else if (demanded !== undefined) required.delete(name);
    }
    const folded = {
      ...schema,
      properties,
      required: required.size > 0 ? [...required] : undefined,
    };
    return withoutProperties(
      folded,
      (name) => !!tools.transformerStorage?.isIgnored(type, fields.get(name)?.property ?? name),
    );
  }
}

function schemaOfType(type: TypeNode): JsonSchema | undefined {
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
