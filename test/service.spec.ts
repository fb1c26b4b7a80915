import { Controller, Get } from '@nestjs/common';
import { ApiVersioningService, fromPath } from 'nestjs-api-versioning';
import { ADAPTERS, boot, clockAt, v } from './support/app';

@Controller()
class Slow {
  constructor(private versioning: ApiVersioningService) {}
  @Get() async get() {
    await new Promise((resolve) => setTimeout(resolve, 5));
    return [this.versioning.current().version, this.versioning.pick({ 1: 'a', 3: 'b' })];
  }
}

describe.each(ADAPTERS)('the service and discovery on %s', (adapter) => {
  it('knows the version of each of many requests at once, and in middleware', async () => {
    const inMiddleware = [];
    const api = await boot(
      adapter,
      [Slow],
      { context: true },
      {
        configure: (consumer) =>
          consumer
            .apply((_q, _s, next) => (inMiddleware.push(service.current().version), next()))
            .forRoutes(Slow),
      },
    );
    const service = api.app.get(ApiVersioningService);
    const answers = await Promise.all(
      ['1', '2', '3'].map(async (it) => (await api.get('/', v(it))).body),
    );
    expect(answers).toEqual([
      ['1', 'a'],
      ['2', 'a'],
      ['3', 'b'],
    ]);
    expect(inMiddleware.sort()).toEqual(['1', '2', '3']);
    expect(service.current()).toBeUndefined();
  });

  it('says what is wrong with a call', async () => {
    const service = (await boot(adapter, [])).app.get(ApiVersioningService);
    expect(() => service.current()).toThrow(/context: true/);
    expect(() => service.pick({ 2: 'a' }, '1')).toThrow(/no entry is as old as version "1"/);
    expect(() => service.pick({ 7: 'a' }, '1')).toThrow(/version "7" is not declared/);
  });

  it('lists the versions under the global prefix', async () => {
    const first = {
      version: '1',
      releasedAt: '2024-01-01',
      sunsetAt: '2026-01-01',
      link: '/why',
      successor: '2',
    };
    const options = {
      versions: [first, '2', '3', { version: '4', stage: 'beta' }],
      sources: [fromPath()],
      defaultVersion: 'oldest',
    };
    const api = await boot(
      adapter,
      [],
      { ...options, discovery: 'versions', now: clockAt('2026-06-01').now },
      {
        setUp: (app) => app.setGlobalPrefix('api'),
      },
    );
    expect((await api.get('/api/versions')).body).toEqual({
      default: '2',
      latest: '3',
      sources: [{ type: 'path', prefix: 'v' }],
      versions: [
        {
          ...first,
          state: 'sunset',
          releasedAt: '2024-01-01T00:00:00.000Z',
          sunsetAt: '2026-01-01T00:00:00.000Z',
        },
        { version: '2', state: 'stable' },
        { version: '3', state: 'stable' },
        { version: '4', state: 'beta' },
      ],
    });
    expect((await (await boot(adapter, [])).get('/versions')).status).toBe(404);
  });
});
