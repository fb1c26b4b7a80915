import { deepStrictEqual } from 'node:assert';
import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { VariantName } from './apps/variants.js';
import { Child } from './child.js';
import { comparisonRow } from './statistics.js';

/** Two apps that give the same answer to a request. */
export interface Comparison {
  readonly id: string;
  readonly title: string;
  readonly ours: VariantName;
  readonly against: VariantName;
  readonly path: string;
  /** The path for the other app, if it has another. */
  readonly otherPath?: string;
  readonly version?: string;
  /** JSON to post. Without it the request is a GET. */
  readonly body?: string;
  /** For a body that is refused: the newest version, which the other app is asked in, and the body in its names. */
  readonly refusedLike?: { readonly version: string; readonly body: string };
}

const WARM_UP_SECONDS = 3;
const ROUNDS = 4;
const LIFECYCLE_HEADER = /^(api-|deprecation|sunset|link|vary)/;

/** Measures server CPU for each request, in alternating rounds, and gives a table row. */
export async function compareUnderLoad(
  comparison: Comparison,
  adapter: string,
  launches: number,
): Promise<string> {
  const { ours, against, path, otherPath = path, refusedLike } = comparison;
  const folder = await mkdtemp(join(tmpdir(), 'bench-'));
  const ourRequest = await requestOf(comparison, join(folder, 'ours.lua'));
  const otherRequest = await requestOf(refusedLike ?? comparison, join(folder, 'other.lua'));
  const samples: [number[], number[]] = [[], []];
  // Our lifecycle headers, which an unversioned app is made to send too.
  let sent = {};

  // Each launch compiles its own way, so one pair of processes would not be a fair sample.
  for (let launch = 0; launch < launches; launch++) {
    const sides = [];
    // The server that starts first is a few percent slower, so the two take turns.
    for (const isOurs of launch % 2 === 0 ? [true, false] : [false, true]) {
      const server: Child = new Child(
        'variant-server',
        isOurs ? [adapter, ours] : [adapter, against, JSON.stringify(sent)],
      );
      const url = (await server.hear<string>()) + (isOurs ? path : otherPath);
      const { init, flags } = isOurs ? ourRequest : otherRequest;
      const answer = await fetch(url, init);
      const json: unknown = await answer.json();
      deepStrictEqual(answer.status === 400, !!refusedLike);
      if (isOurs)
        sent = Object.fromEntries(
          [...answer.headers].filter(([name]) => LIFECYCLE_HEADER.test(name)),
        );
      sides.push({
        server,
        series: samples[isOurs ? 0 : 1],
        load: (seconds: number) => wrk(url, flags, { seconds, isRefused: !!refusedLike }),
        // Each version has its own words for the same errors.
        answer: refusedLike ? (json as { message: string[] }).message.length : json,
      });
    }
    deepStrictEqual(sides[0]?.answer, sides[1]?.answer);

    for (const { load } of sides) await load(WARM_UP_SECONDS);
    for (let round = 0; round < ROUNDS; round++) {
      for (const { server, load, series } of round % 2 === 0 ? sides : sides.toReversed()) {
        const before = await server.ask<number>('cpu');
        const requests = await load(1);
        series.push(((await server.ask<number>('cpu')) - before) / requests);
      }
    }
    await Promise.all(sides.map(({ server }) => server.stop()));
  }
  await rm(folder, { recursive: true });
  return comparisonRow(comparison.title, adapter, ...samples);
}

// The result is the same request for `fetch` and for wrk, which reads a body from a script.
async function requestOf(
  { version, body }: Pick<Comparison, 'version' | 'body'>,
  script: string,
): Promise<{ init: RequestInit; flags: string[] }> {
  const headers = {
    ...(version && { 'X-API-Version': version }),
    'X-Client': 'acme',
    ...(body && { 'Content-Type': 'application/json' }),
  };
  const flags = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  if (body) {
    await writeFile(script, `wrk.method = "POST"\nwrk.body = [==[${body}]==]`);
    flags.push('-s', script);
  }
  return { init: { headers, body, method: body ? 'POST' : 'GET' }, flags };
}

async function wrk(
  url: string,
  flags: readonly string[],
  { seconds, isRefused }: { seconds: number; isRefused: boolean },
): Promise<number> {
  // Few connections for large answers, so that few are still under way when a round ends.
  const connections = url.endsWith('/order') ? 2 : 32;
  const { stdout } = await promisify(execFile)('wrk', [
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    ...flags,
    url,
  ]).catch((cause: unknown) => {
    throw new Error('The benchmark needs wrk on the PATH.', { cause });
  });
  if (/Socket errors/.test(stdout) || /Non-2xx/.test(stdout) !== isRefused)
    throw new Error(`Requests failed:\n${stdout}`);
  return Number(/(\d+) requests in/.exec(stdout)?.[1]);
}
