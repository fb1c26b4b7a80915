// Commit 30ba48d wrote the snapshots beside this file from it, as contracts and as plain documents.
import { Body, Controller, Get, Module, Param, Post, Put, ValidationPipe } from '@nestjs/common';
import { NestFactory, RouterModule } from '@nestjs/core';
import { ApiOkResponse, ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { IsString } from 'class-validator';
import { ApiVersioningModule, Change, fromPath } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';

class Book {
  @ApiProperty() @IsString() title: string;
  @ApiPropertyOptional() @IsString() note: string;
}

class User {
  @ApiProperty() @IsString() email: string;
}

@Controller('books')
class BooksController {
  @Get(':id') @ApiOkResponse({ type: Book }) one(@Param('id') id: string) {
    return { title: id };
  }

  @Put(':id') @ApiOkResponse({ type: Book }) edit(@Body() book: Book, @Body('editor') by: User) {
    return by && book;
  }
}

@Controller('users')
class UsersController {
  @Post() @ApiOkResponse({ type: Boolean }) add(@Body('user') user: User) {
    return !!user;
  }
}

@Module({ controllers: [BooksController] })
class BooksModule {}

@Module({ controllers: [UsersController] })
class UsersModule {}

const changes = [Change.fieldRenamed(Book, { from: 'name', to: 'title' })];

@Module({
  imports: [
    ApiVersioningModule.forRoot({
      versions: ['1', { version: '2', changes }],
      sources: [fromPath()],
    }),
    BooksModule,
    UsersModule,
    RouterModule.register([
      { path: 'shop', module: BooksModule, children: [{ path: 'admin', module: UsersModule }] },
    ]),
  ],
})
class AppModule {}

export async function create(options) {
  const app = await NestFactory.create(AppModule, options);
  app.setGlobalPrefix('api');
  app.useGlobalPipes(new ValidationPipe({ whitelist: true, skipMissingProperties: true }));
  return app;
}

export default async function () {
  return VersionedSwaggerModule.createContracts(await create({ preview: true }));
}
