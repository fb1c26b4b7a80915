import { Inject, Injectable, Module, Scope } from '@nestjs/common';
import { REQUEST } from '@nestjs/core';
import { of } from 'rxjs';
import { ADAPTERS, boot, clockAt, EchoController, v } from '../support/app';
import { useBrowser } from '../support/browser';
import { documentsOf, withDocs } from '../support/openapi';
import { describeWith } from '../support/tools';

const open = { canActivate: () => true };
const versions = [
  { version: '1', sunsetAt: '2026-01-01' },
  { version: '2', deprecatedAt: '2026-01-01', sunsetAt: '2026-06-11' },
  '3',
];
const withPage = (guards, usage = {}) => ({
  versions,
  now: clockAt('2026-06-01').now,
  usage: {
    identify: ({ headers }) => headers['x-client'],
    dashboard: { path: 'lifecycle', guards },
    ...usage,
  },
});

describe.each(ADAPTERS)('the lifecycle page on %s', (adapter) => {
  it.each([[undefined], [[]], [[undefined]]])(
    'stops the start-up with the guards %j',
    async (guards) => {
      await expect(boot(adapter, [], withPage(guards))).rejects.toThrow(
        /usage.dashboard.guards: the page shows the names of clients/,
      );
    },
  );

  it('is behind every listed guard, whatever module or scope it has, and is not in the documents', async () => {
    @Injectable()
    class Admin {
      constructor(@Inject('PASSWORD') private password) {}
      canActivate(context) {
        return of(context.switchToHttp().getRequest().headers.authorization === this.password);
      }
    }
    @Injectable({ scope: Scope.REQUEST })
    class Office {
      constructor(@Inject(REQUEST) private request) {}
      async canActivate() {
        return this.request.headers['x-office'] === 'yes';
      }
    }
    @Module({ providers: [Admin, Office, { provide: 'PASSWORD', useValue: 'open' }] })
    class Auth {}
    const api = await boot(adapter, [], withPage([open, Admin, Office]), { imports: [Auth] });
    const statusWith = async (headers) => (await api.get('/lifecycle', headers)).status;
    expect([
      await statusWith({ 'x-office': 'yes' }),
      await statusWith({ authorization: 'open' }),
    ]).toEqual([403, 403]);
    expect(await api.get('/lifecycle', { authorization: 'open', 'x-office': 'yes' })).toMatchObject(
      { status: 200, headers: { 'cache-control': 'no-store' } },
    );
    expect((await documentsOf(api))[3].paths).toEqual({});
    await expect(boot(adapter, [], withPage([Admin]))).rejects.toThrow(/Admin cannot be created/);
  });

  it('says that the store is unreadable, and not that nobody calls', async () => {
    const store = { write: async () => undefined, read: () => Promise.reject(new Error('down')) };
    const { text } = await (await boot(adapter, [], withPage([open], { store }))).get('/lifecycle');
    expect(text).toContain('cannot be read');
    expect(text).not.toContain('None.');
  });
});

describeWith('chromium')('the lifecycle page in Chromium', () => {
  const blankPage = useBrowser();

  it.each(ADAPTERS)(
    'shows who is left, as text, at phone width, and loads nothing, on %s',
    async (adapter) => {
      const api = await boot(adapter, [EchoController], withPage([open]), { setUp: withDocs() });
      const page = await blankPage();
      await page.setViewportSize({ width: 360, height: 700 });
      const requested = [];
      page.on('request', (request) => requested.push(request.url()));
      await page.goto(`${api.url}/lifecycle`);
      expect(await page.innerText('main')).toMatch(/Sunset in 10 days[^]*No requests yet/);

      const hostile = `<img src=x onerror="document.title='hit'">${'w'.repeat(80)}`;
      for (const [client, version] of [
        [hostile, '2'],
        [hostile, '2'],
        ['kiosk', '1'],
        ['modern', '3'],
      ])
        await api.get('/echo', { 'x-client': client, ...v(version) });
      await page.reload();
      expect(await page.locator('td:first-child').allInnerTexts()).toEqual([
        hostile,
        'kiosk',
        'GET /echo',
        'GET /echo',
      ]);
      expect(await page.locator('.legend li').allInnerTexts()).toEqual([
        '3 25% · 1',
        '2 50% · 2',
        '1 25% · 1',
      ]);
      expect(
        await page.evaluate(() => [document.images.length, document.documentElement.scrollWidth]),
      ).toEqual([0, 360]);
      expect(new Set(requested)).toEqual(new Set([`${api.url}/lifecycle`]));

      await page.getByRole('link', { name: 'docs' }).last().click();
      expect((await page.locator('.info .version').first().innerText()).trim()).toBe('2');
    },
  );
});
