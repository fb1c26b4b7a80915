// An app whose store has a month of usage. It is asked to view its page, or to call usage().
import { monitorEventLoopDelay } from 'node:perf_hooks';
import type { INestApplication } from '@nestjs/common';
import { Redis } from 'ioredis';
import {
  ApiVersioningModule,
  ApiVersioningService,
  type UsageCount,
  type UsageStore,
} from 'nestjs-api-versioning';
import { RedisUsageStore } from 'nestjs-api-versioning/redis';
import { controllerWith, numbered } from './controllers.js';
import { launch } from './launch.js';

/** What one reading has cost. */
export interface ReadingCost {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly longestHold: number;
  readonly outcome: string;
}

const DAY = 86_400_000;
const [clients = '', redisPort] = process.argv.slice(2);
const redis = redisPort ? new Redis(Number(redisPort), '127.0.0.1') : undefined;
const routes = numbered(50).map((it) => `resource${it}/:id`);

let app!: INestApplication;
const url = await launch('fastify', {
  setUp: (it) => void (app = it),
  imports: [
    ApiVersioningModule.forRoot({
      versions: [{ version: '1', deprecatedAt: '2020-01-01' }, '2'],
      usage: {
        store: redis && new RedisUsageStore(redis),
        maxClients: Number(clients),
        dashboard: { path: 'lifecycle', guards: [{ canActivate: () => true }] },
      },
    }),
  ],
  controllers: [controllerWith(routes.map((path) => ({ path, answer: () => '' })))],
});
const service = app.get(ApiVersioningService);

// The store in memory has no public name, and millions of requests would take too long.
const { store } = app.get<{ recorder: { reader: { store: UsageStore } } }>('api-versioning:core')
  .recorder.reader;
const today = Math.floor(Date.now() / DAY);
let sequence = 0;
for (let day = today - 29; day <= today; day++) {
  for (const route of routes) {
    const counts = numbered(Number(clients)).map((client): UsageCount => ({
      day,
      version: '1',
      method: 'GET',
      route: `/${route}`,
      client: `client-${client}`,
      requests: 10,
      errors: Number(client) % 10 === 0 ? 1 : 0,
      lastSeen: day * DAY,
    }));
    await store.write({
      writer: 'bench',
      sequence: ++sequence,
      maxClients: Number(clients),
      counts,
    });
  }
}

async function read(question: unknown): Promise<string> {
  if (question === 'usage()')
    return service.usage({ timeout: 60_000 }).then((it) => `${it.length} records`, String);
  const text = await (await fetch(`${url}/lifecycle${question === 'CSV' ? '?csv=1' : ''}`)).text();
  if (question === 'CSV') return `${text.split('\n').length - 2} rows`;
  return `${/Only the last (\d+)/.exec(text)?.[1] ?? (text.includes('client-') ? 30 : 0)} days`;
}

process.on('message', (question) => {
  const delays = monitorEventLoopDelay({ resolution: 1 });
  const [start, cpu] = [performance.now(), process.cpuUsage()];
  delays.enable();
  void read(question).then((outcome) => {
    const { user, system } = process.cpuUsage(cpu);
    delays.disable();
    const seconds = (performance.now() - start) / 1000;
    process.send?.({
      seconds,
      cpuSeconds: (user + system) / 1e6,
      longestHold: delays.max / 1e6,
      outcome,
    });
  });
});
process.on('disconnect', () => process.exit());
await fetch(`${url}/nothing`);
process.send?.('ready');
