import { fromAppVersion, fromHeader, fromPath } from 'nestjs-api-versioning';
import { diffDocuments } from 'nestjs-api-versioning/contract';
import { ADAPTERS, answering, boot, brief, clockAt, EchoController, v } from '../support/app';
import { documentsOf } from '../support/openapi';

const SINCE = { '1': '1.4', '2': { ios: '3.2', Android: '3.10' }, '3': { ios: '4.0.0.50' } };
const source = (since: object = SINCE) =>
  fromAppVersion({ header: 'X-App', platformHeader: 'X-Platform', since: since as never });
const app = (release, platform = undefined) => ({
  'x-app': release,
  ...(platform && { 'x-platform': platform }),
});

describe.each(ADAPTERS)('fromAppVersion on %s', (adapter) => {
  const bootWith = (options = {}) =>
    boot(adapter, [EchoController], { sources: [source()], ...options });

  it('serves the newest version that a release speaks on its platform', async () => {
    const api = await bootWith();
    const rows = [
      ['1.4', 'ios', '200 1'],
      ['1.10.3+45', 'ios', '200 1'],
      ['3.2.0 (77)', 'iOS', '200 2'],
      ['3.2 (77, debug)', 'ios', '200 2'],
      ['3.2.0-beta.1', 'ios', '200 2'],
      ['v3.9', 'android', '200 1'],
      ['3.10', 'ANDROID', '200 2'],
      ['4.0.0.49', 'ios', '200 2'],
      ['4.0.0.77', 'ios', '200 3'],
      ['9', 'android', '200 2'],
      ['3.9', undefined, '200 1'],
      ['9.0', 'web', '200 2'],
      ['3.9', '__proto__', '200 1'],
      ['3.10', 'constructor', '200 2'],
      [['3.2', '3.3'], 'ios', '200 2'],
      [['3.2', '1.4'], 'ios', '400 version_ambiguous'],
      ['1.3.99', 'ios', '410 version_closed'],
      ['', 'ios', '400 version_required'],
    ];
    for (const [release, platform, expected] of rows) {
      const answer = await api.get('/echo', app(release, platform));
      expect([release, platform, brief(answer)]).toEqual([release, platform, expected]);
      expect(answer.headers.vary).toBe('X-App, X-Platform');
    }
    expect((await api.get('/echo', app('2.0'))).body.source).toBe('app-version');
  });

  it('refuses what is no release, and repeats only a harmless excerpt', async () => {
    const api = await bootWith({ defaultVersion: '1' });
    for (const text of ['<b>x', '7f3a9c', '-1', '1..2', '(77)', `3.${'1.'.repeat(4000)}1`]) {
      const answer = await api.get('/echo', app(text));
      expect([text, brief(answer)]).toEqual([text, '400 version_malformed']);
      expect(answer.body.requestedVersion).toMatch(/^[^<>]{1,64}$/);
    }
  });

  it('tells an app that is too old the lowest release that is still served', async () => {
    const clock = clockAt('2026-01-01');
    const versions = [{ version: '1', sunsetAt: '2026-06-01' }, '2', '3'];
    const api = await bootWith({ versions, now: clock.now });
    expect(await api.get('/echo', app('1.0', 'ios'))).toMatchObject({
      headers: { 'cache-control': 'no-store' },
      body: { detail: expect.stringContaining('1.4 or later') },
    });
    clock.set('2026-06-01');
    expect((await api.get('/echo', app('1.0', 'ios'))).body.detail).toContain('3.2 or later');
    expect((await api.get('/echo', app('1.0'))).body.detail).toContain('3.10 or later');
    expect(brief(await api.get('/echo', app('1.4', 'ios')))).toBe('410 version_sunset');
  });

  it('gives a platform only the versions that name it', async () => {
    const since = { '1': { ios: '1.0' }, '2': { ios: '3.0', android: '2.0' } };
    const api = await bootWith({ sources: [source(since)] });
    expect((await api.get('/echo', app('1.5', 'android'))).body.detail).toContain('2.0 or later');
    expect((await api.get('/echo', app('2.5'))).body.detail).toContain('3.0 or later');
  });

  it('works beside other sources, the default and neutral routes', async () => {
    const options = { sources: [fromHeader(), source()], defaultVersion: '3' };
    const api = await boot(adapter, [EchoController, answering('up', 'health')], {
      ...options,
      exclude: ['health'],
    });
    expect(brief(await api.get('/echo', { 'x-platform': 'ios' }))).toBe('200 3');
    expect(brief(await api.get('/echo', v('2')))).toBe('200 2');
    expect(brief(await api.get('/echo', { ...v('1'), ...app('2.0') }))).toBe('200 1');
    expect(brief(await api.get('/echo', { ...v('2'), ...app('2.0') }))).toBe(
      '400 version_ambiguous',
    );
    expect(brief(await api.get('/health', app('0.1')))).toBe('200 up');
    const first = await bootWith({ ...options, onConflict: 'first' });
    expect(brief(await first.get('/echo', { ...v('2'), ...app('2.0') }))).toBe('200 2');
  });

  it("documents its headers, with examples that get the document's version", async () => {
    const api = await bootWith();
    const documents = await documentsOf(api);
    for (const version of ['1', '2', '3']) {
      const { parameters, responses } = documents[version].paths['/echo'].get;
      expect(parameters).toMatchObject([
        { name: 'X-App', required: true },
        { name: 'X-Platform', required: version === '3' },
      ]);
      const [release, platform] = parameters.map(({ example }) => example);
      expect(brief(await api.get('/echo', app(release, platform)))).toBe(`200 ${version}`);
      expect(Object.keys(responses)).toEqual(['200', '400', '410']);
    }
    const { content } = documents['1'].components.responses.ApiVersionRefusal400;
    expect(content['application/problem+json'].example).toEqual(
      (await api.get('/echo', app('unknown'))).body,
    );
    expect(diffDocuments(documents['2'], documents['3']).changes).toEqual([]);
  });

  it('leaves it to another source to name the version in a document', async () => {
    const documents = await documentsOf(await bootWith({ sources: [source(), fromPath()] }));
    const { parameters } = documents['2'].paths['/v2/echo'].get;
    expect(parameters.map(({ name, required, example }) => [name, required, example])).toEqual([
      ['X-App', undefined, undefined],
      ['X-Platform', undefined, undefined],
    ]);
  });
});

describe('the set-up of fromAppVersion', () => {
  it.each([
    [{ '1': '2.0', '2': '1.10' }, /out of order: version "2" starts at 1.10, .* "1" only at 2.0/],
    [{ '1': '3.5', '2': { ios: '3.2', android: '3.10' } }, /out of order on ios/],
    [{ '1': { ios: '2' }, '2': { android: '1' }, '3': { ios: '1' } }, /out of order on ios/],
    [{ '4': '1.0' }, /since \}\): version "4" is not declared/],
    [{ '1': '1.0', v1: '1.1' }, /"1" is given twice/],
    [{ '1': 3.1 }, /3.1 for version "1" is not a release/],
    [{ '1': { ios: '3.0-beta' } }, /is not a release/],
    [{ '1': { ios: '1', iOS: '2' } }, /each of its platforms once/],
    [{ '1': {} }, /each of its platforms once/],
    [{}, /give the first release/],
  ])('stops the start-up on %j', async (since, message) => {
    const started = async () => boot('express', [], { sources: [source(since)] });
    await expect(started()).rejects.toThrow(message);
  });

  it('needs a header for the platforms that it names', () => {
    expect(() => fromAppVersion({ header: 'X-App', since: SINCE })).toThrow(/give platformHeader/);
  });
});
