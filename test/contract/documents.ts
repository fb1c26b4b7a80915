export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const string = { type: 'string' };
export const object = (properties, required = []) => ({ type: 'object', properties, required });
export const json = (schema) => ({ content: { 'application/json': { schema } } });

export const documentWith = (members, version = '1') => ({
  openapi: '3.1.0',
  info: { title: 'Test', version },
  paths: {},
  ...members,
});
export const withOperation = (operation, members = {}) =>
  documentWith({ paths: { '/a': { post: operation } }, ...members });
export const withWebhook = (operation) =>
  documentWith({ webhooks: { event: { post: operation } } });

/** A document whose one operation takes the schema and answers with it. */
export const echoing = (schema, schemas = {}) =>
  withOperation(
    { requestBody: json(schema), responses: { 200: json(schema) } },
    { components: { schemas } },
  );
