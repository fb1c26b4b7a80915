// Commits 58b4d0a and 30ba48d wrote the snapshots beside this file from it.
import {
  Body,
  Controller,
  DefaultValuePipe,
  Get,
  Module,
  ParseIntPipe,
  Post,
  Put,
  Query,
  ValidationPipe,
} from '@nestjs/common';
import { APP_PIPE, NestFactory } from '@nestjs/core';
import { ApiProperty, ApiQuery } from '@nestjs/swagger';
import { IsInt } from 'class-validator';
import { ApiVersioningModule } from 'nestjs-api-versioning';
import { createZodDto } from 'nestjs-zod';
import { z } from 'zod';

class Filter {
  @ApiProperty() @IsInt() year: number;
  @ApiProperty() note: string;
}

class Shelf extends createZodDto(z.object({ tags: z.array(z.string()).readonly() })) {}

@Controller('books')
class BooksController {
  @Get()
  @ApiQuery({ name: 'limit', required: false, schema: { type: 'number', default: 10 } })
  @ApiQuery({ name: 'shelf', required: false })
  list(
    @Query('limit', new DefaultValuePipe(20), ParseIntPipe) limit: number,
    @Query('shelf', ParseIntPipe) shelf: number,
    @Query('page', ParseIntPipe) page,
  ) {
    return [limit, shelf, page];
  }

  @Post() add(@Body() body: Filter, @Query() query: Filter) {
    return [body, query];
  }

  @Put() shelve(@Body() shelf: Shelf) {
    return shelf;
  }
}

const options = {
  whitelist: true,
  forbidNonWhitelisted: true,
  transformOptions: { enableImplicitConversion: true },
};

@Module({
  imports: [ApiVersioningModule.forRoot({ versions: ['1'] })],
  controllers: [BooksController],
  providers: [{ provide: APP_PIPE, useFactory: () => new ValidationPipe(options) }],
})
class AppModule {}

export const create = () => NestFactory.create(AppModule, { preview: true, logger: false });
