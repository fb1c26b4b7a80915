import {
  type EndpointTypes,
  modelsAt,
  type Operation,
  schemaNameOf,
  type Schemas,
} from '../../changes/index.js';

/** The parameters like `@Body('user')`, which Swagger leaves out, unless the whole body's type has their key. */
export function undocumentedKeysOf({ inputs }: EndpointTypes): EndpointTypes['inputs'] {
  const own = inputs.filter(({ source }) => source === 'body');
  const wholes = own.filter(({ key }) => !key).flatMap(({ type }) => modelsAt(type));
  return own.filter(({ key }) => key && !wholes.some(({ fields }) => fields.has(key)));
}

/**
 * Puts an object of keyed parameters into an operation's body. `x-keys` says whether it is the only
 * schema or the last of an `allOf`, so that `check` can leave it out for a snapshot that lacks it.
 */
export function addKeys(operation: Operation, properties: Schemas, required: string[]): void {
  const keys = { type: 'object', properties, ...(required.length > 0 && { required }) };
  const body = operation.requestBody;
  if (!body?.content) {
    operation.requestBody = { 'x-keys': 'only', content: { 'application/json': { schema: keys } } };
    return;
  }
  body['x-keys'] = 'added';
  for (const media of Object.values(body.content))
    media.schema = { allOf: [media.schema ?? {}, keys] };
}

/** Requires each key whose object has a required field. That depends on the version, so it comes after the downgrade. */
export function requireKeys({ requestBody }: Operation, schemas: Schemas): void {
  if (!requestBody?.['x-keys']) return;
  for (const { schema } of Object.values(requestBody.content ?? {})) {
    const keys = schema?.allOf?.at(-1) ?? schema ?? {};
    const required = Object.entries(keys.properties ?? {})
      .filter(
        ([key, own]) =>
          keys.required?.includes(key) ||
          (schemas[schemaNameOf(own.$ref) ?? ''] ?? own).required?.length,
      )
      .map(([key]) => key);
    if (required.length === 0) continue;
    keys.required = required;
    if (requestBody['x-keys'] === 'only') requestBody.required = true;
  }
}
