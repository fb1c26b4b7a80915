import { ForbiddenException } from '@nestjs/common';
import { ADAPTERS, boot, brief, clockAt, EchoController, v } from '../support/app';

const versions = [
  { version: '1', sunsetAt: '2026-01-01' },
  '2',
  '3',
  { version: '4', stage: 'beta' },
];
const base = { versions, defaultVersion: 'latest', now: clockAt('2026-06-01').now };

describe.each(ADAPTERS)('versions by client on %s', (adapter) => {
  it.each([
    ['at once', (value) => value()],
    ['later', async (value) => (await new Promise(setImmediate), value())],
  ])('come from a pin that answers %s', async (_, answer) => {
    const resolve = ({ headers: { authorization } }) =>
      answer(() => {
        if (authorization === 'crash') throw new Error('the database is down');
        if (authorization === 'banned') throw new ForbiddenException();
        return authorization;
      });
    const api = await boot(adapter, [EchoController], { ...base, pin: { resolve } });
    const as = (authorization, headers = {}) => api.get('/echo', { authorization, ...headers });
    expect(await as('2')).toMatchObject({
      body: { version: '2', source: 'pin' },
      headers: { vary: 'X-API-Version, X-Beta, Authorization' },
    });
    expect(await api.get('/echo')).toMatchObject({
      body: { version: '3', source: 'default' },
      headers: { vary: 'X-API-Version, X-Beta, Authorization' },
    });
    expect(brief(await as('crash', v('2')))).toBe('200 2');
    expect(brief(await as('2', { 'x-beta': 'true' }))).toBe('200 4');
    expect(brief(await as('1'))).toBe('410 version_sunset');
    expect(brief(await as('9'))).toBe('400 version_unsupported');
    expect([(await as('crash')).status, (await as('banned')).status]).toEqual([500, 403]);
    expect(api.logs.join()).toContain('the database is down');
  });

  it('let a pin read what middleware found out', async () => {
    const pin = { resolve: (request) => (request.raw ?? request).tenant, vary: ['X-Tenant'] };
    const configure = (consumer) =>
      consumer.apply((request, _response, next) => ((request.tenant = '2'), next())).forRoutes('*');
    const api = await boot(adapter, [EchoController], { pin }, { configure });
    expect((await api.get('/echo')).headers).toMatchObject({
      'api-version': '2',
      vary: 'X-API-Version, X-Tenant',
    });
  });

  it('close a version to the clients that admit turns away', async () => {
    const admit = async ({ headers }, version) =>
      headers.authorization === 'veteran' || version !== '2';
    const api = await boot(adapter, [EchoController], { ...base, admit });
    const admitted = await api.get('/echo', { authorization: 'veteran', ...v('2') });
    expect([admitted.status, admitted.headers.vary]).toEqual([
      200,
      'X-API-Version, X-Beta, Authorization',
    ]);
    const closed = await api.get('/echo', v('v2'));
    expect(closed).toMatchObject({
      status: 410,
      body: { code: 'version_closed' },
      headers: { 'cache-control': 'no-store' },
    });
    expect(closed.headers['api-version']).toBeUndefined();
  });
});
