import {
  Controller,
  Get,
  Injectable,
  Module,
  UseGuards,
  UseInterceptors,
  VersioningType,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import {
  ApiLifecycleInterceptor,
  ApiVersionGuard,
  ApiVersioningModule,
  ApiVersioningService,
  Deprecated,
  fromHeader,
  fromHost,
  fromPath,
} from 'nestjs-api-versioning';
import {
  ADAPTERS,
  answering,
  boot,
  brief,
  EchoController,
  newAdapter,
  start,
  v,
} from './support/app';
import { send } from './support/http';

const one = (members) => ({ versions: [{ version: '1', ...members }, '2'] });

describe('a mistake in the options', () => {
  it.each([
    [{ versions: [] }, /versions: list at least one/],
    [{ versions: ['1', 'v1.0'] }, /versions\[1\]: "v1.0" repeats "1"/],
    [{ versions: ['1.10', '1.9'] }, /versions\[1\]: "1.9" is out of order/],
    [{ versions: [1] }, /versions\[0\]: 1 cannot be a version/],
    [{ versions: ['2025-02-30'] }, /"2025-02-30" cannot be a version/],
    [
      one({ sunsetAt: '2027-02-30' }),
      /versions\[0\]\.sunsetAt: "2027-02-30" is not a possible date/,
    ],
    [one({ sunsetAt: '01/02/2027' }), /is not a possible date/],
    [one({ deprecatedAt: new Date(NaN) }), /deprecatedAt: Invalid Date/],
    [
      one({ deprecatedAt: '2027-01-02', sunsetAt: '2027-01-01' }),
      /sunsetAt .* is before deprecatedAt/,
    ],
    [
      one({ sunset: '2027-01-01' }),
      /versions\[0\]: unknown option "sunset". Use one of: .*sunsetAt/,
    ],
    [one({ link: 'example.com' }), /link: "example.com" is not a URL/],
    [one({ successor: '7' }), /successor: version "7" is not declared/],
    [
      one({ brownouts: [{ from: '2027-01-02', to: '2027-01-01' }] }),
      /brownouts\[0\]: "to" must be after/,
    ],
    [{ defaultVersoin: '1' }, /unknown option "defaultVersoin"/],
    [{ defaultVersion: '7' }, /defaultVersion: version "7" is not declared/],
    [{ ...one({ stage: 'beta' }), defaultVersion: '1' }, /defaultVersion: "1" is a beta/],
    [{ sources: [fromHeader] }, /sources: expected a list of sources/],
    [{ matching: 'closest' }, /matching: "closest" is not one of/],
    [
      { headers: { version: 'API Version' } },
      /headers\.version: "API Version" is not a valid name/,
    ],
    [{ pin: { resolver: () => '1' } }, /pin: unknown option "resolver"/],
    [{ exclude: [42] }, /exclude\[0\]: expected a path/],
    [{ now: Date.now }, /now: return a valid Date/],
    [{ policy: { maxLiveVersions: 2 } }, /3 versions are live \(1, 2, 3\) and the policy allows 2/],
    [
      {
        ...one({ deprecatedAt: '2027-01-01', sunsetAt: '2027-01-31' }),
        policy: { minNoticeDays: 31 },
      },
      /version "1".*31 days.*gives 30/,
    ],
  ])('stops the start-up: %j', async (options, message) => {
    await expect(boot('express', [], options)).rejects.toThrow(message);
  });

  it('stops a source where it is written', () => {
    expect(() => fromHost('api.example.com')).toThrow(/\{version\} once/);
    for (const prefix of [':tenant/v', '/api/v', 'api//v', '../v'])
      expect(() => fromPath({ prefix })).toThrow(/setGlobalPrefix/);
  });
});

describe.each(ADAPTERS)('setting up on %s', (adapter) => {
  it.each([
    [[answering('a', 'x', '7')], /@Version on Answering.handle: version "7" is not declared/],
    [[answering('a', 'x', { since: '2', removedIn: '2' })], /covers no version/],
    [[answering('a', 'x', { until: '2' })], /unknown option "until"/],
    [
      [answering('a', 'x/:id', ['1', '2']), answering('b', 'x/:slug', '2')],
      /GET \/x\/:id: .* both claim version "2"/,
    ],
    [
      [answering('a', 'x'), answering('b', 'x', { since: '1' })],
      /both claim the versions since "1"/,
    ],
    [
      [answering('a', 'x', '1', Deprecated({ versions: '7' }))],
      /@Deprecated on Answering.handle: version "7"/,
    ],
    [
      [answering('a', 'x', '1', Deprecated({ sunsetAt: 'soon' }))],
      /sunsetAt: "soon" is not a possible date/,
    ],
  ])('stops at a wrong decorator (%#)', async (controllers, message) => {
    await expect(boot(adapter, controllers)).rejects.toThrow(message);
  });

  it('holds an endpoint to the notice policy', async () => {
    const controllers = [answering('a', 'x', '1', Deprecated({ sunsetAt: '2027-01-01' }))];
    await expect(boot(adapter, controllers, { policy: { minNoticeDays: 30 } })).rejects.toThrow(
      /no deprecatedAt/,
    );
  });

  it('stops at enableVersioning()', async () => {
    const setUp = (app) => app.enableVersioning({ type: VersioningType.URI });
    await expect(boot(adapter, [], {}, { setUp })).rejects.toThrow(
      /app.enableVersioning\(\).*Delete the call/,
    );
  });

  it('stops at a second import', async () => {
    const imports = [ApiVersioningModule.forRoot({ versions: ['1'] })];
    await expect(boot(adapter, [], {}, { imports })).rejects.toThrow(/imported twice/);
  });

  @Injectable()
  class Settings {
    async createApiVersioningOptions() {
      return { versions: ['7'], discovery: 'versions' };
    }
  }
  @Module({ providers: [Settings], exports: [Settings] })
  class SettingsModule {}

  it.each([
    [
      'useFactory',
      {
        imports: [SettingsModule],
        inject: [Settings],
        useFactory: (it) => it.createApiVersioningOptions(),
      },
    ],
    ['useClass', { useClass: Settings }],
    ['useExisting', { imports: [SettingsModule], useExisting: Settings }],
  ])('takes its options from %s', async (_, options) => {
    @Module({ imports: [ApiVersioningModule.forRootAsync(options)], controllers: [EchoController] })
    class App {}
    const api = await start(adapter, App);
    expect(brief(await api.get('/echo', v('7')))).toBe('200 7');
    expect((await api.get('/versions')).body.latest).toBe('7');
  });

  it('works in a testing module', async () => {
    const module = await Test.createTestingModule({
      imports: [ApiVersioningModule.forRoot({ versions: ['1'], sources: [fromPath()] })],
      controllers: [EchoController],
    }).compile();
    const app = module.createNestApplication(newAdapter(adapter));
    await app.listen(0, '127.0.0.1');
    const answer = await send(await app.getUrl(), '/v1/echo').finally(() => app.close());
    expect(brief(answer)).toBe('200 1');
  });

  it('does its work once when the guard and the interceptor are named as well', async () => {
    @Controller()
    @UseGuards(ApiVersionGuard)
    @UseInterceptors(ApiLifecycleInterceptor)
    class Explicit {
      @Get() get() {
        return 'a';
      }
    }
    const admit = jest.fn(() => true);
    const { headers } = await (await boot(adapter, [Explicit], { admit })).get('/', v('1'));
    expect([headers['api-version'], admit.mock.calls.length]).toEqual(['1', 1]);
  });
});

it('offers its service in an app without HTTP', async () => {
  @Module({ imports: [ApiVersioningModule.forRoot({ versions: ['1'] })] })
  class Worker {}
  const app = await NestFactory.createApplicationContext(Worker, { logger: false });
  expect(app.get(ApiVersioningService).versions()).toEqual([{ version: '1', state: 'stable' }]);
  await app.close();
});
