import { request } from 'node:http';
import { UseGuards } from '@nestjs/common';
import { ApiVersioningService } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, clockAt, v } from '../support/app';
import { eventually } from '../support/tools';

const DAY = 86_400_000;
const identify = ({ headers }) => headers['x-client'];
const as = (client, version = '1') => ({ 'x-client': client, ...v(version) });
const usageOf = (api, filter = undefined) => api.app.get(ApiVersioningService).usage(filter);
const brief = async (api) =>
  (await usageOf(api)).map((it) => `${it.route} ${it.client} ${it.requests}`);
const guarded = (path, canActivate) => answering('', path, undefined, UseGuards({ canActivate }));
const books = () => answering('', 'books');
const versions = [{ version: '1', deprecatedAt: '2026-01-01' }, '2'];
const dashboard = {
  path: 'lifecycle',
  guards: [{ canActivate: (context) => !context.getArgByIndex(0).headers.stranger }],
};

describe.each(ADAPTERS)('on %s', (adapter) => {
  it('a served client keeps its place among names that are refused, and through a burst', async () => {
    const api = await boot(adapter, [books(), guarded('denied', () => false)], {
      usage: { identify, maxClients: 2 },
    });
    for (const name of ['a', 'b', 'c']) await api.get('/denied', as(name));
    await usageOf(api);
    await api.get('/books', as('acme'));
    await usageOf(api);
    for (const name of ['d', 'e', 'f', 'acme']) await api.get('/books', as(name));
    expect((await brief(api)).sort()).toEqual([
      '/books (others) 2',
      '/books acme 2',
      '/books d 1',
      '/denied (others) 1',
      '/denied a 1',
      '/denied b 1',
    ]);
  });

  it.each([
    ['ends', (done) => setTimeout(done, 100, true)],
    ['never ends', () => undefined],
  ])('a client that hangs up is counted once, when its request %s', async (_, finish) => {
    const slow = guarded('slow', () => (call.destroy(), new Promise(finish)));
    const api = await boot(adapter, [slow], { usage: { identify } });
    const call = request(`${api.url}/slow`, { headers: as('acme'), agent: false })
      .on('error', () => undefined)
      .end();
    await eventually(async () => expect(await brief(api)).toEqual(['/slow acme 1']));
    await api.app.close();
    expect(await brief(api)).toEqual(['/slow acme 1']);
  });

  it('a call whose connection is cut as the app shuts down is stored', async () => {
    const counts = [];
    const store = { write: async (it) => void counts.push(...it.counts), read: async () => [] };
    const arrival = {};
    const arrived = new Promise((resolve) => Object.assign(arrival, { resolve }));
    const slow = guarded('slow', () => (arrival.resolve(), new Promise(() => undefined)));
    const api = await boot(adapter, [slow], { usage: { identify, store } });
    const call = request(`${api.url}/slow`, { headers: as('acme'), agent: false })
      .on('error', () => undefined)
      .end();
    await arrived;
    call.destroy();
    await api.app.close();
    expect(counts).toMatchObject([{ client: 'acme', route: '/slow', requests: 1 }]);
  });

  it("a store's numbers may come as text, and a count without its day is an error", async () => {
    const { now } = clockAt('2026-06-01');
    const day = +now() / DAY;
    const count = { day, version: '1', method: 'GET', route: '/books', client: 'acme' };
    const rows = [day, day - 1].map((it) => ({
      ...count,
      day: String(it),
      requests: '2',
      errors: 1n,
      lastSeen: now(),
    }));
    const store = { write: async () => undefined, read: async () => rows };
    const api = await boot(adapter, [books()], { now, usage: { store } });
    expect(await usageOf(api)).toMatchObject([{ client: 'acme', requests: 4, errors: 2 }]);
    rows[0].day = '2026-06-01';
    await expect(usageOf(api)).rejects.toThrow('a count whose "day" is "2026-06-01"');
  });

  it('an id counts by its text, and what has none is logged', async () => {
    const names = {
      object: { toString: () => '65f0' },
      bigint: 7n,
      user: { id: 1 },
      nan: NaN,
      error: new Error('secret'),
    };
    const api = await boot(adapter, [books()], {
      usage: { identify: (it) => names[identify(it)] },
    });
    for (const name of Object.keys(names)) await api.get('/books', as(name));
    expect(await brief(api)).toEqual(['/books (anonymous) 3', '/books 65f0 1', '/books 7 1']);
    expect(api.logs.join()).toMatch(/identify failed.*an object that has no text/);
  });

  it('a call that is never identified is counted at shutdown', async () => {
    const api = await boot(adapter, [books()], {
      usage: { identify: () => new Promise(() => undefined) },
    });
    await api.get('/books', v('1'));
    await api.app.close();
    expect(await brief(api)).toEqual(['/books (anonymous) 1']);
  });

  it("the page links to each version's callers as CSV, which is safe in a spreadsheet and behind the guards", async () => {
    const { now } = clockAt('2026-06-01');
    const api = await boot(adapter, [books()], {
      versions,
      now,
      usage: { identify: ({ query }) => query.client, dashboard },
    });
    for (const name of ['=1+1', ' @cmd', 'a;-2', 'say "hi", ü'])
      await api.get(`/books?client=${encodeURIComponent(name)}`, v('1'));
    await api.get('/books?client=other', v('2'));
    const [, link] = /href="(\?csv=1)"/.exec((await api.get('/lifecycle')).text);
    const { text, headers } = await api.get(`/lifecycle${link}`);
    expect(text.split('\r\n')).toEqual([
      '\ufeffclient,version,method,route,requests,errors,lastSeen',
      ...["'=1+1", "' @cmd", `"a;'-2"`, '"say ""hi"", ü"'].map(
        (it) => `${it},1,GET,/books,1,0,2026-06-01T00:00:00.000Z`,
      ),
      '',
    ]);
    expect(headers).toMatchObject({
      'content-disposition': 'attachment; filename="usage-1.csv"',
      'cache-control': 'no-store',
    });
    expect((await api.get(`/lifecycle${link}`, { stranger: '1' })).status).toBe(403);
    expect((await api.get('/lifecycle?csv=<b>')).status).toBe(404);
  });
});

describe("with a store of the app's own", () => {
  const { now } = clockAt('2026-06-01');
  const today = now().getTime() / DAY;
  const countOn = (day, client = 'acme') => ({
    day,
    version: '1',
    method: 'GET',
    route: '/books',
    client,
    requests: 1,
    errors: 0,
    lastSeen: day * DAY,
  });
  const bootOn = (read) =>
    boot('fastify', [books()], {
      versions,
      now,
      usage: { store: { write: async () => undefined, read }, dashboard },
    });

  it('every day is counted once, however old, even if the store ignores the days that it is asked for', async () => {
    const api = await bootOn(async () =>
      [0, 1, 2, 29, 30, 500, 5000].map((age) => countOn(today - age)),
    );
    expect(await brief(api)).toEqual(['/books acme 7']);
    expect((await api.get('/lifecycle')).text).toContain('data-label="Requests">4<');
  });

  it('a large store is read a day at a time, and sorted as a whole', async () => {
    const spans = [];
    const api = await bootOn(async ({ from, to }) => {
      spans.push(to - from + 1);
      return Array.from({ length: 30_000 }, (_, at) => ({
        ...countOn(to, `client ${at}`),
        requests: (at * 7919) % 1000,
      }));
    });
    const requests = (await usageOf(api, { since: new Date((today - 4) * DAY) })).map(
      (it) => it.requests,
    );
    expect(spans).toEqual([2, 1, 1, 1]);
    expect(requests).toEqual(requests.toSorted((a, b) => b - a));
    expect(requests).toHaveLength(30_000);
  });

  it('views at the same time share one reading', async () => {
    const read = jest.fn(() => new Promise((resolve) => setTimeout(resolve, 100, [])));
    const api = await bootOn(read);
    await api.get('/lifecycle');
    const alone = read.mock.calls.length;
    await Promise.all([1, 2, 3, 4].map(() => api.get('/lifecycle')));
    expect(read).toHaveBeenCalledTimes(2 * alone);
  });

  it('the work stops at the deadline, and the store is told', async () => {
    let release;
    const read = jest.fn(() => new Promise((resolve) => (release = resolve)));
    await expect(usageOf(await bootOn(read), { timeout: 50 })).rejects.toThrow(
      'did not answer within 0.05 seconds',
    );
    release([]);
    await new Promise((resolve) => setTimeout(resolve, 20));
    expect(read.mock.calls.map(([, { signal }]) => signal.aborted)).toEqual([true]);
  });

  it('the page says so when it has only some of its days, and no CSV is sent in part', async () => {
    const api = await bootOn(async ({ to }) =>
      to === today ? [countOn(today)] : Promise.reject(new Error('gone')),
    );
    expect((await api.get('/lifecycle')).text).toMatch(/Only the last 2 of these days.*acme/s);
    expect((await api.get('/lifecycle?csv=1')).status).toBe(503);
  });
});

it('the store in memory keeps past days whole, and the page says since when it has counted', async () => {
  const clock = clockAt('2026-06-01T10:00:00.123Z');
  const api = await boot('express', [books()], {
    versions,
    now: clock.now,
    usage: { identify, dashboard },
  });
  for (const moment of [
    '2026-06-01T10:00:00.123Z',
    '2026-06-02',
    '2026-06-01T11:00:00.456Z',
    '2026-06-03',
  ]) {
    clock.set(moment);
    await api.get('/books', as(moment.startsWith('2026-06-01') ? 'first' : 'later'));
    await usageOf(api);
  }
  expect((await usageOf(api)).map((it) => [it.client, it.requests, it.lastSeen])).toEqual([
    ['first', 2, '2026-06-01T11:00:00.456Z'],
    ['later', 2, '2026-06-03T00:00:00.000Z'],
  ]);
  expect((await api.get('/lifecycle')).text).toContain('has them from 2026-06-01 10:00 UTC on');
});
