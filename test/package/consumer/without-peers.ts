// An app that needs no optional peer, in place of the README's.
import { Controller, Get, Module } from '@nestjs/common';
import { ApiVersioningModule, fromHeader, fromPath, Version } from 'nestjs-api-versioning';

@Controller('books')
export class BooksController {
  @Get()
  listV1() {
    return [{ name: 'Dune' }];
  }

  @Get()
  @Version({ since: '2' })
  list() {
    return [{ title: 'Dune' }];
  }
}

@Module({
  imports: [
    ApiVersioningModule.forRoot({
      versions: [{ version: '1', deprecatedAt: '2026-01-01' }, '2'],
      sources: [fromPath(), fromHeader()],
      defaultVersion: 'latest',
    }),
  ],
  controllers: [BooksController],
})
export class AppModule {}
