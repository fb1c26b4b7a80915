import {
  All,
  Body,
  Controller,
  Get,
  Module,
  Post,
  Req,
  RequestMethod,
  VERSION_NEUTRAL,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter, RouteSchema } from '@nestjs/platform-fastify';
import express from 'express';
import {
  ApiVersioningModule,
  fromHeader,
  fromPath,
  fromQuery,
  fromRequest,
  Version,
} from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, brief, deny, EchoController, v } from '../support/app';
import { send } from '../support/http';
import { itSince, NEST } from '../support/nest';

const instanceOf = (app) => app.getHttpAdapter().getInstance();
const pass = (_request, _response, next) => next();
const pin = { resolve: async ({ headers }) => headers.authorization };
const deprecating = [{ version: '1', deprecatedAt: '2026-01-01' }, '2'];

@Controller('books')
class Books {
  @Get(':id') @Version('1') one(@Req() request) {
    return [request.route?.path ?? request.routeOptions.url, request.params];
  }
  @Get(':slug') @Version('2') two(@Req() request) {
    return this.one(request);
  }
  @Get('search') @Version('2') search() {
    return 'search';
  }
}

async function createApp(options, controllers, adapter = undefined) {
  @Module({
    imports: [ApiVersioningModule.forRoot({ versions: deprecating, ...options })],
    controllers,
  })
  class App {}
  return adapter
    ? NestFactory.create(App, adapter, { logger: false })
    : NestFactory.create(App, { logger: false });
}

describe.each(ADAPTERS)('the host on %s', (adapter) => {
  it("never serves another path's handler because a mount has cut the URL", async () => {
    const controllers = [
      answering('user', 'users/:id', '2'),
      answering('admin', 'admin'),
      answering('root', '/'),
      Books,
    ];
    const api = await boot(
      adapter,
      controllers,
      {},
      {
        setUp: (app) => app.use('/users', pass),
        configure: (it) => it.apply(deny).forRoutes('admin').apply(pass).forRoutes('*'),
      },
    );
    expect(brief(await api.get('/users/admin', v('1')))).toBe('400 endpoint_not_in_version');
    expect((await api.get('/books/search', v('1'))).body).toEqual(['/books/:id', { id: 'search' }]);
  });

  it.each([
    ['a header', v],
    ['a pin', (version) => ({ authorization: version })],
  ])("sees the chosen handler's own route when %s decides", async (_, name) => {
    const api = await boot(adapter, [Books], { pin });
    expect((await api.get('/books/7', name('1'))).body).toEqual(['/books/:id', { id: '7' }]);
    expect((await api.get('/books/7', name('2'))).body).toEqual(['/books/:slug', { slug: '7' }]);
    expect((await api.get('/books/search', name('1'))).body).toEqual([
      '/books/:id',
      { id: 'search' },
    ]);
  });

  it('gives a neutral route, but not a catch-all, the request that names no version', async () => {
    const neutral = ['books/:any', 'authors/*'].map((it) =>
      answering('neutral', it, VERSION_NEUTRAL),
    );
    const api = await boot(adapter, [
      ...neutral,
      answering('a', 'books/new'),
      answering('a', 'authors/new'),
    ]);
    expect([brief(await api.get('/books/new')), brief(await api.get('/authors/new'))]).toEqual([
      '200 neutral',
      '400 version_required',
    ]);
  });

  it('serves every method of @All() beside another handler of its path', async () => {
    @Controller()
    class Any {
      @All('a') any() {
        return 'any';
      }
    }
    const api = await boot(adapter, [Any, answering('get', 'a', '2')]);
    for (const method of [
      'GET',
      'HEAD',
      'TRACE',
      'OPTIONS',
      ...(NEST > 11 ? ['SEARCH', 'PROPFIND'] : []),
    ])
      expect([method, (await api.send('/a', { method, headers: v('1') })).status]).toEqual([
        method,
        200,
      ]);
  });

  itSince(12).each([
    ['a header', [fromHeader()], (version) => ['/hooks', v(version)]],
    ['a plain path', [fromPath()], (version) => [`/v${version}.0/hooks`, {}]],
    ['a header beside a path', [fromPath(), fromHeader()], (version) => ['/hooks', v(version)]],
    [
      'a query that wins over the path',
      [fromQuery(), fromPath()],
      (version) => [`/v1/hooks?version=${version}`, {}],
    ],
    ['a strict path', [fromPath({ strict: true })], (version) => [`/v${version}/hooks`, {}]],
  ])('keeps a CSRF exclusion to its version, named by %s', async (_, sources, name) => {
    @Controller('hooks')
    class Hooks {
      @Post() receive() {}
    }
    const exclude = [{ path: 'hooks', method: RequestMethod.POST, version: '1' }];
    const setUp = (app) => app.enableCsrfProtection({ exclude });
    const api = await boot(adapter, [Hooks], { sources, onConflict: 'first' }, { setUp });
    const post = async ([path, headers]) =>
      (await api.post(path, {}, { ...headers, 'sec-fetch-site': 'cross-site' })).status;
    expect([await post(name('1')), await post(name('2'))]).toEqual([201, 403]);
  });

  it("gives the headers to version-bound middleware's own answer, and none to a file", async () => {
    const answer = (status) => (_request, response) => response.writeHead(status).end();
    const route = (path) => ({ path, method: RequestMethod.GET, version: '1' });
    const api = await boot(
      adapter,
      [answering('a', ':name')],
      { versions: deprecating },
      {
        configure: (it) =>
          it
            .apply(answer(301))
            .forRoutes(route('moved'))
            .apply(answer(200))
            .forRoutes(route('cached')),
        setUp: (app) => app.use('/logo.png', answer(200)),
      },
    );
    for (const path of ['/moved', '/cached'])
      expect((await api.get(path, v('1'))).headers).toMatchObject({
        vary: 'X-API-Version',
        'api-state': 'deprecated',
      });
    expect((await api.get('/logo.png', v('1'))).headers.vary).toBeUndefined();
  });

  it.each([[fromHeader()], [fromPath()], [fromPath({ strict: true })]])(
    'answers 500 and lives on when the clock throws (%#)',
    async (source) => {
      let isBroken = false;
      const now = () => (isBroken ? null : new Date());
      const setUp = (app) => app.use('/:version/other', pass);
      const api = await boot(
        adapter,
        [Books],
        { versions: deprecating, sources: [source], now },
        { setUp },
      );
      const path = source.location.type === 'path' ? '/v1/books/search' : '/books/search';
      isBroken = true;
      expect((await api.get(path, v('1'))).status).toBe(500);
      isBroken = false;
      expect((await api.get(path, v('1'))).status).toBe(200);
    },
  );
});

describe('Fastify', () => {
  it('serves the paths of its own grammar', async () => {
    const controllers = [
      answering('time', 'at/:hour(^\\d{2})h:minute(^\\d{2})m'),
      answering('optional', 'books/:id?', '1'),
      answering('required', 'books/:id', '2'),
    ];
    const api = await boot('fastify', controllers, { sources: [fromPath()] });
    const paths = ['/v1/at/08h24m', '/v1/books', '/v1/books/7', '/v2/books/7', '/v2/books'];
    expect((await Promise.all(paths.map((it) => api.get(it)))).map(brief)).toEqual([
      '200 time',
      '200 optional',
      '200 optional',
      '200 required',
      '404 endpoint_not_in_version',
    ]);
  });

  itSince(11).each([
    [undefined, { code: 'version_unsupported' }, 'application/problem+json'],
    [
      ({ code }) => ({ body: { error: code } }),
      { error: 'version_unsupported' },
      'application/json',
    ],
  ])("sends a refusal past a route's schema for errors (%#)", async (formatError, body, type) => {
    const response = {
      '4xx': { type: 'object', required: ['message'], properties: { message: {} } },
    };
    const api = await boot('fastify', [answering('a', 'a', '1', RouteSchema({ response }))], {
      formatError,
    });
    expect(await api.get('/a', v('9'))).toMatchObject({
      status: 400,
      body,
      headers: { 'content-type': `${type}; charset=utf-8` },
    });
  });

  it('gives the headers to the answer of a hook, however early it was added', async () => {
    const adapter = new FastifyAdapter();
    adapter.getInstance().addHook('onRequest', async (_request, reply) => reply.status(429).send());
    const app = await (await createApp({}, [EchoController], adapter)).init();
    const { statusCode, headers } = await adapter.inject({ url: '/echo', headers: v('1') });
    await app.close();
    expect([statusCode, headers.vary, headers.deprecation]).toEqual([
      429,
      'X-API-Version',
      '@1767225600',
    ]);
  });

  it("keeps the client's URL under rewriteUrl", async () => {
    @Controller()
    class Asking {
      @Get('a') get(@Req() { originalUrl }) {
        return originalUrl;
      }
    }
    const adapter = new FastifyAdapter({ rewriteUrl: ({ url }) => url.replace('/shop', '') });
    const app = await (
      await createApp({ sources: [fromPath()] }, [Asking], adapter)
    )
      .use(pass)
      .init();
    const { body, headers } = await adapter.inject('/shop/v1/a');
    await app.close();
    expect([body, headers.link]).toEqual(['/shop/v1/a', '</shop/v2/a>; rel="successor-version"']);
  });

  it("runs the hooks of the route that the body's version leads to, and keeps the body", async () => {
    @Controller('books')
    class Posting {
      @Post('import') @Version('2') bulk() {}
      @Post(':id') @Version('1') one(@Body() body, @Req() { headers }) {
        return [body, headers['content-type']];
      }
    }
    const setUp = (app) =>
      instanceOf(app).addHook('preHandler', async ({ routeOptions, body }, reply) => {
        if (routeOptions.url === '/books/:id' && !body.key) return reply.status(401).send();
      });
    const api = await boot(
      'fastify',
      [Posting],
      { sources: [fromRequest(({ body }) => body.v)] },
      { setUp },
    );
    expect((await api.post('/books/import', { v: 1 })).status).toBe(401);
    expect((await api.post('/books/import', { v: 1, key: 'a' })).body).toEqual([
      { v: 1, key: 'a' },
      'application/json',
    ]);
  });

  it('still finds the routes by hasRoute and findRoute', async () => {
    const instance = instanceOf((await boot('fastify', [Books])).app);
    const has = (url) => instance.hasRoute({ method: 'GET', url });
    expect([has('/books/search'), has('/authors')]).toEqual([true, false]);
    expect(instance.findRoute({ method: 'GET', url: '/books/7' })).not.toBeNull();
  });
});

it.each([false, true])(
  'an app that Express has mounted keeps its mount path (strict: %s)',
  async (strict) => {
    @Controller()
    class Asking {
      @Get('a') get(@Req() request) {
        return [app.getHttpAdapter().getRequestUrl(request), request.baseUrl];
      }
    }
    const app = await (await createApp({ sources: [fromPath({ strict })] }, [Asking])).init();
    const server = express().use('/shop', instanceOf(app)).listen(0, '127.0.0.1');
    await new Promise((resolve) => server.once('listening', resolve));
    const { body, headers } = await send(`http://127.0.0.1:${server.address().port}`, '/shop/v1/a');
    server.close();
    await app.close();
    expect([body, headers.link]).toEqual([
      ['/shop/v1/a', '/shop'],
      '</shop/v2/a>; rel="successor-version"',
    ]);
  },
);
