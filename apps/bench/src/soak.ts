// npm run soak: a million mixed requests to each adapter, under a heap cap, across a sunset.
import { once } from 'node:events';
import { Agent, type IncomingMessage, request as send } from 'node:http';
import { text } from 'node:stream/consumers';
import { Child } from './child.js';
import { isRight, soakRequest } from './soak-requests.js';

const STAGES = 10;
const STAGE_SIZE = 100_000;
const CONNECTIONS = 32;
const HEAP_CAP_MB = 96;
const MAX_GROWTH_MB = 2;

async function soak(adapter: string): Promise<boolean> {
  const server = new Child(
    'soak-server',
    [adapter],
    [`--max-old-space-size=${HEAP_CAP_MB}`, '--expose-gc'],
  );
  const url = await server.hear<string>();
  const agent = new Agent({ keepAlive: true });
  const heaps: number[] = [];
  const tally = { sent: 0, serverErrors: 0, wrong: 0 };

  for (let stage = 1; stage <= STAGES; stage++) {
    const isAfterSunset = stage > STAGES / 2;
    const connection = async (): Promise<void> => {
      while (tally.sent < stage * STAGE_SIZE) {
        const request = soakRequest(tally.sent++, isAfterSunset);
        const method = request.body ? 'POST' : 'GET';
        const [response] = (await once(
          send(url + request.path, { agent, method, headers: request.headers }).end(request.body),
          'response',
        )) as [IncomingMessage];
        const { statusCode = 0, headers } = response;
        if (statusCode >= 500) tally.serverErrors++;
        if (
          !isRight(request, isAfterSunset, statusCode, headers['api-version'], await text(response))
        )
          tally.wrong++;
      }
    };
    await Promise.all(Array.from({ length: CONNECTIONS }, connection));
    heaps.push((await server.ask<number>(stage === STAGES / 2 ? 'sunset' : 'heap')) / 2 ** 20);
  }
  agent.destroy();
  await server.stop();

  const growth = Math.max(...heaps) - (heaps[0] ?? 0);
  console.log(
    `${adapter}: ${tally.sent} requests, ${tally.serverErrors} 5xx, ${tally.wrong} wrong; heap in MiB ${heaps.map((it) => it.toFixed(1)).join(' ')}`,
  );
  return tally.wrong === 0 && growth <= MAX_GROWTH_MB;
}

for (const adapter of ['express', 'fastify']) if (!(await soak(adapter))) process.exitCode = 1;
