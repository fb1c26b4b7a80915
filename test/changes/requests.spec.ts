import {
  Body,
  Controller,
  Headers,
  ParseArrayPipe,
  Patch,
  Post,
  Query,
  UnprocessableEntityException,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { FileInterceptor } from '@nestjs/platform-express';
import { ApiProperty, PartialType } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, ValidateNested } from 'class-validator';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, boot, v } from '../support/app';
import { Author, Book, bootLibrary, changes, versionsWith } from './library';

const OLD = { name: 'Dune', price: 9.5, status: 'open', authors: [{ name: 'F' }] };
const NEW = {
  title: 'Dune',
  cents: 950,
  format: 'paper',
  status: 'open',
  authors: [{ fullName: 'F' }],
};
const strict = { whitelist: true, forbidNonWhitelisted: true };
const withPipe = (options) => ({ setUp: (app) => app.useGlobalPipes(new ValidationPipe(options)) });

describe.each(ADAPTERS)('old requests on %s', (adapter) => {
  it('reach the handler in the newest shape, nested and in derived classes', async () => {
    const api = await bootLibrary(adapter, strict);
    await api.post('/books', { ...OLD, byline: 'ignored', sequel: { ...OLD, id: 2 } }, v('1'));
    await api.post('/books', NEW, v('3'));
    await api.get('/books?name=Dune', v('1'));
    await api.get('/books?label=Dune', v('2'));
    expect(api.received).toEqual([
      { ...NEW, sequel: { ...NEW, id: 2 } },
      NEW,
      { title: 'Dune' },
      { title: 'Dune' },
    ]);
  });

  it.each([[null], [{ whitelist: true }]])(
    'cannot set a later field by its name, with the pipe %j',
    async (pipe) => {
      const api = await bootLibrary(adapter, pipe);
      await api.post(
        '/books',
        {
          ...OLD,
          title: 'x',
          label: 'x',
          format: 'ebook',
          cents: 1,
          authors: [{ name: 'F', fullName: 'x' }],
        },
        v('1'),
      );
      await api.patch('/books', { title: 'x', label: 'x', format: 'ebook' }, v('1'));
      await api.get('/books?title=x', v('2'));
      expect(api.received).toEqual([NEW, {}, {}]);
    },
  );

  it('cannot bring a later field in through __proto__', async () => {
    const api = await bootLibrary(adapter, null);
    const { status } = await api.patch('/books', '{"__proto__":{"format":"ebook"}}', v('1'));
    // It could be the body's prototype already, or become that of a copy.
    const formats = api.received.flatMap((body) => [body.format, Object.assign({}, body).format]);
    // Fastify refuses the key itself.
    expect([status, formats]).toEqual(
      adapter === 'express' ? [200, [undefined, undefined]] : [400, []],
    );
  });

  it('get validation messages in their own names, with later fields unknown to a strict pipe', async () => {
    const api = await bootLibrary(adapter, strict);
    const body = {
      ...OLD,
      name: undefined,
      title: 'x',
      sequel: { ...OLD, id: 2, format: 'ebook', authors: [{ name: 1 }] },
    };
    expect((await api.post('/books', body, v('1'))).body.message.sort()).toEqual([
      'name must be a string',
      'property title should not exist',
      'sequel.authors.0.name must be a string',
      'sequel.property format should not exist',
    ]);
    expect((await api.get('/books?title=a', v('1'))).body.message).toEqual([
      'property title should not exist',
    ]);
    expect((await api.post('/books', { ...NEW, title: 1 }, v('3'))).body.message).toEqual([
      'title must be a string',
    ]);
  });

  it("get their own names in the app's error format", async () => {
    const exceptionFactory = (errors) =>
      new UnprocessableEntityException({ fields: errors.map((it) => it.property) });
    const api = await bootLibrary(adapter, { exceptionFactory });
    expect(await api.post('/books', { ...OLD, name: 1 }, v('1'))).toMatchObject({
      status: 422,
      body: { fields: ['name'] },
    });
    expect(await api.post('/books', { ...OLD, price: 'x' }, v('1'))).toMatchObject({
      status: 422,
      body: { fields: ['price'] },
    });
  });

  it.each([
    [{ authors: 'F' }, 'authors must be an array'],
    [{ authors: { fullName: 'x' } }, 'authors must be an array'],
    [{ authors: [[{ fullName: 'x' }]] }, 'authors.0 must be an object'],
    [{ sequel: [OLD] }, 'sequel must be an object'],
    [{ price: '12' }, 'price must be a number'],
    [{ price: 1e308 }, 'price is not valid'],
    [{ sequel: { price: {} } }, 'sequel.price must be a number'],
    [{ status: 'held' }, 'status must not be held'],
  ])('of the wrong shape get 400, even with no pipe: %j', async (members, message) => {
    const api = await bootLibrary(adapter, null);
    expect(await api.post('/books', { ...OLD, ...members }, v('1'))).toMatchObject({
      status: 400,
      body: { message: [message] },
    });
    expect(api.received).toEqual([]);
  });

  it('get 400 for a body that is no object, or nests too deep', async () => {
    const api = await bootLibrary(adapter);
    for (const body of ['null', '[]', '"text"', '7'])
      expect((await api.post('/books', body, v('1'))).status).toBe(400);
    const deep = `${'{"sequel":'.repeat(5000)}{}${'}'.repeat(5000)}`;
    expect((await api.post('/books', deep, v('1'))).body.message).toEqual([
      'body must not nest deeper than 100 levels',
    ]);
  });

  it('keep absent, null and default apart in a PATCH', async () => {
    @Controller()
    class Whole {
      @Patch() update(@Body() book: Book) {
        return JSON.stringify(book);
      }
    }
    const api = await bootLibrary(adapter);
    await api.patch('/books', { name: 'Dune' }, v('1'));
    await api.patch('/books', { price: null }, v('1'));
    expect(api.received).toEqual([{ title: 'Dune' }, { cents: null }]);
    const whole = await boot(adapter, [Whole], versionsWith(changes));
    expect((await whole.patch('/', { sequel: { name: 'a' } }, v('1'))).text).toBe(
      '{"sequel":{"title":"a"}}',
    );
  });

  it("show the app's guards the newest shape, and let them refuse first", async () => {
    const seen = [];
    const canActivate = (context) => (
      seen.push(context.switchToHttp().getRequest().body.title),
      false
    );
    const api = await bootLibrary(adapter, null, {
      providers: [{ provide: APP_GUARD, useValue: { canActivate } }],
    });
    await api.post('/books', OLD, v('1'));
    expect(seen).toEqual(['Dune']);
    expect((await api.post('/books', { price: 'x' }, v('1'))).status).toBe(403);
  });

  it('are upgraded under a key, in a parsed array and in a discriminated union', async () => {
    class Pet {
      @IsString() kind: string;
    }
    class Cat extends Pet {
      @IsInt() lives: number;
    }
    class Dog extends Pet {
      @IsInt() lives: number;
    }
    const subTypes = [
      { name: 'cat', value: Cat },
      { name: 'dog', value: Dog },
    ];
    class Home {
      @ValidateNested()
      @Type(() => Pet, {
        discriminator: { property: 'kind', subTypes },
        keepDiscriminatorProperty: true,
      })
      pets: Pet[];
    }
    @Controller()
    class Inputs {
      @Post('keyed') keyed(@Body('author') author: Author) {
        return JSON.stringify(author);
      }
      @Post('many') many(@Body(new ParseArrayPipe({ items: Author })) authors: Author[]) {
        return JSON.stringify(authors);
      }
      @Post('home') home(@Body() home: Home) {
        return JSON.stringify(home);
      }
    }
    const api = await boot(
      adapter,
      [Inputs],
      versionsWith({
        2: [changes[2][2], Change.fieldRenamed(Cat, { from: 'left', to: 'lives' })],
        3: [Change.fieldRenamed(Pet, { from: 'type', to: 'kind' })],
      }),
      withPipe({}),
    );
    expect((await api.post('/keyed', { author: { name: 'F' } }, v('1'))).text).toBe(
      '{"fullName":"F"}',
    );
    expect((await api.post('/many', [{ name: 'F' }], v('1'))).text).toBe('[{"fullName":"F"}]');
    expect((await api.post('/many', [{ name: 1 }], v('1'))).body.message).toEqual([
      'name must be a string',
    ]);
    const pets = [
      { type: 'cat', left: 9 },
      { type: 'dog', lives: 1 },
    ];
    expect((await api.post('/home', { pets }, v('1'))).text).toBe(
      '{"pets":[{"kind":"cat","lives":9},{"kind":"dog","lives":1}]}',
    );
  });

  it("are checked against a reshaped model's old class before up runs", async () => {
    class User {
      @ApiProperty() @IsString() first: string;
      @ApiProperty() @IsString() last: string;
    }
    class OldUser {
      @ApiProperty() @IsString() name: string;
    }
    class Admin extends User {
      @ApiProperty() @IsInt() level: number;
    }
    class UpdateUser extends PartialType(User) {}
    const up = jest.fn(({ name, ...rest }) => ({
      first: name?.split(' ')[0],
      last: name?.split(' ')[1],
      ...rest,
    }));
    @Controller()
    class Users {
      @Post() create(@Body() admin: Admin): Admin {
        return admin;
      }
      @Patch() update(@Body() user: UpdateUser) {
        return JSON.stringify(user);
      }
    }
    const api = await boot(
      adapter,
      [Users],
      versionsWith({
        2: [Change.fieldRenamed(OldUser, { from: 'nick', to: 'name' })],
        3: [
          Change.modelReshaped(User, {
            from: OldUser,
            up,
            down: ({ first, last }) => ({ name: `${first} ${last}` }),
          }),
        ],
      }),
      withPipe({}),
    );
    expect((await api.post('/', { nick: 7, level: 1 }, v('1'))).body.message).toEqual([
      'nick must be a string',
    ]);
    expect(up).not.toHaveBeenCalled();
    expect((await api.post('/', { nick: 'A B', last: 'guessed', level: 1 }, v('1'))).body).toEqual({
      nick: 'A B',
      level: 1,
    });
    expect((await api.patch('/', {}, v('2'))).text).toBe('{}');
  });

  it('have their parameters renamed along a chain, and converted from text', async () => {
    class Page {
      @IsOptional() @IsInt() @Type(() => Number) size: number;
      @IsOptional() @IsInt() cents: number;
    }
    @Controller()
    class Listing {
      @Post() list(@Query() page: Page, @Headers('x-tenant') tenant) {
        return JSON.stringify({ ...page, tenant });
      }
    }
    const api = await boot(
      adapter,
      [Listing],
      versionsWith({
        2: [
          Change.parameterRenamed(Listing, 'list', { in: 'query', from: 'per_page', to: 'limit' }),
          Change.parameterRenamed(Listing, 'list', { in: 'header', from: 'X-Org', to: 'X-Tenant' }),
          Change.fieldConverted(Page, 'cents', {
            schema: { type: 'number' },
            up: (it) => it + 1,
            down: (it) => it,
          }),
        ],
        3: [Change.parameterRenamed(Listing, 'list', { in: 'query', from: 'limit', to: 'size' })],
      }),
      withPipe({ transform: true }),
    );
    const post = (query, headers = {}) => api.post(`/?${query}`, {}, { ...v('1'), ...headers });
    expect(JSON.parse((await post('per_page=5&cents=2', { 'x-org': 'a' })).text)).toEqual({
      size: 5,
      cents: 3,
      tenant: 'a',
    });
    expect((await post('limit=5&size=5', { 'x-tenant': 'a' })).text).toBe('{"size":5}');
    expect((await post('per_page=x')).body.message).toEqual(['per_page must be an integer number']);
  });

  it("are given to an endpoint's function in its own version's names", async () => {
    class Wrapped {
      @ApiProperty() author: Author;
    }
    @Controller()
    class Authors {
      @Post() create(@Body() body: Wrapped, @Query('dry') dry) {
        return JSON.stringify([body, dry]);
      }
    }
    const request = ({ body: { dry, ...author }, query }) => ({
      body: { author: { fullName: author.fullName.trim() } },
      query: { ...query, dry },
    });
    const api = await boot(
      adapter,
      [Authors],
      versionsWith({ 2: [changes[2][2]], 3: [Change.endpoint(Authors, 'create', { request })] }),
    );
    expect((await api.post('/', { name: ' F ', dry: 'yes' }, v('1'))).text).toBe(
      '[{"author":{"fullName":"F"}},"yes"]',
    );
    expect(await api.post('/', { fullName: 'guessed' }, v('1'))).toMatchObject({
      status: 400,
      body: { message: ['request is not valid'] },
    });
  });
});

it('the fields of a multipart form are upgraded on Express', async () => {
  @Controller()
  class Uploads {
    @Post() @UseInterceptors(FileInterceptor('file')) upload(@Body() author: Author) {
      return JSON.stringify(author);
    }
  }
  const api = await boot('express', [Uploads], versionsWith(changes));
  const body = new FormData();
  body.set('name', 'F');
  expect(await (await fetch(api.url, { method: 'POST', headers: v('1'), body })).text()).toBe(
    '{"fullName":"F"}',
  );
});
