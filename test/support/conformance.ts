import Ajv from 'ajv';
import addFormats from 'ajv-formats';

/** Checks a value against a schema of a document, with no undeclared field allowed. */
export function expectConforms(document, schema, value) {
  const close = (key, it) => {
    if (it?.anyOf && it.type === 'object') return { anyOf: it.anyOf };
    // OpenAPI 3.0 has no other way to say that a reference may be null.
    if (it?.nullable === true && it.allOf)
      return { anyOf: [{ allOf: it.allOf }, { enum: [null] }] };
    return it?.properties && key !== 'properties' ? { additionalProperties: false, ...it } : it;
  };
  const closed = JSON.parse(JSON.stringify({ ...schema, components: document.components }), close);
  const validate = addFormats(new Ajv({ strict: false })).compile(closed);
  validate(value);
  expect({ value, errors: validate.errors }).toEqual({ value, errors: null });
}

/** A response, or the shared one that it refers to. */
export const resolved = ({ components }, response) =>
  components.responses?.[response.$ref?.split('/').pop()] ?? response;

/** Checks a response against its operation. */
export function expectDocumented(document, path, method, { status, headers, body }) {
  const { content } = resolved(document, document.paths[path][method].responses[status]);
  const { schema } = content[headers['content-type'].split(';')[0]];
  expectConforms(document, schema, body);
}
