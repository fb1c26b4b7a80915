import {
  All,
  Catch,
  Controller,
  Get,
  Head,
  HostParam,
  Inject,
  Next,
  NotFoundException,
  Options,
  Param,
  ParseIntPipe,
  Req,
  Scope,
  UseFilters,
  UseGuards,
  Version as NestVersion,
  VERSION_NEUTRAL,
} from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { CurrentVersion, fromHeader, fromPath, Version } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, brief, v } from '../support/app';

const MISSING = '400 endpoint_not_in_version';

describe.each(ADAPTERS)('choosing a handler on %s', (adapter) => {
  const answers = (api, path, versions = ['1', '2', '3']) =>
    Promise.all(versions.map(async (version) => brief(await api.get(path, v(version)))));

  it.each([
    ['one version', ['2'], [MISSING, '200 a', MISSING]],
    ['a list', [['1', '3']], ['200 a', MISSING, '200 a']],
    ['no decorator', [undefined], ['200 a', '200 a', '200 a']],
    ['an open range', [{ since: '2' }], [MISSING, '200 a', '200 a']],
    ['a closed range', [{ since: '1', removedIn: '3' }], ['200 a', '200 a', MISSING]],
    ['a later range', [undefined, { since: '2' }], ['200 a', '200 b', '200 b']],
    [
      'a removed replacement',
      [undefined, { since: '2', removedIn: '3' }],
      ['200 a', '200 b', MISSING],
    ],
    ['a name within a range', [{ since: '1' }, '2'], ['200 a', '200 b', '200 a']],
    ['another spelling', ['v2.0'], [MISSING, '200 a', MISSING]],
    ['a name beside a neutral handler', [VERSION_NEUTRAL, '2'], ['200 a', '200 b', '200 a']],
    ['a list with neutral in it', [[VERSION_NEUTRAL, '1']], ['200 a', MISSING, MISSING]],
  ])('serves %s in either order of declaration', async (_, selectors, expected) => {
    const controllers = selectors.map((selector, index) =>
      answering('ab'[index], 'books', selector),
    );
    for (const order of [controllers, controllers.toReversed()]) {
      expect(await answers(await boot(adapter, order), '/books')).toEqual(expected);
    }
  });

  it('lets the method win over the class, wherever the class decorator stands', async () => {
    @Controller()
    @Version('1')
    class Below {
      @Get('a') a() {
        return 'a';
      }
      @Get('b') @Version('2') b() {
        return 'b';
      }
    }
    @Version('3')
    @Controller()
    class Above extends Below {}
    const api = await boot(adapter, [Below]);
    expect(await answers(api, '/a')).toEqual(['200 a', MISSING, MISSING]);
    expect(await answers(api, '/b')).toEqual([MISSING, '200 b', MISSING]);
    expect(await answers(await boot(adapter, [Above]), '/a')).toEqual([MISSING, MISSING, '200 a']);
  });

  it("reads Nest's own decorators, and gives an inherited method the subclass's version", async () => {
    @Controller({ path: 'books', version: '1' })
    class First {
      label = 'first';
      @Get() list() {
        return this.label;
      }
    }
    @Controller({ path: 'books', version: ['2'] })
    class Second extends First {
      label = 'second';
    }
    const third = answering('third', 'books', undefined, NestVersion('3'));
    expect(await answers(await boot(adapter, [Second, third, First]), '/books')).toEqual([
      '200 first',
      '200 second',
      '200 third',
    ]);
  });

  it('serves 40 handlers on one route', async () => {
    const versions = Array.from({ length: 40 }, (_, index) => String(index + 1));
    const api = await boot(
      adapter,
      versions.map((it) => answering(it, 'books', it)),
      { versions },
    );
    expect(await answers(api, '/books', versions)).toEqual(versions.map((it) => `200 ${it}`));
  });

  it('keeps a static route of one version from hiding a parameter route from another', async () => {
    @Controller('books')
    class Books {
      @Get(':id') one(@Param() params) {
        return JSON.stringify(params);
      }
    }
    const search = answering('search', 'books/search', '2');
    for (const order of [
      [Books, search],
      [search, Books],
    ]) {
      expect(await answers(await boot(adapter, order), '/books/search')).toEqual([
        '200 {"id":"search"}',
        '200 search',
        '200 {"id":"search"}',
      ]);
    }
  });

  it('falls to a wildcard and to @All() in the versions that lack the exact route', async () => {
    @Controller()
    class Rest {
      @Get('files/*') @Version('1') files(@Param() params) {
        return [Object.values(params)].flat(2).join('/');
      }
      @All('files/a/b') @Version('3') any() {
        return 'any';
      }
    }
    const api = await boot(adapter, [Rest, answering('exact', 'files/a/b', '2')]);
    expect(await answers(api, '/files/a/b')).toEqual(['200 a/b', '200 exact', '200 any']);
    expect(brief(await api.post('/files/a/b', {}, v('3')))).toBe('200 any');
  });

  it('answers HEAD from the GET handler of a version that has no HEAD handler', async () => {
    @Controller()
    class Heads {
      @Head('books') @Version('2') head() {
        throw new NotFoundException();
      }
    }
    const api = await boot(adapter, [answering('a', 'books'), Heads]);
    expect((await api.send('/books', { method: 'HEAD', headers: v('1') })).status).toBe(200);
    expect((await api.send('/books', { method: 'HEAD', headers: v('2') })).status).toBe(404);
  });

  it('gives each handler its own parameter names, pipes, guards and filters', async () => {
    @Catch()
    class Teapot {
      catch(_error, host) {
        host.switchToHttp().getResponse().status(418).send('teapot');
      }
    }
    @Controller('books')
    class Books {
      @Get(':a/:b') @Version('1') one(@Param('a', ParseIntPipe) a, @Param('b') b) {
        return `${a + 1} ${b}`;
      }
      @Get(':b/:a') @Version('2') two(@Param() params) {
        return JSON.stringify([params.b, params.a]);
      }
      @Get(':x/:y')
      @Version('3')
      @UseGuards({ canActivate: () => false })
      @UseFilters(Teapot)
      three() {}
    }
    expect(await answers(await boot(adapter, [Books]), '/books/7/a%20b')).toEqual([
      '200 8 a b',
      '200 ["7","a b"]',
      '418 teapot',
    ]);
  });

  it('keeps request scope', async () => {
    @Controller({ path: 'scoped', scope: Scope.REQUEST })
    @Version('2')
    class Scoped {
      calls = 0;
      constructor(@Inject(REQUEST) private request) {}
      @Get() get() {
        return `${++this.calls} ${this.request.headers['x-api-version']}`;
      }
    }
    expect(await answers(await boot(adapter, [Scoped]), '/scoped', ['2', 'v2', '1'])).toEqual([
      '200 1 2',
      '200 1 v2',
      MISSING,
    ]);
  });

  it('keeps hosts apart', async () => {
    @Controller({ host: ':tenant.example.com' })
    class Tenants {
      @Get('who') @Version('2') who(@HostParam('tenant') tenant) {
        return tenant;
      }
      @Get('private') only() {
        return 'private';
      }
    }
    const api = await boot(adapter, [answering('anyone', 'who'), Tenants]);
    const host = 'acme.example.com';
    expect((await api.get('/who', { host, ...v('2') })).text).toBe('acme');
    expect((await api.get('/who', { host, ...v('1') })).text).toBe('anyone');
    expect((await api.get('/who', v('2'))).text).toBe('anyone');
    expect((await api.get('/private', v('2'))).body).toMatchObject({ statusCode: 404 });
  });

  it('asks nothing of neutral and excluded routes, and gives them no headers', async () => {
    const controllers = [
      answering('up', 'health', VERSION_NEUTRAL),
      answering('m', 'metrics/:name', '1'),
    ];
    const api = await boot(adapter, controllers, { exclude: ['metrics/*rest'] });
    for (const path of ['/health', '/metrics/cpu']) {
      const { status, headers } = await api.get(path, v('no such version'));
      expect([status, headers['api-version'], headers.vary]).toEqual([200, undefined, undefined]);
    }
  });

  it('varies a neutral catch-all by version where a versioned route could have answered', async () => {
    const api = await boot(adapter, [
      answering('page', '*', VERSION_NEUTRAL),
      answering('b', 'books', '2'),
    ]);
    const { text, headers } = await api.get('/books', v('1'));
    expect([text, headers.vary]).toEqual(['page', 'X-API-Version']);
  });

  it('never checks a preflight that reaches a handler', async () => {
    @Controller()
    class Own {
      @Options('books') options() {
        return 'allowed';
      }
    }
    const api = await boot(adapter, [Own]);
    const preflight = { method: 'OPTIONS', headers: { 'access-control-request-method': 'GET' } };
    expect(brief(await api.send('/books', preflight))).toBe('200 allowed');
    expect(brief(await api.send('/books', { method: 'OPTIONS' }))).toBe('400 version_required');
  });

  it('tells the handler its version', async () => {
    @Controller()
    class Asking {
      @Get('a') a(@CurrentVersion() { isAtLeast, isBefore, ...rest }, @Req() { url }) {
        return {
          ...rest,
          url,
          tests: [isAtLeast('1.10'), isAtLeast('2'), isBefore('1.9'), isBefore('1.11')],
        };
      }
    }
    const api = await boot(adapter, [Asking], {
      versions: ['1.9', '1.10', '2'],
      sources: [fromPath()],
    });
    expect((await api.get('/V1.10.0/a?b=c')).body).toEqual({
      version: '1.10',
      state: 'stable',
      source: 'path',
      url: '/V1.10.0/a?b=c',
      tests: [true, false, false, true],
    });
  });

  it('lets two apps with different catalogs share a controller', async () => {
    const shared = answering('a', 'books', { since: '2' });
    const [one, other] = await Promise.all([
      boot(adapter, [shared], { versions: ['1', '2'] }),
      boot(adapter, [shared], { versions: ['2', '3'], sources: [fromHeader('X-Other')] }),
    ]);
    expect(brief(await one.get('/books', v('3')))).toBe('400 version_unsupported');
    expect(brief(await other.get('/books', { 'x-other': '3' }))).toBe('200 a');
  });

  it("starts under Nest's route conflict policy and specificity order", async () => {
    const appOptions = {
      routeConflictPolicy: { duplicate: 'error' },
      routeResolutionStrategy: 'specificity',
    };
    const controllers = [
      answering('a', 'x/:id', '1'),
      answering('b', 'x/:id', '2'),
      answering('c', 'x/y', '3'),
    ];
    const api = await boot(adapter, controllers, {}, { appOptions });
    expect(await answers(api, '/x/y')).toEqual(['200 a', '200 b', '200 c']);
  });
});

it('passes a request on with @Next() on Express, with its path version', async () => {
  @Controller()
  class Passing {
    @Get('books/new') pass(@Next() next) {
      next();
    }
  }
  const controllers = [
    Passing,
    answering('one', 'books/:id', '1'),
    answering('two', 'books/:id', '2'),
  ];
  const api = await boot('express', controllers, { sources: [fromPath()], defaultVersion: '1' });
  expect(brief(await api.get('/v2/books/new'))).toBe('200 two');
});
