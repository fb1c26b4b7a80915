// Bundled with all its dependencies. It prints what it finds of the optional peers that it is given.
import 'reflect-metadata';
import { Body, Controller, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ExpressAdapter } from '@nestjs/platform-express';
import { ApiVersioningModule, ApiVersioningService, Change } from 'nestjs-api-versioning';
import { counted, Exclude, IsString, PartialType, Type } from './peers.js';

class Author {
  fullName = '';
}
class Book {
  @IsString() title = '';
  @Exclude() password = 'secret';
  @Type(() => Author) authors: Author[] = [];
}
class Update extends PartialType(Book) {}

@Controller()
class Books {
  @Post('book') create(@Body() book: Book): string {
    return JSON.stringify(book);
  }
  @Post('update') update(@Body() book: Update): string {
    return JSON.stringify(book);
  }
}

const changes = [
  Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
  Change.fieldRenamed(Author, { from: 'name', to: 'fullName' }),
];

@Module({
  imports: [ApiVersioningModule.forRoot({ versions: ['1', { version: '2', changes }] })],
  controllers: [Books],
})
class App {}

async function main() {
  const app = await NestFactory.create(App, new ExpressAdapter(), {
    logger: false,
    abortOnError: false,
  });
  await app.listen(0, '127.0.0.1');
  const post = async (path: string, body: object) => {
    const headers = { 'content-type': 'application/json', 'x-api-version': '1' };
    return (
      await fetch(`${await app.getUrl()}/${path}`, {
        method: 'POST',
        headers,
        body: JSON.stringify(body),
      })
    ).json();
  };
  const found = {
    created: await post('book', { name: 'A', authors: [{ name: 'B' }] }),
    updated: await post('update', { name: 'A' }),
    downgraded: app.get(ApiVersioningService).downgrade(Book, new Book(), '1'),
    counted,
  };
  console.log(JSON.stringify(found));
  await app.close();
}

main().catch((error) => console.log(JSON.stringify({ error: String(error) })));
