import { join } from 'node:path';
import { Body, Controller, Get, GoneException, Header, Post } from '@nestjs/common';
import { CurrentVersion, fromHeader, fromPath, VERSION_NEUTRAL } from 'nestjs-api-versioning';
import {
  createVersionedFetch,
  SunsetVersionError,
  UnsupportedVersionError,
} from 'nestjs-api-versioning/client';
import { ADAPTERS, answering, boot } from './support/app';
import { useBrowser } from './support/browser';
import { ROOT } from './support/markdown';
import { describeWith } from './support/tools';

@Controller('books')
class Books {
  @Get(':id') @Header('Link', '</a,b>; title="x, rel=deprecation"; rel=next') get(
    @CurrentVersion() { version },
  ) {
    return version;
  }
  @Post() create(@Body() body, @CurrentVersion() { version }) {
    return { ...body, version };
  }
  @Get('deleted') deleted() {
    throw new GoneException();
  }
}

const link = 'https://example.com/upgrade';
const versions = [
  { version: '1', sunsetAt: '2020-01-01' },
  { version: '2', deprecatedAt: '2021-01-01', sunsetAt: '2999-01-01', link },
  '3',
  { version: '4', brownouts: [{ from: '2020-01-01', to: '2999-01-01' }] },
];
const quiet = () => undefined;
const post = { method: 'POST', headers: { 'content-type': 'application/json' } };

describe.each(ADAPTERS)('the client, against %s,', (adapter) => {
  it.each([
    ['rfc9745', new Date('2021-01-01')],
    ['http-date', new Date('2021-01-01')],
    ['boolean', undefined],
  ])(
    'reports a deprecation in the form %s once for each route',
    async (deprecationFormat, deprecatedAt) => {
      const { url } = await boot(adapter, [Books], {
        versions,
        deprecationFormat,
        sources: [fromHeader('Version'), fromPath()],
      });
      const notices = [];
      const api = createVersionedFetch({
        version: '2',
        header: 'Version',
        onDeprecation: (it) => notices.push(it),
      });
      expect(await (await api(`${url}/books/1?secret=1`)).text()).toBe('2');
      await api(new URL(`${url}/books/2`));
      expect(await (await api(`${url}/books/1`, { headers: { version: '3' } })).text()).toBe('3');
      await api(`${url}/books`, { ...post, body: '{}' });
      expect(notices).toEqual([
        {
          method: 'GET',
          url: `${url}/books/1`,
          version: '2',
          deprecatedAt,
          sunsetAt: new Date('2999-01-01'),
          link,
          successor: `${url}/v3/books/1`,
        },
        expect.objectContaining({ method: 'POST' }),
      ]);
    },
  );

  it('throws typed errors for unsupported and sunset versions, and for nothing else', async () => {
    const { url } = await boot(adapter, [Books], { versions });
    const call = (version, path = '/books/1', init = {}) =>
      createVersionedFetch({ version, onDeprecation: quiet })(url + path, init).catch((it) => it);
    expect(await call('9')).toBeInstanceOf(UnsupportedVersionError);
    expect(await call('9')).toMatchObject({
      version: '9',
      status: 400,
      supportedVersions: ['2', '3', '4'],
    });
    expect((await call('1')).sunsetAt).toEqual(new Date('2020-01-01'));
    expect(await call('1', '/books/1', { method: 'HEAD' })).toBeInstanceOf(SunsetVersionError);
    expect((await (await call('4')).json()).code).toBe('version_brownout');
    expect(await call('2', '/books/deleted')).toBeInstanceOf(Response);
  });

  it('falls back only after a sunset, and only with a body that it can send again', async () => {
    const { url } = await boot(adapter, [Books], { versions });
    const from = (version) =>
      createVersionedFetch({ version, fallbackVersion: '3', onDeprecation: quiet });
    const body = '{"a":1}';
    expect(await (await from('1')(`${url}/books`, { ...post, body })).json()).toEqual({
      a: 1,
      version: '3',
    });
    expect(await (await from('1')(new Request(`${url}/books`, { ...post, body }))).json()).toEqual({
      a: 1,
      version: '3',
    });
    await expect(
      from('1')(`${url}/books`, { ...post, body: new Blob([body]).stream(), duplex: 'half' }),
    ).rejects.toThrow(SunsetVersionError);
    await expect(from('9')(`${url}/books/1`)).rejects.toThrow(UnsupportedVersionError);
    expect((await from('4')(`${url}/books/1`)).status).toBe(410);
  });
});

describeWith('chromium')('the built client in Chromium', () => {
  const blankPage = useBrowser();

  it('falls back and reports across origins', async () => {
    const api = await boot('fastify', [Books], { versions }, { setUp: (app) => app.enableCors() });
    const site = await boot(
      'express',
      [answering('<p>A site</p>', '/', VERSION_NEUTRAL)],
      {},
      {
        setUp: (app) => app.useStaticAssets(join(ROOT, 'dist/esm/client/src')),
      },
    );
    const page = await blankPage();
    await page.goto(site.url);
    // As text, so that the test's compiler leaves the import alone.
    const result =
      await page.evaluate(`import('/index.js').then(async ({ createVersionedFetch }) => {
      const notices = [];
      const api = createVersionedFetch({ version: '1', fallbackVersion: '2', onDeprecation: (it) => notices.push(it.version) });
      return [await (await api('${api.url}/books/1')).text(), notices];
    })`);
    expect(result).toEqual(['2', ['1', '2']]);
  });
});
