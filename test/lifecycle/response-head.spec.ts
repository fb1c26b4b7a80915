import { Controller, Get, Res, UseInterceptors } from '@nestjs/common';
import { ApiLifecycleInterceptor, Deprecated } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, clockAt, v } from '../support/app';

describe.each(ADAPTERS)('the head of a response on %s', (adapter) => {
  it("never has a Sunset before its Deprecation, when the version ends before the endpoint's date", async () => {
    const versions = [{ version: '1', sunsetAt: '2027-01-01' }, '2'];
    const late = answering('a', 'a', undefined, Deprecated({ deprecatedAt: '2028-01-01' }));
    const api = await boot(adapter, [late], { versions, now: clockAt('2026-06-01').now });
    expect((await api.get('/a', v('1'))).headers).toMatchObject({
      deprecation: `@${Date.parse('2027-01-01') / 1000}`,
      sunset: 'Fri, 01 Jan 2027 00:00:00 GMT',
    });
    expect((await api.get('/a', v('2'))).headers.deprecation).toBe(
      `@${Date.parse('2028-01-01') / 1000}`,
    );
  });

  const writing = (headers) => {
    @Controller()
    class Raw {
      @Get() get(@Res() response) {
        setImmediate(() => (response.raw ?? response).writeHead(200, headers).end());
      }
    }
    return Raw;
  };

  it.each([
    ['names and values in turn', ['Vary', ['Origin', 'Cookie'], 'Set-Cookie', ['a=1', 'b=2']]],
    [
      'repeated names',
      ['Vary', 'Origin', 'Set-Cookie', 'a=1', 'vary', 'Cookie', 'set-cookie', 'b=2'],
    ],
    [
      'pairs',
      [
        ['Vary', ['Origin', 'Cookie']],
        ['Set-Cookie', 'a=1'],
        ['Set-Cookie', 'b=2'],
      ],
    ],
    ['an object', { Vary: ['Origin', 'Cookie'], 'Set-Cookie': 'a=1', 'set-cookie': 'b=2' }],
  ])('keeps what writeHead is given as %s', async (_, given) => {
    const { headers } = await (await boot(adapter, [writing(given)])).get('/', v('1'));
    expect(headers).toMatchObject({
      vary: 'Origin, Cookie, X-API-Version',
      'set-cookie': ['a=1', 'b=2'],
      'api-version': '1',
    });
    expect(headers.cookie).toBeUndefined();
  });

  it('goes out, and the failure is logged, when the work on it throws', async () => {
    let isBroken = false;
    const now = () => (isBroken ? null : new Date());
    const setUp = (app) => app.use((_q, _s, next) => ((isBroken = true), next()));
    const api = await boot(adapter, [writing({ 'X-Own': 'a' })], { now, usage: {} }, { setUp });
    const { status, headers } = await api.get('/', v('1'));
    isBroken = false;
    expect([status, headers['x-own']]).toEqual([200, 'a']);
    expect(api.logs.join()).toMatch(/Could not add the lifecycle headers/);
  });

  it('can be read by the handler where the app names the interceptor, and goes out once', async () => {
    @Controller()
    class Reading {
      @Get('named') @UseInterceptors(ApiLifecycleInterceptor) named(@Res({ passthrough: true }) r) {
        return ['API-Version', 'Deprecation', 'Vary'].map((name) => r.getHeader(name));
      }
      @Get('plain') plain() {
        return [];
      }
    }
    const link = 'https://example.com/a';
    const versions = [{ version: '1', deprecatedAt: '2026-01-01', link }, '2'];
    const api = await boot(adapter, [Reading], { versions });
    const [named, plain] = [await api.get('/named', v('1')), await api.get('/plain', v('1'))];
    expect(named.body).toEqual(['1', '@1767225600', 'X-API-Version']);
    for (const name of ['api-version', 'api-supported-versions', 'deprecation', 'link', 'vary'])
      expect([name, named.headers[name]]).toEqual([name, String(plain.headers[name])]);
  });
});
