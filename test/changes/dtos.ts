import { Body, Patch, Post, ValidationPipe } from '@nestjs/common';
import { ApiCreatedResponse } from '@nestjs/swagger';
import { v } from '../support/app';
import { expectConforms, expectDocumented } from '../support/conformance';
import { documentsOf } from '../support/openapi';
import { bootWith, route } from './routes';

export * from './fields';

export const strictPipe = (options = {}) => ({
  setUp: (app) =>
    app.useGlobalPipes(
      new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, ...options }),
    ),
});

/** Starts a route that takes a model and gives it back. `received` has what its handler got. */
export async function bootEcho(
  adapter,
  type,
  changes,
  { method = Post, pipe = {}, options = {} } = {},
) {
  const received = [];
  const decorators = [method(), ...(method === Patch ? [] : [ApiCreatedResponse({ type })])];
  const controller = route((body) => (received.push(body), body), decorators, [[Body(), type]]);
  return { ...(await bootWith(adapter, controller, changes, strictPipe(pipe), options)), received };
}

/** Posts as a version, and checks the request and the response against that version's document. */
export async function postAsDocumented(api, version, body, path = '/') {
  const document = (await documentsOf(api))[version];
  const response = await api.post(path, body, v(version));
  const { requestBody } = document.paths['/'].post;
  if (requestBody) expectConforms(document, requestBody.content['application/json'].schema, body);
  if (response.text) expectDocumented(document, '/', 'post', response);
  else expect(document.paths['/'].post.responses).toHaveProperty([response.status]);
  return response;
}
