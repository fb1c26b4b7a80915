import { Body, Post, StandardSchemaValidationPipe } from '@nestjs/common';
import {
  ApiBody,
  ApiCreatedResponse,
  ApiExtraModels,
  ApiOkResponse,
  DocumentBuilder,
  getSchemaPath,
} from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { z } from 'zod';
import { ADAPTERS, v } from '../support/app';
import { itSince } from '../support/nest';
import { count, dto, field, text } from './dtos';
import { bootWith, instance, route, warningsOf } from './routes';

const Book = dto('Book', { title: text, isbn: text });
const Movie = dto('Movie', { title: text, minutes: count });
const Page = dto('Page', { total: count });
const ZodBook = z.object({ title: z.string(), isbn: z.string() });
const ZodMovie = z.object({ title: z.string(), minutes: z.number() });

const [book, movie, page] = [Book, Movie, Page].map((type) => ({ $ref: getSchemaPath(type) }));
const object = (properties) => ({ type: 'object', properties });
const list = (items) => ({ type: 'array', items });
const map = (additionalProperties) => ({ type: 'object', additionalProperties });

const OLD = { name: 'Dune', isbn: '1' };
const NEW = { title: 'Dune', isbn: '1' };
const FILM = { title: 'Alien', minutes: 117 };

/** Starts a route that takes a schema and sends back what it got. */
async function bootEcho(adapter, schema, models = []) {
  const isZod = '~standard' in schema;
  let received;
  const decorators = isZod
    ? [ApiCreatedResponse({ standardSchema: schema })]
    : [
        ApiBody({ schema }),
        ApiCreatedResponse({ schema }),
        ApiExtraModels(Book, Movie, Page, ...models),
      ];
  const api = await bootWith(
    adapter,
    route(
      (body) => (received = body),
      [Post(), ...decorators],
      [[isZod ? Body({ schema }) : Body()]],
    ),
    [Change.fieldRenamed(isZod ? ZodBook : Book, { from: 'name', to: 'title' })],
    { setUp: (app) => isZod && app.useGlobalPipes(new StandardSchemaValidationPipe()) },
  );
  return {
    warnings: () => warningsOf(api).join(),
    oldDocument: () =>
      VersionedSwaggerModule.createDocuments(api.app, new DocumentBuilder().build()).get('1'),
    async expectRoundTrip(old, newest = old) {
      expect((await api.post('/', old, v('1'))).body).toEqual(old);
      expect(received).toEqual(newest);
    },
  };
}

/** The keys of each object in the body of a document's one route. */
function keysInBody({ paths }) {
  const keys = [];
  JSON.stringify(paths['/'].post.requestBody, (key, value) => {
    if (key === 'properties') keys.push(Object.keys(value).join());
    return value;
  });
  return keys;
}

describe.each(ADAPTERS)('options with the same keys, on %s', (adapter) => {
  it('are told apart by the objects in them', async () => {
    const kinds = [list(book), list(movie), movie, book, map(movie), map(book), { type: 'string' }];
    const api = await bootEcho(adapter, { oneOf: kinds.map((data) => object({ data })) });
    await api.expectRoundTrip({ data: [FILM] });
    await api.expectRoundTrip({ data: [OLD] }, { data: [NEW] });
    await api.expectRoundTrip({ data: OLD }, { data: NEW });
    await api.expectRoundTrip({ data: { a: OLD } }, { data: { a: NEW } });
    await api.expectRoundTrip({ data: 'none' });
    await api.expectRoundTrip({ data: [] });
    await api.expectRoundTrip({ data: null });
  });

  it('are told apart through a union, and down to four objects', async () => {
    const nest = (wrap, inner) => wrap({ a: wrap({ b: wrap({ c: wrap({ d: inner }) }) }) });
    const options = [{ oneOf: [movie, page] }, { oneOf: [page, book] }];
    const api = await bootEcho(adapter, { oneOf: options.map((inner) => nest(object, inner)) });
    await api.expectRoundTrip(nest(Object, OLD), nest(Object, NEW));
    await api.expectRoundTrip(nest(Object, [1]));
  });

  it('are not told apart by what has no type', async () => {
    const options = [movie, book].map((data) => object({ meta: {}, data }));
    const api = await bootEcho(adapter, { oneOf: options });
    await api.expectRoundTrip({ meta: { a: 1 }, data: OLD }, { meta: { a: 1 }, data: NEW });
  });

  itSince(12)('are told apart in a zod union and in its document', async () => {
    const pages = [ZodMovie, ZodBook].map((item) => z.object({ data: item.array() }));
    const api = await bootEcho(adapter, z.union(pages));
    await api.expectRoundTrip({ data: [OLD] }, { data: [NEW] });
    await api.expectRoundTrip({ data: [FILM] });
    expect(keysInBody(api.oldDocument())).toEqual(['data', 'title,minutes', 'data', 'name,isbn']);
  });
});

describe.each(ADAPTERS)('a union in an intersection, on %s', (adapter) => {
  it('gives each option its own changes', async () => {
    const api = await bootEcho(adapter, { allOf: [page, { allOf: [{ oneOf: [movie, book] }] }] });
    await api.expectRoundTrip({ total: 1, ...OLD }, { total: 1, ...NEW });
    await api.expectRoundTrip({ total: 1, ...FILM });
  });

  it('follows its discriminator', async () => {
    const union = { oneOf: [movie, book], discriminator: { propertyName: 'kind' } };
    const api = await bootEcho(adapter, {
      allOf: [union, { oneOf: [page, object({ next: {} })] }],
    });
    await api.expectRoundTrip({ kind: 'Book', name: 'Dune' }, { kind: 'Book', title: 'Dune' });
  });

  it('is named at start-up if there are too many combinations', async () => {
    const allOf = Array.from({ length: 10 }, () => ({ oneOf: [movie, book] }));
    expect((await bootEcho(adapter, { allOf })).warnings()).toContain('unknown body type');
  });

  itSince(12)('is migrated in a zod schema and in its document', async () => {
    const schema = z.object({ total: z.number() }).and(z.union([ZodMovie, ZodBook]));
    const api = await bootEcho(adapter, schema);
    await api.expectRoundTrip({ total: 1, ...OLD }, { total: 1, ...NEW });
    const keys = keysInBody(api.oldDocument()).join(' ');
    expect(keys).toContain('name,isbn');
    expect(keys).toContain('title,minutes');
  });

  itSince(12)('follows a tag that several options share', async () => {
    const tagged = (model, by) => model.extend({ kind: z.literal('work'), by: z.literal(by) });
    const works = z.discriminatedUnion('by', [
      tagged(ZodMovie, 'studio'),
      tagged(ZodBook, 'author'),
    ]);
    const union = z.discriminatedUnion('kind', [z.object({ kind: z.literal('none') }), works]);
    const api = await bootEcho(adapter, z.object({ total: z.number() }).and(union));
    const tags = { total: 1, kind: 'work', by: 'author' };
    await api.expectRoundTrip({ ...tags, ...OLD }, { ...tags, ...NEW });
  });

  itSince(12)('follows the tags of a zod union', async () => {
    const tagged = (model, kind) => model.extend({ kind: z.literal(kind) });
    const union = z.discriminatedUnion('kind', [
      tagged(ZodMovie, 'movie'),
      tagged(ZodBook, 'book'),
    ]);
    const api = await bootEcho(adapter, z.object({ total: z.number() }).and(union));
    await api.expectRoundTrip(
      { total: 1, kind: 'book', ...OLD },
      { total: 1, kind: 'book', ...NEW },
    );
  });
});

describe.each(ADAPTERS)('keywords side by side, on %s', (adapter) => {
  it.each([
    ['$ref', page],
    ['oneOf', { oneOf: [page, movie, { type: 'string' }] }],
  ])('migrates the properties beside %s', async (_name, schema) => {
    const api = await bootEcho(adapter, { ...schema, properties: { data: list(book) } });
    await api.expectRoundTrip({ total: 1, data: [OLD] }, { total: 1, data: [NEW] });
  });

  it('still tells the options beside properties by the class of an instance', async () => {
    const Draft = dto('Draft', { title: text, isbn: text });
    const schema = { oneOf: [{ $ref: getSchemaPath(Draft) }, book], ...object({ rank: {} }) };
    const decorators = [ApiOkResponse({ schema: list(schema) }), ApiExtraModels(Book, Draft)];
    const controller = route(() => [instance(Book, NEW), instance(Draft, NEW)], decorators);
    const api = await bootWith(adapter, controller, [
      Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
    ]);
    expect((await api.get('/', v('1'))).body).toEqual([OLD, NEW]);
  });

  it('migrates a map that is an option beside a model', async () => {
    const api = await bootEcho(adapter, { oneOf: [page, map(book)] });
    await api.expectRoundTrip({ a: OLD }, { a: NEW });
    await api.expectRoundTrip({ total: 1 });
    await api.expectRoundTrip({});
  });

  it.each([
    ['properties', { ...object({ first: book }), ...map(book) }],
    ['an allOf', { allOf: [object({ first: book }), map(book)] }],
  ])('names a map of models beside %s, and migrates the fields', async (_name, schema) => {
    const api = await bootEcho(adapter, schema);
    expect(api.warnings()).toMatch(/unknown response type[^]*unknown body type/);
    await api.expectRoundTrip({ first: OLD }, { first: NEW });
  });

  it('does not name a map of scalars beside properties', async () => {
    const api = await bootEcho(adapter, { ...object({ first: book }), ...map({ type: 'string' }) });
    expect(api.warnings()).toBe('');
  });

  itSince(12)('names a zod record of models in an intersection', async () => {
    const schema = z.object({ first: ZodBook }).and(z.record(z.string(), ZodBook));
    expect((await bootEcho(adapter, schema)).warnings()).toContain('unknown body type');
  });
});

describe.each(ADAPTERS)('a property of a class, on %s', (adapter) => {
  const bootShelf = (options) => {
    const Shelf = dto('Shelf', { books: field(options) });
    return bootEcho(adapter, { $ref: getSchemaPath(Shelf) }, [Shelf]);
  };

  it('has its default in the old shape in the old document', async () => {
    const api = await bootShelf({ type: Book, default: NEW });
    expect(api.oldDocument().components.schemas.Shelf.properties.books.default).toEqual(OLD);
  });

  itSince(12)('may be a list of lists', async () => {
    const api = await bootShelf({ type: [[Book]] });
    await api.expectRoundTrip({ books: [[OLD]] }, { books: [[NEW]] });
  });

  itSince(12)('may say twice that it is a list', async () => {
    const api = await bootShelf({ type: [Book], isArray: true });
    await api.expectRoundTrip({ books: [OLD] }, { books: [NEW] });
  });
});
