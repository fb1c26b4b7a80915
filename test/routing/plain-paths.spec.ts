import { once } from 'node:events';
import { Controller, Get, Req, RequestMethod, VERSION_NEUTRAL } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import express from 'express';
import { ApiVersioningModule, fromHeader, fromPath } from 'nestjs-api-versioning';
import {
  ADAPTERS,
  answering,
  boot,
  brief,
  deny,
  EchoController,
  newAdapter,
  v,
} from '../support/app';
import { send } from '../support/http';
import { inGrammar, itSince } from '../support/nest';

const options = { sources: [fromPath(), fromHeader()], defaultVersion: '1' };
const Admin = answering('secret', 'admin/users');
const instanceOf = (app) => app.getHttpAdapter().getInstance();
const statuses = (api, ...paths) =>
  Promise.all(paths.map(async (it) => (await api.get(it)).status));

describe.each(ADAPTERS)('a plain path on %s', (adapter) => {
  const mounts = {
    'the consumer': (use) => ({
      configure: (it) => it.apply(use).forRoutes(inGrammar(':version/admin/*rest')),
    }),
    'app.use()': (use) => ({ setUp: (app) => app.use('/:version/admin', use) }),
    "the adapter's instance": (use) => ({ setUp: (app) => instanceOf(app).use('/v1/admin', use) }),
    ...(adapter === 'express' && {
      'a RegExp': (use) => ({ setUp: (app) => app.use(/^\/v1\/admin/, use) }),
      'a Router': (use) => ({ setUp: (app) => app.use(express.Router().use('/v1/admin', use)) }),
      'a Router under a parameter': (use) => ({
        setUp: (app) => app.use('/:v', express.Router().use('/admin', use)),
      }),
      'a Router in the consumer': (use) => ({
        configure: (it) => it.apply(express.Router().use('/v1/admin', use)).forRoutes('/'),
      }),
      'a Router in the consumer, under a parameter': (use) => ({
        configure: (it) => it.apply(express.Router().use('/admin', use)).forRoutes(':v'),
      }),
      'another app': (use) => ({ setUp: (app) => app.use(express().use('/v1/admin', use)) }),
      'a route for all methods': (use) => ({
        setUp: (app) => instanceOf(app).all(inGrammar('/v1/admin/*rest'), use),
      }),
    }),
  };

  it.each(Object.keys(mounts))(
    'runs, once, what %s mounts on the URL with its version',
    async (way) => {
      const seen = [];
      const use = (request, _response, next) => (seen.push(request.originalUrl), next());
      const pin = { resolve: ({ headers }) => headers.authorization };
      const urls = ['/v1/admin/users', '/V1.0/admin/users?a=b', '/admin/users'];
      for (const more of [{}, { pin }]) {
        const api = await boot(
          adapter,
          [Admin, EchoController],
          { ...options, ...more },
          mounts[way](use),
        );
        for (const url of [...urls, '/v1/echo']) expect((await api.get(url)).status).toBe(200);
        expect(seen.splice(0)).toEqual(urls);
      }
    },
  );

  it('fails a request that middleware moves into the version of a mount that it has passed', async () => {
    const setUp = (app) => {
      instanceOf(app).use('/v2/admin', deny);
      app.use((request, _response, next) => ((request.headers['x-api-version'] = '2'), next()));
    };
    const api = await boot(adapter, [Admin, EchoController], options, { setUp });
    expect(await statuses(api, '/admin/users', '/echo')).toEqual([500, 200]);
  });

  itSince(adapter === 'fastify' ? 11 : 10)(
    'runs a mount that was made before a testing module started',
    async () => {
      const imports = [ApiVersioningModule.forRoot({ versions: ['1'], ...options })];
      const module = await Test.createTestingModule({ imports, controllers: [Admin] }).compile();
      const app = module.createNestApplication(newAdapter(adapter)).use('/:version/admin', deny);
      await app.listen(0, '127.0.0.1');
      const answer = await send(await app.getUrl(), '/v1/admin/users').finally(() => app.close());
      expect(answer.status).toBe(401);
    },
  );

  it('runs a wildcard that needs one segment for the root of a version', async () => {
    const configure = (consumer) => consumer.apply(deny).forRoutes(inGrammar('*path'));
    const api = await boot(adapter, [answering('root', '/')], options, { configure });
    expect(await statuses(api, '/v1', '/')).toEqual([401, 401]);
  });

  it.each([
    ['v1', '/v1', '/v1/admin/users'],
    ['v:version/users', '/v2/users', '/v1/videos/users'],
    [':tenant/users', '/v1/acme/users', '/v1/admin/users'],
    ['v1/users', '/v1/users', '/v2/v1/users'],
  ])('lets the exclusion %s open %s and not %s', async (exclusion, open, shut) => {
    const configure = (consumer) => consumer.apply(deny).exclude(exclusion).forRoutes('*');
    const controllers = [Admin, ...['/', 'users', ':tenant/users'].map((it) => answering('a', it))];
    const api = await boot(adapter, controllers, options, { configure });
    expect(await statuses(api, open, shut)).toEqual([200, 401]);
  });

  it('refuses the spellings that the manual does not list', async () => {
    const api = await boot(adapter, [Admin], options);
    const segments = ['vv1', 'vV1', 'v1,1', 'v1,', 'v01', 'v1.00', '1'];
    expect(await statuses(api, ...segments.map((it) => `/${it}/admin/users`))).toEqual(
      segments.map(() => 404),
    );
  });

  it('shows middleware the bare URL, and all else the one that the client sent', async () => {
    const seen = [];
    @Controller()
    class Tasks {
      @Get('a/:id/b/:id') get(@Req() request) {
        return [request.url, request.originalUrl, request.raw?.originalUrl ?? request.originalUrl];
      }
    }
    const setUp = (app) => {
      app.use((request, _response, next) => (seen.push(request.url, request.originalUrl), next()));
      instanceOf(app).addHook?.('onRequest', async (it) => expect(it.originalUrl).toBe(seen[1]));
    };
    const api = await boot(adapter, [Tasks], options, { setUp });
    const url = '/v2/a/1/b/2?c';
    expect([(await api.get(url)).body, seen]).toEqual([
      [url, url, url],
      ['/a/1/b/2?c', url],
    ]);
  });

  it('takes a target in absolute form', async () => {
    const api = await boot(adapter, [EchoController], options);
    expect(brief(await api.get('http://127.0.0.1/v2/echo?a=b'))).toBe('200 2');
  });

  it("leaves the adapter's own routes as under Nest", async () => {
    const own = (_request, response) => response.send('own');
    const setUp = (app) => {
      instanceOf(app).delete('/v1/books/:id', own);
      instanceOf(app).get('/v1/books/special', own);
      instanceOf(app).get('/v1/authors', own);
      instanceOf(app).put('/books/:id', own);
    };
    const controllers = [answering('ours', 'books/:id'), answering('ours', 'authors', '2')];
    const api = await boot(adapter, controllers, options, { setUp });
    const answers = [
      await api.send('/v1/books/7', { method: 'DELETE' }),
      ...(await Promise.all(
        ['/v1/books/special', '/v1/authors', '/v1/books/7', '/v2/authors'].map((it) => api.get(it)),
      )),
    ];
    expect(answers.map(({ text }) => text)).toEqual(['own', 'own', 'own', 'ours', 'ours']);
    expect((await api.send('/v1/books/7', { method: 'PUT' })).status).toBe(404);
  });

  it('runs what is bound to a version for a route that spells the version out', async () => {
    const route = { path: inGrammar('admin/*rest'), method: RequestMethod.GET, version: '1' };
    const configure = (consumer) => consumer.apply(deny).forRoutes(route);
    const api = await boot(adapter, [answering('a', 'v1/admin/export', VERSION_NEUTRAL)], options, {
      configure,
    });
    expect(await statuses(api, '/v1/admin/export')).toEqual([401]);
  });

  it('never reaches a neutral route by way of a version', async () => {
    const controllers = [
      answering('metrics', 'metrics', VERSION_NEUTRAL),
      answering('page', ':slug'),
    ];
    const api = await boot(adapter, controllers, options);
    expect(brief(await api.get('/v1/metrics', v('1')))).toBe('200 page');
  });
});

describe('a plain path', () => {
  it.each(['*', '/*'])("is not taken by Fastify's own route at %s", async (path) => {
    const setUp = (app) => instanceOf(app).get(path, (_request, reply) => reply.send('fallback'));
    const api = await boot('fastify', [Admin], options, { setUp });
    expect((await api.get('/v1/admin/users')).text).toContain('secret');
    expect((await api.get('/v1/other')).text).toBe('fallback');
  });

  itSince(11)('warns of a global prefix that has no fixed length', async () => {
    const setUp = (app) => app.setGlobalPrefix('api{/:lang}');
    const api = await boot('express', [Admin], options, { setUp });
    expect(api.logs.join()).toContain("'api{/:lang}' has no fixed length");
  });

  it('judges an exclusion by the whole URL when the app is mounted in another, as Nest does', async () => {
    const configure = (it) =>
      it
        .apply(deny)
        .exclude('admin/users', { path: 'admin/users', method: RequestMethod.GET, version: '1' })
        .forRoutes(inGrammar('{*all}'));
    const api = await boot('express', [Admin], options, { configure });
    const outer = express().use('/service', instanceOf(api.app)).listen(0, '127.0.0.1');
    await once(outer, 'listening');
    const mounted = await send(
      `http://127.0.0.1:${outer.address().port}`,
      '/service/v1/admin/users',
    );
    outer.close();
    expect((await api.get('/v1/admin/users')).status).toBe(200);
    expect(mounted.status).toBe(401);
  });
});
