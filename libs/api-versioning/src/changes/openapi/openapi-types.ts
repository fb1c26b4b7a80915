import type { JsonSchema } from '../model/json-schema.js';

/** Bodies by media type. */
export type Content = Record<string, { schema?: JsonSchema; [member: string]: unknown }>;

/** A parameter of an operation. */
export interface Parameter {
  name?: string;
  in?: string;
  required?: boolean;
  schema?: JsonSchema;
  [member: string]: unknown;
}

/** A response of an operation. */
export interface Response {
  $ref?: string;
  description?: string;
  headers?: Record<string, unknown>;
  content?: Content;
  links?: Record<string, { operationId?: string; operationRef?: string }>;
}

/** An operation. Only the members that this library reads are spelled out. */
export interface Operation {
  operationId?: string;
  description?: string;
  tags?: string[];
  parameters?: Parameter[];
  requestBody?: { content?: Content; [member: string]: unknown };
  responses: Record<string, Response>;
  [member: string]: unknown;
}

/** Operations by path and method. */
export type PathItems = Record<string, Record<string, Operation>>;

/** Named schemas. */
export type Schemas = Record<string, JsonSchema>;

/** The property that tells the options of a schema apart, and the schema of each of its values. */
export type SchemaDiscriminator = NonNullable<JsonSchema['discriminator']>;

/** An OpenAPI document. */
export interface Document {
  info: { version: string; description?: string };
  paths: PathItems;
  webhooks?: PathItems;
  servers?: { url: string }[];
  tags?: { name: string; parent?: string }[];
  components: {
    schemas: Schemas;
    headers?: Record<string, unknown>;
    responses?: Record<string, Response>;
  };
  [member: string]: unknown;
}

/** Whether a media type is JSON. */
export function isJsonType(type: string): boolean {
  return /[/+]json\s*(;|$)/i.test(type);
}

/** The operations of a path. Those in OpenAPI 3.2's `additionalOperations` have their methods in upper case. */
export function methodsOf(item: PathItems[string]): [method: string, operation: Operation][] {
  const additional = item.additionalOperations as Record<string, Operation> | undefined;
  return Object.entries({ ...item, ...additional }).filter(
    ([, member]) => typeof member === 'object' && 'responses' in member,
  );
}

/** Where a path keeps the operation of a method, as `methodsOf` spells it. */
export function holderOf(item: PathItems[string], method: string): Record<string, Operation> {
  if (method === method.toLowerCase()) return item;
  item.additionalOperations ??= {} as Operation;
  return item.additionalOperations as Record<string, Operation>;
}

/** The operations of a document's paths and webhooks. */
export function operationsOf({
  paths,
  webhooks,
}: Pick<Document, 'paths' | 'webhooks'>): Operation[] {
  return [...Object.values(paths), ...Object.values(webhooks ?? {})]
    .flatMap(methodsOf)
    .map(([, operation]) => operation);
}

/** Parameters as the fields of one object, which is what a query's class describes. */
export function objectOfParameters(parameters: readonly Parameter[]): JsonSchema {
  return {
    properties: Object.fromEntries(parameters.map(({ name = '', schema = {} }) => [name, schema])),
    required: parameters.filter(({ required }) => required).map(({ name = '' }) => name),
  };
}
