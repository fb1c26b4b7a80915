import {
  Controller,
  Get,
  Inject,
  Injectable,
  Module,
  RequestMethod,
  UnauthorizedException,
} from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import { fromHeader, fromPath, Version } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, deny, v } from '../support/app';
import { inGrammar, NEST } from '../support/nest';

@Controller('books')
class Books {
  @Get(':id') @Version('1') one() {
    return 'one';
  }
  @Get(':slug') @Version({ since: '2' }) two() {
    return 'two';
  }
  @Get('free') free() {
    return 'free';
  }
}
const Old = answering('old', 'authors/:id', '1');
const New = answering('new', 'authors/:slug', { since: '2' });

const options = { sources: [fromPath(), fromHeader()], defaultVersion: '2' };
const SPELLINGS = [
  ['/v1', {}],
  ['/V2.0', {}],
  ['/v3', v('3')],
  ['', v('1')],
  ['', v('v2')],
  ['', {}],
];

function recorder() {
  const calls = [];
  const named = (name) => (_request, _response, next) => (calls.push(name), next());
  const during = async (answer) => {
    expect((await answer).status).toBe(200);
    return calls.splice(0);
  };
  return { named, during };
}

describe.each(ADAPTERS)('middleware on %s', (adapter) => {
  describe.each(['', '/api'])('under the prefix "%s"', (prefix) => {
    const setUp = (app) => prefix && app.setGlobalPrefix(prefix);

    it.each([
      ['controller', Books],
      ['path', 'books/:id'],
      ['path and method', { path: 'books/:id', method: RequestMethod.GET }],
      ['wildcard', '*'],
      ['named wildcard', inGrammar('books/*rest')],
    ])(
      'runs once by %s however the version is named, and not where excluded',
      async (_, target) => {
        const { named, during } = recorder();
        const configure = (consumer) =>
          consumer.apply(named('auth')).exclude('books/free').forRoutes(target);
        const api = await boot(adapter, [Books], options, { configure, setUp });
        for (const [segment, headers] of SPELLINGS) {
          expect(await during(api.get(`${prefix}${segment}/books/7`, headers))).toEqual(['auth']);
          expect(await during(api.get(`${prefix}${segment}/books/free`, headers))).toEqual([]);
        }
      },
    );

    it('runs what app.use() mounts on a path', async () => {
      const { named, during } = recorder();
      const api = await boot(adapter, [Books], options, {
        setUp: (app) => (setUp(app), app.use(`${prefix}/books`, named('auth'))),
      });
      for (const [segment, headers] of SPELLINGS) {
        expect(await during(api.get(`${prefix}${segment}/books/7`, headers))).toEqual(['auth']);
      }
    });

    it.each([
      ['a version', { path: 'books/:id', method: RequestMethod.GET, version: '1' }],
      ['a version in its path', 'v1/books/:id'],
      // Express 4 has no wildcard that Nest 10 reads the same in an exclusion.
      ...(NEST > 10 || adapter === 'fastify'
        ? [['a version and a wildcard', inGrammar('v1/*rest', '(.*)')]]
        : []),
    ])('limits a route or an exclusion with %s to that version', async (_, route) => {
      const { named, during } = recorder();
      const configure = (consumer) =>
        consumer
          .apply(named('only'))
          .forRoutes(route)
          .apply(named('except'))
          .exclude(route)
          .forRoutes('*');
      const api = await boot(adapter, [Books], options, { configure, setUp });
      expect(await during(api.get(`${prefix}/V1.0/books/7`))).toEqual(['only']);
      expect(await during(api.get(`${prefix}/books/7`, v('1')))).toEqual(['only']);
      expect(await during(api.get(`${prefix}/v2/books/7`))).toEqual(['except']);
      expect(await during(api.get(`${prefix}/books/7`))).toEqual(['except']);
    });

    it('runs for all that is under a bare version', async () => {
      const { named, during } = recorder();
      const configure = (consumer) => consumer.apply(named('auth')).forRoutes('v1');
      const api = await boot(adapter, [Books, answering('root', '/')], options, {
        configure,
        setUp,
      });
      expect(await during(api.get(`${prefix}/v1`))).toEqual(['auth']);
      expect(await during(api.get(`${prefix}/v1/books/7`))).toEqual(['auth']);
      expect(await during(api.get(`${prefix}/v2/books/7`))).toEqual([]);
    });
  });

  it("runs a controller's middleware for its own versions, and once for each apply", async () => {
    const { named, during } = recorder();
    const shared = named('shared');
    const configure = (consumer) =>
      consumer
        .apply(named('old'), shared)
        .forRoutes(Old)
        .apply(named('new'), shared)
        .forRoutes(New);
    const pin = { resolve: ({ headers }) => headers.authorization };
    const api = await boot(adapter, [Old, New], options, { configure });
    expect(await during(api.get('/v1/authors/7'))).toEqual(['old', 'shared']);
    expect(await during(api.get('/authors/7'))).toEqual(['new', 'shared']);

    // A pin may depend on middleware, so until it is asked any version is possible.
    const pinned = await boot(adapter, [Old, New], { ...options, pin }, { configure });
    expect(await during(pinned.get('/authors/7', { authorization: '1' }))).toEqual([
      'old',
      'shared',
      'new',
      'shared',
    ]);
  });

  it.each([
    ['a header', fromHeader(), ''],
    ['a plain path', fromPath(), '/v1'],
    ['a strict path', fromPath({ strict: true }), '/v1'],
  ])('runs for a route that a sibling only seems to cover, with %s', async (_, source, segment) => {
    @Controller('reports')
    class Reports {
      @Get('export') @Version('1') oldExport() {}
      @Get('export') @Version('2') newExport() {}
      @Get(':id.json') @Version('2') json() {}
      @Get(':name.xml') xml() {}
      @Get(adapter === 'fastify' ? ':year(^\\d+)/all' : ':year/all') year() {}
      @Get(adapter === 'fastify' ? 'jobs::run' : 'jobs:action') run() {}
    }
    const configure = (consumer) => consumer.apply(deny).forRoutes(Reports);
    const api = await boot(adapter, [Reports], { sources: [source] }, { configure });
    for (const path of ['export', '7.xml', '2026/all', 'jobs:run'])
      expect([path, (await api.get(`${segment}/reports/${path}`, v('1'))).status]).toEqual([
        path,
        401,
      ]);
  });

  it.each([
    ['a header', [fromHeader()], '', 401],
    ['a header or a path', [fromHeader(), fromPath()], '/v2', 401],
    ['a plain path', [fromPath()], '/v2', 200],
    ['a strict path', [fromPath({ strict: true })], '/v2', 200],
  ])('treats a subclass as Nest does, with %s', async (_, sources, segment, status) => {
    @Controller({ path: 'users', version: '1' })
    class First {
      @Get() list() {}
    }
    @Controller({ path: 'users', version: '2' })
    class Second extends First {}
    const configure = (consumer) => consumer.apply(deny).forRoutes(First);
    const api = await boot(adapter, [First, Second], { sources }, { configure });
    expect((await api.get(`${segment}/users`, v('2'))).status).toBe(status);
  });

  it('fails a request whose version changes after its middleware was skipped', async () => {
    const downgrade = (request, _response, next) => (
      (request.headers['x-api-version'] = '1'),
      next()
    );
    const deny = () => {
      throw new UnauthorizedException();
    };
    const configure = (consumer) =>
      consumer.apply(deny).forRoutes(Old).apply(downgrade).forRoutes('*');
    const api = await boot(adapter, [Old, New], options, { configure });
    expect((await api.get('/authors/7')).status).toBe(500);
    expect(api.logs.join()).toMatch(/changed after version-bound middleware had been skipped/);
  });

  it("injects into class middleware, which sees the client's URL, under RouterModule and a prefix exclusion", async () => {
    const seen = [];
    @Injectable()
    class Audit {
      constructor(@Inject('LOG') private log) {}
      use(request, _response, next) {
        this.log.push(request.originalUrl);
        next();
      }
    }
    @Module({ controllers: [Books], providers: [{ provide: 'LOG', useValue: seen }] })
    class Shop {
      configure(consumer) {
        consumer.apply(Audit).forRoutes(Books, Old);
      }
    }
    const api = await boot(adapter, [Old], options, {
      imports: [Shop, RouterModule.register([{ path: 'shop', module: Shop }])],
      setUp: (app) => app.setGlobalPrefix('api', { exclude: ['authors/:id'] }),
    });
    const urls = ['/api/v1/shop/books/7?a=1', '/api/shop/books/7', '/v1/authors/7'];
    for (const url of urls) expect((await api.get(url)).status).toBe(200);
    expect(seen).toEqual(urls);
  });

  it('lets no spelling of a URL reach the handler around authentication', async () => {
    const deny = () => {
      throw new UnauthorizedException();
    };
    const configure = (consumer) => consumer.apply(deny).forRoutes(Books, Old);
    const api = await boot(adapter, [Books, Old, New], options, { configure });
    const urls = [
      '/v1/books/7/',
      '/v1//books/7',
      '//v1/books/7',
      '/v1/BOOKS/7',
      '/%761/books/7',
      '/v1/books/7#x',
      '/v1/../books/7',
      '/v01/authors/7',
      '/v1/Authors/7/',
      // Nest 10 itself skips middleware for these on Fastify, which the start-up warns of.
      ...(NEST > 10 || adapter === 'express'
        ? ['/v1/%62ooks/7', `${api.url}/v1/books/7`, `${api.url}/books/7`]
        : []),
    ];
    for (const url of urls) expect([url, (await api.get(url)).status]).not.toEqual([url, 200]);
    const refused = await api.get('/v1/books/7');
    expect([refused.status, refused.headers['api-version']]).toEqual([401, '1']);
  });

  it('refuses to start with app.use() on a versioned path, where it would never run', async () => {
    const setUp = (app) => app.use('/v1/books', (_request, _response, next) => next());
    await expect(boot(adapter, [Books], options, { setUp })).rejects.toThrow(
      /app\.use\('\/v1\/books'\).*Mount it at '\/books'/,
    );
  });
});
