// A shop that is written anew for each release, and a team that only ever pastes what check advises.
import {
  Body,
  Controller,
  Get,
  Header,
  Headers,
  HttpCode,
  Module,
  Param,
  Patch,
  Post,
  Put,
  Query,
  RequestMethod,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import {
  ApiHeader,
  ApiOkResponse,
  ApiQuery,
  ApiResponse,
  OmitType,
  PartialType,
} from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { ApiVersioningModule, Change } from 'nestjs-api-versioning';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { createZodDto, ZodValidationPipe } from 'nestjs-zod';
import { count, dto, listOf, more, optional, text } from '../changes/fields';
import { start, v } from '../support/app';

export const number = (options = {}, ...rules) =>
  optional(
    more(
      count,
      options,
      Type(() => Number),
      ...rules,
    ),
  );

const named = (name, base) => ({ [name]: class extends base {} })[name];

function modelsOf({ book = { name: text }, create = {}, zod = undefined }) {
  if (zod) {
    const schemas = { Book: zod, CreateBook: zod.extend({}), UpdateBook: zod.partial() };
    return Object.fromEntries(
      Object.entries(schemas).map(([name, schema]) => [name, named(name, createZodDto(schema))]),
    );
  }
  const Book = dto('Book', { id: optional(count), ...book });
  const CreateBook = dto(
    'CreateBook',
    create,
    named('CreateBook', OmitType(Book, ['id'] as never)),
  );
  return { Book, CreateBook, UpdateBook: named('UpdateBook', PartialType(CreateBook)) };
}

/** The classes of one release. Handlers answer with what they were given, so a response shows both ways. */
function shopOf(release) {
  const { paging = { limit: number() }, defaults = {}, status = 201, isPaged } = release;
  const { parameter = { name: 'q', required: false }, header = 'X-Shop' } = release;
  const { findAt = 'find/:id', updateBy = Patch, shelf = [], pageKey = 'data' } = release;
  const { total = 'X-Total', createAt = '' } = release;
  const { Book, CreateBook, UpdateBook } = modelsOf(release);
  class Paging {
    constructor() {
      Object.assign(this, defaults);
    }
  }
  dto('Paging', paging, Paging);
  class BookQuery extends Paging {}
  dto('BookQuery', release.bookQuery ?? {}, BookQuery);
  class AuthorQuery extends Paging {}
  const Page = dto('Page', { [pageKey]: listOf(Book) });
  const { read = (value) => value, ...documented } = parameter;

  @Controller('books')
  class Books {
    @Post(createAt)
    @HttpCode(status)
    @ApiResponse({ status, type: status === 204 ? undefined : Book })
    create(@Body() book: CreateBook) {
      return { ...book, notify: undefined };
    }
    @updateBy() @ApiOkResponse({ type: String }) update(@Body() book: UpdateBook) {
      return `${Object.keys(book).length} set`;
    }
    @Get()
    @Header(total, '3')
    @ApiOkResponse({
      type: isPaged ? Page : [Book],
      headers: { [total]: { schema: { type: 'string' } } },
    })
    list() {
      return isPaged ? { [pageKey]: shelf } : shelf;
    }
    @Get('count')
    @ApiOkResponse({ type: String })
    count(@Query() query: BookQuery) {
      return `books ${Object.values(query)}`;
    }
    @Get('authors') @Header('X-Total-Count', '9') @ApiOkResponse({ type: String }) authors(
      @Query() query: AuthorQuery,
    ) {
      return `authors ${Object.values(query)}`;
    }
    @Get(findAt)
    @ApiQuery({ type: String, ...documented })
    @ApiHeader({ name: header, required: true })
    @ApiOkResponse({ type: String })
    find(
      @Param('id') id: string,
      @Query(parameter.name) value: string,
      @Headers(header) shop: string,
    ) {
      return `${id} ${read(value)} ${shop}`;
    }
  }
  // The compiler emits no types for classes that are held in variables.
  for (const [method, type] of Object.entries({ create: CreateBook, update: UpdateBook }))
    Reflect.defineMetadata('design:paramtypes', [type], Books.prototype, method);
  const models = { Book, CreateBook, UpdateBook, Paging, BookQuery, AuthorQuery };
  return { Books, ...models, ...release.scope };
}

/** What a client of a release asks, and is told. */
async function callsOf(api, release, version) {
  const { sent = { name: 'Dune' }, search = 'limit=50', find = 'q=a', header = 'X-Shop' } = release;
  const headers = { ...v(version), [header]: 'north' };
  const books = `${release.prefix ?? ''}/books`;
  const method = release.updateBy === Put ? 'PUT' : 'PATCH';
  const responses = [
    await api.post(books + (release.createAt ?? ''), sent, headers),
    await api.send(books, { method, body: release.patch ?? {}, headers }),
    await api.get(books, headers),
    await api.get(`${books}/count?${search}`, headers),
    await api.get(`${books}/authors?${search}`, headers),
    await api.get(
      `${books}/${(release.findAt ?? 'find/:id').replace(':id', '7')}?${find}`,
      headers,
    ),
  ];
  return responses.map(({ status, body, text, headers }) => [
    status,
    text.startsWith('{') ? body : text,
    ...['x-total', 'x-total-count'].map((name) => headers[name]),
  ]);
}

/** Runs pasted code. A blank that `blanks` does not fill throws. */
function run(code, shop, { default: filled = undefined, ...blanks } = {}) {
  const scope = { Change, RequestMethod, ...shop, ...blanks };
  const plain = code
    .replaceAll(': { name: string }', '')
    .replace(/\{ default(?= \}|,)/g, filled === undefined ? '$&' : `$&: ${JSON.stringify(filled)}`);
  return new Function(...Object.keys(scope), `return [\n${plain}\n]`)(...Object.values(scope));
}

/** The lines of a block, without its comments. */
export const linesOf = ({ code }) => code.split('\n').filter((line) => !line.startsWith('//'));

export class Team {
  /** The code of each version's changes, with what was filled in. */
  entries = [{ code: '', blanks: {} }];
  private readonly clients = [];
  folder: string;

  constructor(private readonly save) {}

  /** Checks a release in preview mode, as CI would. */
  async check(release, { hasOnlyDocuments = false } = {}) {
    const app = await NestFactory.create(this.moduleOf(release), { preview: true, logger: false });
    this.setUp(app, release);
    const contracts = VersionedSwaggerModule.createContracts(app);
    return checkContracts(hasOnlyDocuments ? new Map(contracts) : contracts, this.folder);
  }

  /** Ships a release, and expects each older client to be told what it always was. */
  async ship(release) {
    const api = await start('express', this.moduleOf(release), {
      setUp: (app) => this.setUp(app, release),
    });
    for (const { release, version, told } of this.clients)
      expect(await callsOf(api, release, version)).toEqual(told);
    const version = String(this.entries.length);
    const told = await callsOf(api, release, version);
    expect(told.filter(([status]) => status >= 300)).toEqual([]);
    this.clients.push({ release, version, told });
    this.folder = this.save(VersionedSwaggerModule.createContracts(api.app));
  }

  /** Goes from red to green by one paste into a new version, and gives the lines. */
  async mend(release) {
    const { changes, advice } = await this.check(release);
    expect(changes.filter(({ level }) => level !== 'safe')).not.toEqual([]);
    expect(advice).toEqual([expect.objectContaining({ version: String(this.entries.length + 1) })]);
    const lines = linesOf(advice[0]);
    for (const { fix } of changes.filter(({ fix }) => fix))
      expect(lines).toEqual(
        expect.arrayContaining(fix.split(/ and (?=Change)/).map((line) => `${line},`)),
      );
    if (release.blanks) expect(() => run(advice[0].code, shopOf(release))).toThrow();
    this.entries.push({ code: advice[0].code, blanks: release.blanks });
    const left = (await this.check(release)).changes.filter(({ level }) => level !== 'safe');
    expect(left).toEqual([expect.objectContaining({ rule: 'version-not-saved' })]);
    return lines;
  }

  private moduleOf(release) {
    const shop = shopOf(release);
    const versions = this.entries.map(({ code, blanks }, index) => ({
      version: String(index + 1),
      changes: run(code, shop, blanks),
    }));
    @Module({ imports: [ApiVersioningModule.forRoot({ versions })], controllers: [shop.Books] })
    class App {}
    return App;
  }

  private setUp(app, { zod = undefined, prefix = '' }) {
    app.setGlobalPrefix(prefix);
    const strict = { whitelist: true, forbidNonWhitelisted: true, transform: true };
    app.useGlobalPipes(zod ? new ZodValidationPipe() : new ValidationPipe(strict));
  }
}
