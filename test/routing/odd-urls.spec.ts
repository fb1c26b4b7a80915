import { Module } from '@nestjs/common';
import { HttpAdapterHost, NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { ApiVersioningModule, fromPath } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, brief, deny } from '../support/app';
import { send } from '../support/http';
import { NEST } from '../support/nest';

describe.each([
  ['a strict path', true],
  ['a plain path', false],
])('%s', (_, strict) => {
  const options = { sources: [fromPath({ strict })] };

  it.each(ADAPTERS)(
    "gives Nest's 404 for a wrong method outside the prefix, on %s",
    async (adapter) => {
      const setUp = (app) => app.setGlobalPrefix('api', { exclude: ['hooks/:id', '/'] });
      const controllers = [answering('hook', 'hooks/:id'), answering('root', '/')];
      const api = await boot(adapter, controllers, options, { setUp });
      for (const path of ['/v2/hooks/7', '/v2'])
        expect((await api.post(path)).body).toMatchObject({ message: `Cannot POST ${path}` });
    },
  );

  it.each(ADAPTERS)(
    'leaves a file that starts like a version to its server, on %s',
    async (adapter) => {
      const versions = ['1', '2', '2025-06-26.basil'];
      // As Nest's own module for static files does it, after the routes.
      const files = {
        provide: 'FILES',
        inject: [HttpAdapterHost],
        useFactory: (host) => ({
          onModuleInit: () =>
            host.httpAdapter.get(adapter === 'fastify' ? '/*' : /.*/, (request, response) => {
              response.send(request.url);
            }),
        }),
      };
      const api = await boot(
        adapter,
        [answering('root', '/')],
        { ...options, versions },
        { providers: [files] },
      );
      const paths = ['/v2.png', '/v2-logo.min.js', '/v1.7z', '/v2025-06-26.basil', '/v2.5'];
      const answers = await Promise.all(paths.map((path) => api.get(path)));
      expect(answers.map(brief)).toEqual([
        '200 /v2.png',
        '200 /v2-logo.min.js',
        '200 /v1.7z',
        '200 root',
        '404 version_unsupported',
      ]);
    },
  );

  it.each(ADAPTERS)('answers 400 for a broken escape in a parameter, on %s', async (adapter) => {
    const api = await boot(adapter, [answering('book', 'books/:id')], options);
    expect((await api.get('/v1/books/%zz')).status).toBe(400);
  });

  it('takes an escaped colon for text, which no excluded parameter stands for', async () => {
    const configure = (consumer) => consumer.apply(deny).exclude(':tenant').forRoutes('*');
    const api = await boot('express', [answering('run', 'jobs\\:run')], options, { configure });
    expect((await api.get('/v1/jobs:run')).status).toBe(401);
  });

  it('finds the version where Fastify ignores duplicate slashes', async () => {
    const versions = [{ version: '1', deprecatedAt: '2026-01-01' }, '2'];
    const Users = answering('users', 'users');
    @Module({
      imports: [ApiVersioningModule.forRoot({ ...options, versions })],
      controllers: [answering('books', 'books'), Users],
    })
    class Root {
      configure(consumer) {
        consumer.apply(deny).forRoutes(Users);
      }
    }
    const settings = { ignoreDuplicateSlashes: true };
    const adapter = new FastifyAdapter(NEST > 10 ? { routerOptions: settings } : settings);
    const app = await NestFactory.create(Root, adapter, { logger: false });
    await app.setGlobalPrefix('api').listen(0, '127.0.0.1');
    try {
      const url = await app.getUrl();
      for (const path of ['/api//v1/books', '//api/v1/books', '/api/v1//books']) {
        const { text, headers } = await send(url, path);
        expect([path, text, headers.link]).toEqual([
          path,
          'books',
          '</api/v2/books>; rel="successor-version"',
        ]);
      }
      expect(brief(await send(url, '/api//v9/books'))).toBe('404 version_unsupported');
      // Under a strict path Nest 10 itself skips the middleware, which the start-up warns of.
      if (NEST > 10 || !strict) expect((await send(url, '/api//v1/users')).status).toBe(401);
    } finally {
      await app.close();
    }
  });
});
