import { Controller, Get, Next, Req, RequestMethod, VERSION_NEUTRAL } from '@nestjs/common';
import { DocumentBuilder } from '@nestjs/swagger';
import express from 'express';
import { fromHeader, fromPath } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { ADAPTERS, answering, boot, brief, deny, EchoController, v } from '../support/app';
import { NEST } from '../support/nest';

const sources = [fromPath({ strict: true })];
const warningsOf = ({ logs }) => logs.filter((line) => line.startsWith('warn'));

it.each(ADAPTERS)(
  "a controller's middleware runs for its root with a slash, on %s",
  async (adapter) => {
    @Controller('books')
    class Shelf {
      @Get() list() {}
      @Get(':id') one() {}
    }
    const configure = (consumer) => consumer.apply(deny).forRoutes(Shelf);
    const api = await boot(
      adapter,
      [Shelf],
      { sources: [fromPath({ strict: true })] },
      { configure },
    );
    expect((await api.get('/v1/books/')).status).toBe(401);
  },
);

describe.each(ADAPTERS)('a strict path on %s', (adapter) => {
  it.each([
    ['/v1/echo', {}, '200 1'],
    ['/v2/echo', v('2.0'), '200 2'],
    ['/v2/echo', v('1'), '200 2'],
    ['/v9/echo', {}, '404 version_unsupported'],
    ['/v1.0/echo', {}, '404 version_unsupported'],
    ['/v1,1/echo', {}, '404 version_unsupported'],
    ['/v1/new', {}, '404 endpoint_not_in_version'],
    ['/health', v('9'), '200 up'],
  ])('answers %s %j with %s, whatever the other options allow', async (path, headers, expected) => {
    const api = await boot(
      adapter,
      [EchoController, answering('new', 'new', '3'), answering('up', 'health', VERSION_NEUTRAL)],
      { sources: [fromHeader(), ...sources], onConflict: 'first', matching: 'nearest' },
    );
    expect(brief(await api.get(path, headers))).toBe(expected);
  });

  it("is required, and leaves what names no version to Nest's 404", async () => {
    const api = await boot(adapter, [EchoController], {
      sources: [...sources, fromHeader()],
      defaultVersion: '1',
    });
    for (const path of ['/echo', '/vv1/echo', '/videos/echo', '/v9/nothing'])
      expect((await api.get(path, v('1'))).body.message).toBe(`Cannot GET ${path}`);
    expect(brief(await api.get('/v1/echo', v('2')))).toBe('400 version_ambiguous');
  });

  it('has the lifecycle, the successor link and the document of a plain one', async () => {
    const versions = [
      { version: '0', sunsetAt: '2020-01-01' },
      { version: '1', deprecatedAt: '2026-01-01' },
      '2',
    ];
    const controllers = [
      answering('a', 'books/:id', { since: '1' }),
      answering('page', '*', VERSION_NEUTRAL),
    ];
    const setUp = (app) => app.setGlobalPrefix('api');
    const api = await boot(adapter, controllers, { sources, versions }, { setUp });
    expect((await api.get('/api/v1/books/7?a=b')).headers).toMatchObject({
      'api-supported-versions': '2',
      link: '</api/v2/books/7>; rel="successor-version"',
    });
    expect(brief(await api.get('/api/v0/books/7'))).toBe('410 version_sunset');
    const documents = VersionedSwaggerModule.createDocuments(
      api.app,
      new DocumentBuilder().build(),
    );
    expect(Object.keys(documents.get('2').paths)).toContain('/api/v2/books/{id}');
  });

  it('runs middleware of a path without a version in every version, but not where excluded', async () => {
    const configure = (consumer) =>
      consumer.apply(deny).exclude('books/free').forRoutes('books', 'books/:id');
    const controllers = [
      answering('a', 'books/:id'),
      answering('film', 'videos/books', VERSION_NEUTRAL),
    ];
    const api = await boot(adapter, controllers, { sources }, { configure });
    const paths = ['/v1/books/7', '/v3/books/7', '/v3/books/free', '/videos/books'];
    const answers = await Promise.all(paths.map((path) => api.get(path)));
    expect(answers.map(({ status }) => status)).toEqual([401, 401, 200, 200]);
    expect(warningsOf(api)).toEqual([]);
  });

  it('keeps middleware for all paths running where an exclusion lacks the version, and says so', async () => {
    const configure = (consumer) =>
      consumer
        .apply(deny)
        .exclude('login', 'v:version/signup', {
          path: 'old',
          method: RequestMethod.GET,
          version: '1',
        })
        .forRoutes('*');
    const controllers = ['login', 'signup', 'old'].map((it) => answering(it, it));
    const api = await boot(adapter, controllers, { sources }, { configure });
    const answers = await Promise.all(
      ['/v1/login', '/v2/signup', '/v1/old', '/v2/old'].map((it) => api.get(it)),
    );
    expect(answers.map(({ status }) => status)).toEqual([401, 200, 200, 401]);
    expect(warningsOf(api)).toEqual([
      expect.stringMatching(/exclude\('login'\).*'v:version\/login'/),
    ]);
  });

  it('warns of a mount that covers a route only without its version', async () => {
    const setUp = (app) => {
      for (const path of ['/books', '/authors', '/v:version/authors', '/assets', '/'])
        app.use(path, (_request, _response, next) => next());
    };
    const controllers = ['books/:id', 'authors', ':slug'].map((it) => answering(it, it));
    expect(warningsOf(await boot(adapter, controllers, { sources }, { setUp }))).toEqual([
      expect.stringMatching(
        /app.use\('\/books'\) does not run for GET \/v1\/books\/:id.*'\/v:version\/books'/,
      ),
    ]);
  });
});

describe('a strict path on Express', () => {
  it.each([
    ['strips a base', (url) => url.replace('/shop', ''), '/shop/v1/books', '/shop/v2/books'],
    ['puts a version in front', (url) => `/v1${url}`, '/books', '/v2/books'],
  ])('follows middleware that %s', async (_, rewrite, path, successor) => {
    const setUp = (app) =>
      app.use((request, _s, next) => ((request.url = rewrite(request.url)), next()));
    const configure = (consumer) =>
      consumer.apply(deny).forRoutes({ path: 'books', method: RequestMethod.GET, version: '2' });
    const versions = [{ version: '1', deprecatedAt: '2026-01-01' }, '2'];
    const api = await boot(
      'express',
      [answering('a', 'books')],
      { sources, versions },
      { setUp, configure },
    );
    const { text, headers } = await api.get(path);
    expect([text, headers.link]).toEqual(['a', `<${successor}>; rel="successor-version"`]);
  });

  it('warns of a RegExp and of a mount inside a Router', async () => {
    const setUp = (app) => app.use(/^\/books/, deny).use(express.Router().use('/authors', deny));
    const controllers = ['books', 'authors'].map((it) => answering(it, it));
    expect(warningsOf(await boot('express', controllers, { sources }, { setUp }))).toEqual([
      expect.stringContaining('GET /v1/books'),
      expect.stringContaining('GET /v1/authors'),
    ]);
  });

  it.each([3, 40])(
    'runs a handler once when it passes the request on, and lists the routes of %i versions',
    async (count) => {
      const versions = Array.from({ length: count }, (_, index) => String(index + 1));
      const seen = [];
      @Controller()
      class Passing {
        @Get('books') pass(@Req() request, @Next() next) {
          seen.push(request.route.path);
          next();
        }
      }
      const api = await boot('express', [Passing], { sources, versions });
      expect([(await api.get('/v2/books')).body.message, seen]).toEqual([
        'Cannot GET /v2/books',
        ['/v2/books'],
      ]);
      const { stack } = api.app.getHttpAdapter().getInstance()[NEST > 10 ? 'router' : '_router'];
      expect(stack.map(({ route }) => route?.path)).toEqual(
        expect.arrayContaining(['/v1/books', '/v3/books']),
      );
    },
  );
});
