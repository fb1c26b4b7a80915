import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { Redis } from 'ioredis';
import type { ReadingCost } from './apps/usage-server.js';
import { Child } from './child.js';

const VIEWS = ['The first view', 'The next view'];

/** Times the lifecycle page and `usage()` over 50 routes and 30 days, under a heap of 256 MiB. */
export async function measureUsageReading(): Promise<string> {
  const rows = [
    '| Store | Clients | Reading | Gives | Seconds | CPU seconds | Event loop held, ms | Redis held, ms |',
    '| --- | --: | --- | --- | --: | --: | --: | --: |',
  ];
  for (const clients of [200, 2000]) {
    rows.push(...(await rowsOf(clients)));
    rows.push(...(await withRedis((redis) => rowsOf(clients, redis))));
  }
  return rows.join('\n');
}

async function rowsOf(clients: number, redis?: Redis): Promise<string[]> {
  const args = [String(clients), ...(redis ? [String(redis.options.port)] : [])];
  const server = new Child('usage-server', args, ['--max-old-space-size=256']);
  await server.hear();
  const rows: string[] = [];
  for (const reading of [...VIEWS, 'usage()', 'CSV', ...(redis ? ['A view without sums'] : [])]) {
    // As after a write by the first release, which keeps none.
    if (reading.endsWith('sums'))
      for (const key of (await redis?.keys('*')) ?? []) await redis?.expire(key, 86_400);
    await redis?.slowlog('RESET');
    const { seconds, cpuSeconds, longestHold, outcome } = await server.ask<ReadingCost>(reading);
    const slow = ((await redis?.slowlog('GET', -1)) ?? []) as [
      id: number,
      time: number,
      microseconds: number,
    ][];
    const held = redis ? (Math.max(0, ...slow.map((it) => it[2])) / 1000).toFixed(0) : '';
    const figures = [seconds.toFixed(2), cpuSeconds.toFixed(2), longestHold.toFixed(0), held];
    rows.push(
      `| ${[redis ? 'Redis' : 'Memory', clients, reading, outcome, ...figures].join(' | ')} |`,
    );
  }
  await server.stop();
  return rows;
}

async function withRedis<Result>(work: (redis: Redis) => Promise<Result>): Promise<Result> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  const options = {
    port,
    bind: '127.0.0.1',
    save: '',
    'slowlog-log-slower-than': 1000,
    'slowlog-max-len': 10_000,
  };
  const server = spawn(
    'redis-server',
    Object.entries(options).flatMap(([name, value]) => [`--${name}`, String(value)]),
    { stdio: 'ignore' },
  );
  await once(server, 'spawn').catch((cause: unknown) => {
    throw new Error('This benchmark needs redis-server on the PATH.', { cause });
  });
  const redis = new Redis(port, '127.0.0.1').on('error', () => undefined);
  try {
    await redis.ping();
    return await work(redis);
  } finally {
    redis.disconnect();
    server.kill();
  }
}
