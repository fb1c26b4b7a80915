import type { InjectionToken, RequestMethod } from '@nestjs/common';
import type { StandardSchema } from '../../support/standard-schema.js';

/** JSON data in the shape of some version. No class describes old shapes, so it is untyped. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
export type Plain = any;

/** An OpenAPI schema object, like `{ type: 'number' }`. */
export type OpenApiSchema = Record<string, Plain>;

/** A DTO or controller class. */
export type Class<Instance = object> = abstract new (...args: never[]) => Instance;

/** What describes a model: a class or a Standard Schema. A class with a static `schema` stands for that. */
export type ModelType<Instance = object> = Class<Instance> | StandardSchema<Instance>;

/** What `Change.endpoint` sees of a request. Header names are in lower case. */
export interface RequestParts {
  /** The parsed body. */
  body: Plain;
  /** The parsed query. */
  query: Record<string, Plain>;
  /** The request headers. */
  headers: Record<string, Plain>;
  /** The path parameters. */
  params: Record<string, Plain>;
}

/** What `Change.endpoint` sees of a response. Header names are in lower case. */
export interface ResponseParts {
  /** The HTTP status. */
  status: number;
  /** The body, as JSON data. */
  body: Plain;
  /** The response headers set so far. */
  headers: Record<string, Plain>;
}

/** What a change sees of an error. */
export interface ErrorParts {
  /** The HTTP status. */
  status: number;
  /** The body, as JSON data. */
  body: Plain;
}

/** What a function with `inject` may give. */
type Awaitable<Value> = Value | Promise<Value>;

/** What every change takes. */
export interface ChangeOptions {
  /** For the changelog. Without it, the change describes itself. */
  description?: string;
}

/** Options of `Change.fieldRenamed`. */
export interface FieldRenamedOptions<Name extends string = string> extends ChangeOptions {
  /** The name before this version. */
  from: string;
  /** The name in this version. */
  to: Name;
}

/** Options of `Change.fieldMoved`. */
export interface FieldMovedOptions<Path extends string = string> extends ChangeOptions {
  /** The path before this version, like `'city'`. */
  from: string;
  /** The path in this version, like `'address.city'`. */
  to: Path;
}

/** Options of `Change.fieldAdded`. */
export interface FieldAddedOptions extends ChangeOptions {
  /** What an old request gets, unless it is a partial update. */
  default?: unknown;
  /**
   * `'omit'` gives an old PUT no default and skips the field's rules, so that the stored value can
   * stay. `'default'` treats it as any other request. Unset it does too, and the start-up warns.
   */
  onPut?: 'omit' | 'default';
}

/** Options of `Change.fieldRemoved`. */
export interface FieldRemovedOptions extends ChangeOptions {
  /** The field's OpenAPI schema. */
  schema: OpenApiSchema;
  /** What old responses hold: a function of the whole object, or a constant. Default: nothing. */
  value?: ((model: Plain) => unknown) | string | number | boolean | object | null;
  /**
   * In place of `value`, where it has to be looked up. It is given all objects of one response and
   * then the providers, and gives a value for each object, in order.
   */
  load?: (models: Plain[], ...providers: Plain[]) => Awaitable<readonly unknown[]>;
  /** The providers that `load` is given. */
  inject?: readonly InjectionToken[];
  /**
   * Gives the fields that an old request's value sets now. It is given the rest of the object too,
   * in this version's shape. Without it the value is dropped.
   */
  up?: (value: Plain, model: Plain) => object | undefined;
  /** Whether old documents list it as required. Default: whether there is a `value` or a `load`. */
  required?: boolean;
}

/** Options of `Change.fieldRequired`. */
export interface FieldRequiredOptions extends ChangeOptions {
  /** What an old request without the field gets, unless it is a partial update. */
  default: unknown;
}

/** Options of `Change.fieldNullable`. */
export interface FieldNullableOptions extends ChangeOptions {
  /** What old responses hold in place of `null`: a function of the whole object, or a constant. */
  fallback: ((model: Plain) => unknown) | string | number | boolean | object;
}

/** Options of `Change.defaultChanged`. */
export interface DefaultChangedOptions extends ChangeOptions {
  /** The default before this version. */
  from: unknown;
}

/** Options of `Change.rulesTightened`. */
export interface RulesTightenedOptions extends ChangeOptions {
  /** The rules of class-validator that old versions skip, like `'isEmail'`. */
  rules: readonly string[];
  /**
   * The old OpenAPI schema, whose type and bounds old requests are held to. Default: the present
   * one, without what those rules say.
   */
  schema?: OpenApiSchema;
}

/** Options of `Change.fieldConverted`. Neither function is called for `null` or an absent field. */
export interface FieldConvertedOptions extends ChangeOptions {
  /** The old OpenAPI schema. A request's value is checked against its `type` and `enum`. */
  schema: OpenApiSchema;
  /** The old value to the new. An error is a 400. */
  up: (old: Plain) => unknown;
  /** The new value to the old. An error is a 500. */
  down: (value: Plain) => unknown;
}

/** Options of `Change.enumValueAdded`. */
export interface EnumValueAddedOptions extends ChangeOptions {
  /** The new value, which old requests may not send. */
  value: string | number;
  /** What old responses hold in its place. */
  fallback: string | number | null;
}

/** Options of `Change.enumValueRenamed`. */
export interface EnumValueRenamedOptions extends ChangeOptions {
  /** The value before this version. */
  from: string | number;
  /** The value in this version. */
  to: string | number;
}

/** Options of `Change.modelReshaped`. */
export interface ModelReshapedOptions<Old = Plain> extends ChangeOptions {
  /** The old shape. Its rules are checked before `up` runs. */
  from: Class<Old>;
  /** The old object, typed as `from` types it, to the new. In a partial update, any field may be absent. */
  up: (old: Old) => unknown;
  /** The new object to the old. */
  down: (model: Plain) => unknown;
}

/** Options of `Change.parameterRenamed`. */
export interface ParameterRenamedOptions extends FieldRenamedOptions {
  /** Where the parameter is. */
  in: 'query' | 'header';
}

/** Options of `Change.headerRenamed`. */
export interface HeaderRenamedOptions extends FieldRenamedOptions {
  /** Which way the header goes. */
  in: 'request' | 'response';
}

/** Options of `Change.responseWrapped`. */
export interface ResponseWrappedOptions extends ChangeOptions {
  /** The key under which the old body now stands. */
  key: string;
}

/** Options of `Change.endpoint`. A part that a function does not return stays as it is. */
export interface EndpointChangeOptions extends ChangeOptions {
  /** An old request to this version's. */
  request?: (
    request: RequestParts,
    ...providers: Plain[]
  ) => Awaitable<Partial<RequestParts> | undefined>;
  /** This version's successful response to the old one. */
  response?: (
    response: ResponseParts,
    ...providers: Plain[]
  ) => Awaitable<Partial<ResponseParts> | undefined>;
  /** This version's error of the handler to the old one. */
  error?: (error: ErrorParts, ...providers: Plain[]) => Awaitable<Partial<ErrorParts> | undefined>;
  /** The providers that those three are given. With it they may be async, and run only after the guards. */
  inject?: readonly InjectionToken[];
  /** This version's OpenAPI operation to the old one. */
  document?: (operation: Plain) => unknown;
}

/** Options of `Change.endpointMoved`. Give `from`, `method` or both. */
export interface EndpointMovedOptions extends ChangeOptions {
  /**
   * The whole path before this version, without the global prefix and the version, like
   * `'/apps/:appId'`. Its parameters are paired with the handler's by position.
   */
  from?: string;
  /** The method before this version. */
  method?: RequestMethod;
}

/** Options of `Change.errors`. */
export interface ErrorsChangeOptions extends ChangeOptions {
  /** This version's error to the old one. A part that it does not return stays as it is. */
  down: (error: { status: number; body: Plain }) => { status?: number; body?: unknown } | undefined;
  /** The OpenAPI schema of old errors. Without it, old documents give declared errors none. */
  schema?: OpenApiSchema;
}

/** What a change of models holds. */
interface OfModels {
  /** The classes that it names. */
  readonly models: readonly Class[];
}

/** What a change of one field holds. */
interface OfField extends OfModels {
  /** As the change's version spells it. */
  readonly field: string;
}

/** What a change of an enum's values holds. */
interface OfEnum extends OfField {
  /** The values of the enum, where that is what the change names. It then has no models, and its field is empty. */
  readonly enum?: readonly unknown[];
}

/** What a change of one handler holds. */
interface OfHandler {
  /** The handler's class. */
  readonly controller: Class;
  /** The name of its method. */
  readonly handler: string;
}

/** What a version changed, as data. Made by the functions of `Change`. */
export type ApiChange =
  | ({ readonly kind: 'fieldRenamed' } & OfModels & FieldRenamedOptions)
  | ({ readonly kind: 'fieldMoved' } & OfModels & FieldMovedOptions)
  | ({ readonly kind: 'fieldAdded' } & OfField & FieldAddedOptions)
  | ({ readonly kind: 'fieldRemoved' } & OfField & FieldRemovedOptions)
  | ({ readonly kind: 'fieldConverted' } & OfField & FieldConvertedOptions)
  | ({ readonly kind: 'enumValueAdded' } & OfEnum & EnumValueAddedOptions)
  | ({ readonly kind: 'enumValueRenamed' } & OfEnum & EnumValueRenamedOptions)
  | ({ readonly kind: 'fieldRequired' } & OfField & FieldRequiredOptions)
  | ({ readonly kind: 'fieldNullable' } & OfField & FieldNullableOptions)
  | ({ readonly kind: 'defaultChanged' } & OfField & DefaultChangedOptions)
  | ({ readonly kind: 'rulesTightened' } & OfField & RulesTightenedOptions)
  | ({ readonly kind: 'modelReshaped' } & OfModels & ModelReshapedOptions)
  | ({ readonly kind: 'parameterRenamed' } & OfHandler & ParameterRenamedOptions)
  | ({ readonly kind: 'endpoint' } & OfHandler & EndpointChangeOptions)
  | ({ readonly kind: 'endpointMoved' } & OfHandler & EndpointMovedOptions)
  | ({ readonly kind: 'responseWrapped' } & OfHandler & ResponseWrappedOptions)
  | ({ readonly kind: 'headerRenamed' } & HeaderRenamedOptions)
  | ({ readonly kind: 'errors' } & ErrorsChangeOptions)
  | ({ readonly kind: 'behavior'; readonly name: string } & ChangeOptions);

/** The changes of some kinds. */
export type ChangeOf<Kind extends ApiChange['kind']> = Extract<ApiChange, { kind: Kind }>;

/** A change that names a model. */
export type ModelChange = Extract<ApiChange, OfModels>;

/** A change that names a handler. */
export type HandlerChange = Extract<ApiChange, OfHandler>;

/** A change that names an enum, and holds wherever that is declared. */
export type EnumChange = ChangeOf<'enumValueAdded' | 'enumValueRenamed'> & {
  readonly enum: readonly unknown[];
};

/** Whether a change names an enum, in place of a model and a field. */
export function namesEnum(change: ApiChange): change is EnumChange {
  return 'enum' in change && change.enum !== undefined;
}
