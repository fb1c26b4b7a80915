import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { UseGuards } from '@nestjs/common';
import { Redis } from 'ioredis';
import { ApiVersioningService, Deprecated } from 'nestjs-api-versioning';
import { RedisUsageStore } from 'nestjs-api-versioning/redis';
import { createClient } from 'redis';
import { answering, boot, clockAt, v } from '../support/app';
import { send } from '../support/http';
import { describeWith, eventually, findTool, freePort, startServer } from '../support/tools';
import { releasedStore } from './released-store';

const as = (client) => ({ 'x-client': client, ...v('1') });

describeWith('redis-server')('usage in Redis', () => {
  let port, folder, server, clients;
  const startRedis = async () =>
    (server = await startServer(
      findTool('redis-server'),
      ['--port', port, '--bind', '127.0.0.1', '--dir', folder, '--appendonly', 'yes'],
      port,
    ));
  const newClient = (options = {}) => {
    clients.push(
      new Redis({ port, host: '127.0.0.1', retryStrategy: () => 50, ...options }).on(
        'error',
        () => undefined,
      ),
    );
    return clients.at(-1);
  };
  async function bootOn(client, usage = {}, options = {}, storeOptions = {}) {
    const store = new RedisUsageStore(client, storeOptions);
    const api = await boot(
      'fastify',
      [
        answering('', 'books'),
        answering('', 'old', undefined, Deprecated()),
        answering('', 'denied', undefined, UseGuards({ canActivate: () => false })),
      ],
      {
        ...options,
        usage: { identify: ({ headers }) => headers['x-client'], store, ...usage },
      },
    );
    const records = () => api.app.get(ApiVersioningService).usage();
    return {
      ...api,
      records,
      totals: async () =>
        Object.fromEntries((await records()).map((it) => [it.client, it.requests])),
    };
  }

  beforeEach(async () => {
    [port, folder, clients] = [await freePort(), mkdtempSync(join(tmpdir(), 'redis-')), []];
    await startRedis();
  });
  afterEach(async () => {
    for (const client of clients) client.disconnect();
    await server.stop();
    rmSync(folder, { recursive: true });
  });

  it('adds up two processes exactly, each flushing as it shuts down', async () => {
    const ports = [await freePort(), await freePort()];
    const apps = await Promise.all(
      ports.map((it) => startServer('node', [join(__dirname, 'redis-app.mjs'), it, port], it)),
    );
    try {
      const calls = Array.from({ length: 300 }, (_, at) =>
        send(`http://127.0.0.1:${ports[at % 2]}`, '/books', { headers: as(`client ${at % 3}`) }),
      );
      await Promise.all(calls);
    } finally {
      await Promise.all(apps.map((app) => app.stop()));
    }
    expect(await (await bootOn(newClient())).totals()).toEqual({
      'client 0': 100,
      'client 1': 100,
      'client 2': 100,
    });
  });

  it.each([
    ['queues commands', { maxRetriesPerRequest: null }],
    ['fails them at once', { enableOfflineQueue: false }],
  ])(
    'serves on while Redis is down, and counts once when it returns, with a client that %s',
    async (_, options) => {
      const client = newClient(options);
      await once(client, 'ready');
      const api = await bootOn(client);
      await api.get('/books', as('acme'));
      await api.totals();
      await server.stop();
      for (let round = 0; round < 3; round++) {
        expect((await api.get('/books', as('acme'))).status).toBe(200);
        await new Promise((resolve) => setTimeout(resolve, 600));
      }
      await startRedis();
      expect(await eventually(api.totals)).toEqual({ acme: 4 });
    },
  );

  it('counts once a batch that arrived but whose answer was lost', async () => {
    let losses = 0;
    const proxy = createServer((near) => {
      const far = connect(port, '127.0.0.1');
      let isWrite = false;
      near.on('data', (data) => ((isWrite = data.includes('cjson')), far.write(data)));
      far.on('data', (data) => (isWrite && losses++ < 2 ? near.destroy() : near.write(data)));
      for (const socket of [near, far])
        socket.on('error', () => undefined).on('close', () => (near.destroy(), far.destroy()));
    }).listen(0, '127.0.0.1');
    await once(proxy, 'listening');
    const api = await bootOn(newClient({ port: proxy.address().port }));
    await api.get('/books', as('acme'));
    expect(await eventually(api.totals).finally(() => proxy.close())).toEqual({ acme: 1 });
    expect(losses).toBeGreaterThan(2);
  });

  it('holds the limit on clients across instances, whatever their names hold', async () => {
    const [one, other] = await Promise.all(
      [0, 1].map(() => bootOn(newClient({ keyPrefix: 'app:' }), { maxClients: 2 })),
    );
    for (const [api, client] of [
      [one, '"],\\n\xe9'],
      [other, '__proto__'],
      [other, 'late'],
      [one, 'later'],
      [one, '__proto__'],
    ]) {
      await api.get('/books', as(client));
      await api.totals();
    }
    expect(Object.entries(await one.totals()).sort()).toEqual([
      ['"],\\n\xe9', 1],
      ['(others)', 2],
      ['__proto__', 2],
    ]);
  });

  it('adds up with old instances, which read what it writes', async () => {
    const client = newClient();
    const [old, current] = [
      await bootOn(client, { store: releasedStore(client) }),
      await bootOn(client),
    ];
    for (const [api, name] of [
      [old, 'both'],
      [current, 'both'],
      [old, 'old'],
      [current, 'new'],
      [old, 'both'],
    ]) {
      await api.get('/books', as(name));
      await api.totals();
    }
    const totals = { both: 3, old: 1, new: 1 };
    expect([await old.totals(), await current.totals()]).toEqual([totals, totals]);
  });

  it('shows on the page what an old instance adds to a day that it has read already', async () => {
    const clock = clockAt('2026-06-01T10:00:00Z');
    const client = newClient();
    const options = {
      now: clock.now,
      versions: [{ version: '1', deprecatedAt: '2026-01-01' }, '2'],
    };
    const api = await bootOn(
      client,
      { dashboard: { path: 'page', guards: [{ canActivate: () => true }] } },
      options,
    );
    await api.get('/books', as('acme'));
    clock.set('2026-06-03');
    const requestsShown = async () =>
      /data-label="Requests">(\d+)/.exec((await api.get('/page')).text)[1];
    const scans = async () => /hscan:calls=(\d+)/.exec(await client.info('commandstats'))[1];
    expect(await requestsShown()).toBe('1');
    const before = Number(await scans());
    expect([await requestsShown(), Number(await scans()) - before]).toEqual(['1', 1]);

    const day = Date.parse('2026-06-01') / 86_400_000;
    const late = {
      day,
      version: '1',
      method: 'GET',
      route: '/books',
      client: 'acme',
      requests: 4,
      errors: 0,
      lastSeen: 1,
    };
    await releasedStore(client).write({
      writer: 'old',
      sequence: 1,
      maxClients: 9,
      counts: [late],
    });
    expect(await requestsShown()).toBe('5');
  });

  it('shows the same page from the sums of a day as from its counts, and reads none of those for it', async () => {
    const client = newClient();
    const usage = {
      maxClients: 2,
      dashboard: { path: 'page', guards: [{ canActivate: () => true }] },
    };
    const options = {
      now: clockAt('2026-06-01').now,
      versions: [{ version: '1', deprecatedAt: '2026-01-01' }, '2'],
    };
    const api = await bootOn(client, usage, options);
    for (const [at, name] of [...'aabbbbccccccd'].entries())
      for (const path of ['/books', '/old', '/denied'].slice(at % 3))
        await api.get(path, { ...as(name), ...v(String(1 + (at % 2))) });
    const rowsShown = async () =>
      (await api.get('/page')).text.match(/<tr>.*?<\/tr>|<li>.*?<\/li>/g).sort();
    const scanned = [];
    const monitor = (await client.monitor()).on(
      'monitor',
      (_time, [command, key]) => command === 'hscan' && scanned.push(key),
    );
    clients.push(monitor);
    const key = '{api-versioning}:usage:v1:2026-06-01';

    const fromSums = await rowsShown();
    expect(fromSums.join()).toMatch(/GET \/old/);
    await eventually(() => expect(scanned).toContain(`${key}:clients`));
    expect(scanned).not.toContain(key);
    await client.hset(key, 'edited', 'by hand');
    expect(await rowsShown()).toEqual(fromSums);
    await eventually(() => expect(scanned).toContain(key));
  });

  it.each(['set', 'get', 'hget', 'hset', 'expire', 'ttl'])(
    'counts a batch once though Redis refuses %s for a while',
    async (command) => {
      const [admin, client] = [newClient(), newClient()];
      const api = await bootOn(client);
      await admin.acl('SETUSER', 'default', `-${command}`);
      for (let call = 0; call < 3; call++) {
        await api.get('/books', as('acme'));
        await api.totals().catch(() => undefined);
      }
      await admin.acl('SETUSER', 'default', `+${command}`);
      expect(await api.totals()).toEqual({ acme: 3 });
    },
  );

  it('gives what can be read from a Redis that is read-only and has foreign fields', async () => {
    const client = newClient();
    const api = await bootOn(client, {}, { now: clockAt('2026-06-01').now });
    await api.get('/books', as('stored'));
    await api.totals();
    const foreign = {
      note: 'x',
      '["1"]\nrequests': 5,
      '{\nrequests': 5,
      '["1","GET","/books","stored"]\nday': 5,
    };
    await client.hset('{api-versioning}:usage:v1:2026-06-01', foreign);
    await client.replicaof('127.0.0.1', await freePort());
    await api.get('/books', as('buffered'));
    expect(await api.totals()).toEqual({ stored: 1, buffered: 1 });
    await client.replicaof('NO', 'ONE');
  });

  it('keeps the places of served clients from names that were refused', async () => {
    const api = await bootOn(newClient(), { maxClients: 2 }, { versions: ['1'] }, {});
    for (const name of ['junk 1', 'junk 2', 'junk 3', 'junk 4']) await api.get('/denied', as(name));
    await api.totals();
    for (const name of ['acme', 'junk 1', 'late']) await api.get('/books', as(name));
    expect(
      (await api.records())
        .filter(({ route }) => route === '/books')
        .map((it) => it.client)
        .sort(),
    ).toEqual(['(others)', 'acme', 'junk 1']);
  });

  it('takes a node-redis client, and one with no more than eval and hgetall', async () => {
    const [nodeRedis, ioredis] = [
      await createClient({ socket: { port, host: '127.0.0.1' } }).connect(),
      newClient(),
    ];
    const bare = { eval: ioredis.eval.bind(ioredis), hgetall: ioredis.hgetall.bind(ioredis) };
    const day = Math.floor(Date.now() / 86_400_000);
    const counts = Array.from({ length: 3000 }, (_, at) => ({
      day,
      version: '1',
      method: 'GET',
      route: `/${at}`,
      client: 'acme',
      requests: 2,
      errors: 1,
      lastSeen: 5,
    }));
    await new RedisUsageStore(nodeRedis).write({ writer: 'a', sequence: 1, maxClients: 1, counts });
    const byRoute = (all) => all.toSorted((a, b) => a.route.slice(1) - b.route.slice(1));
    for (const client of [nodeRedis, bare])
      expect(byRoute(await new RedisUsageStore(client).read({ from: day, to: day }))).toEqual(
        counts,
      );
    nodeRedis.destroy();
  });

  it('stores a running request before the app closes its client in onApplicationShutdown', async () => {
    const client = newClient();
    let [arrive, release] = [];
    const [arrived, released] = [
      new Promise((it) => (arrive = it)),
      new Promise((it) => (release = it)),
    ];
    const closing = {
      provide: 'closing',
      useValue: {
        beforeApplicationShutdown: () => void setTimeout(release, 50),
        onApplicationShutdown: () => client.disconnect(),
      },
    };
    const slow = answering(
      '',
      'slow',
      undefined,
      UseGuards({ canActivate: () => (arrive(), released.then(() => true)) }),
    );
    const usage = {
      store: new RedisUsageStore(client),
      identify: () => new Promise((it) => setTimeout(it, 50, 'acme')),
    };
    const api = await boot(
      'express',
      [slow],
      { usage },
      { providers: [closing], appOptions: { forceCloseConnections: false } },
    );
    const running = api.get('/slow', v('1'));
    await arrived;
    await Promise.all([api.app.close(), running]);
    expect(await (await bootOn(newClient())).totals()).toEqual({ acme: 1 });
  });

  it('opens and writes format v1, and lets every key expire', async () => {
    const client = newClient();
    const subject = '["1","GET","/books","acme"]\n';
    const stored = { requests: 5, errors: 1, lastSeen: 1780308000000, 'field:Book.isbn': 2 };
    await client.hset(
      '{shop}:usage:v1:2026-06-01',
      Object.fromEntries(Object.entries(stored).map(([name, it]) => [subject + name, it])),
    );
    const api = await bootOn(
      client,
      {},
      { now: clockAt('2026-06-01T09:00:00Z').now },
      { prefix: 'shop', retentionDays: 7 },
    );
    await api.get('/books', as('acme'));
    expect(await api.records()).toEqual([
      {
        version: '1',
        method: 'GET',
        route: '/books',
        client: 'acme',
        requests: 6,
        errors: 1,
        lastSeen: '2026-06-01T10:00:00.000Z',
        deprecatedFields: { 'Book.isbn': 2 },
      },
    ]);
    const keys = await client.keys('*');
    expect(keys).toEqual(Array(3).fill(expect.stringMatching(/^\{shop\}:usage:v1:/)));
    for (const key of keys) expect(Math.ceil((await client.ttl(key)) / 86_400)).toBe(7);
  });
});
