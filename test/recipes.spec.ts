import { Module } from '@nestjs/common';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { ADAPTERS, boot, brief, clockAt, EchoController, start, v } from './support/app';
import { documentsOf } from './support/openapi';
import { runSnippet } from './support/snippets';

const recipe = (marker, given = {}) => runSnippet('docs/recipes.md', marker, given);
const { now } = clockAt('2026-06-01');

describe.each(ADAPTERS)('the recipe, on %s, for', (adapter) => {
  it('a date header, betas and an error shape of your own', async () => {
    const api = await boot(adapter, [EchoController], { ...recipe("'X-State'").options, now });
    const get = (version, headers = {}) => api.get('/echo', { 'x-version': version, ...headers });
    expect((await get('2025-01-15')).headers).toMatchObject({
      'x-version': '2025-01-15',
      'x-state': 'deprecated',
      deprecation: 'true',
    });
    expect((await get('2026-09-01')).body.errors[0].code).toBe('beta_required');
    expect((await get('2026-09-01', { 'x-beta': 'true' })).headers['x-state']).toBe('beta');
    expect((await get('2026-03-01', { 'x-beta': 'true' })).body.errors[0].code).toBe(
      'beta_invalid',
    );
    const details = { latestVersion: '2026-03-01', sunsetAt: '2026-01-15T00:00:00.000Z' };
    expect(await get('2024-01-15')).toMatchObject({
      status: 410,
      body: { errors: [{ code: 'version_sunset', details }] },
    });
    expect(brief(await api.get('/v2/echo'))).toBe('200 2');
    expect(Object.keys(await documentsOf(api))).toEqual([
      '2',
      '2025-01-15',
      '2026-03-01',
      '2026-09-01',
    ]);
  });

  it('deprecation by endpoint', async () => {
    const { options, ReportsController } = recipe('ReportsController');
    const clock = clockAt('2026-06-01');
    const api = await boot(adapter, [ReportsController], { ...options, now: clock.now });
    const link = { rel: 'deprecation', url: 'https://example.com/reports' };
    expect(await api.get('/reports')).toMatchObject({
      headers: { deprecation: '@1767225600', sunset: 'Fri, 01 Jan 2027 00:00:00 GMT' },
      body: {
        data: [],
        meta: {
          deprecation: { at: '2026-01-01T00:00:00.000Z', sunset: '2027-01-01T00:00:00.000Z', link },
        },
      },
    });
    clock.set('2027-01-01');
    expect(brief(await api.get('/reports'))).toBe('400 endpoint_sunset');
  });

  it('a required date and the next version', async () => {
    const api = await boot(adapter, [EchoController], {
      ...recipe('Api-Next-Version').options,
      now,
    });
    expect((await api.get('/echo')).status).toBe(400);
    expect((await api.get('/echo', { 'api-version': '2025-06-01' })).headers).toMatchObject({
      deprecation: 'Sun, 01 Feb 2026 00:00:00 GMT',
      'api-next-version': '2026-02-01',
    });
    expect(await api.get('/echo', { 'api-version': '2024-06-01' })).toMatchObject({
      status: 410,
      body: { nextVersion: '2026-02-01' },
    });
  });

  it('media types', async () => {
    const api = await boot(adapter, [EchoController], recipe('fromMediaType').options);
    const get = async (accept) => brief(await api.get('/echo', { accept }));
    expect(await get('application/vnd.shop.v2+json')).toBe('200 2');
    expect(await get('application/json;version=1;q=0.5, application/json;version=2')).toBe('200 2');
    expect(await get('application/vnd.shop.v3+json')).toBe('406 version_unsupported');
  });

  it('an API key pinned to a date', async () => {
    class ApiKeys {
      async creationDate(key) {
        return { 'Bearer old': '2025-08-09' }[key];
      }
    }
    @Module({ providers: [ApiKeys], exports: [ApiKeys] })
    class ApiKeysModule {}
    @Module({
      imports: [recipe('ApiKeysModule', { ApiKeys, ApiKeysModule }).versioning],
      controllers: [EchoController],
    })
    class App {}
    const api = await start(adapter, App);
    expect(brief(await api.get('/echo', { authorization: 'Bearer old' }))).toBe('200 2025-06-26');
    expect(brief(await api.get('/echo', { authorization: 'Bearer old', ...v('2025-03-01') }))).toBe(
      '200 2025-01-15',
    );
    expect(brief(await api.get('/echo', { authorization: 'Bearer new' }))).toBe('200 2026-02-01');
  });

  it('a mobile backend', async () => {
    const { options } = recipe('fromAppVersion', { AdminGuard: { canActivate: () => true } });
    const clock = clockAt('2026-06-01');
    const api = await boot(adapter, [EchoController], { ...options, now: clock.now });
    const get = (platform, release) =>
      api.get('/echo', { 'x-platform': platform, 'x-app-version': release });
    expect(brief(await get('iOS', '1.5'))).toBe('200 1');
    expect(brief(await get('Android', '1.5'))).toBe('426 version_closed');
    expect((await get('Android', '3.9')).headers.sunset).toBe('Tue, 01 Sep 2026 00:00:00 GMT');
    expect(brief(await get('Android', '3.11.0'))).toBe('426 version_closed');
    expect(brief(await get('Android', '3.11.0+45'))).toBe('426 version_closed');
    expect(brief(await get('Android', '3.11.1'))).toBe('200 2');
    expect((await api.get('/lifecycle')).text).toContain('android 3.9');
    clock.set('2026-09-01');
    expect(brief(await get('Android', '3.9'))).toBe('426 version_sunset');
    expect(brief(await get('iOS', '3.9'))).toBe('200 2');
  });

  it('Scalar', async () => {
    // Scalar is no dependency, so the page is replaced by the configuration that it would be given.
    const apiReference = (configuration) => (_request, response) =>
      response.end(JSON.stringify(configuration));
    const { serveReference } = recipe('apiReference', { apiReference, VersionedSwaggerModule });
    const api = await boot(adapter, [EchoController], {}, { setUp: serveReference });
    const { sources } = JSON.parse((await api.get('/reference')).text);
    const answers = await Promise.all(sources.map(({ url }) => api.get(url)));
    expect(answers.map(({ body }) => body.info.version)).toEqual(['3', '2', '1']);
  });

  it('one controller over a service for each generation', async () => {
    class FlatPricing {
      quote() {
        return 'flat';
      }
    }
    class TieredPricing {
      quote() {
        return 'tiered';
      }
    }
    const { options, PricesController } = recipe('PricesController', {
      FlatPricing,
      TieredPricing,
    });
    const api = await boot(adapter, [PricesController], options, {
      providers: [FlatPricing, TieredPricing],
    });
    const answers = await Promise.all(
      [v('1'), v('2'), v('3'), {}].map((headers) => api.get('/prices', headers)),
    );
    expect(answers.map(brief)).toEqual([
      '200 flat',
      '200 flat',
      '200 tiered',
      '412 version_required',
    ]);
  });
});
