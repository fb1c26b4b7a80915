import Ajv from 'ajv';
import addFormats from 'ajv-formats';

// Each Ajv compiles the schema of JSON Schema itself, so all checks share one.
const ajv = addFormats(new Ajv({ strict: false, code: { optimize: false } }));
const validators = new Map();

/** Checks a value against a schema of a document, with no undeclared field allowed. */
export function expectConforms(document, schema, value) {
  const close = (key, it) => {
    if (it?.anyOf && it.type === 'object') return { anyOf: it.anyOf };
    // OpenAPI 3.0 has no other way to say that a reference may be null.
    if (it?.nullable === true && it.allOf)
      return { anyOf: [{ allOf: it.allOf }, { enum: [null] }] };
    return it?.properties && key !== 'properties' ? { additionalProperties: false, ...it } : it;
  };
  const text = JSON.stringify({ ...schema, components: document.components });
  if (!validators.has(text)) {
    validators.set(text, ajv.compile(JSON.parse(text, close)));
    // The next schema may have the same `$id` in it.
    ajv.removeSchema();
  }
  const validate = validators.get(text);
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
