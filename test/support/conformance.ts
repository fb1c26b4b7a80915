import Ajv from 'ajv';
import addFormats from 'ajv-formats';

/** Checks a value against a schema of a document, with no undeclared field allowed. */
export function expectConforms(document, schema, value) {
  const closed = JSON.parse(
    JSON.stringify({ ...schema, components: document.components }),
    (key, it) =>
      it?.anyOf && it.type === 'object'
        ? { anyOf: it.anyOf }
        : it?.properties && key !== 'properties'
          ? { additionalProperties: false, ...it }
          : it,
  );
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
