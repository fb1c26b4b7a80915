// No failure may become an unhandled rejection, which would end the process.
import { Catch, UseFilters } from '@nestjs/common';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { Change, fromRequest } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, v } from './support/app';
import { documentsOf, withDocs } from './support/openapi';

const fail = () => {
  throw new Error('Broken.');
};
const reject = async () => fail();
const controllers = [answering('a', 'a')];

describe.each(ADAPTERS)('on %s, a request gets 500 and the app lives on', (adapter) => {
  it.each(['/docs/1/openapi.json', '/docs-yaml', '/docs/versions.json', '/docs/1'])(
    'if the documents for %s cannot be made',
    async (path) => {
      const setUp = (app) => VersionedSwaggerModule.setup('docs', app, fail);
      const api = await boot(adapter, controllers, {}, { setUp });
      expect((await api.get(path)).status).toBe(500);
    },
  );

  it('if patchDocumentOnRequest fails', async () => {
    const setUp = withDocs({ patchDocumentOnRequest: reject });
    const api = await boot(adapter, controllers, {}, { setUp });
    expect((await api.get('/docs-json')).status).toBe(500);
  });

  it('if an exception filter throws after a pin was awaited', async () => {
    @Catch()
    class Broken {
      catch = fail;
    }
    const filtered = answering('a', 'a', undefined, UseFilters(new Broken()));
    const api = await boot(adapter, [filtered], { pin: { resolve: reject } });
    expect((await api.get('/a')).status).toBe(500);
  });

  it.each([
    ['fromRequest', { sources: [fromRequest(reject)] }],
    ['rollout.key', { defaultVersion: '1', rollout: { version: '2', percent: 50, key: reject } }],
    ['formatError', { formatError: reject }],
  ])('if %s is async, and the log says so', async (name, options) => {
    const api = await boot(adapter, controllers, options);
    expect((await api.get('/a')).status).toBe(500);
    expect(api.logs.join()).toMatch(new RegExp(`${name}.*not a promise`));
  });
});

it('an async `document` of a change is refused', async () => {
  const [controller] = controllers;
  const changes = [Change.endpoint(controller, 'handle', { document: reject })];
  const api = await boot('express', controllers, { versions: ['1', { version: '2', changes }] });
  await expect(documentsOf(api)).rejects.toThrow('must be synchronous');
});

it('a call that cannot be counted after its client was awaited is logged', async () => {
  let isClockBroken = false;
  const identify = async () => {
    await Promise.resolve();
    isClockBroken = true;
    return 'ann';
  };
  const now = () => (isClockBroken ? fail() : new Date());
  const api = await boot('express', controllers, { now, usage: { identify } });
  expect((await api.get('/a', v('1'))).status).toBe(200);
  isClockBroken = false;
  expect(api.logs).toContain('error: Could not count a call: Error: Broken.');
});
