import { Body, Patch, Query } from '@nestjs/common';
import { ApiOkResponse, ApiQuery, PartialType } from '@nestjs/swagger';
import { Change, CurrentVersion, FieldNames } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { documentsOf } from '../support/openapi';
import { count, dto, more, object, oneOf, optional, strictPipe, text, texts } from './dtos';
import { versionsWith } from './library';
import { bootWith, route } from './routes';

const Author = dto('Author', { fullName: text, city: text });
const Book = dto('Book', {
  id: count,
  title: text,
  format: text,
  pages: count,
  author: object(Author),
});
const options = versionsWith({
  2: [
    Change.fieldRenamed(Book, { from: 'name', to: 'label' }),
    Change.fieldRenamed(Book, { from: 'writer', to: 'author' }),
    Change.fieldMoved(Book, { from: 'city', to: 'author.city' }),
    Change.fieldMoved(Book, { from: 'size.pages', to: 'pages' }),
    Change.fieldAdded(Book, 'format'),
    Change.fieldRemoved(Book, 'inStock', { schema: { type: 'boolean' } }),
  ],
  3: [
    Change.fieldRenamed(Book, { from: 'label', to: 'title' }),
    Change.fieldRenamed(Author, { from: 'name', to: 'fullName' }),
  ],
});
const naming = (field) =>
  more(
    field,
    {},
    FieldNames(() => Book),
  );
const parameterOf = async (api, version) =>
  (await documentsOf(api))[version].paths['/'].get.parameters.find(({ name }) => name === 'sort');

describe.each(ADAPTERS)('@FieldNames, on %s,', (adapter) => {
  const bootSorting = (...decorators) =>
    bootWith(
      adapter,
      route(
        (sort) => ({ sort }),
        [FieldNames(() => Book, { query: 'sort' }), ...decorators],
        [[Query('sort'), String]],
      ),
      [],
      {},
      options,
    );

  it('has each way of naming fields follow renames and moves', async () => {
    const api = await bootSorting();
    const cases = {
      'sort=-name,id': '-title,id',
      'sort=name:desc': 'title:desc',
      'sort=+name%20desc,%20id': ' title desc, id',
      'sort=writer.name': 'author.fullName',
      'sort=city,size.pages': 'author.city,pages',
      'sort=size': 'pages',
      'sort=name&sort=-city': ['title', '-author.city'],
      'sort=relevance': 'relevance',
      'sort=title,-pages,author.fullName': 'title,-pages,author.fullName',
      'sort=': '',
    };
    const got = {};
    for (const query of Object.keys(cases))
      got[query] = (await api.get(`/?${query}`, v('1'))).body.sort;
    expect(got).toEqual(cases);
    expect((await api.get('/?sort=label', v('2'))).body.sort).toBe('title');
    expect((await api.get('/?sort=name', v('3'))).body.sort).toBe('name');
  });

  it('refuses the name of a later field, and of one that is gone', async () => {
    const api = await bootSorting();
    for (const name of [
      'format',
      'label',
      'author.name',
      'writer.fullName',
      'writer.city',
      'inStock',
    ])
      expect(await api.get(`/?sort=id,-${name}`, v('1'))).toMatchObject({
        status: 400,
        body: { message: [`sort must not name ${name}`] },
      });
  });

  it("has the old names in a parameter's enum and default", async () => {
    const schema = {
      type: 'string',
      enum: ['title', '-title', 'format', 'author.city'],
      default: 'title',
    };
    const api = await bootSorting(ApiQuery({ name: 'sort', schema }));
    expect((await parameterOf(api, 1)).schema).toEqual({
      type: 'string',
      enum: ['name', '-name', 'city'],
      default: 'name',
    });
    expect((await parameterOf(api, 3)).schema).toEqual(schema);
  });

  it('works on a property, through a mapped class, in messages and in a response', async () => {
    const Listing = dto('Listing', { sort: naming(oneOf('title', 'format', 'id')) });
    class Filter extends PartialType(Listing) {}
    const seen = [];
    const controller = route(
      (query) => (seen.push(query.sort), query),
      [ApiOkResponse({ type: Listing })],
      [[Query(), Filter]],
    );
    const api = await bootWith(adapter, controller, [], strictPipe(), options);
    expect([(await api.get('/?sort=name', v('1'))).body, seen]).toEqual([
      { sort: 'name' },
      ['title'],
    ]);
    expect((await api.get('/?sort=x', v('1'))).body.message).toEqual([
      'sort must be one of the following values: name, id',
    ]);
    expect((await parameterOf(api, 1)).schema.enum).toEqual(['name', 'id']);
    expect((await documentsOf(api))[1].components.schemas.Listing.properties.sort.enum).toEqual([
      'name',
      'id',
    ]);
  });

  it('has the keys under a keyPrefix follow, in a request and in a link', async () => {
    const controller = route(
      (query, version) => [query, version.url('?by.title=Emma')],
      [FieldNames(() => Book, { keyPrefix: 'by.' })],
      [[Query()], [CurrentVersion()]],
    );
    const api = await bootWith(adapter, controller, [], {}, options);
    expect((await api.get('/?by.name=Dune&by.city=Bern&name=a', v('1'))).body).toEqual([
      { 'by.title': 'Dune', 'by.author.city': 'Bern', name: 'a' },
      expect.stringContaining('?by.name=Emma'),
    ]);
  });

  it('has an update mask name what the upgraded body holds', async () => {
    class Draft extends PartialType(Book) {}
    const Update = dto('Update', { book: object(Draft), mask: optional(naming(texts)) });
    const api = await bootWith(
      adapter,
      route((body) => JSON.stringify(body), [Patch()], [[Body(), Update]]),
      [],
      strictPipe(),
      options,
    );
    const { text } = await api.patch('/', { book: { name: 'Dune' }, mask: ['name'] }, v('1'));
    expect(JSON.parse(text)).toEqual({ book: { title: 'Dune' }, mask: ['title'] });
    expect((await api.patch('/', { book: {}, mask: ['title'] }, v('1'))).status).toBe(400);
  });
});

it('@FieldNames says what it lacks', () => {
  expect(() => route(() => '', [FieldNames(() => Book)])).toThrow(/expected an object with query/);
  expect(() => dto('Filter', { sort: more(text, {}, FieldNames(Book)) })).toThrow(
    /give it a function/,
  );
});
