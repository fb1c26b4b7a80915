import { Body, Controller, Get, Patch, Post, Query, ValidationPipe } from '@nestjs/common';
import {
  ApiCreatedResponse,
  ApiOkResponse,
  ApiProperty,
  ApiPropertyOptional,
  OmitType,
  PartialType,
  PickType,
} from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsIn, IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';
import { Change } from 'nestjs-api-versioning';
import { boot } from '../support/app';

export class Author {
  @ApiProperty() @IsString() fullName: string;
}

export class Book {
  @ApiProperty() @IsInt() id: number;
  @ApiProperty() @IsString() title: string;
  @ApiProperty({ type: 'integer', nullable: true }) @IsOptional() @IsInt() cents: number;
  @ApiProperty({ enum: ['paper', 'ebook'] }) @IsIn(['paper', 'ebook']) format: string;
  @ApiProperty({ enum: ['open', 'held'], enumName: 'Status' })
  @IsIn(['open', 'held'])
  status: string;
  @ApiProperty({ type: [Author] }) @ValidateNested() @Type(() => Author) authors: Author[];
  @ApiPropertyOptional({ type: () => Book })
  @IsOptional()
  @ValidateNested()
  @Type(() => Book)
  sequel: Book;
}
export class CreateBook extends OmitType(Book, ['id']) {}
export class UpdateBook extends PartialType(CreateBook) {}
export class BookFilter extends PartialType(PickType(Book, ['title', 'status'])) {}

export const changes = {
  2: [
    Change.fieldRenamed(Book, { from: 'name', to: 'label' }),
    Change.fieldAdded(Book, 'format', { default: 'paper' }),
    Change.fieldRenamed(Author, { from: 'name', to: 'fullName' }),
    Change.fieldRemoved(Book, 'byline', {
      schema: { type: 'string' },
      value: (book) => `${book.label} by ${book.authors[0].fullName}`,
    }),
  ],
  3: [
    Change.fieldConverted(Book, 'cents', {
      schema: { type: 'number' },
      up: (euros) => Math.round(euros * 100),
      down: (cents) => cents / 100,
    }),
    Change.fieldRenamed(Book, { from: 'price', to: 'cents' }),
    Change.fieldRenamed(Book, { from: 'label', to: 'title' }),
    Change.enumValueAdded(Book, 'status', { value: 'held', fallback: 'open' }),
  ],
};

/** Versions 1, 2 and 3 with the given changes. */
export const versionsWith = (byVersion) => ({
  versions: ['1', '2', '3'].map((version) => ({ version, changes: byVersion[version] })),
});

const deepFreeze = (value) => (
  Object.values(value).forEach((it) => typeof it === 'object' && it && deepFreeze(it)),
  Object.freeze(value)
);

/** One book in each version's shape. */
export const DUNE = deepFreeze({
  1: {
    id: 1,
    name: 'Dune',
    price: 9.5,
    status: 'open',
    authors: [{ name: 'F' }],
    byline: 'Dune by F',
  },
  2: {
    id: 1,
    label: 'Dune',
    price: 9.5,
    format: 'ebook',
    status: 'open',
    authors: [{ fullName: 'F' }],
  },
  3: {
    id: 1,
    title: 'Dune',
    cents: 950,
    format: 'ebook',
    status: 'held',
    authors: [{ fullName: 'F' }],
  },
});

/** Starts the library. `received` holds what its handlers were given. */
export async function bootLibrary(adapter, pipeOptions = { whitelist: true }, extras = {}) {
  const received = [];
  @Controller('books')
  class Books {
    @Get() @ApiOkResponse({ type: [Book] }) list(@Query() filter: BookFilter) {
      received.push({ ...filter });
      return [Object.freeze({ ...DUNE[3], sequel: DUNE[3] })];
    }
    @Post() @ApiCreatedResponse({ type: Book }) create(@Body() book: CreateBook) {
      received.push(book);
      return DUNE[3];
    }
    @Patch() update(@Body() book: UpdateBook): string {
      received.push(book);
      return 'done';
    }
  }
  const setUp = (app) => pipeOptions && app.useGlobalPipes(new ValidationPipe(pipeOptions));
  return {
    ...(await boot(
      adapter,
      [Books],
      { ...versionsWith(changes), discovery: 'versions' },
      { setUp, ...extras },
    )),
    received,
  };
}
