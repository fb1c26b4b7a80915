import {
  Controller,
  Get,
  Header,
  NotFoundException,
  Post,
  Redirect,
  Res,
  Sse,
  StreamableFile,
  UnauthorizedException,
  UseGuards,
} from '@nestjs/common';
import { Deprecated, fromPath, VERSION_NEUTRAL } from 'nestjs-api-versioning';
import { of } from 'rxjs';
import { ADAPTERS, answering, boot, brief, clockAt, EchoController, v } from '../support/app';

const link = 'https://example.com/to-v2';
const versions = [
  { version: '1', deprecatedAt: '2026-01-01', sunsetAt: '2027-01-01', link },
  '2',
  '3',
];
const { now } = clockAt('2026-06-01');
const SHARED = Object.freeze({ Vary: 'Cookie' });

@Controller()
class Kinds {
  @Get('ok') ok() {
    return {};
  }
  @Post('ok') create() {
    return {};
  }
  @Get('thrown') thrown() {
    throw new NotFoundException();
  }
  @Get('crash') crash() {
    throw new Error('crash');
  }
  @Get('guarded')
  @UseGuards({
    canActivate() {
      throw new UnauthorizedException();
    },
  })
  guarded() {}
  @Get('redirect') @Redirect('/ok') redirect() {}
  @Get('stream') stream() {
    return new StreamableFile(Buffer.from('bytes'));
  }
  @Sse('events') events() {
    return of({ data: 'a' });
  }
  @Get('own') own(@Res() response) {
    response.send('own');
  }
  @Get('raw') raw(@Res() response) {
    (response.raw ?? response).writeHead(200, 'Fine', SHARED).end();
  }
  @Get('pairs') pairs(@Res() response) {
    (response.raw ?? response).writeHead(200, ['Vary', 'Cookie']).end();
  }
  @Get('paged')
  @Header('Link', '</paged?page=2>; rel="next"')
  @Header('Vary', 'Cookie, x-api-version')
  paged() {}
}

describe.each(ADAPTERS)('response headers on %s', (adapter) => {
  it('are on every kind of response', async () => {
    const api = await boot(adapter, [Kinds], { versions, now });
    const kinds = [
      ['/ok', 200],
      ['/ok', 200, { method: 'HEAD' }],
      ['/ok', 400, { method: 'POST', body: '{' }],
      ['/thrown', 404],
      ['/crash', 500],
      ['/guarded', 401],
      ['/redirect', 302],
      ['/stream', 200],
      ['/events', 200],
      ['/own', 200],
      ['/raw', 200],
      ['/pairs', 200],
    ];
    for (const [path, status, init] of kinds) {
      expect({ path, ...(await api.send(path, { headers: v('V1.0'), ...init })) }).toMatchObject({
        path,
        status,
        headers: {
          'api-version': '1',
          'api-state': 'deprecated',
          'api-supported-versions': '2, 3',
          'api-deprecated-versions': '1',
          deprecation: '@1767225600',
          sunset: 'Fri, 01 Jan 2027 00:00:00 GMT',
          link: `<${link}>; rel="deprecation"`,
          vary: /raw|pairs/.test(path)
            ? 'Cookie, X-API-Version'
            : expect.stringMatching(/X-API-Version$/),
        },
      });
    }
  });

  it("merge with the app's and with CORS, which exposes them", async () => {
    const setUp = (app) => app.enableCors({ origin: true, exposedHeaders: ['X-Total'] });
    const api = await boot(adapter, [Kinds], { versions, now }, { setUp });
    const origin = 'https://app.example.com';
    const paged = await api.get('/paged', v('1'));
    expect(paged.headers.link).toBe(`</paged?page=2>; rel="next", <${link}>; rel="deprecation"`);
    expect(paged.headers.vary).toBe('Cookie, x-api-version');
    const { headers } = await api.get('/ok', { origin, ...v('1') });
    expect(headers.vary).toBe('Origin, X-API-Version');
    expect(headers['access-control-expose-headers']).toBe(
      'X-Total, API-Version, API-State, API-Supported-Versions, API-Deprecated-Versions, Deprecation, Sunset, Vary, Link',
    );
    const preflight = await api.send('/ok', {
      method: 'OPTIONS',
      headers: { origin, 'access-control-request-method': 'GET' },
    });
    expect([preflight.status, preflight.headers['api-version']]).toEqual([204, undefined]);
  });

  it("list only this route's versions, and leave out an empty list", async () => {
    const api = await boot(adapter, [answering('a', 'a', '3')], { versions, now });
    const { headers } = await api.get('/a', v('3'));
    expect(headers['api-supported-versions']).toBe('3');
    expect(Object.keys(headers).filter((it) => /deprecat|sunset|link/.test(it))).toEqual([]);
  });

  it('follow the clock with no restart', async () => {
    const clock = clockAt('2025-12-31T23:59:59.999Z');
    const api = await boot(adapter, [EchoController], {
      versions,
      now: clock.now,
      defaultVersion: 'oldest',
    });
    expect((await api.get('/echo')).headers).toMatchObject({
      'api-state': 'stable',
      deprecation: '@1767225600',
    });
    clock.set('2026-01-01');
    expect((await api.get('/echo')).headers['api-state']).toBe('deprecated');
    clock.set('2026-12-31T23:59:59.999Z');
    expect(brief(await api.get('/echo', v('1')))).toBe('200 1');
    clock.set('2027-01-01');
    expect(brief(await api.get('/echo', v('1')))).toBe('410 version_sunset');
    const { body, headers } = await api.get('/echo');
    expect([body.version, headers['api-deprecated-versions']]).toEqual(['2', undefined]);
  });

  it.each([
    ['2027-01-01T12:00', 'Fri, 01 Jan 2027 12:00:00 GMT'],
    ['2027-01-01T12:00:00+02:00', 'Fri, 01 Jan 2027 10:00:00 GMT'],
    [new Date(1798761600000), 'Fri, 01 Jan 2027 00:00:00 GMT'],
  ])('read the moment %s', async (sunsetAt, expected) => {
    const api = await boot(adapter, [EchoController], {
      versions: [{ version: '1', sunsetAt }],
      now,
    });
    expect((await api.get('/echo', v('1'))).headers.sunset).toBe(expected);
  });

  it("take the earlier of a version's and an endpoint's dates", async () => {
    const dates = Deprecated({
      deprecatedAt: '2026-03-01',
      sunsetAt: '2026-09-01',
      versions: ['1', '2'],
      successor: '/b',
    });
    const api = await boot(adapter, [answering('a', 'a', undefined, dates)], { versions, now });
    const sunset = 'Tue, 01 Sep 2026 00:00:00 GMT';
    expect((await api.get('/a', v('1'))).headers).toMatchObject({
      deprecation: '@1767225600',
      sunset,
    });
    expect((await api.get('/a', v('2'))).headers).toMatchObject({
      deprecation: '@1772323200',
      sunset,
      'api-deprecated-versions': '1, 2',
      link: '</b>; rel="successor-version"',
    });
    expect((await api.get('/a', v('3'))).headers['api-state']).toBe('stable');
  });

  it('say @0 for a deprecation with no date, on a class or a neutral route too', async () => {
    @Deprecated()
    @Controller('old')
    class Old extends EchoController {}
    const api = await boot(adapter, [
      Old,
      answering('n', 'neutral', VERSION_NEUTRAL, Deprecated()),
    ]);
    expect((await api.get('/old', v('3'))).headers).toMatchObject({
      deprecation: '@0',
      'api-state': 'deprecated',
    });
    const { headers } = await api.get('/neutral');
    expect([headers.deprecation, headers['api-version']]).toEqual(['@0', undefined]);
  });

  it("link to the successor's own URL, with the client's text escaped", async () => {
    const api = await boot(adapter, [answering('a', 'a/:id')], {
      versions,
      now,
      sources: [fromPath()],
    });
    expect((await api.get('/v1/a/x>;rel="y"?secret=1')).headers.link).toBe(
      `<${link}>; rel="deprecation", </v2/a/x%3E;rel=%22y%22>; rel="successor-version"`,
    );
  });
});
