import {
  Body,
  createParamDecorator,
  Headers,
  ParseIntPipe,
  Patch,
  Post,
  Put,
  Query,
  RawBody,
  Req,
  Res,
} from '@nestjs/common';
import {
  ApiBody,
  ApiDefaultResponse,
  ApiExtraModels,
  ApiNoContentResponse,
  ApiNotFoundResponse,
  ApiOkResponse,
  ApiProperty,
  OmitType,
} from '@nestjs/swagger';
import { Exclude } from 'class-transformer';
import { IsString } from 'class-validator';
import { Change, FreeForm, Version } from 'nestjs-api-versioning';
import { boot } from '../support/app';
import { versionsWith } from './library';
import { bootWith, route, warningsOf } from './routes';
import { ok } from './shorthands';

class Book {
  @ApiProperty() @IsString() title: string;
  @ApiProperty() format: string;
  @ApiProperty() stock: number;
  @ApiProperty({ type: 'string', format: 'binary' }) cover;
}
class Shelf {
  @ApiProperty({ type: Object }) first: Book | null;
  @ApiProperty() all: Book[];
  @ApiProperty() byId: Record<string, Book>;
}
class Room {
  @ApiProperty() shelf: Shelf;
}
class Plain {
  @ApiProperty() @FreeForm() metadata: object;
  @ApiProperty({ type: 'object', additionalProperties: true }) extra: object;
  @IsString({ each: true }) tags: string[];
  @ApiProperty() at: Date;
}
class Bare {
  book: Book;
}
class Teaser extends OmitType(Book, ['stock']) {}
class Guarded extends Book {
  @Exclude() stock: number;
}

class Defaulted extends Book {
  format = 'paper';
}
class Joined {
  @ApiProperty() label: string;
}

const rename = Change.fieldRenamed(Book, { from: 'name', to: 'title' });
const inStock = Change.fieldRemoved(Book, 'inStock', {
  schema: {},
  value: (book) => book.stock > 0,
});
const Custom = createParamDecorator((_, context) => context.switchToHttp().getRequest().body);
const empty = ApiNoContentResponse();
const reached = ApiExtraModels(Book);

const warningsFor = async (
  decorators,
  parameters = [],
  changes = [rename],
  handle = () => undefined,
) =>
  warningsOf(
    await bootWith('express', route(handle, [reached, ...decorators], parameters), changes),
  );

describe('the start-up names', () => {
  it.each([
    [
      'erased properties at any depth',
      /@ApiProperty\(\{ type.*Shelf.first \(in Route.handle\), Shelf.all .*Shelf.byId/,
      [ok(Room)],
    ],
    ['those of a body', /Shelf.first \(in Route.handle\)/, [Post(), empty], [[Body(), Room]]],
    ['those of an error', /Shelf.first/, [empty, ApiNotFoundResponse({ type: Shelf })]],
    ['a class with no fields', /declare no fields.*Bare \(in Route.handle\)/, [ok(Bare)]],
    [
      'a default response with no success',
      /unknown response type.*: Route.handle$/,
      [ApiDefaultResponse({ type: Book })],
    ],
    ['a body read through @Req()', /@Req\(\).*: Route.handle$/, [Post(), empty], [[Req()]]],
    [
      'a body read through a custom decorator',
      /custom decorator.*: Route.handle$/,
      [Patch(), empty],
      [[Custom(), Book]],
    ],
    ['a raw body', /raw body.*: Route.handle$/, [Post(), empty], [[RawBody(), Buffer]]],
    [
      'a key with the name of a changed field',
      /keys of a body.*: title \(in Route.handle\)$/,
      [Post(), empty],
      [[Body('title'), String]],
    ],
    [
      'an initial value that undoes onPut',
      /initial value.*: Defaulted.format/,
      [Put(), empty],
      [[Body(), Defaulted]],
      [Change.fieldAdded(Book, 'format', { onPut: 'omit' })],
    ],
    [
      'a class with a part of a reshaping',
      /only a part.*: Teaser/,
      [ok(Teaser)],
      [],
      [Change.modelReshaped(Book, { from: Joined, up: Object, down: Object })],
    ],
    ['an untyped query', /unknown query type.*: Route.handle$/, [empty], [[Query()]]],
    [
      'an untyped key',
      /unknown type.*: book \(in Route.handle\)$/,
      [Post(), empty],
      [[Body('book')]],
    ],
    ['a model in the headers', /headers or path.*: Route.handle$/, [empty], [[Headers(), Book]]],
    [
      'a PUT that lacks a later field',
      /onPut.*: Book.format \(in Route.handle\)$/,
      [Put(), empty],
      [[Body(), Book]],
      [Change.fieldAdded(Book, 'format', { default: 'paper' })],
    ],
    [
      'a required field with no default',
      /no default.*: Book.format \(in Route.handle\)$/,
      [Post(), empty],
      [[Body(), Book]],
      [Change.fieldAdded(Book, 'format')],
    ],
    [
      'a value computed from an omitted field',
      /never shows.*: Teaser.inStock from stock/,
      [ok(Teaser)],
      [],
      [inStock],
    ],
    [
      'a value computed from an excluded field',
      /never shows.*: Guarded.inStock from stock/,
      [ok(Guarded)],
      [],
      [inStock],
    ],
    [
      'a renamed file',
      /file fields.*: Book.cover/,
      [Post(), empty],
      [[Body(), Book]],
      [Change.fieldRenamed(Book, { from: 'image', to: 'cover' })],
    ],
    [
      'a change that no route reaches',
      /No route reaches.*: Plain$/,
      [empty],
      [],
      [Change.fieldAdded(Plain, 'at')],
    ],
  ])('%s', async (_, message, decorators, parameters = undefined, changes = undefined) => {
    expect(await warningsFor(decorators, parameters, changes)).toEqual([
      expect.stringMatching(message),
    ]);
  });

  it('a query read through @Req()', async () => {
    expect(await warningsFor([empty], [[Req()]], [rename], (request) => request.query)).toEqual([
      expect.stringMatching(/unknown query type/),
    ]);
  });

  it('a Change.endpoint with no document', async () => {
    const controller = route(() => undefined, [empty]);
    const response = () => ({ status: 200 });
    const warnings = async (options) =>
      warningsOf(
        await bootWith('express', controller, [Change.endpoint(controller, 'handle', options)]),
      );
    expect(await warnings({ response })).toEqual([
      expect.stringMatching(/no "document".*: Route.handle$/),
    ]);
    expect(await warnings({ response, document: (it) => it })).toEqual([]);
  });
});

describe('the start-up is silent on', () => {
  it.each([
    [
      'declared types',
      [Post(), ok([Book])],
      [[Body(), Book], [Query('page', ParseIntPipe)], [Req()]],
    ],
    ['free-form and scalar properties', [Post(), ok(Plain)], [[Body(), Plain]]],
    ['a body that @ApiBody declares', [Post(), empty, ApiBody({ type: Book })], [[Custom()]]],
    ['a handler that is free-form', [Post(), FreeForm()], [[Body()], [Res()]]],
    ['a handler of the newest versions', [Post(), Version({ since: '2' })], [[Body()]]],
    [
      'a PUT with onPut',
      [Put(), empty],
      [[Body(), Book]],
      [Change.fieldAdded(Book, 'format', { onPut: 'omit' })],
    ],
    [
      'a PATCH that lacks a later field',
      [Patch(), empty],
      [[Body(), Book]],
      [Change.fieldAdded(Book, 'format')],
    ],
  ])('%s', async (_, decorators, parameters, changes = undefined) => {
    expect(await warningsFor(decorators, parameters, changes)).toEqual([]);
  });
});

it('strictChanges stops the start-up with all that it would warn of', async () => {
  const options = { ...versionsWith({ 2: [rename] }), strictChanges: true };
  const unsafe = route(() => undefined, [Post(), ok(Shelf), reached], [[Body()]]);
  await expect(boot('fastify', [unsafe], options)).rejects.toThrow(
    /strictChanges.*unknown body type.*Shelf.first/s,
  );
  await expect(
    boot('fastify', [route(() => undefined, [ok(Book)])], options),
  ).resolves.toBeDefined();
  await expect(boot('fastify', [], { strictChanges: 'yes' })).rejects.toThrow(/strictChanges/);
});

it('warns of a change in the oldest version, and points out a rename that is the wrong way round', async () => {
  const books = () => route(() => undefined, [ApiOkResponse({ type: Book })]);
  const rename = (from, to) => [Change.fieldRenamed(Book, { from, to })];
  const api = await boot('express', [books()], {
    versions: [{ version: '1', changes: [Change.behavior('a'), ...rename('name', 'title')] }, '2'],
  });
  expect(warningsOf(api)).toEqual([
    expect.stringMatching(/listed in the oldest version.*: versions\[0\].changes\[1\]$/),
  ]);
  await expect(bootWith('express', books(), rename('title', 'name'))).rejects.toThrow(
    '"from" is the old name',
  );
});
