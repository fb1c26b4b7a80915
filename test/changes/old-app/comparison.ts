// Runs the newest app beside the app of each older version, and collects where they differ.
import { Agent } from 'node:http';
import { isDeepStrictEqual } from 'node:util';
import { send, v } from '../../support/http';
import { Dice } from './dice';
import { operationIn, stockOperationIn } from './documents';
import { excusesFor } from './excuses';
import { generateHistory } from './history';
import { NewestApp } from './newest-app';
import { encoded, generateRequest } from './requests';
import { ROUTES } from './routes';
import { chooseSetup } from './setup';
import { generateRow } from './store';

// The library patches some of Nest's classes, so the old apps get a copy of Nest of their own.
// Nest loads class-transformer only when it needs it, and has to find the one that the models used.
for (const name of [
  'class-transformer',
  'class-transformer/cjs/storage',
  'class-validator',
  'zod',
]) {
  const shared = jest.requireActual(name);
  jest.doMock(name, () => shared);
}
let StockApp;
jest.isolateModules(() => (StockApp = jest.requireActual('./app').App));

const agent = new Agent({ keepAlive: true });

const asJson = (value) => JSON.parse(JSON.stringify(value));

/** The first place at which two values differ, with what each has there. */
function firstDifference(old, newest, at = []) {
  if (isDeepStrictEqual(old, newest)) return undefined;
  const isRecord = (value) => typeof value === 'object' && value !== null;
  const isOfMessages = ['message', 'problems', 'errors'].includes(at.at(-1));
  if (!isRecord(old) || !isRecord(newest) || isOfMessages) return { at: at.join('.'), old, newest };
  const keys = Object.keys({ ...old, ...newest });
  const key = keys.find((name) => !isDeepStrictEqual(old[name], newest[name]));
  if (key === undefined) return { at: at.join('.'), old, newest };
  return firstDifference(old[key], newest[key], [...at, key]);
}

/** The status and the body of an app's answer, and what its handler got. */
async function observe(app, request, headers = {}) {
  const { method, url, body } = encoded(request);
  app.rows = request.rows;
  app.written = undefined;
  const answer = await send(app.url, url, { method, headers, body, agent });
  return asJson({ status: answer.status, written: app.written, body: answer.body });
}

function described({ kind, path, field }) {
  const changes = field ? ` (${field.kind} ${field.changes})` : '';
  return `${kind} at ${path.join('.')}${changes}`;
}

/** One generated app, in all its versions. */
export class Comparison {
  readonly setup;
  readonly history;
  readonly differences = [];
  /** How often each status, each excuse and each kind of comparison came up. */
  readonly counts = {};
  private readonly dice;
  private readonly newest;
  private readonly cachedRow;

  constructor(seed, style, adapter) {
    this.dice = new Dice(seed);
    this.setup = chooseSetup(this.dice, style, adapter);
    this.history = generateHistory(this.dice, this.setup);
    this.newest = new NewestApp(this.history, this.setup);
    this.cachedRow = generateRow(this.dice, this.newest.models, 'Order');
  }

  async run(requestCount) {
    const olderVersions = this.history.slice(0, -1);
    try {
      await this.newest.start();
      const documents = this.newest.documents();
      for (const { name, models } of olderVersions) {
        const old = new StockApp(models, this.setup);
        try {
          await old.start();
          this.compareDocuments(name, asJson(old.stockDocument()), asJson(documents.get(name)));
          for (let left = requestCount / olderVersions.length; left > 0; left--)
            await this.compareAnswers(name, old);
        } finally {
          await old.nestApp?.close();
        }
      }
    } finally {
      await this.newest.nestApp?.close();
    }
  }

  private compareDocuments(version, stock, versioned) {
    for (const route of ROUTES) {
      const old = stockOperationIn(stock, route, this.setup);
      const difference = firstDifference(old, operationIn(versioned, route));
      this.count('operations');
      if (difference)
        this.differences.push({
          version,
          document: `${route.method} /${route.path}`,
          ...difference,
        });
    }
  }

  private async compareAnswers(version, oldApp) {
    const route = this.dice.pick(ROUTES);
    const request = generateRequest(this.dice, route, oldApp, this.newest.models);
    request.rows = this.rowsFor(route);
    const ask = {
      old: (sent) => observe(oldApp, sent),
      newest: (sent) => observe(this.newest, sent, v(version)),
    };
    const [old, newest] = await Promise.all([ask.old(request), ask.newest(request)]);
    this.count('requests');
    this.count(`status ${old.status}`);

    const difference = firstDifference(old, newest);
    if (!difference) return;
    const excuses = await excusesFor({ request, oldApp, ask, newest });
    for (const name of excuses) this.count(`excused: ${name}`);
    if (excuses.length > 0) return;

    const { method, url, body } = encoded(request);
    const errors = [old, newest].filter(({ status }) => status !== 200).map((seen) => seen.body);
    this.differences.push({
      version,
      request: `${method} ${url} ${JSON.stringify(body) ?? ''}`,
      oddities: request.oddities.map(described),
      ...difference,
      ...(difference.at === 'status' && { errors }),
    });
  }

  private rowsFor({ response, isList, isCached, mayBeNull }) {
    const row = () => generateRow(this.dice, this.newest.models, response);
    if (isCached) return this.cachedRow;
    if (isList) return this.dice.some(0, 2, row);
    return mayBeNull && this.dice.oneIn(3) ? null : row();
  }

  private count(name) {
    this.counts[name] = (this.counts[name] ?? 0) + 1;
  }
}
