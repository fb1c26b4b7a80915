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
import { fieldNamesOn } from '../declaration/field-names.decorator.js';
import { ancestry } from '../model/ancestry.js';
import {
  innermost,
  lazyModel,
  type Model,
  modelsAt,
  SCALAR,
  type TypeNode,
  UNKNOWN,
  withTypes,
} from '../model/type-node.js';
import { extraModelsOf, type ModelRegistry } from '../readers/model-registry.js';

type Options = Record<string, unknown>;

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
    this.inputs = [...this.inputsFrom('body'), ...this.withFieldNames(this.inputsFrom('query'))];
    this.body = wholeOf(this.inputs.filter(({ source }) => source === 'body'));
    this.declaresBody = this.inputs.some(({ source }) => source === 'body');
    this.query = wholeOf(this.inputs.filter(({ source }) => source === 'query'));

    const schema = serializerSchemaOf(endpoint);
    const serialized = schema ? registry.ofType(schema, 'output') : undefined;
    const declared = (target: object): Record<string, Options> =>
      metadataOf(SWAGGER_METADATA.responses, target) ?? {};
    for (const [status, options] of Object.entries({
      ...declared(controller),
      ...declared(callback),
    })) {
      const hasBody = options.type ?? options.schema ?? options.content ?? options.standardSchema;
      if (!hasBody) continue;
      const type = registry.ofOptions(options, this.near, 'output');
      this.responses.set(
        status,
        this.dataOf(status.startsWith('2') ? registry.pairs.of(type, serialized) : type),
      );
    }
    const successes = [...this.responses]
      .filter(([status]) => status.startsWith('2'))
      .map(([, type]) => type);
    const candidates = [...successes, registry.pairs.of(this.undecoratedResponse(), serialized)];
    this.success = candidates.find((it) => innermost(it) !== UNKNOWN) ?? candidates[0] ?? UNKNOWN;
  }

  /** Whether the handler writes its own response, so that Nest never sees it. */
  get writesOwnResponse(): boolean {
    const { controller, methodName } = this.endpoint;
    const passesThrough = metadataOf(NEST_METADATA.passthrough, controller, methodName);
    return (
      !passesThrough &&
      this.parameters.some(({ source }) => source === 'response' || source === 'next')
    );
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

  /** Every class that its requests and responses can hold. */
  classes(graph: { modelsIn(roots: readonly TypeNode[]): Model[] }): Class[] {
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

  private inputsFrom(source: Input['source']): Input[] {
    const read = (options: Options): TypeNode => this.registry.ofOptions(options, this.near);
    const documented = this.documentedParameters.filter((it) => it.in === source);
    const named = new Map(
      documented.flatMap((it) =>
        source === 'query' && it.name ? [[it.name as string, read(it)] as const] : [],
      ),
    );
    const [whole] = documented.filter((it) => source === 'body' || !it.name).map(read);
    const inputs: Input[] = this.parameters
      .filter((it) => it.source === source)
      .map(({ key, designType, pipes, schema }) => {
        const listed = pipes.map(itemClassOf).find(Boolean);
        const own = this.registry.ofType(listed ? [listed] : designType);
        const checked = schema ? this.registry.ofType(schema) : UNKNOWN;
        const documented =
          key === undefined && whole?.kind === 'model' && own.kind !== 'model' ? whole : own;
        if (checked !== UNKNOWN)
          return { source, key, type: this.registry.pairs.of(documented, checked) };
        if (innermost(own) !== UNKNOWN && own !== SCALAR) return { source, key, type: own };
        // `@ApiBody` with no type of its own is given `String`.
        if (key === undefined) return { source, type: whole && whole !== SCALAR ? whole : own };
        const isParsed = pipes.some((it) =>
          SCALAR_PIPE.test(typeof it === 'function' ? it.name : (it as object).constructor.name),
        );
        const inWhole = whole?.kind === 'model' ? whole.fields.get(key)?.type : undefined;
        return { source, key, type: inWhole ?? named.get(key) ?? (isParsed ? SCALAR : own) };
      });
    const isRead = (key: string | undefined): boolean => inputs.some((it) => it.key === key);
    return [
      ...inputs,
      ...(whole && !isRead(undefined) ? [{ source, type: whole }] : []),
      ...[...named]
        .filter(([key, type]) => !isRead(key) && modelsAt(type).length > 0)
        .map(([key, type]) => ({ source, key, type })),
    ];
  }

  private withFieldNames(inputs: readonly Input[]): Input[] {
    const marked = new Map(
      fieldNamesOn(this.endpoint.callback).map(({ name, model }) => [
        name,
        this.registry.namesOf(model),
      ]),
    );
    const overlaid = (type: TypeNode): TypeNode =>
      type.kind === 'model' && marked.size > 0
        ? lazyModel(type.classes, () => withTypes(type.fields, marked))
        : type;
    return [
      ...inputs.flatMap((it) =>
        it.key === undefined ? { ...it, type: overlaid(it.type) } : marked.has(it.key) ? [] : it,
      ),
      ...[...marked].map(([key, type]) => ({ source: 'query' as const, key, type })),
    ];
  }

  private undecoratedResponse(): TypeNode {
    const { controller, methodName, callback } = this.endpoint;
    const plugin = ancestry(controller)
      .map((it) => pluginMetadataOf(it)[methodName])
      .find(Boolean);
    if (plugin?.type) return this.dataOf(this.registry.ofOptions(plugin));
    const headers =
      metadataOf<{ name: string; value: unknown }[]>(NEST_METADATA.headers, callback) ?? [];
    const hasNoJson =
      this.endpoint.method === 'HEAD' ||
      metadataOf(NEST_METADATA.httpCode, callback) === 204 ||
      204 in (metadataOf<object>(SWAGGER_METADATA.responses, callback) ?? {}) ||
      headers.some(
        ({ name, value }) =>
          /^content-type$/i.test(name) && typeof value === 'string' && !/json/i.test(value),
      ) ||
      [NEST_METADATA.redirect, NEST_METADATA.render].some((key) => metadataOf(key, callback));
    const returned = this.registry.ofType(
      metadataOf('design:returntype', controller.prototype as object, methodName),
    );
    return hasNoJson && innermost(returned) === UNKNOWN ? SCALAR : returned;
  }

  // An event stream's type may be that of its data, or of the whole event.
  private dataOf(type: TypeNode): TypeNode {
    if (!this.isEventStream || type.kind !== 'model') return type;
    const isEvent = [...type.fields.keys()].every((it) =>
      ['data', 'id', 'type', 'retry'].includes(it),
    );
    const data = isEvent ? type.fields.get('data')?.type : undefined;
    return data && data !== SCALAR ? data : type;
  }
}

// The `items` of a `ParseArrayPipe`.
function itemClassOf(pipe: unknown): unknown {
  return isRecord(pipe) && isRecord(pipe.options) ? pipe.options.items : undefined;
}

function wholeOf(inputs: readonly Input[]): TypeNode {
  const wholes = inputs.filter(({ key }) => key === undefined).map(({ type }) => type);
  const models = wholes.filter((it) => it.kind === 'model');
  const keyed = inputs.flatMap(({ key, type }) =>
    key === undefined ? [] : [[key, { type, optional: true }] as const],
  );
  if (models.length + keyed.length === 0) return wholes[0] ?? SCALAR;
  const [only] = models;
  if (models.length === 1 && only && keyed.every(([key]) => only.fields.has(key))) return only;
  return lazyModel(
    models.flatMap(({ classes }) => classes),
    () => new Map([...keyed, ...models.flatMap(({ fields }) => [...fields])]),
  );
}
