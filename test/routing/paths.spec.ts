import { Module, VERSION_NEUTRAL } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { fromHeader, fromPath } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, brief, EchoController, v } from '../support/app';

describe.each(ADAPTERS)('the path source on %s', (adapter) => {
  const options = { sources: [fromPath(), fromHeader()], defaultVersion: 'latest' };

  it.each([
    ['/v1/echo', {}, '200 1'],
    ['/V2.0.0/echo?x=1', {}, '200 2'],
    ['/echo', {}, '200 3'],
    ['/echo', v('1'), '200 1'],
    ['/echo', v(''), '200 3'],
    ['/v2/echo', v('v2'), '200 2'],
    ['/v2/echo', v('1'), '400 version_ambiguous'],
    ['/v9/echo', {}, '404 version_unsupported'],
    ['/v1.x/echo', {}, '400 version_malformed'],
    ['/v1/new', {}, '404 endpoint_not_in_version'],
    ['/v1', {}, '200 root'],
    ['/videos', {}, '200 videos'],
    ['/v1/legacy', {}, '200 literal'],
    ['/v2/legacy', {}, '200 legacy'],
  ])('answers %s %j with %s', async (path, headers, expected) => {
    const api = await boot(
      adapter,
      [
        EchoController,
        answering('root', '/'),
        answering('videos', 'videos'),
        answering('new', 'new', '3'),
        answering('literal', 'v1/legacy', VERSION_NEUTRAL),
        answering('legacy', 'legacy'),
      ],
      options,
    );
    expect(brief(await api.get(path, headers))).toBe(expected);
  });

  it("leaves a path that no version has to Nest's 404, under the client's URL", async () => {
    const api = await boot(
      adapter,
      [EchoController, answering('up', 'health', VERSION_NEUTRAL)],
      options,
    );
    for (const path of ['/v1/nothing', '/v9/nothing', '/v1/health', '/v1/v2/echo']) {
      const { body, headers } = await api.get(path);
      expect([body.statusCode, body.message, headers['api-version']]).toEqual([
        404,
        `Cannot GET ${path}`,
        undefined,
      ]);
    }
    expect((await api.post('/v1/echo', {})).body.message).toBe('Cannot POST /v1/echo');
  });

  it('puts the version after the global prefix and before a RouterModule path', async () => {
    @Module({ controllers: [EchoController] })
    class Admin {}
    const api = await boot(adapter, [answering('open', 'open', '2')], options, {
      imports: [Admin, RouterModule.register([{ path: 'admin', module: Admin }])],
      setUp: (app) => app.setGlobalPrefix('shop/api', { exclude: ['open'] }),
    });
    expect(brief(await api.get('/shop/api/v1/admin/echo'))).toBe('200 1');
    expect(brief(await api.get('/shop/api/admin/echo'))).toBe('200 3');
    expect(brief(await api.get('/v2/open'))).toBe('200 open');
    expect((await api.get('/v1/shop/api/admin/echo')).status).toBe(404);
  });

  it('tells a version from an id when the prefix is empty', async () => {
    const sources = [fromPath({ prefix: '' })];
    const controllers = [EchoController, answering('root', '/'), answering('item', ':id')];
    const api = await boot(adapter, controllers, { ...options, sources });
    expect(brief(await api.get('/2/echo'))).toBe('200 2');
    expect(brief(await api.get('/42'))).toBe('200 item');
    expect(brief(await api.get('/42/echo'))).toBe('404 version_unsupported');
  });

  it('takes named versions, and those declared with a v', async () => {
    const api = await boot(adapter, [EchoController], {
      ...options,
      versions: ['v1', 'v2beta1', 'next'],
    });
    expect(brief(await api.get('/v1/echo'))).toBe('200 v1');
    expect(brief(await api.get('/v2beta1/echo'))).toBe('200 v2beta1');
    expect(brief(await api.get('/vnext/echo'))).toBe('200 next');
  });
});
