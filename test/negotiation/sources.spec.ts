import { Body, Controller, Get, Post, Query, Req, ValidationPipe } from '@nestjs/common';
import { IsOptional } from 'class-validator';
import {
  CurrentVersion,
  fromHeader,
  fromHost,
  fromMediaType,
  fromPath,
  fromQuery,
  fromRequest,
} from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, brief, EchoController, v } from '../support/app';

const CHROMIUM =
  'text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,image/apng,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7';

describe.each(ADAPTERS)('sources on %s', (adapter) => {
  async function expectAnswers(options, cases, controllers = [EchoController]) {
    const api = await boot(adapter, controllers, { defaultVersion: '1', ...options });
    for (const [request, expected] of cases) {
      const [path, headers] =
        typeof request === 'string' ? [request, {}] : [request.path ?? '/echo', request];
      expect([request, brief(await api.get(path, headers))]).toEqual([request, expected]);
    }
    return api;
  }

  it('say that the header is too long, where its version is fine', async () => {
    const api = await boot(adapter, [EchoController], { sources: [fromMediaType()] });
    const accept = `application/json;version=1;pad=${'x'.repeat(4096)}`;
    expect((await api.get('/echo', { accept })).body).toMatchObject({
      code: 'version_malformed',
      detail: 'The header or parameter that names the API version is too long.',
    });
  });

  it('read a header as clients and proxies send it', () =>
    expectAnswers({}, [
      [{ 'X-Api-VERSION': '  V2 ' }, '200 2'],
      [v('"2"'), '200 2'],
      [v('2, 2.0'), '200 2'],
      [v(['2', 'v2']), '200 2'],
      [v(['2', '']), '200 2'],
      [v(' , '), '200 1'],
      [v(['2', '3']), '400 version_ambiguous'],
      [v('2, 9'), '400 version_unsupported'],
    ]));

  it('read a query parameter', () =>
    expectAnswers({ sources: [fromQuery()] }, [
      ['/echo?a=b&version=%762', '200 2'],
      ['/echo?version=2&version=2.0', '200 2'],
      ['/echo?version=', '200 1'],
      ['/echo?version[]=2', '200 2'],
      ['/echo?version=2&version=3', '400 version_ambiguous'],
      ['/echo?version[a]=2', '400 version_malformed'],
      ['/echo?version=%E0%A4%A', '400 version_malformed'],
    ]));

  it('keep the query parameter from a strict DTO', async () => {
    class Filter {
      @IsOptional() page;
    }
    @Controller()
    class Listing {
      @Get() list(
        @Query(new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true })) query: Filter,
      ) {
        return query;
      }
    }
    const api = await boot(adapter, [Listing], { sources: [fromQuery('api-version')] });
    expect((await api.get('/?api-version=2&page=3')).body).toEqual({ page: '3' });
  });

  it('read the host', () =>
    expectAnswers({ sources: [fromHost('v{version}.api.example.com')] }, [
      [{ host: 'v2.api.example.com' }, '200 2'],
      [{ host: 'V2.0.API.example.com.:8443' }, '200 2'],
      [{ host: 'api.example.com' }, '200 1'],
      [{ host: '[::1]:3000' }, '200 1'],
      [{ host: 'v2.api.example.com.example.org' }, '200 1'],
      [{ host: 'v9.api.example.com' }, '404 version_unsupported'],
    ]));

  it("read the app's own place, after the body is parsed", async () => {
    @Controller()
    class Rpc {
      @Post() call() {
        return 'called';
      }
    }
    const sources = [fromRequest(({ body }) => body.version, { vary: ['Cookie'] })];
    const api = await boot(adapter, [Rpc], { sources });
    expect((await api.post('/', { version: 2 })).headers).toMatchObject({
      'api-version': '2',
      vary: 'Cookie',
    });
    expect(brief(await api.post('/', { version: { toString: 1 } }))).toBe('400 version_malformed');
  });

  it('follow RFC 9110 in Accept', () => {
    const accept = (value, path = '/echo') => ({ accept: value, path });
    return expectAnswers(
      { sources: [fromMediaType({ vendor: 'shop', parameter: 'v' })] },
      [
        [accept(CHROMIUM), '200 1'],
        [accept('Application/VND.Shop.V2+JSON'), '200 2'],
        [accept('application/json ; charset=utf-8 ; V="2"'), '200 2'],
        [accept('application/json;note="a,b;v=3";v=2'), '200 2'],
        [accept('application/vnd.shop+json;v=3'), '200 3'],
        [accept('application/vnd.other.v2+json;v=2'), '200 1'],
        [accept('application/json;v=2;q=0.4, application/vnd.shop.v3+json;Q=0.5'), '200 3'],
        [accept('application/json;v=9, application/json;v=2;q=0.1'), '200 2'],
        [accept('application/json;v=3, application/json;v=2;q=0.1', '/old'), '200 old'],
        [accept('application/json;v=3', '/old'), '406 endpoint_not_in_version'],
        [accept('application/json;v=9, */*;q=0.1'), '406 version_unsupported'],
        [accept('application/json;v=2;q=0, */*'), '200 1'],
        [accept('application/json;v=1;q=0, */*'), '406 version_unsupported'],
        [accept('application/vnd.shop.v2+json;v=3'), '400 version_ambiguous'],
        [accept('application/vnd.shop.voucher+json'), '200 1'],
        [accept('application/vnd.shop.video+json;v=2'), '200 2'],
        [accept('text/html;v=2;q=0, application/json;v=2'), '200 2'],
        [accept('text/html;v=1;q=0, */*'), '200 1'],
        [accept('*/*;v=2;q=0, application/json;v=2'), '200 2'],
        [accept('application/vnd.shop.v2+json;q=0, application/json;v=2'), '200 2'],
        [accept('application/json;v=2;q=0, */*;v=2'), '406 version_unsupported'],
      ],
      [EchoController, answering('old', 'old', ['1', '2'])],
    );
  });

  it("parse a vendor body with the app's parser, and answer in the negotiated type", async () => {
    @Controller()
    class Books {
      @Post() create(@Body() body, @Req() { headers, rawBody }) {
        return { ...body, type: headers['content-type'], raw: String(rawBody) };
      }
    }
    const api = await boot(
      adapter,
      [Books],
      { sources: [fromMediaType({ vendor: 'shop' })] },
      { appOptions: { rawBody: true } },
    );
    const type = 'application/vnd.shop.v2+json';
    expect(await api.post('/', { a: 1 }, { 'content-type': type })).toMatchObject({
      body: { a: 1, type, raw: '{"a":1}' },
      headers: { 'content-type': `${type}; charset=utf-8`, vary: 'Accept, Content-Type' },
    });
    const { headers } = await api.post(
      '/',
      {},
      { 'content-type': type, accept: 'application/json;version=v2' },
    );
    expect(headers['content-type']).toBe('application/json; version=2; charset=utf-8');
    expect(brief(await api.post('/', {}, { 'content-type': 'application/vnd.shop.v9+json' }))).toBe(
      '415 version_unsupported',
    );
  });

  it.each([
    ['application/json;version=1', 'application/json;version=2', '400 version_ambiguous'],
    ['application/vnd.shop.v1+json', 'application/vnd.shop.v2+json', '400 version_ambiguous'],
    ['application/json;version=9', 'application/json;version=2', '415 version_unsupported'],
    ['application/json;version=1', '*/*;version=2, */*;version=1;q=0.1', '201 1'],
    ['application/json', 'application/json;version=2', '201 2'],
    ['text/plain;version=4.0', 'application/json;version=2', '201 2'],
    ['application/vnd.shop.voucher+json', '*/*', '201 3'],
  ])(
    'never read a body sent as %s in the version of Accept: %s',
    async (type, accept, expected) => {
      @Controller()
      class Prices {
        @Post() create(@CurrentVersion() version) {
          return version;
        }
      }
      const sources = [fromMediaType({ vendor: 'shop' })];
      const api = await boot(adapter, [Prices, EchoController], { sources, defaultVersion: '3' });
      expect(brief(await api.post('/', { price: 5 }, { 'content-type': type, accept }))).toBe(
        expected,
      );
      expect((await api.get('/echo', { 'content-type': type, accept })).status).toBe(200);
    },
  );

  it('reject a conflict, unless Accept lists the other version too', () =>
    expectAnswers({ sources: [fromMediaType(), fromPath(), fromQuery()] }, [
      ['/v2/echo?version=2', '200 2'],
      ['/v2/echo?version=3', '400 version_ambiguous'],
      [{ path: '/v2/echo', accept: '*/*;version=3' }, '400 version_ambiguous'],
      [{ path: '/v2/echo', accept: '*/*;version=3, */*;version=2;q=0.5' }, '200 2'],
    ]));

  it('let the first source win when told to', () =>
    expectAnswers({ sources: [fromQuery(), fromHeader()], onConflict: 'first' }, [
      [{ path: '/echo?version=2', ...v('3') }, '200 2'],
      [{ path: '/echo?version=9', ...v('3') }, '400 version_unsupported'],
      [v('3'), '200 3'],
    ]));

  it('round a date down to a release that is not beta', () => {
    const versions = ['2025-01-15', '2025-06-26.acacia', { version: '2025-09-01', stage: 'beta' }];
    return expectAnswers({ versions, matching: 'nearest', defaultVersion: 'latest' }, [
      [v('2025-06-25'), '200 2025-01-15'],
      [v('2025-06-26'), '200 2025-06-26.acacia'],
      [v('2030-01-01'), '200 2025-06-26.acacia'],
      [v('2025-09-01'), '400 beta_required'],
      [v('2025-01-14'), '400 version_unsupported'],
      [v('2025-02-30'), '400 version_malformed'],
      [v('2026'), '400 version_unsupported'],
    ]);
  });

  it('serve the newest compatible version of a major', () => {
    const versions = ['1.0', '1.9', '1.10', { version: '1.11', stage: 'beta' }, '2.0-rc1', '2.0'];
    return expectAnswers({ versions, matching: 'compatible' }, [
      [v('1'), '200 1.10'],
      [v('1.9.5'), '200 1.10'],
      [v('2.0-rc1'), '200 2.0'],
      [{ ...v('1.11'), 'x-beta': 'true' }, '200 1.11'],
      [v('1.12'), '400 version_unsupported'],
      [v('3'), '400 version_unsupported'],
    ]);
  });

  it('refuse nonsense, and echo it only cut short and as text', async () => {
    const sources = [fromPath(), fromHeader(), fromQuery(), fromMediaType({ vendor: 'shop' })];
    const api = await boot(adapter, [EchoController], { sources, defaultVersion: '1' });
    const values = [
      '__proto__',
      'constructor',
      'toString',
      '<script>alert(1)</script>',
      '9'.repeat(65),
      '1,'.repeat(3000),
      '\xff\xfe',
      '-1',
      '1e3',
      '0x1',
    ];
    for (const value of values) {
      const escaped = encodeURIComponent(value).slice(0, 9000);
      for (const { status, body, text } of [
        await api.get('/echo', v(value)),
        await api.get(`/echo?version=${escaped}%0d%0aX:%20y`),
        await api.get('/echo', { accept: `application/json;version="${value}"` }),
        await api.get(`/v9${escaped}/echo`),
      ]) {
        expect([400, 404, 406]).toContain(status);
        expect(body.requestedVersion).toMatch(/^[^<>\r\n\x80-\xff]{1,64}$/);
        expect(text.length).toBeLessThan(500);
      }
    }
  });
});
