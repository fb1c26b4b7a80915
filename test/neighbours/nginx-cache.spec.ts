import { Header } from '@nestjs/common';
import { ADAPTERS, answering, boot, brief, v } from '../support/app';
import { startNginx } from '../support/nginx';
import { describeWith } from '../support/tools';

describeWith('nginx').each(ADAPTERS)('behind a caching nginx, on %s', (adapter) => {
  it("no request gets another version's answer, though all come from the cache", async () => {
    const versions = [
      { version: '0', sunsetAt: '2020-01-01' },
      '1',
      '2',
      '3',
      { version: '4', stage: 'beta' },
    ];
    const controllers = ['1', '2', '3', '4'].map((it) =>
      answering(it, 'books', it, Header('Cache-Control', 'public, max-age=600')),
    );
    const pin = { resolve: ({ headers }) => headers.authorization };
    const api = await boot(adapter, controllers, { versions, defaultVersion: '3', pin });
    const nginx = await startNginx(
      (port) => `proxy_cache_path cache keys_zone=api:1m;
        server { listen 127.0.0.1:${port};
          location / { proxy_pass ${api.url}; proxy_cache api; proxy_cache_valid any 10m; add_header X-Cache $upstream_cache_status always; } }`,
    );
    const cases = [
      [v('0'), '410 version_sunset'],
      [{}, '200 3'],
      [v('1'), '200 1'],
      [v('2'), '200 2'],
      [{ authorization: '1' }, '200 1'],
      [{ 'x-beta': 'true' }, '200 4'],
      [v('4'), '400 beta_required'],
    ];
    for (const [path, order] of [
      ['/books?a', cases],
      ['/books?b', cases.toReversed()],
    ]) {
      for (const [headers, expected] of order) {
        expect(brief(await nginx.get(path, headers))).toBe(expected);
        const again = await nginx.get(path, headers);
        expect([brief(again), again.headers['x-cache']]).toEqual([expected, 'HIT']);
      }
      for (const [headers, expected] of order)
        expect(brief(await nginx.get(path, headers))).toBe(expected);
    }
  });
});
