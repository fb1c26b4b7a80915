import { Catch, Controller, Get, UseFilters } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { ApiVersionException, Deprecated, Version } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, brief, clockAt, EchoController, v } from '../support/app';

const link = 'https://example.com/to-v2';
const versions = [
  { version: '1', deprecatedAt: '2025-01-01', sunsetAt: '2026-01-01', link },
  '2',
  '3',
];
const options = { versions, now: clockAt('2026-06-01').now };

describe.each(ADAPTERS)('refusals on %s', (adapter) => {
  it.each([
    [
      undefined,
      400,
      { code: 'version_required', detail: expect.stringContaining('X-API-Version: 3') },
    ],
    ['1..2', 400, { code: 'version_malformed', requestedVersion: '1..2' }],
    ['2, 3', 400, { code: 'version_ambiguous' }],
    ['9', 400, { code: 'version_unsupported', requestedVersion: '9' }],
    ['2', 400, { code: 'endpoint_not_in_version', requestedVersion: '2', availableIn: ['3'] }],
    [
      '1',
      410,
      { code: 'version_sunset', sunsetAt: '2026-01-01T00:00:00.000Z', successor: '3', link },
    ],
  ])('answer version %s with a problem', async (version, status, members) => {
    const api = await boot(adapter, [answering('a', 'a', '3')], options);
    const answer = await api.get('/a', version ? v(version) : {});
    expect(answer).toMatchObject({
      status,
      body: {
        status,
        type: `urn:api-versioning:${members.code}`,
        supportedVersions: ['2', '3'],
        latestVersion: '3',
        ...members,
      },
      headers: {
        'content-type': 'application/problem+json; charset=utf-8',
        vary: 'X-API-Version',
        'api-supported-versions': '3',
      },
    });
    expect(answer.headers['api-version']).toBeUndefined();
  });

  it('sunset one endpoint without its version', async () => {
    const gone = answering(
      'a',
      'a',
      { since: '2' },
      Deprecated({ sunsetAt: '2026-05-01', versions: '2' }),
    );
    const api = await boot(adapter, [gone, EchoController], options);
    expect(await api.get('/a', v('2'))).toMatchObject({
      status: 410,
      body: { code: 'endpoint_sunset', availableIn: ['3'] },
      headers: { sunset: 'Fri, 01 May 2026 00:00:00 GMT' },
    });
    expect(brief(await api.get('/echo', v('2')))).toBe('200 2');
  });

  it("reach the app's filters once, before its guards and without its handler", async () => {
    const seen = [];
    @Catch()
    class Own {
      catch(error, host) {
        seen.push(error instanceof ApiVersionException && error.problem.code);
        host.switchToHttp().getResponse().status(error.getStatus()).send({ oops: error.message });
      }
    }
    @Controller('local')
    @UseFilters(Own)
    class Local {
      @Get() @Version('3') get() {
        seen.push('handler');
      }
    }
    const api = await boot(adapter, [Local, EchoController], options, {
      providers: [{ provide: APP_GUARD, useValue: { canActivate: () => seen.push('guard') } }],
      setUp: (app) => app.useGlobalFilters(new Own()),
    });
    await api.get('/local', v('2'));
    const { body, headers } = await api.get('/echo', v('1'));
    expect(seen).toEqual(['endpoint_not_in_version', 'version_sunset']);
    expect(body.oops).toMatch(/API version 1 was sunset/);
    expect(headers).toMatchObject({
      'content-type': 'application/json; charset=utf-8',
      vary: 'X-API-Version',
    });
  });
});
