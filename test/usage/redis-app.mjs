// One instance of an app that counts in Redis. It runs under plain Node, from the built package.
import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { Redis } from 'ioredis';
import { ApiVersioningModule } from 'nestjs-api-versioning';
import { RedisUsageStore } from 'nestjs-api-versioning/redis';

const [port, redisPort] = process.argv.slice(2).map(Number);

class Books {
  list() {
    return [];
  }
}
Get('books')(Books.prototype, 'list', Object.getOwnPropertyDescriptor(Books.prototype, 'list'));
Controller()(Books);

const usage = {
  identify: ({ headers }) => headers['x-client'],
  store: new RedisUsageStore(new Redis(redisPort, '127.0.0.1')),
};
class App {}
Module({
  imports: [ApiVersioningModule.forRoot({ versions: ['1', '2', '3'], usage })],
  controllers: [Books],
})(App);

const app = await NestFactory.create(App, { logger: false });
app.enableShutdownHooks();
await app.listen(port, '127.0.0.1');
