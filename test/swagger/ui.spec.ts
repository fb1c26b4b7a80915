import { fromHeader, fromMediaType, fromPath, fromQuery } from 'nestjs-api-versioning';
import { ADAPTERS, boot, EchoController } from '../support/app';
import { useBrowser } from '../support/browser';
import { withDocs } from '../support/openapi';
import { describeWith } from '../support/tools';

const versions = [
  { version: '1', deprecatedAt: '2026-01-01' },
  '2',
  { version: '3', stage: 'beta' },
];

describeWith('chromium')('Swagger UI in Chromium', () => {
  const blankPage = useBrowser();
  const shownVersion = async (page) =>
    (await page.locator('.info .version').first().innerText()).trim();

  describe.each(ADAPTERS)('on %s', (adapter) => {
    it.each([
      ['header', fromHeader(), '1 (deprecated)'],
      ['path', fromPath(), '1 (deprecated)'],
      ['query', fromQuery(), '3 (beta)'],
      ['media-type', fromMediaType({ vendor: 'shop' }), '1 (deprecated)'],
    ])('switches version and tries it out by %s', async (type, source, label) => {
      const options = { versions, sources: [source], defaultVersion: 'latest' };
      const api = await boot(adapter, [EchoController], options, { setUp: withDocs() });
      const page = await blankPage();
      await page.goto(`${api.url}/docs`);
      expect(await shownVersion(page)).toBe('2');

      await page.locator('.topbar select').selectOption({ label });
      await page
        .locator('.info .version', { hasText: new RegExp(`^\\s*${label[0]}\\s*$`) })
        .waitFor();
      await page.locator('.opblock-summary').click();
      await page.getByRole('button', { name: 'Try it out' }).click();
      await page.getByRole('button', { name: 'Execute' }).click();
      const body = await page
        .locator('.live-responses-table .highlight-code code')
        .first()
        .innerText();
      expect(JSON.parse(body)).toMatchObject({ version: label[0], source: type });
    });

    it('opens the version in its URL', async () => {
      const api = await boot(adapter, [EchoController], { versions }, { setUp: withDocs() });
      const page = await blankPage();
      for (const [path, version] of [
        ['/docs/1', '1'],
        ['/docs/3/', '3'],
        ['/docs/', '2'],
      ]) {
        await page.goto(api.url + path);
        expect(await shownVersion(page)).toBe(version);
      }
    });
  });
});
