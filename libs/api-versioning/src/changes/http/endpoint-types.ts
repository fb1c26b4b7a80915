import { type HandlerParameter, parametersOf } from '../../nest/handler-parameters.js';
import {
  metadataOf,
  NEST_METADATA,
  pluginMetadataOf,
  SWAGGER_METADATA,
} from '../../nest/metadata.js';
import { serializerSchemaOf } from '../../nest/serializers.js';
import type { Endpoint } from '../../routes/endpoint.js';
import { isRecord } from '../../support/is-record.js';
import type { Class } from '../declaration/change-data.js';
import { fieldNamesOn, keyPrefixesOn, namedModel } from '../declaration/field-names.decorator.js';
import type { TypeGraph } from '../history/type-graph.js';
import { enumsInSchema } from '../model/enums.js';
import type { JsonSchema } from '../model/json-schema.js';
import {
  ancestry,
  type Field,
  innermost,
  lazyModel,
  type Model,
  modelAround,
  modelsAt,
  SCALAR,
  type TypeNode,
  UNKNOWN,
  withTypes,
} from '../model/type-node.js';
import { keyIn, type WireNames } from '../model/wire-names.js';
import { extraModelsOf } from '../readers/class-fields.js';
import type { ModelRegistry } from '../readers/model-registry.js';
import {
  type EnumParameter,
  enumParametersOf,
  type InputSource,
  withParameters,
} from './enum-parameters.js';
import type { KeyPrefix } from './prefixed-keys.js';

type Options = Record<string, unknown>;

/** What `@ApiBody` or `@ApiQuery` declare: the whole, and single parameters by name. */
interface DocumentedInputs {
  readonly whole?: TypeNode;
  readonly named: ReadonlyMap<string, TypeNode>;
}

const EVENT_FIELDS = ['data', 'id', 'type', 'retry'];
const SCALAR_PIPE = /^Parse(Int|Float|Bool|UUID|Enum|Date)Pipe$/;

/** A `@Body()` or `@Query()` parameter. */
export interface Input {
  readonly source: 'body' | 'query';
  /** The `book` of `@Body('book')`. */
  readonly key?: string;
  readonly type: TypeNode;
}

/** What a handler takes and gives, from whatever the app has declared. */
export class EndpointTypes {
  /** The classes that a `$ref` in its decorators most likely means. */
  readonly near: readonly Class[];
  readonly parameters: readonly HandlerParameter[];
  readonly inputs: readonly Input[];
  readonly body: TypeNode;
  readonly query: TypeNode;
  /** The parameters of the path, and the headers, that have a changed enum. */
  readonly path: TypeNode;
  readonly header: TypeNode;
  /** The query as its parameters' types declare it, without what marks and enums add. */
  readonly typedQuery: TypeNode;
  readonly enumParameters: readonly EnumParameter[];
  readonly keyPrefixes: readonly KeyPrefix[];
  readonly isEventStream: boolean;
  /** The declared responses, by status. */
  readonly responses = new Map<string, TypeNode>();
  /** The type of a success whose status is not declared. */
  readonly success: TypeNode;
  /** Whether a body is declared at all, by a parameter or by `@ApiBody`. */
  readonly declaresBody: boolean;

  constructor(
    readonly endpoint: Endpoint,
    private readonly registry: ModelRegistry,
  ) {
    const { callback, controller, methodName } = endpoint;
    this.near = [...extraModelsOf(callback), ...extraModelsOf(controller)];
    this.parameters = parametersOf(controller, methodName);
    this.isEventStream = !!metadataOf(NEST_METADATA.sse, callback);
    const bodyInputs = this.inputsFrom('body');
    const typedInputs = this.inputsFrom('query');
    const queryInputs = this.withFieldNames(typedInputs);
    this.inputs = [...bodyInputs, ...queryInputs];
    this.declaresBody = bodyInputs.length > 0;
    this.typedQuery = wholeOf(typedInputs, registry.wireNames);
    const documented = [
      ...(metadataOf<Options[]>(SWAGGER_METADATA.headers, controller) ?? []),
      ...this.documentedParameters,
    ];
    this.enumParameters = enumParametersOf(this.parameters, documented, registry);
    this.body = this.withChangedEnums('body', wholeOf(bodyInputs, registry.wireNames));
    this.query = this.withChangedEnums('query', wholeOf(queryInputs, registry.wireNames));
    this.path = this.withChangedEnums('path', SCALAR);
    this.header = this.withChangedEnums('header', SCALAR);
    this.keyPrefixes = keyPrefixesOn(callback).map(({ name, model }) => ({
      prefix: name,
      of: registry.ofType(namedModel(model)),
    }));

    const schema = serializerSchemaOf(endpoint);
    const serialized = schema ? registry.ofType(schema, 'output') : undefined;
    this.readResponses(serialized);
    this.success = this.successType(serialized);
  }

  /** Whether the handler writes its own response, so that Nest never sees it. */
  get writesOwnResponse(): boolean {
    const { controller, methodName } = this.endpoint;
    const takesResponse = this.parameters.some(
      ({ source }) => source === 'response' || source === 'next',
    );
    return takesResponse && !metadataOf(NEST_METADATA.passthrough, controller, methodName);
  }

  /** Whether the handler can reach the whole request, through `@Req()` or a custom decorator. */
  get takesRequest(): boolean {
    return this.parameters.some(({ source }) => source === 'request' || source === 'custom');
  }

  /** The names that `@ApiQuery` and `@ApiHeader` declare, and the options of `@ApiBody`. */
  get documentedParameters(): Options[] {
    return metadataOf<Options[]>(SWAGGER_METADATA.parameters, this.endpoint.callback) ?? [];
  }

  /** The types of all its responses. */
  get outputs(): TypeNode[] {
    return [this.success, ...this.responses.values()];
  }

  /** The types of its body, its query and its responses. */
  get roots(): TypeNode[] {
    return [this.body, this.query, ...this.outputs];
  }

  /** The models that `@ApiExtraModels` names for it. */
  get extraModels(): Model[] {
    return this.near.map((type) => this.registry.modelOf(type));
  }

  /** Every class that its requests and responses can hold. */
  classes(graph: TypeGraph): Class[] {
    return [
      ...new Set([...graph.modelsIn(this.roots).flatMap(({ classes }) => classes), ...this.near]),
    ];
  }

  /** The type that is declared for a status itself; for a success, that of any other success too. */
  responseFor(status: number): TypeNode {
    const declared =
      this.responses.get(String(status)) ?? this.responses.get(`${Math.floor(status / 100)}XX`);
    if (declared && innermost(declared) !== UNKNOWN) return declared;
    return status < 400 ? this.success : UNKNOWN;
  }

  private withChangedEnums(source: InputSource, input: TypeNode): TypeNode {
    const changed = this.enumParameters.filter(
      (parameter) =>
        parameter.source === source && this.registry.changedEnumIn(parameter.field.enums),
    );
    const isRespelled = source === 'body' || source === 'query';
    const respelled = (isRespelled ? changed : []).map((parameter) => ({
      ...parameter,
      name: this.registry.wireNames.keyOf(parameter.name),
    }));
    return withParameters(input, [...changed, ...respelled]);
  }

  private readResponses(serialized: TypeNode | undefined): void {
    const { controller, callback } = this.endpoint;
    const declared = { ...responsesOn(controller), ...responsesOn(callback) };
    for (const [status, options] of Object.entries(declared)) {
      const hasBody = options.type ?? options.schema ?? options.content ?? options.standardSchema;
      if (!hasBody) continue;
      let type = this.registry.ofOptions(options, this.near, 'output');
      if (status.startsWith('2')) type = this.registry.pairs.of(type, serialized);
      this.responses.set(status, this.enumValuesOf(type, options) ?? this.dataOf(type));
    }
  }

  private enumValuesOf(type: TypeNode, options: Options): TypeNode | undefined {
    if (innermost(type) !== SCALAR) return undefined;
    const { standardSchema, content = {} } = options;
    const facts: Partial<Field> = standardSchema
      ? this.registry.fieldOfStandardSchema(standardSchema)
      : { enums: enumsInSchema([options, Object.values(content as object)]) };
    const values = this.registry.changedEnumIn(facts.enums);
    if (!values) return undefined;
    const isUnique = (options.schema as JsonSchema | undefined)?.uniqueItems === true;
    const field = { isUnique, ...facts, type, values, optional: true };
    return { kind: 'enumValues', of: modelAround('value', field) };
  }

  private successType(serialized: TypeNode | undefined): TypeNode {
    const candidates = [...this.responses]
      .filter(([status]) => status.startsWith('2'))
      .map(([, type]) => type);
    candidates.push(this.registry.pairs.of(this.undecoratedResponse(), serialized));
    return candidates.find((type) => innermost(type) !== UNKNOWN) ?? candidates[0] ?? UNKNOWN;
  }

  // The handler's parameters come first, and then what only Swagger's decorators declare.
  private inputsFrom(source: Input['source']): Input[] {
    const documented = this.documentedInputs(source);
    const inputs: Input[] = [];
    for (const parameter of this.parameters) {
      if (parameter.source === source)
        inputs.push({
          source,
          key: parameter.key,
          type: this.typeOfParameter(parameter, documented),
        });
    }
    const taken = new Set(inputs.map(({ key }) => key));
    if (documented.whole && !taken.has(undefined)) inputs.push({ source, type: documented.whole });
    for (const [key, type] of documented.named) {
      if (!taken.has(key) && modelsAt(type).length > 0) inputs.push({ source, key, type });
    }
    return inputs;
  }

  private documentedInputs(source: Input['source']): DocumentedInputs {
    const read = (options: Options): TypeNode => this.registry.ofOptions(options, this.near);
    const isNamed = (options: Options): boolean => source === 'query' && !!options.name;
    const documented = this.documentedParameters.filter((options) => options.in === source);
    const named = new Map<string, TypeNode>();
    for (const options of documented.filter(isNamed))
      named.set(options.name as string, read(options));
    const wholes = documented.filter((options) => !isNamed(options)).map(read);
    return { named, whole: wholes[0] };
  }

  private typeOfParameter(
    { key, designType, pipes, schema }: HandlerParameter,
    { whole, named }: DocumentedInputs,
  ): TypeNode {
    const itemClass = pipes.map(itemClassOf).find(Boolean);
    const own = this.registry.ofType(itemClass ? [itemClass] : designType);
    const ofSchema = schema ? this.registry.ofType(schema) : UNKNOWN;
    if (ofSchema !== UNKNOWN) {
      const isOnlyDocumented = key === undefined && whole?.kind === 'model' && own.kind !== 'model';
      return this.registry.pairs.of(isOnlyDocumented ? whole : own, ofSchema);
    }
    if (innermost(own) !== UNKNOWN && own !== SCALAR) return own;
    // `@ApiBody` with no type of its own is given `String`.
    if (key === undefined) return whole && whole !== SCALAR ? whole : own;
    const undocumented = pipes.some(isScalarPipe) ? SCALAR : own;
    const inWhole =
      whole?.kind === 'model' ? whole.fields.get(keyIn(whole.fields, key) ?? key)?.type : undefined;
    return inWhole ?? named.get(key) ?? undocumented;
  }

  // A handler's `@FieldNames` replaces the type of a query parameter, on its own or in a DTO.
  private withFieldNames(inputs: readonly Input[]): Input[] {
    const marked = new Map<string, TypeNode>();
    for (const { name, model } of fieldNamesOn(this.endpoint.callback))
      marked.set(name, this.registry.namesOf(model));
    const withMarks = (type: TypeNode): TypeNode =>
      type.kind === 'model' && marked.size > 0
        ? lazyModel(type.classes, () => withTypes(type.fields, marked))
        : type;
    const result: Input[] = [];
    for (const input of inputs) {
      if (input.key === undefined) result.push({ ...input, type: withMarks(input.type) });
      else if (!marked.has(input.key)) result.push(input);
    }
    for (const [key, type] of marked) result.push({ source: 'query', key, type });
    return result;
  }

  private undecoratedResponse(): TypeNode {
    const { controller, methodName } = this.endpoint;
    const plugin = ancestry(controller)
      .map((level) => pluginMetadataOf(level)[methodName])
      .find(Boolean);
    if (plugin?.type) return this.dataOf(this.registry.ofOptions(plugin));
    const returned = this.registry.ofType(
      metadataOf('design:returntype', controller.prototype as object, methodName),
    );
    return innermost(returned) === UNKNOWN && sendsNoJson(this.endpoint) ? SCALAR : returned;
  }

  // An event stream's type may be that of its data, or of the whole event.
  private dataOf(type: TypeNode): TypeNode {
    if (!this.isEventStream || type.kind !== 'model') return type;
    const isEvent = [...type.fields.keys()].every((name) => EVENT_FIELDS.includes(name));
    const data = isEvent ? type.fields.get('data')?.type : undefined;
    return data && data !== SCALAR ? data : type;
  }
}

function responsesOn(target: object): Record<string, Options> {
  return metadataOf(SWAGGER_METADATA.responses, target) ?? {};
}

function sendsNoJson({ method, callback }: Endpoint): boolean {
  if (method === 'HEAD') return true;
  if (metadataOf(NEST_METADATA.httpCode, callback) === 204 || 204 in responsesOn(callback))
    return true;
  if (metadataOf(NEST_METADATA.redirect, callback) || metadataOf(NEST_METADATA.render, callback))
    return true;
  const headers =
    metadataOf<{ name: string; value: unknown }[]>(NEST_METADATA.headers, callback) ?? [];
  return headers.some(
    ({ name, value }) =>
      /^content-type$/i.test(name) && typeof value === 'string' && !/json/i.test(value),
  );
}

function isScalarPipe(pipe: unknown): boolean {
  return SCALAR_PIPE.test(
    typeof pipe === 'function' ? pipe.name : (pipe as object).constructor.name,
  );
}

// A `ParseArrayPipe` has the class of its items in its options.
function itemClassOf(pipe: unknown): unknown {
  return isRecord(pipe) && isRecord(pipe.options) ? pipe.options.items : undefined;
}

// Joins the parameters of one source into one type: `@Body('book')` becomes the field `book`.
function wholeOf(inputs: readonly Input[], wireNames: WireNames): TypeNode {
  const wholes = inputs.filter(({ key }) => key === undefined).map(({ type }) => type);
  const models = wholes.filter((type) => type.kind === 'model');
  const keyed = new Map<string, Field>();
  for (const { key, type } of inputs) {
    if (key === undefined) continue;
    // The parameter is documented under its own name, but an interceptor also hands it the respelled key.
    for (const name of [key, wireNames.keyOf(key)]) keyed.set(name, { type, optional: true });
  }
  if (models.length + keyed.size === 0) return wholes[0] ?? SCALAR;
  const only = models.length === 1 ? models[0] : undefined;
  if (only && [...keyed.keys()].every((key) => keyIn(only.fields, key))) return only;
  return lazyModel(
    models.flatMap(({ classes }) => classes),
    () => new Map([...keyed, ...models.flatMap(({ fields }) => [...fields])]),
  );
}
