import { Beta } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, brief, EchoController, v } from '../support/app';

const key = ({ headers }) => headers['x-user'];
const USERS = Array.from({ length: 200 }, (_, at) => `user ${at}`);

async function canaries(adapter, percent) {
  const api = await boot(adapter, [EchoController], {
    defaultVersion: '2',
    rollout: { version: '3', percent, key },
  });
  const answers = await Promise.all(USERS.map((user) => api.get('/echo', { 'x-user': user })));
  return USERS.filter((_, at) => answers[at].body.version === '3');
}

it('a rollout takes its share, the same on every instance, and keeps it as it grows', async () => {
  const [tenth, half] = [await canaries('express', 10), await canaries('express', 50)];
  expect(await canaries('fastify', 10)).toEqual(tenth);
  expect(half).toEqual(expect.arrayContaining(tenth));
  // Three standard deviations of a fair draw from 200.
  expect(Math.abs(tenth.length - 20)).toBeLessThan(13);
  expect(Math.abs(half.length - 100)).toBeLessThan(22);
  expect([await canaries('fastify', 0), await canaries('fastify', 100)]).toEqual([[], USERS]);
});

it.each(ADAPTERS)(
  'a rollout yields to a named version and a pin, and may try a beta, on %s',
  async (adapter) => {
    const api = await boot(adapter, [EchoController, answering('', 'trial', undefined, Beta())], {
      versions: ['1', '2', { version: '3', stage: 'beta' }],
      defaultVersion: 'latest',
      pin: { resolve: ({ headers }) => headers.authorization },
      rollout: { version: '3', percent: 100, key, vary: ['X-User'] },
    });
    const user = { 'x-user': 'a' };
    expect(await api.get('/echo', user)).toMatchObject({
      body: { version: '3', source: 'rollout' },
      headers: { vary: 'X-API-Version, X-Beta, Authorization, X-User' },
    });
    expect(brief(await api.get('/echo'))).toBe('200 2');
    expect(brief(await api.get('/echo', { ...user, ...v('1') }))).toBe('200 1');
    expect(brief(await api.get('/echo', { ...user, authorization: '1' }))).toBe('200 1');
    expect(brief(await api.get('/trial', user))).toBe('400 beta_required');
    await expect(
      boot(adapter, [], { rollout: { version: '3', percent: '5', key } }),
    ).rejects.toThrow(/rollout.percent/);
  },
);
