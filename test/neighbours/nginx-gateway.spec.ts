import { fromHeader, fromPath, fromQuery } from 'nestjs-api-versioning';
import { answering, boot, v } from '../support/app';
import { codeBlocks } from '../support/markdown';
import { startNginx } from '../support/nginx';
import { describeWith } from '../support/tools';

describeWith('nginx')('the gateway recipe', () => {
  it('sends an old version, a tenant and a sticky share to their own deployments', async () => {
    const options = { sources: [fromPath(), fromHeader(), fromQuery()], defaultVersion: 'latest' };
    let config = codeBlocks('docs/recipes.md', 'nginx')[0];
    for (const name of ['main', 'legacy', 'dedicated', 'canary']) {
      const api = await boot('fastify', [answering(name, 'books')], options);
      config = config.replace(`${name}.internal:3000`, new URL(api.url).host);
    }
    const nginx = await startNginx((port) =>
      config.replace('listen 80', `listen 127.0.0.1:${port}`),
    );
    const served = async (path, headers = {}) => {
      const answer = await nginx.get(path, headers);
      return `${answer.text} ${answer.headers['api-version']}`;
    };

    for (const request of [
      ['/v1/books'],
      ['/V1.0/books'],
      ['/books', v('v1')],
      ['/books?a=b&version=1'],
      ['/v1/books', { 'x-tenant': 'acme' }],
    ]) {
      expect(await served(...request)).toBe('legacy 1');
    }
    expect([
      await served('/v2/books'),
      await served('/books'),
      await served('/books', { 'x-tenant': 'acme' }),
    ]).toEqual(['main 2', 'main 3', 'dedicated 3']);

    const round = () =>
      Promise.all(
        Array.from({ length: 200 }, (_, at) => served('/books', { authorization: `Bearer ${at}` })),
      );
    const first = await round();
    expect(Math.round(first.filter((it) => it === 'canary 3').length / 20)).toBe(1);
    expect(await round()).toEqual(first);
  });
});
