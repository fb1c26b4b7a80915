import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { verifyContracts } from 'nestjs-api-versioning/testing';
import { setUpShop } from '../../apps/demo/src/set-up';
import { ShopModule } from '../../apps/demo/src/shop.module';
import { bin, run } from '../package/project';
import { ADAPTERS, start, v } from '../support/app';
import { expectConforms, expectDocumented } from '../support/conformance';
import { ROOT } from '../support/markdown';
import { documentsOf } from '../support/openapi';

const [FIRST, SECOND, THIRD] = ['2024-03-01', '2024-11-15', '2025-09-01'];

describe.each(ADAPTERS)('the demo on %s', (adapter) => {
  let contracts;
  const setUp = (app) => {
    setUpShop(app);
    contracts = verifyContracts(app, { dir: join(ROOT, 'apps/demo/contracts') });
  };
  const startShop = () => start(adapter, ShopModule, { setUp });
  afterEach(() => contracts.assert());

  it('takes payments in three versions with one controller, and tells each subscriber in its own', async () => {
    const api = await startShop();
    expect(api.logs.filter((it) => !it.startsWith('log'))).toEqual([]);
    expect((await api.post('/payments', { amount: 5 }, v(FIRST))).body).toEqual({ amount: 5 });
    expect((await api.get('/payments', v(SECOND))).body).toEqual([{ amount: 5, method: 'CARD' }]);
    expect((await api.post('/payments', { amount: 5 }, v(SECOND))).status).toBe(400);
    const { body: payment } = await api.post(
      '/payments',
      { amount: 7, method: 'TRANSFER' },
      v(THIRD),
    );
    expect(payment).toEqual({
      id: 'pay_2',
      amount: 7,
      method: 'TRANSFER',
      status: 'pending',
      createdAt: expect.any(String),
      confirmationRequired: true,
    });
    expect((await api.get('/webhooks/deliveries')).body.map(({ event }) => event.payment)).toEqual([
      { amount: 7 },
      { amount: 7, method: 'TRANSFER' },
      payment,
    ]);
  });

  it('splits a name and wraps a list', async () => {
    const api = await startShop();
    const email = 'new@example.com';
    await api.post('/customers', { name: 'New Test Customer', email }, v(FIRST));
    const split = { firstName: 'New', lastName: 'Test Customer', email };
    expect((await api.get('/customers', v(FIRST))).body[1]).toEqual({
      name: 'New Test Customer',
      email,
    });
    expect((await api.get('/customers', v(SECOND))).body[1]).toEqual(split);
    expect((await api.get('/customers', v(THIRD))).body).toEqual({
      data: [expect.anything(), split],
      total: 2,
    });
  });

  it("answers every route of every version as that version's document says", async () => {
    const api = await startShop();
    const documents = await documentsOf(api);
    expect(Object.keys(documents)).toEqual([FIRST, SECOND, THIRD]);
    for (const [version, document] of Object.entries(documents)) {
      for (const [path, item] of Object.entries(document.paths)) {
        for (const [method, { requestBody }] of Object.entries(item)) {
          const schema = requestBody?.content['application/json'].schema;
          const fields =
            schema &&
            Object.entries(document.components.schemas[schema.$ref.split('/').pop()].properties);
          const body =
            fields &&
            Object.fromEntries(fields.map(([name, it]) => [name, it.example ?? it.enum[0]]));
          if (body) expectConforms(document, schema, body);
          const url = `${path.replace('{id}', '1')}?q=kettle`;
          const answer = await api.send(url, {
            method: method.toUpperCase(),
            headers: v(version),
            body,
          });
          expect([version, path, answer.status < 300]).toEqual([version, path, true]);
          expectDocumented(document, path, method, answer);
        }
      }
      expectDocumented(document, '/payments', 'get', await api.get('/payments', v('2023-04-01')));
    }
    expect(contracts.unexercised()).toEqual([]);
  });
});

it('a client typed from the oldest document compiles and works', async () => {
  const api = await start('express', ShopModule, { setUp: setUpShop });
  // Inside the checkout, where openapi-fetch can be found.
  const folder = mkdtempSync(join(ROOT, 'node_modules', '.typed-client-'));
  try {
    writeFileSync(join(folder, 'client.mts'), readFileSync(join(__dirname, 'typed-client.mts')));
    await run(
      folder,
      bin('openapi-typescript'),
      `${api.url}/docs/${FIRST}/openapi.json`,
      '-o',
      'shop.d.mts',
    );
    await run(
      folder,
      bin('tsc'),
      '--ignoreConfig',
      '--strict',
      '--skipLibCheck',
      '--module',
      'nodenext',
      '--types',
      'node',
      'client.mts',
    );
    expect(await run(folder, 'node', 'client.mjs', api.url)).toBe('1250 Example Customer\n');
  } finally {
    rmSync(folder, { recursive: true });
  }
}, 120_000);
