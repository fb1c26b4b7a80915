import { Body, Controller, Get, Post, Req } from '@nestjs/common';
import { RouteConfig, RouteConstraints, RouteSchema } from '@nestjs/platform-fastify';
import { fromHeader, fromPath, Version } from 'nestjs-api-versioning';
import { answering, boot, brief, v } from '../support/app';

const needs = (name) => RouteSchema({ body: { type: 'object', required: [name] } });

@Controller('books')
class Books {
  @Get(':id') @Version('1') @RouteConfig({ limit: 1 }) one(@Req() r) {
    return [r.routeOptions.config.limit, r.params];
  }
  @Get(':slug') @Version('2') @RouteConfig({ limit: 2 }) two(@Req() r) {
    return [r.routeOptions.config.limit, r.params];
  }
  @Get('search') @Version('2') search(@Req() r) {
    return [r.routeOptions.config.limit, r.params];
  }
  @Post() @Version('1') @needs('name') createOne(@Body() body) {
    return body;
  }
  @Post() @Version('2') @needs('title') createTwo(@Body() body) {
    return body;
  }
}

describe('Fastify route options', () => {
  const pin = { resolve: async ({ headers }) => headers.authorization };
  const options = { sources: [fromPath(), fromHeader()], pin };

  it.each([
    ['the header', (version) => ['', v(version)]],
    ['the path', (version) => [`/v${version}`, {}]],
    ['an async pin', (version) => ['', { authorization: version }]],
  ])("are the chosen handler's own when the version comes from %s", async (_, name) => {
    const seen = [];
    const api = await boot('fastify', [Books], options, {
      configure: (consumer) =>
        consumer.apply((_q, _s, next) => (seen.push('middleware'), next())).forRoutes('*'),
      // As a rate-limit plugin does.
      setUp: (app) =>
        app
          .getHttpAdapter()
          .getInstance()
          .addHook('onRoute', (route) => {
            route.onRequest = async () => void seen.push(route.config?.limit);
          }),
    });
    const get = async (version, path) =>
      (await api.get(name(version)[0] + path, name(version)[1])).body;
    const post = async (version, body) =>
      (await api.post(`${name(version)[0]}/books`, body, name(version)[1])).status;

    expect(await get('1', '/books/a')).toEqual([1, { id: 'a' }]);
    expect(await get('2', '/books/a')).toEqual([2, { slug: 'a' }]);
    expect(await get('1', '/books/search')).toEqual([1, { id: 'search' }]);
    expect(await get('2', '/books/search')).toEqual([null, {}]);
    expect(seen).toEqual([1, 2, 1, undefined].flatMap((limit) => ['middleware', limit]));
    expect([await post('1', { name: 'a' }), await post('1', { title: 'a' })]).toEqual([201, 400]);
    expect([await post('2', { name: 'a' }), await post('2', { title: 'a' })]).toEqual([400, 201]);
  });

  it("refuse a version before another version's schema sees the body", async () => {
    const api = await boot('fastify', [Books]);
    expect(brief(await api.post('/books', {}, v('3')))).toBe('400 endpoint_not_in_version');
  });

  it('keep route constraints', async () => {
    const admin = answering('admin', 'who', '1', RouteConstraints({ host: 'admin.example.com' }));
    const api = await boot('fastify', [admin, answering('anyone', 'who')]);
    const host = 'admin.example.com';
    expect((await api.get('/who', { host, ...v('1') })).text).toBe('admin');
    expect((await api.get('/who', { host, ...v('2') })).text).toBe('anyone');
    expect((await api.get('/who', v('1'))).text).toBe('anyone');
  });

  it('name their limit of 31 different sets on a path', async () => {
    const versions = Array.from({ length: 32 }, (_, index) => String(index + 1));
    const controllers = versions.map((it) => answering(it, 'a', it, RouteConfig({ it })));
    expect(
      (await (await boot('fastify', controllers.slice(1), { versions })).get('/a', v('32'))).text,
    ).toBe('32');
    await expect(boot('fastify', controllers, { versions })).rejects.toThrow(
      /GET \/a.*32 different sets/,
    );
  });

  it('work through inject()', async () => {
    const { app } = await boot('fastify', [Books], options);
    const response = await app.inject('/v2/books/a');
    expect([response.json(), response.headers['api-version']]).toEqual([[2, { slug: 'a' }], '2']);
  });
});
