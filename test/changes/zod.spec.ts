import * as nest from '@nestjs/common';
import { Body, Patch, Post, Put, Query, SerializeOptions, UseInterceptors } from '@nestjs/common';
import { ApiCreatedResponse, ApiOkResponse } from '@nestjs/swagger';
import { ApiVersioningService, Change, FieldNames } from 'nestjs-api-versioning';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import {
  createZodDto,
  ZodResponse,
  ZodSerializerDto,
  ZodSerializerInterceptor,
  ZodValidationPipe,
} from 'nestjs-zod';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { useSnapshots } from '../contract/snapshots';
import { ADAPTERS, boot, v } from '../support/app';
import { itSince } from '../support/nest';
import { documentsOf } from '../support/openapi';
import { runSnippet } from '../support/snippets';
import { dtoOf } from '../support/zod';
import { dto, object, postAsDocumented, text } from './dtos';
import { versionsWith } from './library';
import { bootWith, route, warningsOf } from './routes';

// The two ways in which an app gives Nest its schemas.
const STYLES = {
  'nestjs-zod': {
    since: 11,
    body: (schema) => [Body(), dtoOf('Input', schema)],
    query: (schema) => [Query(), dtoOf('Filter', schema)],
    response: (schema) => [
      ZodResponse({ status: 201, type: dtoOf('Result', schema) }),
      UseInterceptors(ZodSerializerInterceptor),
    ],
    pipe: () => new ZodValidationPipe(),
    messages: ({ errors }) =>
      errors.map(({ path, message }) =>
        path.length > 0 ? `${path.join('.')}: ${message}` : message,
      ),
  },
  'Nest itself': {
    since: 12,
    body: (schema) => [Body({ schema })],
    query: (schema) => [Query({ schema })],
    response: (schema) => [
      ApiCreatedResponse({ standardSchema: schema }),
      SerializeOptions({ schema }),
      UseInterceptors(nest.StandardSchemaSerializerInterceptor),
    ],
    pipe: () => new nest.StandardSchemaValidationPipe(),
    messages: ({ message }) => message,
  },
};
const CASES = Object.entries(STYLES).flatMap(([name, style]) =>
  ADAPTERS.map((adapter) => [4, name, adapter, style]),
);
CASES.push([
  3,
  'nestjs-zod',
  'express',
  {
    ...STYLES['nestjs-zod'],
    // Only zod 4 has the output DTOs of `@ZodResponse`.
    response: (schema) => {
      const type = dtoOf('Result', schema);
      return [
        ApiCreatedResponse({ type }),
        ZodSerializerDto(type),
        UseInterceptors(ZodSerializerInterceptor),
      ];
    },
  },
]);
const RELEASES = { 3: z3, 4: z };
const string = { type: 'string' };

const bookOf = (z) =>
  z.object({ id: z.number(), title: z.string(), format: z.enum(['paper', 'ebook']) });
const newBook = () => bookOf(z);
const bookChanges = (Book, onPut = 'default') => [
  Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
  Change.fieldAdded(Book, 'format', { default: 'paper', onPut }),
];
const [OLD, NEW] = [
  { id: 1, name: 'Dune' },
  { id: 1, title: 'Dune', format: 'paper' },
];

describe.each(CASES)('zod %s through %s, on %s', (release, _, adapter, style) => {
  const z = RELEASES[release];
  const newBook = () => bookOf(z);
  const named = (schema, id) => schema.meta?.({ id }) ?? schema;
  const email = () => z.email?.() ?? z.string().email();
  const wrongType = (expected, received) => {
    if (release === 4) return `Invalid input: expected ${expected}, received ${received}`;
    return received === 'undefined' ? 'Required' : `Expected ${expected}, received ${received}`;
  };
  const unknownKey =
    release === 4 ? 'Unrecognized key: "format"' : "Unrecognized key(s) in object: 'format'";
  const test = itSince(style.since);

  async function bootEcho(schema, changes, { method = Post, options = {}, output = schema } = {}) {
    const received = [];
    const handle = (body) => (received.push(body), method === Post ? body : '');
    const decorators = method === Post ? style.response(output) : [ApiOkResponse({ type: String })];
    const controller = route(handle, [method(), ...decorators], [style.body(schema)]);
    const setUp = (app) => app.useGlobalPipes(style.pipe());
    const api = await bootWith(
      adapter,
      controller,
      changes,
      { setUp },
      { strictChanges: true, ...options },
    );
    return {
      ...api,
      received,
      messagesFor: async (body) => style.messages((await api.post('/', body, v('1'))).body),
    };
  }
  async function expectRoundTrip(api, old, newest) {
    expect((await postAsDocumented(api, '1', old)).body).toEqual(old);
    expect(api.received).toEqual([newest]);
  }

  test.each([
    ['alone', (it) => it, (it) => it],
    ['with an id', (it) => named(it, 'Book'), (it) => it],
    ['refined and described', (it) => it.refine(() => true).describe('A book'), (it) => it],
    ['nested', (it) => z.object({ book: it.nullable().optional() }), (book) => ({ book })],
    ['nested with an id', (it) => z.object({ book: named(it, 'Book') }), (book) => ({ book })],
    ['in a list', (it) => z.object({ books: it.array() }), (book) => ({ books: [book] })],
    [
      'in a record',
      (it) => z.object({ byId: z.record(z.string(), it) }),
      (book) => ({ byId: { title: book } }),
    ],
    [
      'in a union',
      (it) =>
        z.object({ any: z.array(z.union([z.object({ title: z.string(), url: z.string() }), it])) }),
      (book) => ({ any: [book, { title: 'a', url: 'b' }] }),
    ],
    [
      'in a discriminated union',
      (it) =>
        z.object({
          all: z.array(
            z.discriminatedUnion('kind', [
              it.extend({ kind: z.literal('book') }),
              z.object({ kind: z.literal('film'), title: z.string() }),
            ]),
          ),
        }),
      (book) => ({
        all: [
          { ...book, kind: 'book' },
          { kind: 'film', title: 'a' },
        ],
      }),
    ],
    ['extended', (it) => it.extend({ pages: z.number() }), (book) => ({ ...book, pages: 5 })],
    [
      'spread',
      (it) => z.object({ pages: z.number(), ...it.shape }),
      (book) => ({ ...book, pages: 5 }),
    ],
    [
      'with a field omitted, and extended',
      (it) => it.omit({ id: true }).extend({ note: z.string() }),
      ({ id, ...book }) => ({ ...book, note: `${id}` }),
    ],
    [
      'with a field omitted, and another replaced',
      (it) => it.omit({ id: true }).extend({ title: z.string().min(1) }),
      ({ id, ...book }) => id && book,
    ],
    [
      'picked',
      (it) => it.pick({ title: true }),
      ({ name, title }) => JSON.parse(JSON.stringify({ name, title })),
    ],
  ])('finds a schema %s', async (__, wrap, place) => {
    const Book = newBook();
    await expectRoundTrip(await bootEcho(wrap(Book), bookChanges(Book)), place(OLD), place(NEW));
  });

  test('follows a schema that holds itself', async () => {
    const Node = named(
      z.object({ title: z.string(), children: z.array(z.lazy(() => Node)) }),
      'Node',
    );
    const api = await bootEcho(z.object({ root: Node }), [
      Change.fieldRenamed(Node, { from: 'name', to: 'title' }),
    ]);
    const tree = (key) => ({ root: { [key]: 'a', children: [{ [key]: 'b', children: [] }] } });
    await expectRoundTrip(api, tree('name'), tree('title'));
  });

  test('leaves a sibling, and a base, as they are', async () => {
    const Base = z.object({ id: z.number(), createdAt: z.string() });
    const [Book, Author] = [
      Base.extend({ title: z.string() }),
      Base.extend({ born: z.number(), title: z.string() }),
    ];
    const changes = [
      Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
      Change.fieldRemoved(Book, 'isbn', { schema: string, value: 'x' }),
    ];
    const base = { id: 1, createdAt: 'now' };
    const value = (book) => ({
      base,
      author: { ...base, born: 1920, title: 'Dr' },
      book: { ...base, ...book },
    });
    const api = await bootEcho(z.object({ base: Base, author: Author, book: Book }), changes);
    await expectRoundTrip(api, value({ name: 'Dune', isbn: 'x' }), value({ title: 'Dune' }));
  });

  test('takes every kind of change to a field', async () => {
    const Job = z.object({
      cents: z.number(),
      state: z.enum(['draft', 'held', 'done']),
      retries: z.number(),
      startedAt: z.string().nullable(),
      priority: z.string().default('low'),
      email: email().max(12),
      address: z.object({ city: z.string(), street: z.string() }),
    });
    const api = await bootEcho(
      Job,
      [
        Change.fieldConverted(Job, 'cents', {
          schema: { type: 'number' },
          up: (it) => it * 100,
          down: (it) => it / 100,
        }),
        Change.enumValueRenamed(Job, 'state', { from: 'new', to: 'draft' }),
        Change.enumValueAdded(Job, 'state', { value: 'held', fallback: 'draft' }),
        Change.fieldRequired(Job, 'retries', { default: 3 }),
        Change.fieldNullable(Job, 'startedAt', { fallback: 'never' }),
        Change.defaultChanged(Job, 'priority', { from: 'high' }),
        Change.rulesTightened(Job, 'email', { rules: ['isEmail', 'max'], schema: string }),
        Change.fieldMoved(Job, { from: 'city', to: 'address.city' }),
      ],
      { output: Job.extend({ email: z.string() }) },
    );
    const sent = {
      cents: 2,
      state: 'new',
      startedAt: 'now',
      email: 'nobody at all',
      city: 'Bern',
      address: { street: 'A' },
    };
    expect((await postAsDocumented(api, '1', sent)).body).toEqual({
      ...sent,
      retries: 3,
      priority: 'high',
    });
    expect(api.received).toEqual([
      {
        cents: 200,
        state: 'draft',
        retries: 3,
        startedAt: 'now',
        priority: 'high',
        email: 'nobody at all',
        address: { city: 'Bern', street: 'A' },
      },
    ]);
    expect(await api.messagesFor({ ...sent, city: 5, state: 'x' })).toEqual([
      release === 4
        ? 'state: Invalid option: expected one of "new"|"done"'
        : "state: Invalid enum value. Expected 'new' | 'done', received 'x'",
      `city: ${wrongType('string', 'number')}`,
    ]);
    expect((await api.post('/', api.received[0], v('2'))).status).toBe(400);
  });

  test('still runs the refinements and transforms after a rule that is skipped', async () => {
    const Contact = z.object({
      email: z
        .string()
        .max(3)
        .transform((it) => it.toUpperCase()),
    });
    const changes = [Change.rulesTightened(Contact, 'email', { rules: ['maxLength'] })];
    const api = await bootEcho(
      Contact.refine(({ email }) => email !== 'BLOCKED', 'Blocked'),
      changes,
      { output: z.object({ email: z.string() }) },
    );
    expect((await api.post('/', { email: 'long' }, v('1'))).body).toEqual({ email: 'LONG' });
    expect(await api.messagesFor({ email: 'blocked' })).toEqual(['Blocked']);
  });

  test("skips a list's rule and not that of its items, in the document too", async () => {
    const Post = z.object({ tags: z.array(z.string().max(3)).max(1), email: email() });
    const changes = [
      Change.rulesTightened(Post, 'tags', { rules: ['max'] }),
      Change.rulesTightened(Post, 'email', { rules: ['email'] }),
    ];
    const api = await bootEcho(Post, changes, { output: z.object({}) });
    expect((await postAsDocumented(api, '1', { tags: ['a', 'b'], email: 'none' })).status).toBe(
      201,
    );
    expect(await api.messagesFor({ tags: ['long'], email: 'none' })).toEqual([
      expect.stringMatching(/^tags\.0: (Too big|String must contain at most)/),
    ]);
  });

  test("tells of issues in the client's names, and has a strict schema refuse a later field", async () => {
    const Book = newBook();
    const api = await bootEcho(
      z.object({ loose: Book, strict: z.array(Book.strict()) }),
      bookChanges(Book),
    );
    const later = { ...OLD, format: 'ebook' };
    expect(await api.messagesFor({ loose: { id: 1 }, strict: [later] })).toEqual([
      `loose.name: ${wrongType('string', 'undefined')}`,
      `strict.0: ${unknownKey}`,
    ]);
    expect(await api.messagesFor({ loose: later, strict: [later] })).toEqual([
      `strict.0: ${unknownKey}`,
    ]);
    expect(await api.messagesFor({ loose: 5, strict: [] })).toEqual([
      `loose: ${wrongType('object', 'number')}`,
    ]);
  });

  test('gives a partial update and an omitting PUT no later field, not even by its default', async () => {
    const Book = z.object({
      title: z.string(),
      format: z.string().default('paper'),
      pages: z.number(),
    });
    const changes = [
      ...bookChanges(Book, 'omit'),
      Change.fieldAdded(Book, 'pages', { default: 1, onPut: 'omit' }),
    ];
    for (const [schema, method, name] of [
      [Book.partial(), Patch, 'PATCH'],
      [Book, Patch, 'PATCH'],
      [Book, Put, 'PUT'],
    ]) {
      const api = await bootEcho(schema, changes, { method });
      await api.send('/', { method: name, body: { name: 'Dune' }, headers: v('1') });
      expect(api.received).toEqual([{ title: 'Dune' }]);
    }
  });

  test('checks and types an old object by a schema for from', async () => {
    const User = z.object({ id: z.number(), first: z.string(), last: z.string() });
    const change = Change.modelReshaped(User, {
      from: User.omit({ first: true, last: true }).extend({ name: z.string().trim() }),
      up: ({ name, ...rest }) => ({
        ...rest,
        first: name?.split(' ')[0],
        last: name?.split(' ')[1],
      }),
      down: ({ first, last, ...rest }) => ({ ...rest, name: `${first} ${last}` }),
    });
    const api = await bootEcho(User, [change]);
    expect((await postAsDocumented(api, '1', { id: 1, name: ' A B' })).body).toEqual({
      id: 1,
      name: 'A B',
    });
    expect(await api.messagesFor({ id: 1 })).toEqual([`name: ${wrongType('string', 'undefined')}`]);
    const partial = await bootEcho(User.partial(), [change], { method: Patch });
    for (const body of [{ id: 2 }, { name: 'A B' }]) await partial.patch('/', body, v('1'));
    expect(partial.received).toEqual([{ id: 2 }, { first: 'A', last: 'B' }]);
  });

  test('upgrades and documents a query, with the fields that it names', async () => {
    const Book = newBook();
    const Filter = z.object({
      limit: z.coerce.number().default(20),
      sort: z.enum(['title', 'format']).optional(),
    });
    const controller = route(
      (query) => query,
      [FieldNames(() => Book, { query: 'sort' })],
      [style.query(Filter)],
    );
    const changes = [
      ...bookChanges(Book),
      Change.fieldRenamed(Filter, { from: 'size', to: 'limit' }),
    ];
    const api = await bootWith(adapter, controller, changes, {
      setUp: (app) => app.useGlobalPipes(style.pipe()),
    });
    expect((await api.get('/?size=5&sort=name', v('1'))).body).toEqual({ limit: 5, sort: 'title' });
    expect(style.messages((await api.get('/?size=a&sort=x', v('1'))).body)).toEqual([
      expect.stringMatching(/^size: /),
      release === 4
        ? 'sort: Invalid input: expected "name"'
        : "sort: Invalid enum value. Expected 'name', received 'x'",
    ]);
    const { parameters } = (await documentsOf(api))[1].paths['/'].get;
    expect(
      parameters.filter((it) => it.in === 'query').map(({ name, schema }) => [name, schema.enum]),
    ).toEqual([
      ['size', undefined],
      ['sort', ['name']],
    ]);
  });

  test.each([
    [
      'the values of a record',
      () => z.record(z.string(), z.string().max(3)),
      'max',
      { a: 'long' },
      { a: 5 },
    ],
    ['a catchall', () => z.object({}).catchall(z.string().max(3)), 'max', { a: 'long' }, { a: 5 }],
    [
      'a catchall beside fields',
      () => z.object({ id: z.string().max(1) }).catchall(z.string().max(3)),
      'max',
      { id: '1', a: 'long' },
      { id: '12' },
    ],
    ['startsWith', () => z.string().startsWith('a').max(3), 'startsWith', 'b', 'long'],
    ['endsWith beside a pattern', () => z.string().endsWith('a').regex(/^b/), 'endsWith', 'b', 'c'],
    ['includes', () => z.string().includes('a'), 'includes', 'b', 5],
    ['an enum', () => z.enum(['a']), 'enum', 'b', {}],
    [
      'a refinement',
      () =>
        z
          .string()
          .max(3)
          .refine(() => false),
      'refine',
      'b',
      'long',
    ],
    ['a whole number', () => z.number().int().multipleOf(0.5), 'int', 1.5, 0.3],
  ])('skips a rule of %s, and keeps the others', async (__, field, rule, taken, refused) => {
    const Note = z.object({ value: field() });
    const changes = [Change.rulesTightened(Note, 'value', { rules: [rule] })];
    const api = await bootEcho(Note, changes, { output: z.object({}) });
    expect((await postAsDocumented(api, '1', { value: taken })).status).toBe(201);
    expect(api.received).toEqual([{ value: taken }]);
    expect((await api.post('/', { value: refused }, v('1'))).status).toBe(400);
    expect((await api.post('/', { value: taken }, v('2'))).status).toBe(400);
  });

  test('leaves a schema as it is when a change names its omit, or another with the same merged part', async () => {
    const Stamps = z.object({ createdAt: z.string() });
    const Book = z.object({ title: z.string() }).merge(Stamps);
    const Film = z.object({ year: z.number(), title: z.string() }).merge(Stamps);
    const Tag = z.object({ id: z.number(), title: z.string() });
    const rename = Change.fieldRenamed([Book, Tag.omit({ id: true })], {
      from: 'name',
      to: 'title',
    });
    const all = z.object({ book: Book, film: Film, tag: Tag });
    const api = await bootEcho(all, [rename], { options: { strictChanges: false } });
    const value = (key) => ({
      book: { [key]: 'a', createdAt: 'b' },
      film: { year: 1, title: 'a', createdAt: 'b' },
      tag: { id: 1, title: 'a' },
    });
    await expectRoundTrip(api, value('name'), value('title'));
  });

  test('tells of old names within a union, and of old values for a wrong type', async () => {
    const Book = newBook();
    const api = await bootEcho(z.object({ one: z.union([Book, z.string()]), other: Book }), [
      Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
      Change.enumValueRenamed(Book, 'format', { from: 'print', to: 'paper' }),
    ]);
    const sent = { one: { id: 1, name: 5, format: 'print' }, other: { ...OLD, format: 5 } };
    const { status, text } = await api.post('/', sent, v('1'));
    expect([status, text]).toEqual([400, expect.stringContaining('print')]);
    expect(text).not.toMatch(/title|paper/);
  });

  test('takes the envelope off a page', async () => {
    const Book = newBook();
    const Route = route(
      () => ({ data: [NEW], total: 1 }),
      [Post(), ...style.response(z.object({ data: Book.array(), total: z.number() }))],
    );
    const api = await bootWith(adapter, Route, [
      ...bookChanges(Book),
      Change.responseWrapped(Route, 'handle', { key: 'data' }),
    ]);
    expect((await postAsDocumented(api, '1')).body).toEqual([OLD]);
  });

  test('downgrades and upgrades outside a request, without what the serializer drops', async () => {
    const Book = newBook();
    const service = (await bootEcho(Book, bookChanges(Book))).app.get(ApiVersioningService);
    expect(service.downgrade(Book, [{ ...NEW, secret: 1 }], '1')).toEqual([OLD]);
    expect(service.downgrade(dtoOf('BookDto', Book), { title: 'Dune', secret: 1 }, '1')).toEqual({
      name: 'Dune',
    });
    expect(service.upgrade(Book.array(), [OLD], '1')).toEqual([NEW]);
  });
});

describe('with nestjs-zod', () => {
  const test = itSince(11);
  const save = useSnapshots();

  test('a class may hold a DTO, and a change may name the DTO', async () => {
    const BookDto = dtoOf('BookDto', newBook());
    const Shelf = dto('Shelf', { label: text, book: { ...object(BookDto), rules: [] } });
    const controller = route(
      (body) => body,
      [Post(), ApiCreatedResponse({ type: Shelf })],
      [[Body(), Shelf]],
    );
    const api = await bootWith(
      'express',
      controller,
      [...bookChanges(BookDto), Change.fieldRenamed(Shelf, { from: 'tag', to: 'label' })],
      {},
      { strictChanges: true, discovery: 'versions' },
    );
    expect((await postAsDocumented(api, '1', { tag: 'a', book: OLD })).body).toEqual({
      tag: 'a',
      book: OLD,
    });
    expect((await api.get('/versions/changes')).body.changes[0].description).toBe(
      'BookDto: `name` is renamed to `title`.',
    );
  });

  test.each([
    [
      'an object',
      (Book) => z.codec(Book, z.custom(), { decode: (book) => [book], encode: ([book]) => book }),
      [NEW],
      OLD,
    ],
    [
      'a field',
      (Book) =>
        z.object({
          book: z.codec(Book, z.string(), { decode: JSON.stringify, encode: JSON.parse }),
        }),
      { book: JSON.stringify(NEW) },
      { book: OLD },
    ],
  ])(
    'a DTO with codec: true goes out as what its codec of %s encodes',
    async (_, wrap, value, sent) => {
      const Book = newBook();
      class Result extends createZodDto(wrap(Book), { codec: true }) {}
      const decorators = [
        Post(),
        ZodResponse({ status: 201, type: Result }),
        UseInterceptors(ZodSerializerInterceptor),
      ];
      const api = await bootWith(
        'express',
        route(() => value, decorators),
        bookChanges(Book),
        {},
        { strictChanges: true },
      );
      expect((await postAsDocumented(api, '1')).body).toEqual(sent);
    },
  );

  test('a schema that no change concerns never stops the start-up', async () => {
    const endless = () =>
      z.object({
        get left() {
          return endless();
        },
        get right() {
          return endless();
        },
      });
    const Json = z.lazy(() => z.union([z.string(), z.array(Json), z.record(z.string(), Json)]));
    const Odd = z.object({
      at: z.coerce.date(),
      big: z.bigint(),
      set: z.set(z.date()),
      json: Json,
      tree: endless(),
      get broken() {
        return z.custom();
      },
    });
    const Book = newBook();
    const controller = route(
      () => NEW,
      [Post(), ApiCreatedResponse({ type: dtoOf('BookDto', Book) })],
      [[Body(), dtoOf('OddDto', Odd)]],
    );
    const api = await bootWith('express', controller, bookChanges(Book), {}, { usage: {} });
    expect((await api.post('/', {}, v('1'))).body).toEqual(OLD);
  });

  test('a contract has the schemas that only a pipe and a serializer name, and check sees them change', async () => {
    const contractsOf = async (Book, changes) => {
      const controller = route(
        (body) => body,
        [Post(), ZodSerializerDto(Book)],
        [[Body(new ZodValidationPipe(Book))]],
      );
      const api = await bootWith('express', controller, changes);
      return { api, contracts: VersionedSwaggerModule.createContracts(api.app) };
    };
    const folder = save([
      [
        '1',
        (await contractsOf(z.object({ id: z.number(), name: z.string() }), [])).contracts.get('1'),
      ],
    ]);
    const Book = newBook();
    const rulesOf = ({ contracts }) =>
      checkContracts(contracts, folder)
        .changes.filter(({ operation }) => operation.includes('POST'))
        .map(({ rule }) => rule);
    expect(rulesOf(await contractsOf(Book, []))).toEqual(
      expect.arrayContaining(['request-property-renamed', 'response-property-renamed']),
    );
    const mended = await contractsOf(Book, bookChanges(Book));
    expect(rulesOf(mended)).toEqual([]);
    expect((await mended.api.post('/', { id: 1 }, v('1'))).body.errors[0].path).toEqual(['name']);
  });

  test('a partial schema that only documents a default shows the old one', async () => {
    const Job = z.object({ limit: z.number().optional().meta({ default: 20 }) });
    const api = await bootWith(
      'express',
      route(() => '', [Patch()], [[Body(), dtoOf('PartDto', Job.partial())]]),
      [Change.defaultChanged(Job, 'limit', { from: 5 })],
    );
    expect((await documentsOf(api))[1].components.schemas.PartDto.properties.limit.default).toBe(5);
  });

  test('a field that an extension has lost is not given to a partial of its base', async () => {
    const Book = newBook();
    const Signed = Book.extend({ signer: z.string() });
    const api = await bootWith(
      'express',
      route(() => NEW, [ApiOkResponse({ type: dtoOf('DraftDto', Book.partial()) })]),
      [...bookChanges(Book), Change.fieldRemoved(Signed, 'ink', { schema: string, value: 'blue' })],
    );
    expect((await api.get('/', v('1'))).body).toEqual(OLD);
  });

  test('a removed field does not leak into what may be a pick, and the start-up says so', async () => {
    const User = z.object(
      Object.fromEntries(['id', 'name', 'bio', 'email', 'phone'].map((it) => [it, z.string()])),
    );
    const Public = dtoOf('PublicDto', User.pick({ id: true, name: true, bio: true }));
    const user = { id: '1', name: 'A', bio: '' };
    const bootWithChange = (models) =>
      bootWith(
        'express',
        route(() => user, [ApiOkResponse({ type: Public })]),
        [Change.fieldRemoved(models, 'ssn', { schema: string, value: 'x' })],
      );
    const [unsure, listed] = [await bootWithChange(User), await bootWithChange([User, Public])];
    expect([(await unsure.get('/', v('1'))).body, warningsOf(unsure)]).toEqual([
      user,
      [expect.stringMatching(/from pick or from omit.*PublicDto/)],
    ]);
    expect([(await listed.get('/', v('1'))).body, warningsOf(listed)]).toEqual([
      { ...user, ssn: 'x' },
      [],
    ]);
  });

  test.each([
    ['all fields but one', { id: true, name: true }],
    ['all fields that are left', { id: true, name: true, bio: true }],
  ])('the start-up names a pick of %s, which a removed field shows in', async (_, mask) => {
    const User = z.object({ id: z.string(), name: z.string(), bio: z.string() });
    const user = { id: '1', name: 'A' };
    const outcomeOf = async (keys, { isListed = false } = {}) => {
      const Public = dtoOf('PublicDto', User.pick(keys));
      const api = await bootWith(
        'express',
        route(() => user, [ApiOkResponse({ type: Public })]),
        [
          Change.fieldRemoved(isListed ? [User, Public] : User, 'ssn', {
            schema: string,
            value: 'x',
          }),
        ],
      );
      return [(await api.get('/', v('1'))).body.ssn, warningsOf(api)];
    };
    expect(await outcomeOf(mask)).toEqual([
      'x',
      [expect.stringMatching(/taken for an omit.*PublicDto/)],
    ]);
    expect(await outcomeOf(mask, { isListed: true })).toEqual(['x', []]);
    expect(await outcomeOf({ name: true, ...mask })).toEqual([undefined, []]);
  });

  test('the start-up names an omit of half the fields, in which an old write would be lost', async () => {
    const Book = z.object({ id: z.number(), at: z.string(), title: z.string(), cents: z.number() });
    const Update = dtoOf('UpdateDto', Book.omit({ id: true, at: true }).partial());
    const outcomeOf = async (models) => {
      const up = (euros) => ({ cents: euros * 100 });
      const api = await bootWith(
        'express',
        route((body) => body, [Post(), ApiOkResponse({ type: String })], [[Body(), Update]]),
        [Change.fieldRemoved(models, 'euros', { schema: { type: 'number' }, up })],
      );
      return [(await api.post('/', { euros: 5 }, v('1'))).body.cents, warningsOf(api)];
    };
    expect(await outcomeOf(Book)).toEqual([
      undefined,
      [expect.stringMatching(/taken for a pick.*UpdateDto/)],
    ]);
    expect(await outcomeOf([Book, Update])).toEqual([500, []]);
  });

  test.each([
    ['replaces its last field', (Book) => Book.extend({ format: z.string() }), /keep no link/],
    [
      'describes a borrowed field',
      (Book) => z.object({ format: Book.shape.format.describe('') }),
      /keep no link/,
    ],
    [
      'has it as a catchall',
      (Book) => z.object({ id: z.number() }).catchall(Book),
      /in their catchall/,
    ],
  ])('the start-up warns of a schema that %s', async (_, derive, message) => {
    const Book = newBook();
    const controller = route(() => '', [ApiOkResponse({ type: dtoOf('OtherDto', derive(Book)) })]);
    expect(warningsOf(await bootWith('express', controller, bookChanges(Book)))).toEqual([
      expect.stringMatching(message),
    ]);
  });

  test('the start-up warns of a schema that has a changed field and no link to its owner', async () => {
    const Book = newBook();
    const Summary = dtoOf('SummaryDto', z.object({ title: Book.shape.title }));
    const controller = route(
      () => '',
      [Post(), ApiCreatedResponse({ type: Summary })],
      [[Body(), dtoOf('BookDto', Book)]],
    );
    const changes = (models) => [Change.fieldRenamed(models, { from: 'name', to: 'title' })];
    expect(warningsOf(await bootWith('express', controller, changes(Book)))).toEqual([
      expect.stringMatching(/keep no link.*: SummaryDto/),
    ]);
    expect(warningsOf(await bootWith('express', controller, changes([Book, Summary])))).toEqual([]);
  });
});

itSince(12)('a change may name the class of a parameter that has a schema too', async () => {
  const Book = dto('Book', { title: text });
  const controller = route(
    (body) => body,
    [Post(), ApiCreatedResponse({ type: Book })],
    [[Body({ schema: z.object({ title: z.string() }) }), Book]],
  );
  const setUp = (app) => app.useGlobalPipes(new nest.StandardSchemaValidationPipe());
  const api = await bootWith(
    'express',
    controller,
    [Change.fieldRenamed(Book, { from: 'name', to: 'title' })],
    { setUp },
  );
  expect((await postAsDocumented(api, '1', { name: 'Dune' })).body).toEqual({ name: 'Dune' });
  expect((await api.post('/', {}, v('1'))).body.message).toEqual([
    expect.stringMatching(/^name: /),
  ]);
});

it.each([
  [(Book) => Change.fieldAdded(Book, 'pages'), /\{ id, title, format \} has no field "pages"/],
  [(Book) => Change.fieldAdded(Book.array(), 'title'), /its schema is not one object/],
  [(Book) => Change.rulesTightened(Book, 'format', { rules: ['email'] }), /has no rule "email"/],
  [
    (Book) => Change.fieldRemoved(Book, 'isbn', { schema: z.string() }),
    /expected an OpenAPI schema/,
  ],
])('a mistaken change to a schema stops the start-up: %#', async (change, message) => {
  await expect(boot('express', [], versionsWith({ 2: [change(newBook())] }))).rejects.toThrow(
    message,
  );
});

itSince(12)(
  "the manual's converter lets a schema with a date be documented in each version",
  async () => {
    const Loan = z.object({ title: z.string(), due: z.date() });
    const api = await bootWith(
      'express',
      route(() => ({}), [ApiOkResponse({ standardSchema: Loan })]),
      [Change.fieldRenamed(Loan, { from: 'name', to: 'title' })],
    );
    await expect(documentsOf(api)).rejects.toThrow('Date cannot be represented');
    const { options } = runSnippet('docs/schemas.md', 'standardSchemaConverter', { z });
    const documents = await documentsOf(api, options);
    expect(JSON.stringify(documents[1])).toContain('"required":["name","due"]');
    expect(JSON.stringify(documents[2])).toContain('"required":["title","due"]');
  },
);

itSince(12)("the manual's first example works as it says", async () => {
  const { BooksController, versions } = runSnippet('docs/schemas.md', 'class BooksController', {
    z,
  });
  const api = await boot('express', [BooksController], { versions, strictChanges: true });
  expect((await api.post('/books', { name: 'Dune' }, v('1'))).body).toEqual({
    id: 1,
    name: 'Dune',
  });
});
