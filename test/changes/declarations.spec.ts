import { Body, Controller, Get, Post, Query } from '@nestjs/common';
import { PartialType, PickType } from '@nestjs/mapped-types';
import {
  ApiBadRequestResponse,
  ApiExtraModels,
  ApiOkResponse,
  ApiProperty,
  DocumentBuilder,
  getSchemaPath,
} from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, v } from '../support/app';
import { expectDocumented } from '../support/conformance';
import { documentsOf } from '../support/openapi';
import { runSnippet } from '../support/snippets';
import { Author, Book, bootLibrary, changes, DUNE, versionsWith } from './library';
import { itSince } from '../support/nest';

@Controller()
class Listing {
  @Get()
  @ApiOkResponse({ type: Book, example: DUNE[3] })
  @ApiBadRequestResponse({ type: Author })
  list(@Query('limit') limit: string) {
    return limit;
  }
}

describe('a wrong change stops the start-up', () => {
  it.each([
    [
      { 2: [Change.fieldAdded(Book, 'isbn')] },
      /versions\[1\]\.changes\[0\]: Book has no field "isbn".*It has: id, title/,
    ],
    [
      { 2: [Change.fieldAdded(Book, 'title')], 3: [changes[3][2]] },
      /Book has no field "title" in this version.*label/,
    ],
    [{ 2: [Change.fieldRenamed(Book, { from: 'id', to: 'title' })] }, /two fields named "id"/],
    [{ 2: [Change.fieldRemoved(Book, 'title', { schema: {} })] }, /two fields named "title"/],
    [
      { 2: [Change.enumValueAdded(Book, 'status', { value: 'lost', fallback: 'open' })] },
      /"lost" is not a value of Book.status/,
    ],
    [{ 2: [Change.fieldAdded(undefined, 'a')] }, /expected a class.*circular import/],
    [
      { 2: [Change.fieldConverted(Book, 'id', { schema: {}, up: Number })] },
      /changes\[0\]\.down: expected a function/,
    ],
    [{ 2: [Change.fieldAdded(Book, 'id', { defualt: 1 })] }, /unknown option "defualt"/],
    [
      { 2: [Change.endpoint(Listing, 'lsit', {})] },
      /Listing.lsit is not the handler of a versioned route/,
    ],
    [
      { 2: [Change.parameterRenamed(Listing, 'list', { in: 'query', from: 'a', to: 'size' })] },
      /no query parameter "size"/,
    ],
    [{ 2: [Change.behavior('a')], 3: [Change.behavior('a')] }, /declared twice/],
    [{ 2: [{ rename: 'a' }] }, /expected a change/],
  ])('%#', async (byVersion, message) => {
    await expect(boot('express', [Listing], versionsWith(byVersion))).rejects.toThrow(message);
  });
});

describe.each(ADAPTERS)('one declaration, on %s,', (adapter) => {
  it("gives each version's document its own fields, which its responses match", async () => {
    const api = await bootLibrary(adapter);
    const documents = await documentsOf(api);
    const { schemas } = documents[1].components;
    expect(schemas.Book.required).toEqual(['id', 'name', 'price', 'status', 'authors', 'byline']);
    expect(schemas.Book.properties).toMatchObject({
      price: { type: 'number', nullable: true },
      status: { enum: ['open'] },
    });
    expect(Object.keys(schemas.CreateBook.properties)).toEqual([
      'name',
      'price',
      'status',
      'authors',
      'sequel',
      'byline',
    ]);
    expect(schemas.UpdateBook.required).toBeUndefined();
    expect(documents[3].components.schemas.Status.enum).toEqual(['open', 'held']);
    const queries = Object.values(documents).map(({ paths }) =>
      paths['/books'].get.parameters.filter((it) => it.in === 'query').map((it) => it.name),
    );
    expect(queries).toEqual([
      ['name', 'status'],
      ['label', 'status'],
      ['title', 'status'],
    ]);
    for (const version of ['1', '2', '3'])
      expectDocumented(documents[version], '/books', 'get', await api.get('/books', v(version)));
    const modern = await documentsOf(
      api,
      {},
      { ...new DocumentBuilder().build(), openapi: '3.1.0' },
    );
    expect(modern[1].components.schemas.Book.properties.price).toEqual({
      type: ['number', 'null'],
    });
  });

  itSince(11)(
    'rewrites parameters, examples, errors and whatever an endpoint change says',
    async () => {
      const own = [
        Change.parameterRenamed(Listing, 'list', { in: 'query', from: 'per_page', to: 'limit' }),
        Change.endpoint(Listing, 'list', {
          document: (operation) => ({ ...operation, summary: operation.parameters[0].name }),
        }),
        Change.errors({ down: (it) => it, schema: { type: 'string' } }),
      ];
      const documents = await documentsOf(
        await boot(adapter, [Listing], versionsWith({ ...changes, 2: [...changes[2], ...own] })),
      );
      const { summary, parameters, responses } = documents[1].paths['/'].get;
      expect([summary, parameters[0].name]).toEqual(['limit', 'per_page']);
      expect(responses[200].content['application/json'].example).toEqual(DUNE[1]);
      expect(responses[400].content['application/json'].schema).toEqual({ type: 'string' });
      expect(documents[2].paths['/'].get.summary).toBeUndefined();
    },
  );

  it('renames a field that a discriminator or an allOf repeats', async () => {
    const ref = { $ref: getSchemaPath(Author) };
    const schema = {
      oneOf: [ref],
      discriminator: { propertyName: 'fullName' },
      not: { allOf: [ref, { required: ['fullName'] }] },
    };
    const controller = answering(
      '',
      'a',
      undefined,
      ApiOkResponse({ schema }),
      ApiExtraModels(Author),
    );
    const { 1: old } = await documentsOf(await boot(adapter, [controller], versionsWith(changes)));
    expect(JSON.stringify(old.paths)).not.toContain('fullName');
    expect(
      old.paths['/a'].get.responses[200].content['application/json'].schema.discriminator
        .propertyName,
    ).toBe('name');
  });

  it('reaches a mapped class through its validators, and warns of one that keeps no link', async () => {
    class Tag {
      @ApiProperty() @Type(() => String) text: string;
    }
    class Linked extends PartialType(PickType(Author, ['fullName'])) {}
    class Unlinked extends PickType(Tag, ['text']) {}
    @Controller()
    class Inputs {
      @Post('a') a(@Body() body: Linked): string {
        return JSON.stringify(body);
      }
      @Post('b') b(@Body() body: Unlinked): string {
        return JSON.stringify(body);
      }
    }
    const rename = (models) =>
      versionsWith({
        2: [changes[2][2], Change.fieldRenamed(models, { from: 'name', to: 'text' })],
      });
    const api = await boot(adapter, [Inputs], rename(Tag));
    expect((await api.post('/a', { name: 'F' }, v('1'))).text).toBe('{"fullName":"F"}');
    expect(api.logs.filter((it) => it.startsWith('warn'))).toEqual([
      expect.stringMatching(/no link to their base.*: Unlinked$/),
    ]);
    const listed = await boot(adapter, [Inputs], rename([Tag, Unlinked]));
    expect((await listed.post('/b', { name: 'F' }, v('1'))).text).toBe('{"text":"F"}');
  });

  it('is told at /versions/changes', async () => {
    const api = await bootLibrary(adapter);
    const { body } = await api.get('/versions/changes?from=v2&to=3');
    expect(body).toMatchObject({ from: '2', to: '3', changes: { length: 4 } });
    expect(body.changes[1]).toEqual({
      version: '3',
      kind: 'fieldRenamed',
      description: 'Book: `price` is renamed to `cents`.',
      models: ['Book'],
      from: 'price',
      to: 'cents',
    });
    expect((await api.get('/versions/changes')).body.changes).toHaveLength(8);
    for (const query of ['from=9', 'from=3&to=1', 'to=<b>'])
      expect((await api.get(`/versions/changes?${query}`)).status).toBe(400);
  });

  it("works as the guide's first example says", async () => {
    const { BooksController, versions } = runSnippet('docs/changes.md', 'class BooksController');
    const api = await boot(adapter, [BooksController], { versions });
    expect((await api.post('/books', { name: 'Dune' }, v('1'))).body).toEqual({ name: 'Dune' });
    expect((await api.post('/books', { title: 'Dune' }, v('2'))).body).toEqual({ title: 'Dune' });
  });
});
