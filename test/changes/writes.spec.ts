import { Body, Patch, Post, Put, Query, ValidationPipe } from '@nestjs/common';
import { PartialType as LosingPartialType } from '@nestjs/mapped-types';
import {
  ApiBody,
  ApiOkResponse,
  ApiProperty,
  ApiPropertyOptional,
  ApiQuery,
  IntersectionType,
  OmitType,
  PickType,
} from '@nestjs/swagger';
import { plainToInstance, Transform, Type } from 'class-transformer';
import { IsBoolean, IsIn, IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { expectConforms } from '../support/conformance';
import { documentsOf } from '../support/openapi';
import { bootWith, route } from './routes';

class Book {
  @ApiProperty() @IsString() title: string;
  @ApiProperty() @IsIn(['paper', 'ebook']) format: string;
  @ApiPropertyOptional() stock: number;
}
class Loan {
  @ApiProperty() @ValidateNested() @Type(() => Book) book: Book;
}
class Address {
  @ApiProperty() city: string;
}
class User {
  @ApiProperty() fullName: string;
  @ApiProperty() address: Address;
}

const rename = Change.fieldRenamed(Book, { from: 'name', to: 'title' });
const validating = (options = {}) => ({
  setUp: (app) => app.useGlobalPipes(new ValidationPipe(options)),
});
const echo = (decorators, ...parameters) =>
  route((...given) => JSON.stringify(given), decorators, parameters);
const got = ({ status, text }) => (status < 400 ? JSON.parse(text) : JSON.parse(text).message);

describe.each(ADAPTERS)("an old client's write on %s", (adapter) => {
  it.each([
    ['omit', { title: 'Dune' }],
    ['default', { title: 'Dune', format: 'paper' }],
  ])("by PUT follows onPut: '%s'", async (onPut, expected) => {
    const changes = [rename, Change.fieldAdded(Book, 'format', { default: 'paper', onPut })];
    const api = await bootWith(adapter, echo([Put()], [Body(), Book]), changes, validating());
    const put = async (body, version) =>
      got(await api.send('/', { method: 'PUT', body, headers: v(version) }));
    expect(await put({ name: 'Dune', format: 'ebook' }, '1')).toEqual([expected]);
    expect(await put({ name: 1 }, '1')).toEqual(['name must be a string']);
    expect(await put({ title: 'Dune' }, '2')).toEqual([
      expect.stringContaining('format must be one of'),
    ]);
  });

  it('by PATCH is not asked for a later field of a nested object', async () => {
    const changes = [rename, Change.fieldAdded(Book, 'format', { default: 'paper' })];
    const api = await bootWith(adapter, echo([Patch()], [Body(), Loan]), changes, validating());
    expect(got(await api.patch('/', { book: { name: 'Dune' } }, v('1')))).toEqual([
      { book: { title: 'Dune' } },
    ]);
  });

  it('is upgraded for a keyed parameter that Swagger gives a model', async () => {
    const controller = echo(
      [Post(), ApiBody({ type: Book }), ApiQuery({ type: Book })],
      [Body('title'), String],
      [Query('title'), String],
    );
    const api = await bootWith(adapter, controller, [rename]);
    expect(got(await api.post('/?name=b', { name: 'a' }, v('1')))).toEqual(['a', 'b']);
  });

  it('is upgraded in a mapped class that has lost the field', async () => {
    class Update extends LosingPartialType(Book) {}
    const changes = [Change.fieldRenamed(Book, { from: 'count', to: 'stock' })];
    const api = await bootWith(adapter, echo([Patch()], [Body(), Update]), changes);
    expect(got(await api.patch('/', { count: 2 }, v('1')))).toEqual([{ stock: 2 }]);
  });

  it('is upgraded in an intersection with a picked class', async () => {
    class Titled extends PickType(Book, ['title']) {}
    for (const part of [Titled, PickType(Book, ['title']), OmitType(Book, ['format'])]) {
      class Both extends IntersectionType(part, Address) {}
      const api = await bootWith(adapter, echo([Post()], [Body(), Both]), [rename]);
      expect(got(await api.post('/', { name: 'a', city: 'b' }, v('1')))).toEqual([
        { title: 'a', city: 'b' },
      ]);
    }
  });

  it('gets the defaults of an object that a reshaping makes, and a partial answer stays partial', async () => {
    class Place extends Address {
      @ApiProperty() country: string;
    }
    class Shop {
      @ApiProperty() id: number;
      @ApiProperty() place: Place;
    }
    class OldShop extends OmitType(Shop, ['place']) {
      @ApiProperty() city: string;
    }
    const up = ({ city, ...shop }) => ({ ...shop, place: { city } });
    const down = ({ place, ...shop }) => ({ ...shop, city: place.city });
    let received;
    const controller = route(
      (body) => ((received = body), { id: 1 }),
      [Post(), ApiOkResponse({ type: Shop })],
      [[Body(), Shop]],
    );
    const api = await bootWith(adapter, controller, [
      Change.modelReshaped(Shop, { from: OldShop, up, down }),
      Change.fieldAdded(Place, 'country', { default: 'NO' }),
    ]);
    expect((await api.post('/', { id: 1, city: 'Oslo' }, v('1'))).body).toEqual({ id: 1 });
    expect(received).toEqual({ id: 1, place: { city: 'Oslo', country: 'NO' } });
  });

  it('is upgraded inside JSON text', async () => {
    class Search {
      @ApiProperty({ type: String })
      @Transform(({ value }) => plainToInstance(Book, JSON.parse(value)))
      @Type(() => Book)
      where: Book;
    }
    const api = await bootWith(
      adapter,
      echo([], [Query(), Search]),
      [rename],
      validating({ transform: true }),
    );
    expect(got(await api.get(`/?where=${encodeURIComponent('{"name":"Dune"}')}`, v('1')))).toEqual([
      { where: { title: 'Dune' } },
    ]);
  });

  describe('through a rename and a reshaping of one version', () => {
    class Undone {
      @ApiProperty() fullName: string;
      @ApiProperty() city: string;
    }
    class Derived extends OmitType(User, ['address']) {
      @ApiProperty() city: string;
    }
    const cases = [Undone, Derived].flatMap((from) => [
      [from.name, 'first', from],
      [from.name, 'last', from],
    ]);

    it.each(cases)('loses nothing, with the class %s declared %s', async (_, order, from) => {
      const reshape = Change.modelReshaped(User, {
        from,
        up: ({ fullName, city }) => ({ fullName, address: { city } }),
        down: ({ fullName, address }) => ({ fullName, city: address.city }),
      });
      const changes = [reshape, Change.fieldRenamed(User, { from: 'name', to: 'fullName' })];
      const received = [];
      const handle = (body) => (
        received.push(body),
        { fullName: 'Ann', address: { city: 'Oslo' } }
      );
      const controller = route(handle, [Patch(), ApiOkResponse({ type: User })], [[Body(), User]]);
      const api = await bootWith(
        adapter,
        controller,
        order === 'first' ? changes : changes.toReversed(),
      );
      expect((await api.patch('/', { name: 'Bo' }, v('1'))).body).toEqual({
        name: 'Ann',
        city: 'Oslo',
      });
      await api.patch('/', { city: 'Rome' }, v('1'));
      expect(received).toEqual([{ fullName: 'Bo' }, { address: { city: 'Rome' } }]);
      const { 1: old } = await documentsOf(api);
      expect(Object.keys(old.components.schemas.User.properties).sort()).toEqual(['city', 'name']);
    });
  });

  it("gives a query's up the types and defaults of its from class", async () => {
    class Window {
      @ApiProperty() offset: number;
      @ApiProperty() state: string;
    }
    class Pages {
      @ApiProperty() @IsInt() page: number;
      @ApiPropertyOptional() @IsInt() size: number = 10;
      @ApiPropertyOptional() @IsOptional() @IsBoolean() archived: boolean;
    }
    const up = ({ page, size, archived }) => ({
      offset: (page + 1) * size,
      state: archived ? 'archived' : 'live',
    });
    const api = await bootWith(adapter, echo([], [Query(), Window]), [
      Change.modelReshaped(Window, { from: Pages, up, down: (it) => it }),
    ]);
    expect(got(await api.get('/?page=2&archived=false', v('1')))).toEqual([
      { offset: 30, state: 'live' },
    ]);
  });

  it("may follow a link with a parameter's new name, unless its version uses that name", async () => {
    class Paging {
      @ApiPropertyOptional() cursor: string;
      @ApiPropertyOptional() limit: string;
      @ApiPropertyOptional() count: string;
    }
    class Listing extends Paging {}
    const changes = [
      ['after', 'cursor'],
      ['size', 'limit'],
      ['limit', 'count'],
    ].map(([from, to]) => Change.fieldRenamed(Paging, { from, to }));
    const api = await bootWith(adapter, echo([], [Query(), Listing]), changes);
    expect(got(await api.get('/?after=0&cursor=1&limit=5', v('1')))).toEqual([
      { cursor: '1', count: '5' },
    ]);
  });

  it('need not send a computed field, in a model that goes both ways too', async () => {
    class Create extends OmitType(Book, ['stock']) {}
    const changes = [
      Change.fieldRemoved(Book, 'shout', {
        schema: { type: 'string' },
        value: (it) => it.title.toUpperCase(),
      }),
    ];
    for (const type of [Create, Book]) {
      const api = await bootWith(
        adapter,
        echo([Post(), ApiOkResponse({ type: Book })], [Body(), type]),
        changes,
      );
      const { 1: old } = await documentsOf(api);
      expectConforms(old, old.paths['/'].post.requestBody.content['application/json'].schema, {
        title: 'Dune',
        format: 'paper',
      });
      expect(old.components.schemas.Book.required).toContain('shout');
    }
  });

  it('is told only the enum values of its version', async () => {
    const changes = [Change.enumValueAdded(Book, 'format', { value: 'ebook', fallback: 'paper' })];
    const api = await bootWith(adapter, echo([Post()], [Body(), Book]), changes, validating());
    expect(got(await api.post('/', { title: 'Dune', format: 'scroll' }, v('1')))).toEqual([
      'format must be one of the following values: paper',
    ]);
  });
});
