import { fromPath } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot } from '../support/app';

class Closed {
  canActivate() {
    return false;
  }
}

describe.each(ADAPTERS)("the module's own routes on %s", (adapter) => {
  const page = (path) => ({ usage: { dashboard: { path, guards: [Closed] } } });
  async function warningsWith(options) {
    const controllers = [answering('status', 'status'), answering('slug', ':slug')];
    const { logs } = await boot(adapter, controllers, { defaultVersion: '1', ...options });
    return logs.filter((line) => /^warn.*takes the requests/.test(line));
  }

  it.each([
    ['the lifecycle page', page('status')],
    ['the discovery route', { discovery: 'status' }],
  ])("warns of %s on a versioned route's path", async (_, options) => {
    expect(await warningsWith(options)).toEqual([
      expect.stringMatching(/at GET \/status, and takes the requests for Answering.handle/),
    ]);
  });

  it('says nothing of another path, or under a strict one', async () => {
    expect(await warningsWith(page('lifecycle'))).toEqual([]);
    const sources = [fromPath({ strict: true })];
    expect(await warningsWith({ ...page('status'), sources })).toEqual([]);
  });
});
