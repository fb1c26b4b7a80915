import { Module } from '@nestjs/common';
import { Change, fromHeader, fromPath, fromQuery } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, start, v } from '../support/app';
import { versionsWith } from './library';

const changes = versionsWith({
  2: [
    Change.errors({ down: ({ body }) => ({ body: { problem: body.message } }) }),
    Change.headerRenamed({ in: 'response', from: 'X-Request-Id', to: 'Request-Id' }),
  ],
});
const tagging = (name) => (app) =>
  app.use((_request, response, next) => {
    response.setHeader(name, '7');
    next();
  });

describe.each(ADAPTERS)('on %s, a path that no route has', (adapter) => {
  const bootNew = (options, setUp = tagging('Request-Id')) =>
    boot(adapter, [answering('', 'books')], { ...changes, ...options }, { setUp });
  const isOld = async (api, path, headers = {}) => {
    const { status, body } = await api.get(path, headers);
    expect(status).toBe(404);
    return 'problem' in body;
  };

  it('answers an old client as the old app did', async () => {
    @Module({ controllers: [answering('', 'books')] })
    class OldApp {}
    const old = await start(adapter, OldApp, {
      setUp(app) {
        tagging('X-Request-Id')(app);
        app.useGlobalFilters({
          catch: ({ message }, host) =>
            host.switchToHttp().getResponse().status(404).send({ problem: message }),
        });
      },
    });
    const seen = ({ status, body, headers }) => [
      status,
      body,
      headers['x-request-id'],
      headers['request-id'],
    ];
    const api = await bootNew({});
    const answer = await api.get('/nope', v('1'));
    expect(seen(answer)).toEqual(seen(await old.get('/nope')));
    expect(answer.headers.vary).toMatch(/x-api-version/i);
    expect(seen(await api.post('/books', {}, v('1')))).toEqual(seen(await old.post('/books', {})));
    for (const headers of [v('2'), v('9'), {}])
      expect(await isOld(api, '/nope', headers)).toBe(false);
  });

  it.each([false, true])('takes its version from the URL; strict: %s', async (strict) => {
    const sources = [fromPath({ strict }), fromQuery(), fromHeader()];
    const api = await bootNew({ sources }, (app) => app.setGlobalPrefix('api'));
    expect(await isOld(api, '/api/v1/nope')).toBe(true);
    expect(await isOld(api, '/api/nope?version=1')).toBe(true);
    expect(await isOld(api, '/api/v2/nope')).toBe(false);
  });

  it('takes the pin or the default, and stays a 404 if the pin fails', async () => {
    const resolve = async ({ headers }) => {
      if (headers.authorization === 'broken') throw new Error('No such key.');
      return headers.authorization;
    };
    const api = await bootNew({ defaultVersion: '1', pin: { resolve } });
    expect(await isOld(api, '/nope')).toBe(true);
    expect(await isOld(api, '/nope', { authorization: '2' })).toBe(false);
    expect(await isOld(api, '/nope', { authorization: 'broken' })).toBe(false);
    expect((await api.get('/nope')).headers.vary).toMatch(/authorization/i);
  });
});
