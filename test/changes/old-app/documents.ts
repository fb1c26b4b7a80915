// Reduces a document to what it tells a client, so that two can be compared.
import { wireName } from './spelling';

/** A schema with its references filled in. The names of components and the order of keys say nothing. */
function inlined(schema, document, spell) {
  const inline = (inner) => inlined(inner, document, spell);
  if (Array.isArray(schema)) return schema.map(inline);
  if (typeof schema !== 'object' || schema === null) return schema;
  const { $ref, properties, required = [], ...keywords } = schema;
  const result = $ref ? inline(document.components.schemas[$ref.split('/').pop()]) : {};
  for (const [keyword, value] of Object.entries(keywords)) result[keyword] = inline(value);
  if (required.length > 0) result.required = required.map(spell).sort();
  if (properties) result.properties = {};
  for (const [name, value] of Object.entries(properties ?? {}))
    result.properties[spell(name)] = inline(value);
  return result;
}

/** The query, the body and the response that a document gives for a route. */
export function operationIn(document, { method, path }, spell = (name) => name) {
  const { parameters, requestBody, responses } = document.paths[`/${path}`][method.toLowerCase()];
  const schemaIn = (part) => inlined(part?.content['application/json'].schema, document, spell);
  const query = {};
  for (const { in: place, name, required, schema } of parameters)
    if (place === 'query')
      query[spell(name)] = { required, schema: inlined(schema, document, spell) };
  const operation = { query, body: schemaIn(requestBody), response: schemaIn(responses[200]) };
  return JSON.parse(JSON.stringify(operation));
}

// nestjs-zod writes a scalar that may be null with two types, or by mistake as a list.
function withNullables(_key, schema) {
  if (Array.isArray(schema?.type)) return { ...schema, type: schema.type[0], nullable: true };
  const isMistaken = schema?.type === 'array' && ['string', 'number'].includes(schema.items.type);
  return isMistaken && !schema.items.enum ? { ...schema.items, nullable: true } : schema;
}

/** The same of a stock document. Swagger cannot see that an interceptor respells the keys. */
export function stockOperationIn(document, route, setup) {
  const operation = operationIn(document, route, (name) => wireName(setup, name));
  if (setup.style !== 'nestjs-zod') return operation;
  return JSON.parse(JSON.stringify(operation), withNullables);
}
