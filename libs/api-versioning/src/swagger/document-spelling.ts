import {
  type Class,
  type Content,
  type Data,
  EndpointTypes,
  type JsonSchema,
  keyIn,
  mapValues,
  type Model,
  type ModelChanges,
  modelsAt,
  type Operation,
  type Parameter,
  schemaFactsOf,
  schemaNameOf,
  schemaNameOfClass,
  type Schemas,
  type TypeNode,
  type WireNames,
} from '../changes/index.js';
import type { Endpoint } from '../routes/endpoint.js';
import { isRecord } from '../support/is-record.js';

// These keywords hold a schema, or a list of them, for the very value that their own schema describes.
const SAME_VALUE = ['allOf', 'oneOf', 'anyOf', 'not', 'if', 'then', 'else'];
const INNER_VALUES = ['items', 'prefixItems', 'additionalProperties'];

/**
 * Puts what Swagger or a vendor has written into the spelling of `wireNames`, before any change is
 * undone. Without that option, it gives back what it is given.
 */
export class DocumentSpelling {
  private readonly wireNames: WireNames;
  private readonly classes = new Map<string | undefined, Class>();

  constructor(
    private readonly models: ModelChanges,
    /** The classes that a name means before any other. */
    private readonly near: readonly Class[] = [],
  ) {
    const { registry } = models;
    this.wireNames = registry.wireNames;
    if (!this.wireNames.areSet) return;
    // Reading the fields of a class makes the classes in it known.
    registry.introduce(near);
    for (const type of registry.known) Reflect.get(registry.modelOf(type), 'fields');
    for (const type of [...registry.known, ...near])
      if (!schemaFactsOf(type)) this.classes.set(schemaNameOfClass(type), type);
  }

  /** Named schemas. */
  schemas(schemas: Schemas): Schemas {
    return mapValues(schemas, (schema, name) =>
      this.schema(schema as JsonSchema, this.modelNamed(name)),
    ) as Schemas;
  }

  /** One schema. `owner` is the class that it describes, whose explicit names win. */
  schema(given: JsonSchema, owner?: Model): JsonSchema {
    if (!this.wireNames.areSet || !isRecord(given)) return given;
    const { properties, required, discriminator } = given;
    const model = owner ?? this.modelAmong(given.allOf);
    const schema = this.withExamples(given, () => owner ?? this.typeOf(given));
    for (const keyword of [...SAME_VALUE, ...INNER_VALUES]) {
      const inner = given[keyword] as JsonSchema | JsonSchema[] | undefined;
      const respell = (part: JsonSchema): JsonSchema =>
        this.schema(part, SAME_VALUE.includes(keyword) ? model : undefined);
      if (inner) schema[keyword] = Array.isArray(inner) ? inner.map(respell) : respell(inner);
    }
    if (properties) schema.properties = this.properties(properties, model);
    // What a map requires are keys of its data.
    const isMap = !properties && isRecord(given.additionalProperties);
    if (Array.isArray(required) && !isMap)
      schema.required = required.map((name) => this.keyOf(name, model));
    if (discriminator) {
      const option = model ?? this.modelAmong(given.oneOf ?? given.anyOf);
      const propertyName = this.keyOf(discriminator.propertyName, option);
      schema.discriminator = { ...discriminator, propertyName };
    }
    return schema;
  }

  /** Respells the operation of an endpoint in place. */
  operation(operation: Operation, endpoint: Endpoint): void {
    if (!this.wireNames.areSet) return;
    const types = new EndpointTypes(endpoint, this.models.registry);
    this.content(operation.requestBody?.content, types.body);
    for (const [status, { content }] of Object.entries(operation.responses))
      this.content(content, types.responses.get(status));
    operation.parameters &&= operation.parameters.map((parameter) =>
      parameter.in === 'query' ? this.queryParameter(parameter, types) : parameter,
    );
  }

  private queryParameter(given: Parameter, types: EndpointTypes): Parameter {
    const { name = '', schema = {}, content } = given;
    const parameter = this.withExamples(given, () => this.typeOf(schema));
    parameter.schema &&= this.schema(schema);
    this.content(content as Content | undefined, undefined);

    const wholes = types.inputs.filter(({ source, key }) => source === 'query' && !key);
    const model = wholes
      .flatMap(({ type }) => modelsAt(type))
      .find(({ fields }) => keyIn(fields, name));
    // The name in `@Query('name')` or `@ApiQuery({ name })` is an explicit one.
    const isExplicit =
      types.inputs.some(({ source, key }) => source === 'query' && key === name) ||
      types.documentedParameters.some((options) => options.name === name);
    return model || !isExplicit ? { ...parameter, name: this.keyOf(name, model) } : parameter;
  }

  private content(content: Content = {}, type: TypeNode | undefined): void {
    for (const [mediaType, body] of Object.entries(content)) {
      const { schema } = body;
      content[mediaType] = {
        ...this.withExamples(body, () => type ?? this.typeOf(schema ?? {})),
        schema: schema && this.schema(schema),
      };
    }
  }

  private properties(properties: Schemas, model: Model | undefined): Schemas {
    return Object.fromEntries(
      Object.entries(properties).map(([name, schema]) => [
        this.keyOf(name, model),
        this.schema(schema),
      ]),
    );
  }

  // The result is a copy. A schema has a list of examples, and a body or a parameter has them by name.
  private withExamples<Holder extends Data>(holder: Holder, typeOf: () => TypeNode): Holder {
    const respell = (value: unknown): unknown =>
      typeof value === 'object' ? this.models.respeller.toKeys(value, typeOf()) : value;
    const respellNamed = (named: unknown): unknown =>
      isRecord(named) && 'value' in named ? { ...named, value: respell(named.value) } : named;
    return mapValues(holder, (member, keyword) => {
      if (keyword === 'example' || keyword === 'default') return respell(member);
      if (keyword !== 'examples') return member;
      if (Array.isArray(member)) return member.map(respell);
      return isRecord(member) ? mapValues(member, respellNamed) : member;
    }) as Holder;
  }

  private keyOf(name: string, model: Model | undefined): string {
    return (model && keyIn(model.fields, name)) ?? this.wireNames.keyOf(name);
  }

  private typeOf(schema: JsonSchema): TypeNode {
    return this.models.registry.fieldOf(schema, this.near).type;
  }

  private modelAmong(parts: readonly JsonSchema[] = []): Model | undefined {
    return parts.map(({ $ref }) => this.modelNamed(schemaNameOf($ref))).find(Boolean);
  }

  private modelNamed(name: string | undefined): Model | undefined {
    const type = this.classes.get(name);
    return type && this.models.registry.modelOf(type);
  }
}
