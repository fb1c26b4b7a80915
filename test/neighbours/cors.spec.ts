import { VERSION_NEUTRAL } from '@nestjs/common';
import { ADAPTERS, answering, boot, EchoController } from '../support/app';
import { useBrowser } from '../support/browser';
import { describeWith } from '../support/tools';

describeWith('chromium')('a page on another origin', () => {
  const blankPage = useBrowser();

  it.each(ADAPTERS)('can read Sunset from an answer and a refusal on %s', async (adapter) => {
    const versions = [
      { version: '1', sunsetAt: '2020-01-01' },
      { version: '2', sunsetAt: '2999-01-01' },
    ];
    const api = await boot(
      adapter,
      [EchoController],
      { versions },
      { setUp: (app) => app.enableCors() },
    );
    const site = await boot('express', [answering('<p>A site</p>', '/', VERSION_NEUTRAL)]);
    const page = await blankPage();
    await page.goto(site.url);
    const read = (version) =>
      page.evaluate(
        ([url, version]) =>
          fetch(url, { headers: { 'X-API-Version': version } }).then((it) => [
            it.status,
            it.headers.get('Sunset'),
          ]),
        [`${api.url}/echo`, version],
      );
    expect(await read('2')).toEqual([200, 'Tue, 01 Jan 2999 00:00:00 GMT']);
    expect(await read('1')).toEqual([410, 'Wed, 01 Jan 2020 00:00:00 GMT']);
  });
});
