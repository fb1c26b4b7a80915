import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import { ApiVersioningService } from 'nestjs-api-versioning';
import { RedisUsageStore } from 'nestjs-api-versioning/redis';
import { answering, boot, clockAt, v } from '../support/app';
import { send } from '../support/http';
import { describeWith, eventually, findTool, freePort, startServer } from '../support/tools';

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
    const api = await boot('fastify', [answering('', 'books')], {
      ...options,
      usage: { identify: ({ headers }) => headers['x-client'], store, ...usage },
    });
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
