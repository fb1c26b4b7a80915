// Compiled with the README's example in a project that has the packed package installed.
import 'reflect-metadata';
import { strict as assert } from 'node:assert';
import { type MiddlewareConsumer, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { AppModule, BooksController } from './app.module.js';

let authentications = 0;

@Module({ imports: [AppModule] })
class Authenticated {
  configure(consumer: MiddlewareConsumer) {
    consumer
      .apply((_q: unknown, _s: unknown, next: () => void) => (authentications++, next()))
      .forRoutes(BooksController);
  }
}

async function main() {
  for (const adapter of [new ExpressAdapter(), new FastifyAdapter()]) {
    const app = await NestFactory.create(Authenticated, adapter, { logger: ['error', 'warn'] });
    await app.listen(0, '127.0.0.1');
    const url = await app.getUrl();
    authentications = 0;

    const old = await fetch(`${url}/v1/books`);
    assert.deepEqual(await old.json(), [{ name: 'Dune' }]);
    assert.equal(old.headers.get('deprecation'), '@1767225600');
    assert.deepEqual(await (await fetch(`${url}/books`)).json(), [{ title: 'Dune' }]);
    const refused = await fetch(`${url}/v9/books`);
    assert.equal(refused.status, 404);
    assert.match(refused.headers.get('content-type') ?? '', /^application\/problem\+json/);
    assert.equal(authentications, 3);
    await app.close();
    console.log(`${adapter.getType()} works`);
  }
}

void main();
