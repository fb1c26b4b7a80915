import { Controller, Get, Module } from '@nestjs/common';
import { ApiOkResponse, ApiProperty, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Change, FieldNames } from 'nestjs-api-versioning';
import { ApiPaginationQuery, paginate, Paginate } from 'nestjs-paginate';
import { DataSource, EntitySchema } from 'typeorm';
import { dto, count, oneOf, text } from '../changes/fields';
import { warningsOf } from '../changes/routes';
import { ADAPTERS, boot, start, v } from '../support/app';
import { documentsOf } from '../support/openapi';

const databases = [];
afterEach(() => Promise.all(databases.splice(0).map((database) => database.destroy())));

/** The app as it stood when books had these fields, and the first status had this name. */
async function libraryWith({ title, draft, later = {} }, marks = undefined) {
  const Book = dto('Book', { id: count, [title]: text, status: oneOf(draft, 'out'), ...later });
  const names = [title, 'status', ...Object.keys(later)];
  const columns = Object.fromEntries(names.map((name) => [name, { type: 'text', default: '' }]));
  const entity = new EntitySchema({
    name: 'Book',
    columns: { id: { type: 'int', primary: true }, ...columns },
  });
  const database = new DataSource({ type: 'sqljs', entities: [entity], synchronize: true });
  databases.push(await database.initialize());
  const books = database.getRepository(entity);
  await books.insert(
    ['Emma', 'Dune', 'Ulysses', 'Dracula'].map((name, id) => ({
      id,
      [title]: name,
      status: id < 3 ? draft : 'out',
    })),
  );
  const config = {
    sortableColumns: names,
    filterableColumns: Object.fromEntries(names.map((name) => [name, true])),
    relativePath: true,
  };

  class Page {
    @ApiProperty({ type: [Book] }) data: unknown[];
  }
  @Controller('books')
  class Books {
    @Get()
    @ApiPaginationQuery(config)
    @ApiOkResponse({ type: Page })
    @(marks ? FieldNames(() => Book, marks) : () => undefined)
    list(@Paginate() query) {
      return paginate(query, books, config);
    }
  }
  return { Book, Books };
}

describe.each(ADAPTERS)('nestjs-paginate, on %s,', (adapter) => {
  const bootOld = async () => {
    const { Books } = await libraryWith({ title: 'name', draft: 'new' });
    @Module({ controllers: [Books] })
    class OldModule {}
    return start(adapter, OldModule);
  };
  const bootNewest = async (marks = { query: 'sortBy', keyPrefix: 'filter.' }, options = {}) => {
    const shape = { title: 'title', draft: 'draft', later: { format: text } };
    const { Book, Books } = await libraryWith(shape, marks);
    const changes = [
      Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
      Change.fieldAdded(Book, 'format'),
      Change.enumValueRenamed(['draft', 'out'], { from: 'new', to: 'draft' }),
    ];
    return boot(adapter, [Books], { versions: ['1', { version: '2', changes }], ...options });
  };
  const pagesOf = async (api, first) => {
    const pages = [];
    for (let path = first; path;) {
      const { body } = await api.get(path.replaceAll(' ', '%20'), v('1'));
      pages.push(body.data);
      path = body.links?.next;
    }
    return pages;
  };

  it.each([
    ['sortBy=name:DESC&limit=3', [3, 1]],
    ['filter.name=Dune', [1]],
    ['filter.name=$sw:D&sortBy=name:ASC&limit=1', [1, 1]],
    ['filter.status=$in:new,none&sortBy=name:ASC&limit=2', [2, 1]],
    ['filter.other=1', [4]],
  ])('gives the pages that the old app gave, by its own links, for %s', async (query, sizes) => {
    const expected = await pagesOf(await bootOld(), `/books?${query}`);
    expect(expected.map(({ length }) => length)).toEqual(sizes);
    expect(await pagesOf(await bootNewest(), `/books?${query}`)).toEqual(expected);
  });

  it('refuses a filter by a later field, with only a keyPrefix too', async () => {
    const api = await bootNewest({ keyPrefix: 'filter.' });
    expect(await api.get('/books?filter.format=a', v('1'))).toMatchObject({
      status: 400,
      body: { message: ['filter.format must not name format'] },
    });
    expect((await api.get('/books?filter.name=Dune', v('1'))).body.data).toHaveLength(1);
    expect((await api.get('/books?filter.format=a', v('2'))).body.data).toEqual([]);
  });

  it('has the parameters that the old app had', async () => {
    const parametersOf = ({ paths }) =>
      paths['/books'].get.parameters
        .filter((parameter) => parameter.in === 'query')
        .map(({ name, schema }) => ({ name, schema }));
    const old = SwaggerModule.createDocument((await bootOld()).app, new DocumentBuilder().build());
    expect(parametersOf((await documentsOf(await bootNewest()))[1])).toEqual(parametersOf(old));
  });

  it('is warned of until its keys are marked too', async () => {
    const warnings = async (...given) => warningsOf(await bootNewest(...given)).join();
    expect(await warnings(null)).toMatch(/unknown query type.*Books.list/);
    expect(await warnings({ query: 'sortBy' }, { strictChanges: true })).toMatch(
      /unknown query type.*keyPrefix.*Books.list/,
    );
    expect(await warnings()).toBe('');
  });
});
