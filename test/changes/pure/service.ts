// The specs of this folder migrate data through `ApiVersioningService`, with no server.
import 'reflect-metadata';
import { BadRequestException, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ApiVersioningModule, ApiVersioningService } from 'nestjs-api-versioning';

const running = [];
afterEach(() => Promise.all(running.splice(0).map((app) => app.close())));

/** The service of an app that has these changes in versions 2, 3 and so on. */
export async function serviceWith(...changesByVersion) {
  const later = changesByVersion.map((changes, index) => ({ version: `${index + 2}`, changes }));
  @Module({ imports: [ApiVersioningModule.forRoot({ versions: ['1', ...later] })] })
  class AppModule {}
  const options = { logger: false as const, abortOnError: false };
  const app = await NestFactory.createApplicationContext(AppModule, options);
  running.push(app);
  return app.get(ApiVersioningService);
}

/** Migrates one model, from and to version 1 unless a call names another. */
export async function migrating(model, ...changesByVersion) {
  const service = await serviceWith(...changesByVersion);
  const up = (value, version = '1') => service.upgrade(model, value, version);
  const down = (value, version = '1') => service.downgrade(model, value, version);
  return {
    up,
    down,
    downAsync: (value, version = '1') => service.downgradeAsync(model, value, version),
    /** Checks that each of two values is migrated to the other. */
    expectBothWays(old, newest, version = '1') {
      expect(up(old, version)).toStrictEqual(newest);
      expect(down(newest, version)).toStrictEqual(old);
    },
    /** The messages of the 400 that an old value gets. */
    refusalOf(value, version = '1') {
      try {
        return { accepted: up(value, version) };
      } catch (error) {
        if (error instanceof BadRequestException) return error.getResponse()['message'];
        throw error;
      }
    },
  };
}
