import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import { Controller, Get, UseInterceptors } from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { ClientProxyFactory, MessagePattern, Transport } from '@nestjs/microservices';
import { HealthCheck, HealthCheckService, TerminusModule } from '@nestjs/terminus';
import { ThrottlerGuard, ThrottlerModule } from '@nestjs/throttler';
import {
  CurrentVersion,
  fromHeader,
  fromPath,
  Version,
  withVersionedCacheKey,
} from 'nestjs-api-versioning';
import { ClsModule, ClsService } from 'nestjs-cls';
import { firstValueFrom } from 'rxjs';
import { ADAPTERS, boot, brief, EchoController, v } from '../support/app';
import { eventually, freePort } from '../support/tools';
import { itSince } from '../support/nest';

const sources = [fromPath(), fromHeader()];

describe.each(ADAPTERS)('on %s, beside', (adapter) => {
  it('@nestjs/throttler, all spellings share a limit and the 429 has its headers', async () => {
    const api = await boot(
      adapter,
      [EchoController],
      { sources },
      {
        imports: [ThrottlerModule.forRoot([{ ttl: 60_000, limit: 2 }])],
        providers: [{ provide: APP_GUARD, useClass: ThrottlerGuard }],
      },
    );
    expect([brief(await api.get('/v1/echo')), brief(await api.get('/echo', v('1')))]).toEqual([
      '200 1',
      '200 1',
    ]);
    expect(await api.get('/V1.0/echo')).toMatchObject({
      status: 429,
      headers: { 'api-version': '1' },
    });
  });

  it('@nestjs/terminus, an excluded health check needs no version', async () => {
    @Controller('health')
    class Health {
      constructor(private health: HealthCheckService) {}
      @Get() @HealthCheck() check() {
        return this.health.check([]);
      }
    }
    const api = await boot(
      adapter,
      [Health],
      { exclude: ['health'] },
      { imports: [TerminusModule] },
    );
    expect((await api.get('/health')).body.status).toBe('ok');
  });

  it('nestjs-cls, the context reaches an async pin and the handler', async () => {
    @Controller('who')
    class Who {
      constructor(private cls: ClsService) {}
      @Get() get(@CurrentVersion() { version }) {
        return `${this.cls.get('tenant')} ${version}`;
      }
    }
    const setup = (cls, request) => cls.set('tenant', request.headers['x-tenant']);
    const pin = { resolve: async () => api.app.get(ClsService).get('tenant') };
    const api = await boot(
      adapter,
      [Who],
      { sources, pin, context: true },
      {
        imports: [ClsModule.forRoot({ global: true, middleware: { mount: true, setup } })],
      },
    );
    const answers = await Promise.all([
      api.get('/who', { 'x-tenant': '1' }),
      api.get('/v3/who', { 'x-tenant': '2' }),
    ]);
    expect(answers.map(brief)).toEqual(['200 1 1', '200 2 3']);
  });

  it('@nestjs/cache-manager, a versioned key keeps versions apart and still caches', async () => {
    let calls = 0;
    @Controller('cached')
    @UseInterceptors(withVersionedCacheKey(CacheInterceptor))
    class Cached {
      @Get() get(@CurrentVersion() { version }) {
        return { version, call: ++calls };
      }
    }
    const api = await boot(
      adapter,
      [Cached],
      { defaultVersion: '2' },
      { imports: [CacheModule.register()] },
    );
    await api.get('/cached', v('1'));
    await eventually(async () =>
      expect((await api.get('/cached', v('v1'))).headers['x-cache']).toBe('HIT'),
    );
    expect((await api.get('/cached')).body).toEqual({ version: '2', call: calls });
    expect((await api.get('/cached', v('1'))).body.version).toBe('1');
  });

  itSince(12)('a microservice handler, which is never version-checked', async () => {
    @Controller('sum')
    @Version('2')
    class Hybrid {
      @Get() get() {
        return 'http';
      }
      @MessagePattern('sum') sum([a, b]) {
        return a + b;
      }
    }
    const transport = {
      transport: Transport.TCP,
      options: { host: '127.0.0.1', port: await freePort() },
    };
    const api = await boot(
      adapter,
      [Hybrid],
      {},
      {
        setUp: (app) => (
          app.connectMicroservice(transport, { inheritAppConfig: true }),
          app.startAllMicroservices()
        ),
      },
    );
    const client = ClientProxyFactory.create(transport);
    expect(await firstValueFrom(client.send('sum', [1, 2])).finally(() => client.close())).toBe(3);
    expect([brief(await api.get('/sum')), brief(await api.get('/sum', v('2')))]).toEqual([
      '400 version_required',
      '200 http',
    ]);
  });
});
