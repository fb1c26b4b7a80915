import { Controller, Get, Param } from '@nestjs/common';
import { fromPath } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, deny } from './support/app';
import { IS_OLDEST } from './support/nest';

(IS_OLDEST ? it : it.skip)(
  'the start-up names the lowest release that works on Fastify',
  async () => {
    await expect(boot('fastify', [answering('a', 'a')])).rejects.toThrow(
      /Upgrade @nestjs\/platform-fastify to at least 10\.3\.2/,
    );
  },
);

it.each(ADAPTERS)(
  'middleware on a parameter runs inside and outside the prefix of a strict path, on %s',
  async (adapter) => {
    @Controller()
    class Guarded {
      @Get('books/:id') book(@Param('id') id: string) {
        return id;
      }
      @Get('probes/:id') probe(@Param('id') id: string) {
        return id;
      }
    }
    const api = await boot(
      adapter,
      [Guarded, answering('open', 'open')],
      { sources: [fromPath({ strict: true })] },
      {
        configure: (consumer) => consumer.apply(deny).forRoutes('books/:id', 'probes/:id'),
        setUp: (app) => app.setGlobalPrefix('api', { exclude: ['probes/:id'] }),
      },
    );
    const paths = ['/api/v1/books/1', '/v1/probes/1', '/api/v1/open'];
    const responses = await Promise.all(paths.map((path) => api.get(path)));
    expect(responses.map(({ status }) => status)).toEqual([401, 401, 200]);
  },
);
