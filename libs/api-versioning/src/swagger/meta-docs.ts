import {
  isJsonType,
  type JsonSchema,
  type Operation,
  schemaNameOf,
  type Schemas,
} from '../changes/index.js';

const moment = { type: 'string', format: 'date-time' };

const DEPRECATION: JsonSchema = {
  type: 'object',
  description: 'Present while this is deprecated.',
  properties: {
    at: moment,
    sunset: moment,
    link: { type: 'object', properties: { rel: { type: 'string' }, url: { type: 'string' } } },
  },
};

/** Adds `meta.deprecation` to the operation's JSON object responses. */
export function addDeprecationMeta({ responses }: Operation, schemas: Schemas): void {
  const resolve = (schema: JsonSchema): JsonSchema =>
    schemas[schemaNameOf(schema.$ref) ?? ''] ?? schema;

  const withProperty = (
    given: JsonSchema,
    name: string,
    make: (old?: JsonSchema) => JsonSchema,
  ): JsonSchema => {
    const schema = resolve(given);
    const types = Array.isArray(schema.type) ? schema.type : [schema.type];
    if (schema.type !== undefined && !types.includes('object')) return given;
    const properties = { ...schema.properties, [name]: make(schema.properties?.[name]) };
    return { ...schema, properties };
  };

  for (const { content = {} } of Object.values(responses)) {
    for (const [type, body] of Object.entries(content)) {
      if (!body.schema || !isJsonType(type)) continue;
      body.schema = withProperty(body.schema, 'meta', (meta = { type: 'object' }) =>
        withProperty(meta, 'deprecation', () => DEPRECATION),
      );
    }
  }
}
