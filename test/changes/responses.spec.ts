import {
  Catch,
  ClassSerializerInterceptor,
  Controller,
  Get,
  HttpCode,
  NotFoundException,
  Post,
  Res,
  Sse,
  StreamableFile,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import {
  ApiExtraModels,
  ApiNotFoundResponse,
  ApiOkResponse,
  ApiProperty,
  getSchemaPath,
  IntersectionType,
} from '@nestjs/swagger';
import { Exclude, Expose } from 'class-transformer';
import { ApiVersioningService, Change, CurrentVersion } from 'nestjs-api-versioning';
import { of } from 'rxjs';
import { map } from 'rxjs/operators';
import { ADAPTERS, boot, v } from '../support/app';
import { Author, Book, bootLibrary, changes, DUNE, versionsWith } from './library';
import { instance, ref } from './shorthands';

const [NEW, OLD] = [Object.freeze({ fullName: 'F' }), { name: 'F' }];

/** A controller that answers `/` with a value. */
function returning(value, ...decorators) {
  @Controller()
  class Returning {
    @Get() async get() {
      return value;
    }
  }
  for (const it of decorators)
    it(Returning.prototype, 'get', Object.getOwnPropertyDescriptor(Returning.prototype, 'get'));
  return Returning;
}

class Page {
  @ApiProperty() total: number;
  items;
}
class Cat {
  @ApiProperty({ enum: ['cat'] }) kind: string;
  @ApiProperty() owner: Author;
}
class Dog {
  @ApiProperty({ enum: ['dog'] }) kind: string;
  @ApiProperty({ type: 'object', additionalProperties: true }) owner;
}
class Editor extends Author {}
class Both extends IntersectionType(Author, Page) {}

describe.each(ADAPTERS)('responses to old clients on %s', (adapter) => {
  it("have their version's shape, and leave a frozen value alone", async () => {
    const api = await bootLibrary(adapter);
    for (const version of ['1', '2', '3']) {
      expect((await api.get('/books', v(version))).body).toEqual([
        { ...DUNE[version], sequel: DUNE[version] },
      ]);
    }
  });

  const pets = [
    { kind: 'cat', owner: NEW },
    { kind: 'dog', owner: NEW },
  ];
  const oldPets = [
    { kind: 'cat', owner: OLD },
    { kind: 'dog', owner: NEW },
  ];
  const discriminator = {
    propertyName: 'kind',
    mapping: { cat: getSchemaPath(Cat), dog: getSchemaPath(Dog) },
  };
  it.each([
    [
      'a map',
      { schema: { additionalProperties: ref(Author) } },
      { a: NEW, fullName: null },
      { a: OLD, fullName: null },
    ],
    ['nested lists', { schema: { items: { items: ref(Author) } } }, [[NEW], []], [[OLD], []]],
    [
      'a generic page',
      { schema: { allOf: [ref(Page), { properties: { items: { items: ref(Author) } } }] } },
      { total: 1, items: [NEW] },
      { total: 1, items: [OLD] },
    ],
    [
      'a page of undeclared instances',
      { type: Page },
      { total: 1, items: [instance(Author, NEW)] },
      { total: 1, items: [OLD] },
    ],
    [
      'a discriminated union',
      { schema: { items: { oneOf: [ref(Dog), ref(Cat)], discriminator } } },
      pets,
      oldPets,
    ],
    [
      'a union told apart by an enum',
      { schema: { items: { oneOf: [ref(Dog), ref(Cat)] } } },
      pets,
      oldPets,
    ],
    ['a subclass', { type: Editor }, NEW, OLD],
    ['an intersection', { type: Both }, { ...NEW, total: 1 }, { ...OLD, total: 1 }],
    ['the result of toJSON', { type: Author }, { secret: 1, toJSON: () => NEW }, OLD],
    [
      'instances of no declared type',
      {},
      { list: [instance(Author, NEW), NEW] },
      { list: [OLD, NEW] },
    ],
  ])('are changed in %s', async (_, response, value, expected) => {
    const api = await boot(
      adapter,
      [returning(value, ApiOkResponse(response), ApiExtraModels(Page, Cat, Dog))],
      versionsWith(changes),
    );
    expect((await api.get('/', v('1'))).body).toEqual(expected);
  });

  describe.each(['global', 'local'])('with a %s serializer', (scope) => {
    class Account {
      @ApiProperty() login: string;
      @ApiProperty() @Exclude() password: string;
      @ApiProperty() since: Date;
      @Expose({ name: 'plan_name' }) plan: string;
    }
    const account = instance(Account, {
      login: 'a',
      password: 'secret',
      since: new Date(0),
      plan: 'free',
    });
    const options = versionsWith({
      2: [
        Change.fieldRenamed(Account, { from: 'pw', to: 'password' }),
        Change.fieldRenamed(Account, { from: 'tier', to: 'plan_name' }),
        Change.fieldRemoved(Account, 'all', {
          schema: {},
          value: (it) => Object.values(it).join(),
        }),
      ],
    });

    it.each([
      ['declared', [ApiOkResponse({ type: [Account] })]],
      ['undeclared', []],
    ])('keep @Exclude() fields out, the type %s', async (_, declared) => {
      const local = scope === 'local' ? [UseInterceptors(ClassSerializerInterceptor)] : [];
      const providers =
        scope === 'global'
          ? [{ provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor }]
          : [];
      const api = await boot(adapter, [returning([account], ...declared, ...local)], options, {
        providers,
      });
      const since = '1970-01-01T00:00:00.000Z';
      expect((await api.get('/', v('1'))).body).toEqual([
        { login: 'a', since, tier: 'free', all: `a,${since},free` },
      ]);
    });
  });

  it.each([
    [Author, NEW, OLD],
    [[Author], [NEW], [OLD]],
  ])("are found inside an interceptor's envelope (%#)", async (type, value, expected) => {
    const wrap = {
      intercept: (_context, next) => next.handle().pipe(map((data) => ({ data, meta: { id: 1 } }))),
    };
    const api = await boot(
      adapter,
      [returning(value, ApiOkResponse({ type }), UseInterceptors(wrap))],
      versionsWith(changes),
    );
    expect((await api.get('/', v('1'))).body).toEqual({ data: expected, meta: { id: 1 } });
  });

  it('are safe from a function that changes what it is given', async () => {
    const cached = { ...DUNE[3], authors: [{ ...NEW }] };
    const value = (book) => book.authors.pop().fullName;
    const api = await boot(
      adapter,
      [returning(cached, ApiOkResponse({ type: Book }))],
      versionsWith({ 2: [Change.fieldRemoved(Book, 'last', { schema: {}, value })] }),
    );
    expect((await api.get('/', v('1'))).body.last).toBe('F');
    expect(cached).toEqual(DUNE[3]);
  });

  it.each([
    [
      'throws',
      () => {
        throw new NotFoundException('broken down');
      },
      /broken down/,
    ],
    ['is async', async (it) => it, /must be synchronous/],
  ])('are a logged 500 when a down %s', async (_, down, message) => {
    const change = Change.fieldConverted(Author, 'fullName', { schema: {}, up: (it) => it, down });
    const api = await boot(
      adapter,
      [returning(NEW, ApiOkResponse({ type: Author }))],
      versionsWith({ 3: [change] }),
    );
    expect((await api.get('/', v('2'))).body).toEqual({
      statusCode: 500,
      message: 'Internal Server Error',
    });
    expect(api.logs.find((it) => it.startsWith('error'))).toMatch(message);
    expect((await api.get('/', v('3'))).body).toEqual(NEW);
  });

  it("pass through an endpoint's function in its own version's shape, and on down", async () => {
    const Listing = returning(
      { total: 1, items: [DUNE[3]] },
      ApiExtraModels(Page),
      ApiOkResponse({
        schema: { allOf: [ref(Page), { properties: { items: { items: ref(Book) } } }] },
      }),
    );
    const response = ({ body, headers }) => ({
      status: 206,
      body: body.items.map((it) => ({ ...it })),
      headers: { ...headers, 'X-First': body.items[0].label },
    });
    const api = await boot(
      adapter,
      [Listing],
      versionsWith({
        ...changes,
        2: [...changes[2], Change.endpoint(Listing, 'get', { response })],
      }),
    );
    const answer = await api.get('/', v('1'));
    expect([answer.status, answer.headers['x-first'], answer.body]).toEqual([
      206,
      'Dune',
      [DUNE[1]],
    ]);
    expect((await api.get('/', v('2'))).body).toEqual({ total: 1, items: [DUNE[2]] });
  });

  it('leave files, text and empty bodies untouched, but can change the status of a handler with no body', async () => {
    @Controller()
    @ApiOkResponse({ type: Author })
    class Other {
      @Get('file') file() {
        return new StreamableFile(Buffer.from('{"fullName":"F"}'));
      }
      @Get('text') text() {
        return '{"fullName":"F"}';
      }
      @Get('empty') empty() {}
    }
    @Controller()
    class Commands {
      @Post() @HttpCode(204) run() {}
    }
    const wrap = (name) =>
      Change.endpoint(Other, name, { response: ({ body }) => ({ body: { body } }) });
    const status = Change.endpoint(Commands, 'run', { response: () => ({ status: 200 }) });
    const api = await boot(
      adapter,
      [Other, Commands],
      versionsWith({
        ...changes,
        3: [...changes[3], ...['file', 'text', 'empty'].map(wrap), status],
      }),
    );
    const texts = await Promise.all(
      ['/file', '/text', '/empty'].map(async (it) => (await api.get(it, v('1'))).text),
    );
    expect(texts).toEqual(['{"fullName":"F"}', '{"fullName":"F"}', '']);
    expect([
      (await api.post('/', {}, v('1'))).status,
      (await api.post('/', {}, v('3'))).status,
    ]).toEqual([200, 204]);
  });

  it("have their version's errors, from the app's own filter and the body parser too", async () => {
    @Catch()
    class Own {
      catch(error, host) {
        host
          .switchToHttp()
          .getResponse()
          .status(error.getStatus?.() ?? 400)
          .send({ error: { fullName: 'F' } });
      }
    }
    class Failure {
      @ApiProperty() error: Author;
    }
    @Controller()
    class Failing {
      @Post() @ApiNotFoundResponse({ type: Failure }) fail() {
        throw new NotFoundException();
      }
    }
    const down = ({ status, body }) => ({
      status: status === 404 ? 410 : status,
      body: { was: body },
    });
    const broken = Change.errors({
      down: () => {
        throw new Error('broken down');
      },
    });
    const api = await boot(
      adapter,
      [Failing],
      versionsWith({ 2: [broken], 3: [changes[2][2], Change.errors({ down })] }),
      {
        setUp: (app) => app.useGlobalFilters(new Own()),
      },
    );
    expect(await api.post('/', {}, v('3'))).toMatchObject({ status: 404, body: { error: NEW } });
    expect(await api.post('/', {}, v('2'))).toMatchObject({
      status: 410,
      body: { was: { error: OLD } },
    });
    expect(await api.post('/', '{', v('2'))).toMatchObject({ status: 400, body: { was: {} } });
    expect((await api.post('/', {}, v('1'))).status).toBe(500);
    expect(api.logs.join()).toContain('broken down');
  });

  it('have their events migrated, after the serializer', async () => {
    class Secretive extends Author {
      @Exclude() secret = 'secret';
    }
    @Controller()
    class Events {
      @Sse() @ApiOkResponse({ type: Author }) events() {
        return of({ id: '7', data: instance(Secretive, NEW) }, { id: '8', data: 'text' });
      }
    }
    const api = await boot(adapter, [Events], versionsWith(changes), {
      providers: [{ provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor }],
    });
    expect((await api.get('/', v('1'))).text.trim()).toBe(
      'id: 7\ndata: {"name":"F"}\n\nid: 8\ndata: text',
    );
    expect((await api.get('/', v('3'))).text).toContain('data: {"fullName":"F"}');
  });

  it('that cannot be migrated are named at start-up', async () => {
    @Controller()
    class Manual {
      @Get('own') @ApiOkResponse({ type: Author }) own(@Res() response) {
        response.send(NEW);
      }
      @Get('through') @ApiOkResponse({ type: Author }) through(
        @Res({ passthrough: true }) response,
      ) {
        return response && NEW;
      }
    }
    const api = await boot(adapter, [Manual, returning(NEW)], versionsWith(changes));
    expect(api.logs.filter((it) => it.startsWith('warn'))).toEqual([
      expect.stringMatching(/bare @Res\(\).*: Manual.own$/),
      expect.stringMatching(/unknown response type.*: Returning.get$/),
    ]);
    expect([
      (await api.get('/own', v('1'))).body,
      (await api.get('/through', v('1'))).body,
    ]).toEqual([NEW, OLD]);
  });

  it('can differ in behaviour', async () => {
    @Controller()
    class Asking {
      @Get() get(@CurrentVersion() version) {
        return String(version.has('strict'));
      }
      @Get('typo') typo(@CurrentVersion() version) {
        return version.has('strcit');
      }
    }
    const api = await boot(adapter, [Asking], versionsWith({ 2: [Change.behavior('strict')] }));
    expect(
      await Promise.all(['1', '2', '3'].map(async (it) => (await api.get('/', v(it))).text)),
    ).toEqual(['false', 'true', 'true']);
    expect((await api.get('/typo', v('1'))).status).toBe(500);
  });
});

it('the service migrates outside a request', async () => {
  const service = (await bootLibrary('express')).app.get(ApiVersioningService);
  expect(service.downgrade(Book, [DUNE[3]], 'v1')).toEqual([DUNE[1]]);
  expect(service.downgrade(Book, DUNE[3], '3')).toEqual(DUNE[3]);
  class Secretive extends Author {
    @Exclude() secret = 'secret';
  }
  expect(service.downgrade(Book, { ...DUNE[3], authors: [instance(Secretive, NEW)] }, '1')).toEqual(
    DUNE[1],
  );
  expect(service.upgrade(Book, DUNE[1], '1')).toEqual({
    ...DUNE[3],
    format: 'paper',
    status: 'open',
  });
  expect(() => service.upgrade(Book, { price: 'x' }, '1')).toThrow(
    expect.objectContaining({ status: 400 }),
  );
  expect(() => service.downgrade(Book, {}, '9')).toThrow(/version "9" is not declared/);
});
