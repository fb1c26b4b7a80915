import { existsSync } from 'node:fs';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { ApiVersioningModule, Change } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { AuthorDto, BookDto } from './book.dto.js';
import { BooksController } from './books.controller.js';

const changes = [
  Change.fieldRenamed(BookDto, { from: 'name', to: 'title' }),
  Change.fieldRenamed(AuthorDto, { from: 'name', to: 'fullName' }),
];

@Module({
  imports: [ApiVersioningModule.forRoot({ versions: ['1', { version: '2', changes }] })],
  controllers: [BooksController],
})
class AppModule {}

const app = await NestFactory.create(AppModule);
// The SWC builder puts what the plugin finds in a file of its own.
const metadata = new URL('metadata.js', import.meta.url);
if (existsSync(metadata))
  await SwaggerModule.loadPluginMetadata((await import(metadata.href)).default);
VersionedSwaggerModule.setup('docs', app, () =>
  VersionedSwaggerModule.createDocuments(app, new DocumentBuilder().build()),
);
await app.listen(process.env.PORT ?? 0, '127.0.0.1');
