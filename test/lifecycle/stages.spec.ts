import { Beta, Deprecated } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, brief, clockAt, EchoController, v } from '../support/app';

const versions = ['1', { version: '2', stage: 'beta' }, { version: '3', stage: 'beta' }];
const beta = (value = 'true') => ({ 'x-beta': value });

describe.each(ADAPTERS)('the lifecycle on %s', (adapter) => {
  it('serves betas only to those who opt in', async () => {
    const api = await boot(adapter, [EchoController, answering('new', 'new', '1', Beta())], {
      versions,
      defaultVersion: 'latest',
    });
    expect(brief(await api.get('/echo'))).toBe('200 1');
    expect(brief(await api.get('/echo', v('2')))).toBe('400 beta_required');
    expect(brief(await api.get('/echo', { ...v('2'), ...beta('false') }))).toBe(
      '400 beta_required',
    );
    expect(brief(await api.get('/echo', { ...v('2'), ...beta('TRUE, true') }))).toBe('200 2');
    expect(brief(await api.get('/echo', { ...v('1'), ...beta() }))).toBe('200 1');
    expect(brief(await api.get('/echo', { ...v('1'), ...beta('yes') }))).toBe('400 beta_invalid');
    expect(brief(await api.get('/echo', beta('true, false')))).toBe('400 beta_invalid');
    expect(await api.get('/echo', beta())).toMatchObject({
      body: { version: '3', source: 'beta' },
      headers: {
        'api-state': 'beta',
        'api-supported-versions': '1',
        vary: 'X-API-Version, X-Beta',
      },
    });
    expect(brief(await api.get('/new'))).toBe('400 beta_required');
    expect((await api.get('/new', { ...v('1'), ...beta() })).headers['api-state']).toBe('beta');
  });

  it('refuses a needless opt-in when strict, but not for a beta endpoint or an unnamed version', async () => {
    const options = { defaultVersion: '1', beta: { header: 'Preview', strict: true } };
    const api = await boot(
      adapter,
      [EchoController, answering('new', 'new', undefined, Beta())],
      options,
    );
    expect(brief(await api.get('/echo', { ...v('1'), preview: 'true' }))).toBe('400 beta_invalid');
    expect(brief(await api.get('/new', { ...v('1'), preview: 'true' }))).toBe('200 new');
    expect(brief(await api.get('/echo', { preview: 'true' }))).toBe('200 1');
  });

  it('opens betas to everyone with beta: false', async () => {
    const api = await boot(adapter, [EchoController], { versions, beta: false });
    expect((await api.get('/echo', { ...v('2'), ...beta('?') })).headers).toMatchObject({
      'api-state': 'beta',
      vary: 'X-API-Version',
    });
  });

  it('browns out a version or an endpoint, and says when to retry', async () => {
    const clock = clockAt('2026-06-01T09:59:59Z');
    const brownouts = [
      { from: '2026-06-01T10:00', to: '2026-06-01T11:00' },
      { from: '2026-06-01T11:00', to: '2026-06-01T12:00' },
    ];
    const api = await boot(
      adapter,
      [EchoController, answering('a', 'a', undefined, Deprecated({ brownouts }))],
      {
        versions: [{ version: '1', brownouts }, '2'],
        now: clock.now,
      },
    );
    const all = async () => [
      brief(await api.get('/echo', v('1'))),
      brief(await api.get('/echo', v('2'))),
      brief(await api.get('/a', v('2'))),
    ];
    expect(await all()).toEqual(['200 1', '200 2', '200 a']);
    clock.set('2026-06-01T10:00:00Z');
    expect(await all()).toEqual(['410 version_brownout', '200 2', '410 version_brownout']);
    clock.set('2026-06-01T10:30:00Z');
    expect((await api.get('/echo', v('1'))).headers).toMatchObject({
      'retry-after': '5400',
      'cache-control': 'no-store',
    });
    clock.set('2026-06-01T12:00:00Z');
    expect(await all()).toEqual(['200 1', '200 2', '200 a']);
  });

  it('warns of a default version that is sunset', async () => {
    const warningsWith = async (defaultVersion) => {
      const options = { versions: [{ version: '1', sunsetAt: '2020-01-01' }, '2'], defaultVersion };
      const { logs } = await boot(adapter, [EchoController], options);
      return logs.filter((it) => it.includes('default version'));
    };
    expect(await warningsWith('1')).toEqual([expect.stringMatching(/^warn: .* 1 is sunset/)]);
    expect(await warningsWith('oldest')).toEqual([]);
  });

  it('logs the timeline, and warns only of a sunset within 30 days', async () => {
    const api = await boot(
      adapter,
      [answering('a', 'a', undefined, Deprecated({ sunsetAt: '2026-06-02' }))],
      {
        versions: [
          { version: '0', sunsetAt: '2026-01-01' },
          { version: '1', sunsetAt: '2026-07-01' },
          { version: '2', sunsetAt: '2026-07-02' },
        ],
        now: clockAt('2026-06-01').now,
      },
    );
    expect(api.logs).toContain('log: Version 0: sunset, sunset 2026-01-01');
    expect(api.logs.filter((it) => it.startsWith('warn'))).toEqual([
      'warn: Version 1 reaches its sunset in 30 days, at 2026-07-01T00:00:00.000Z',
      'warn: @Deprecated on Answering.handle reaches its sunset in 1 day, at 2026-06-02T00:00:00.000Z',
    ]);
  });
});
