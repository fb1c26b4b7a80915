import {
  Body,
  Controller,
  Get,
  NotFoundException,
  Param,
  Post,
  Query,
  UnauthorizedException,
} from '@nestjs/common';
import { APP_GUARD } from '@nestjs/core';
import { ApiProperty, ApiPropertyOptional, PartialType } from '@nestjs/swagger';
import { ApiVersioningService, Change, Deprecated, VERSION_NEUTRAL } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, clockAt, EchoController, v } from '../support/app';
import { documentsOf } from '../support/openapi';
import { runSnippet } from '../support/snippets';
import { eventually } from '../support/tools';

@Controller('books')
class Books {
  @Get(':id') get(@Param('id') id) {
    if (id === 'missing') throw new NotFoundException();
  }
}

const versions = [
  { version: '1', sunsetAt: '2026-01-01' },
  { version: '2', deprecatedAt: '2026-01-01' },
  '3',
];
const identify = ({ headers }) => headers['x-client'];
const as = (client, version) => ({ 'x-client': client, ...v(version) });
const usageOf = (api, filter = undefined) => api.app.get(ApiVersioningService).usage(filter);
const brief = (records) =>
  records.map((it) => `${it.version} ${it.client} ${it.requests}/${it.errors}`);

describe.each(ADAPTERS)('usage on %s', (adapter) => {
  it('counts by version, route and client, refused calls included, across days', async () => {
    const clock = clockAt('2026-06-01T10:00:00Z');
    const api = await boot(adapter, [Books, answering('up', 'up', VERSION_NEUTRAL)], {
      versions,
      now: clock.now,
      usage: { identify },
    });
    await api.get('/books/1', as('acme', 'v2'));
    await api.get('/books/missing', as('acme', '2'));
    await api.get('/books/1', as('kiosk', '1'));
    clock.set('2026-06-02T11:00:00Z');
    await api.get('/books/2', as('acme', '2'));
    await api.get('/books/1', v('3'));
    for (const [path, version] of [
      ['/up', '2'],
      ['/books/1', '9'],
      ['/nothing', '2'],
    ])
      await api.get(path, as('ignored', version));

    expect(brief(await usageOf(api))).toEqual(['2 acme 3/1', '1 kiosk 1/1', '3 (anonymous) 1/0']);
    expect(await usageOf(api, { version: 'v2' })).toEqual([
      {
        version: '2',
        method: 'GET',
        route: '/books/:id',
        client: 'acme',
        requests: 3,
        errors: 1,
        lastSeen: '2026-06-02T11:00:00.000Z',
      },
    ]);
    expect(brief(await usageOf(api, { since: '2026-06-01T12:00' }))).toEqual([
      '2 acme 1/0',
      '3 (anonymous) 1/0',
    ]);
    clock.set('2026-08-30');
    expect(brief(await usageOf(api))).toEqual(['2 acme 1/0', '3 (anonymous) 1/0']);
  });

  it("names the user that the app's guard found, as the manual shows, and keeps no credential", async () => {
    const AdminGuard = { canActivate: () => true };
    const canActivate = (context) => {
      const request = context.switchToHttp().getRequest();
      if (request.headers.authorization !== 'Bearer secret') throw new UnauthorizedException();
      return (request.user = { id: 'acme' });
    };
    const { options } = runSnippet('docs/usage.md', 'AdminGuard', { AdminGuard });
    const api = await boot(adapter, [Books], options, {
      providers: [{ provide: APP_GUARD, useValue: { canActivate } }],
    });
    await api.get('/books/1?token=secret', { authorization: 'Bearer secret', ...v('1') });
    await api.get('/books/1', { authorization: 'Bearer wrong secret', ...v('1') });
    const records = await usageOf(api);
    expect(brief(records)).toEqual(['1 acme 1/0', '1 (anonymous) 1/1']);
    expect(JSON.stringify([records, api.logs])).not.toContain('secret');
  });

  it('lets no identify and no store delay or fail a request', async () => {
    const never = new Promise(() => undefined);
    const answers = {
      hangs: () => never,
      throws: () => {
        throw new Error('no user');
      },
      rejects: () => Promise.reject(new Error('no user')),
      later: async () => 'later',
    };
    const api = await boot(adapter, [Books], {
      usage: { identify: (request) => answers[identify(request)]() },
    });
    for (const name of Object.keys(answers))
      expect((await api.get('/books/1', as(name, '1'))).status).toBe(200);
    expect(brief(await usageOf(api))).toEqual(['1 (anonymous) 2/0', '1 later 1/0']);
    expect(api.logs.filter((it) => it.includes('usage.identify failed'))).toHaveLength(1);

    const store = { write: jest.fn(() => Promise.reject(new Error('full'))), read: async () => [] };
    const failing = await boot(adapter, [Books], { usage: { store } });
    await failing.get('/books/1', v('1'));
    await eventually(() => expect(store.write).toHaveBeenCalled());
    expect((await failing.get('/books/1', v('1'))).status).toBe(200);
    await expect(usageOf(failing)).rejects.toThrow('full');
  });

  it('counts the clients past the limit together, version by version, and says so', async () => {
    const api = await boot(adapter, [Books], { usage: { identify, maxClients: 2 } });
    for (const client of ['a', 'b', 'c']) await api.get('/books/1', as(client, '3'));
    await usageOf(api);
    for (const client of ['d', 'e', 'a']) await api.get('/books/1', as(client, '3'));
    await api.get('/books/1', as('x'.repeat(500), '1'));
    const records = await usageOf(api);
    expect(records.reduce((sum, it) => sum + it.requests, 0)).toBe(7);
    expect(records.map((it) => [it.client, it.overflow])).toEqual([
      ['(others)', true],
      ['a', undefined],
      ['b', undefined],
      ['x'.repeat(128), undefined],
    ]);
  });

  it("logs a client's deprecated calls once an hour, as text", async () => {
    const clock = clockAt('2026-06-01T10:00:00Z');
    const api = await boot(adapter, [Books], {
      versions,
      now: clock.now,
      usage: { identify: ({ query }) => query.client },
    });
    const call = (client, version = '2') =>
      api.get(`/books/1?client=${encodeURIComponent(client)}`, v(version));
    for (const client of ['a', 'a', 'b\n\u001b[31m']) await call(client);
    await call('c', '3');
    clock.set('2026-06-01T10:59:59Z');
    await call('a');
    clock.set('2026-06-01T11:00:00Z');
    await call('a');
    expect(api.logs.filter((it) => it.startsWith('warn'))).toEqual(
      ['a', 'b\ufffd\ufffd[31m', 'a'].map(
        (it) => `warn: Client "${it}" called GET /books/:id in version 2, where it is deprecated`,
      ),
    );
  });

  it("marks a deprecated field in OpenAPI, and counts who sends it under any version's name", async () => {
    class Author {
      @ApiPropertyOptional() @Deprecated({ versions: { since: '2' } }) nickname: string;
    }
    class Book {
      @Deprecated({ sunsetAt: '2027-01-01' }) @ApiProperty() isbn: string;
      @ApiProperty({ type: [Author] }) authors: Author[];
    }
    class UpdateBook extends PartialType(Book) {}
    @Controller()
    class Writing {
      @Post() update(@Body() book: UpdateBook, @Query() query: Author): string {
        return String([book, query]);
      }
    }
    const changes = [Change.fieldRenamed(Book, { from: 'code', to: 'isbn' })];
    const api = await boot(adapter, [Writing], {
      versions: ['1', { version: '2', changes }],
      usage: { identify },
    });
    await api.post('/', { code: '1', authors: [{ nickname: 'a' }] }, as('old', '1'));
    await api.post(
      '/',
      { isbn: null, authors: [{ nickname: 'a' }, { nickname: 'b' }] },
      as('new', '2'),
    );
    await api.post('/?nickname=a', {}, as('new', '2'));
    await api.post('/', { authors: 'odd' }, as('clean', '2'));
    expect((await usageOf(api)).map((it) => [it.client, it.deprecatedFields])).toEqual([
      ['new', { 'Book.isbn': 1, 'Author.nickname': 2 }],
      ['old', { 'Book.isbn': 1 }],
      ['clean', undefined],
    ]);
    const { 1: old, 2: current } = await documentsOf(api);
    expect(old.components.schemas.UpdateBook.properties.code).toEqual({
      type: 'string',
      deprecated: true,
      'x-sunset': '2027-01-01T00:00:00.000Z',
    });
    expect(
      [old, current].map(({ components, paths }) => [
        components.schemas.Author.properties.nickname.deprecated,
        paths['/'].post.parameters[0].deprecated,
      ]),
    ).toEqual([
      [undefined, undefined],
      [true, true],
    ]);
  });
});

it('usage() says when the option is missing', async () => {
  await expect(usageOf(await boot('express', [EchoController]))).rejects.toThrow(
    /needs the option usage/,
  );
});
