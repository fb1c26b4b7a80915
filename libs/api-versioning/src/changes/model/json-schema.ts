/** A schema as OpenAPI writes it. Only the members that this library reads are spelled out. */
export interface JsonSchema {
  $ref?: string;
  type?: string | string[];
  properties?: Record<string, JsonSchema>;
  required?: string[];
  items?: JsonSchema;
  additionalProperties?: JsonSchema | boolean;
  allOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  anyOf?: JsonSchema[];
  enum?: unknown[];
  discriminator?: { propertyName: string; mapping?: Record<string, string> };
  [keyword: string]: unknown;
}

/** What a reference to a named schema starts with. */
export const SCHEMA_REF = '#/components/schemas/';

/** The name of the schema that a reference points to, or into. */
export function schemaNameOf(ref: unknown): string | undefined {
  if (typeof ref !== 'string' || !ref.startsWith(SCHEMA_REF)) return undefined;
  return ref.slice(SCHEMA_REF.length).split('/', 1)[0];
}

/** The name that `typeof` gives to the values of a schema's type: `integer` becomes `number`. */
export function typeofName(type: unknown): unknown {
  return type === 'integer' ? 'number' : type;
}

/** Whether `typeof` gives this name to a scalar of JSON. */
export function isScalarName(name: unknown): name is string {
  return name === 'string' || name === 'number' || name === 'boolean';
}
