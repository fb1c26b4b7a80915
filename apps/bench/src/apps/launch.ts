import { type INestApplication, Module, type ModuleMetadata } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter, type NestExpressApplication } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';

const BODY_LIMIT = 2 ** 23;

/** An app to measure. */
export interface AppPlan extends ModuleMetadata {
  readonly setUp?: (app: INestApplication) => void;
}

/** Starts an app on a free port of the loopback address, and gives its URL. */
export async function launch(adapter: string, { setUp, ...metadata }: AppPlan): Promise<string> {
  @Module(metadata)
  class AppModule {}
  const app = await NestFactory.create(
    AppModule,
    adapter === 'express' ? new ExpressAdapter() : new FastifyAdapter({ bodyLimit: BODY_LIMIT }),
    { logger: ['error'] },
  );
  if (adapter === 'express')
    (app as NestExpressApplication).useBodyParser('json', { limit: BODY_LIMIT });
  setUp?.(app);
  await app.listen(0, '127.0.0.1');
  return app.getUrl();
}
