import { once } from 'node:events';
import { connect } from 'node:http2';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ApiVersioningModule, fromPath } from 'nestjs-api-versioning';
import { ADAPTERS, boot, brief, EchoController } from '../support/app';

const sources = [fromPath()];

async function createApp(options, adapter = undefined) {
  @Module({
    imports: [ApiVersioningModule.forRoot({ sources, ...options })],
    controllers: [EchoController],
  })
  class App {}
  return adapter
    ? NestFactory.create(App, adapter, { logger: false })
    : NestFactory.create(App, { logger: false });
}

it('an app mounted inside another keeps its own versions', async () => {
  const inner = await (await createApp({ versions: ['7', '8'], defaultVersion: '8' })).init();
  const api = await boot(
    'express',
    [EchoController],
    { sources },
    { setUp: (app) => app.use('/inner', inner.getHttpAdapter().getInstance()) },
  );
  expect(await api.get('/inner/v7/echo')).toMatchObject({
    body: { version: '7' },
    headers: { 'api-supported-versions': '7, 8' },
  });
  expect(brief(await api.get('/v2/echo'))).toBe('200 2');
  await inner.close();
});

it('HTTP/2 gets its version and its headers', async () => {
  const app = await createApp({ versions: ['1', '2'] }, new FastifyAdapter({ http2: true }));
  await app.listen(0, '127.0.0.1');
  const session = connect(await app.getUrl());
  const [headers] = await once(session.request({ ':path': '/v1/echo' }).resume(), 'response');
  session.destroy();
  await app.close();
  expect(headers).toMatchObject({ ':status': 200, 'api-version': '1' });
});

it.each(ADAPTERS)(
  'instrumentation that wraps every instance changes nothing on %s',
  async (adapter) => {
    const get = (target, key) =>
      target instanceof Map && typeof target[key] === 'function'
        ? target[key].bind(target)
        : target[key];
    const instanceDecorator = (instance) =>
      typeof instance === 'object' && instance ? new Proxy(instance, { get }) : instance;
    const api = await boot(
      adapter,
      [EchoController],
      { sources, discovery: 'versions', usage: {} },
      { appOptions: { instrument: { instanceDecorator } } },
    );
    expect([
      brief(await api.get('/v2/echo')),
      brief(await api.get('/echo')),
      (await api.get('/versions')).body.latest,
    ]).toEqual(['200 2', '400 version_required', '3']);
  },
);
