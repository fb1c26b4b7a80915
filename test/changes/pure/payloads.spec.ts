import { ApiExtraModels, getSchemaPath } from '@nestjs/swagger';
import { Exclude, Expose, Type } from 'class-transformer';
import { Change } from 'nestjs-api-versioning';
import { count, dto, field, listOf, more, object, oneOf, optional, text } from '../fields';
import { instance, ref } from '../shorthands';
import { migrating, serviceWith } from './service';

const Book = dto('Book', { title: text });
const titleRenamed = () => Change.fieldRenamed(Book, { from: 'name', to: 'title' });
const ANYTHING = field({ type: Object });

/** Migrates a class whose one field, `value`, is declared as given. */
function holding(value, changes = [titleRenamed()], models = [Book]) {
  const Holder = dto('Holder', { value });
  ApiExtraModels(...models)(Holder);
  return migrating(Holder, changes);
}

describe('a model', () => {
  const MAP = field({ type: 'object', additionalProperties: ref(Book) });

  it.each([
    ['an object', object(Book), (book) => book],
    ['a list', listOf(Book), (book) => [book, null]],
    [
      'a list of lists',
      field({ type: 'array', items: { type: 'array', items: ref(Book) } }),
      (book) => [[book]],
    ],
    ['a map', MAP, (book) => ({ name: book, title: book })],
    [
      'an allOf that adds a description',
      field({ allOf: [{ description: 'Books.' }, { type: 'array', items: ref(Book) }] }),
      (book) => [book],
    ],
    [
      'an allOf whose later part says less',
      field({ allOf: [{ properties: { best: ref(Book) } }, { properties: { best: {} } }] }),
      (book) => ({ best: book }),
    ],
    ['an allOf', field({ allOf: [ref(Book)] }), (book) => book],
  ])('is migrated in %s', async (_, declared, wrap) => {
    const holders = await holding(declared);
    holders.expectBothWays({ value: wrap({ name: 'Dune' }) }, { value: wrap({ title: 'Dune' }) });
    holders.expectBothWays({ value: null }, { value: null });
  });

  it.each([
    [object(Book), [], 'value must be an object'],
    [object(Book), '{"name":"Dune"}', 'value must be an object'],
    [listOf(Book), {}, 'value must be an array'],
    [listOf(Book), 1, 'value must be an array'],
    [listOf(Book), [{}, 1], 'value.1 must be an object'],
    [MAP, [], 'value must be an object'],
    [MAP, { a: true }, 'value.a must be an object'],
  ])('is refused in another shape than its place has (%#)', async (declared, value, message) => {
    expect((await holding(declared)).refusalOf({ value })).toEqual([message]);
  });

  it('is refused if it is null', async () => {
    expect((await migrating(Book, [titleRenamed()])).refusalOf(null)).toEqual([
      'body must be an object',
    ]);
  });

  it('is downgraded where one stands for a list, or a list for one', async () => {
    expect((await holding(listOf(Book))).down({ value: { title: 'a' } })).toStrictEqual({
      value: { name: 'a' },
    });
    expect((await holding(object(Book))).down({ value: [{ title: 'a' }, 1] })).toStrictEqual({
      value: [{ name: 'a' }, 1],
    });
  });

  it('is downgraded by its class where no type is declared', async () => {
    const value = { list: [instance(Book, { title: 'a' })], plain: { title: 'b' }, count: 1 };
    expect((await holding(ANYTHING)).down({ value })).toStrictEqual({
      value: { list: [{ name: 'a' }], plain: { title: 'b' }, count: 1 },
    });
  });

  it('gets the changes of its subclass, and not those of a stranger in its place', async () => {
    const Novel = dto('Novel', { genre: text }, class Novel extends Book {});
    const Film = dto('Film', { title: text, genre: text });
    const holders = await holding(listOf(Book), [
      titleRenamed(),
      Change.fieldAdded(Novel, 'genre'),
      Change.fieldAdded(Film, 'title'),
    ]);
    const members = { title: 'a', genre: 'b' };
    expect(
      holders.down({
        value: [instance(Novel, members), instance(Film, members), members, [members], null],
      }),
    ).toStrictEqual({
      value: [
        { name: 'a' },
        { name: 'a', genre: 'b' },
        { name: 'a', genre: 'b' },
        [{ name: 'a', genre: 'b' }],
        null,
      ],
    });
  });
});

describe('an option of a union', () => {
  const Cat = dto('Cat', { kind: oneOf('cat'), size: count, lives: optional(count) });
  const Dog = dto('Dog', { kind: oneOf('dog'), size: count, breed: text });
  const sizes = () => [
    Change.fieldRenamed(Cat, { from: 'catSize', to: 'size' }),
    Change.fieldRenamed(Dog, { from: 'dogSize', to: 'size' }),
  ];
  const pets = (schema, changes = []) =>
    holding(
      field({ oneOf: [ref(Cat), ref(Dog)], ...schema }),
      [...sizes(), ...changes],
      [Cat, Dog],
    );

  it('is told by its discriminator, as the version spells that', async () => {
    const mapping = { cat: getSchemaPath(Cat), dog: getSchemaPath(Dog) };
    const holders = await pets({ discriminator: { propertyName: 'kind', mapping } }, [
      Change.fieldRenamed([Cat, Dog], { from: 'type', to: 'kind' }),
      Change.enumValueRenamed(Dog, 'kind', { from: 'hound', to: 'dog' }),
    ]);
    holders.expectBothWays(
      { value: { type: 'hound', dogSize: 1, lives: 9 } },
      { value: { kind: 'dog', size: 1, lives: 9 } },
    );
  });

  it.each([
    ['an enum', { kind: 'cat', breed: 'x' }, 'catSize'],
    ['the fields that it has', { breed: 'x' }, 'dogSize'],
    ['the required fields that it lacks', {}, 'catSize'],
  ])('is told by %s', async (_, rest, name) => {
    (await pets({})).expectBothWays(
      { value: { ...rest, [name]: 1 } },
      { value: { ...rest, size: 1 } },
    );
  });

  it('may be named by the discriminator alone', async () => {
    const discriminator = { propertyName: 'kind', mapping: { dog: getSchemaPath(Dog) } };
    const holders = await holding(
      field({ oneOf: [ref(Cat)], discriminator }),
      [Change.fieldRenamed(Dog, { from: 'dogSize', to: 'size' })],
      [Cat, Dog],
    );
    holders.expectBothWays(
      { value: { kind: 'dog', dogSize: 1 } },
      { value: { kind: 'dog', size: 1 } },
    );
  });

  it('is told by its class first', async () => {
    expect((await pets({})).down({ value: instance(Dog, { size: 1 }) })).toStrictEqual({
      value: { dogSize: 1 },
    });
  });

  it('may be a scalar, a list or a map', async () => {
    const holders = await pets({
      oneOf: [
        { type: 'string' },
        { type: 'array', items: ref(Cat) },
        { type: 'object', additionalProperties: ref(Dog) },
      ],
    });
    holders.expectBothWays({ value: 'none' }, { value: 'none' });
    holders.expectBothWays({ value: [{ catSize: 1 }] }, { value: [{ size: 1 }] });
    holders.expectBothWays({ value: { rex: { dogSize: 1 } } }, { value: { rex: { size: 1 } } });
  });

  it('is no list unless the union has one', async () => {
    expect((await pets({})).refusalOf({ value: [] })).toEqual(['value must be an object']);
  });
});

describe('a model in JSON text', () => {
  const jsonText = (model) =>
    field(
      { type: String },
      Type(() => model),
    );

  it('is migrated, and stays text', async () => {
    const holders = await holding(jsonText(Book));
    holders.expectBothWays({ value: '{"name":"a"}' }, { value: '{"title":"a"}' });
    holders.expectBothWays({ value: '[{"name":"a"}]' }, { value: '[{"title":"a"}]' });
    holders.expectBothWays({ value: { name: 'a' } }, { value: { title: 'a' } });
    holders.expectBothWays({ value: '{no JSON' }, { value: '{no JSON' });
  });

  it('may lie in four texts, and no more', async () => {
    class Filter {}
    dto('Filter', { title: text, not: jsonText(Filter) }, Filter);
    const filters = await migrating(Filter, [
      Change.fieldRenamed(Filter, { from: 'name', to: 'title' }),
    ]);
    const nested = (depth, core) =>
      depth === 0 ? core : { not: JSON.stringify(nested(depth - 1, core)) };
    expect(filters.up(nested(4, { name: 'a' }))).toStrictEqual(nested(4, { title: 'a' }));
    expect(filters.refusalOf(nested(5, {}))).toEqual([
      'not.not.not.not.not must not nest JSON text deeper than 4 levels',
    ]);
  });
});

describe('a key named __proto__', () => {
  const withKey = () => JSON.parse('{"__proto__":{"title":"hidden"}}');
  const expectOwnKey = (data) => {
    expect(Object.entries(data)).toEqual([['__proto__', { title: 'hidden' }]]);
    expect(data.title).toBeUndefined();
  };

  it('is dropped from an old model, so that it brings no later field', async () => {
    const book = (await migrating(Book, [titleRenamed()])).up(withKey());
    expect([Object.keys(book), book.title]).toEqual([[], undefined]);
  });

  it('stays a key of free-form data, both ways', async () => {
    const Note = dto('Note', { text, data: ANYTHING });
    const notes = await migrating(Note, [Change.fieldRenamed(Note, { from: 'body', to: 'text' })]);
    expectOwnKey(notes.up({ data: withKey() }).data);
    expectOwnKey(notes.down({ data: withKey() })['data']);
    expectOwnKey(notes.down(withKey()));
  });

  it('stays a key of a map, whose model is migrated', async () => {
    const holders = await holding(field({ type: 'object', additionalProperties: ref(Book) }));
    expectOwnKey(holders.up({ value: JSON.parse('{"__proto__":{"name":"hidden"}}') }).value);
  });
});

describe('the result', () => {
  it('is what JSON would hold, and shares nothing with the value', async () => {
    const books = await migrating(Book, [titleRenamed()]);
    const title = {
      at: new Date(0),
      list: [undefined, NaN, Symbol('a')],
      call() {},
      absent: undefined,
    };
    const plain = { at: '1970-01-01T00:00:00.000Z', list: [null, null, null] };
    expect(books.up({ name: title })).toStrictEqual({ title: plain });
    expect(books.down({ title, call() {}, absent: undefined })).toStrictEqual({ name: plain });
    expect(books.up({ name: Object(1) })).toStrictEqual({ title: 1 });
    expect(books.down({ title: Infinity })).toStrictEqual({ name: null });
    expect(books.down({ title: plain }, '2')['title']).not.toBe(plain);
  });

  it('has what toJSON gives', async () => {
    const books = await migrating(Book, [titleRenamed()]);
    expect(books.down([{ toJSON: () => ({ title: 'a' }) }, { toJSON: () => 'b' }])).toStrictEqual([
      { name: 'a' },
      'b',
    ]);
  });

  it('lacks excluded fields, and has the names that @Expose gives', async () => {
    const User = dto('User', {
      fullName: more(text, { name: 'full_name' }, Expose({ name: 'full_name' })),
      secret: more(text, {}, Exclude()),
    });
    const users = await migrating(User, [
      Change.fieldRenamed(User, { from: 'name', to: 'full_name' }),
    ]);
    expect(users.down(instance(User, { fullName: 'Ann', secret: 'x' }))).toStrictEqual({
      name: 'Ann',
    });
    expect(users.down({ fullName: 'Ann' })).toStrictEqual({ name: 'Ann' });
    expect(users.up({ name: 'Ann', fullName: 'Bob' })).toStrictEqual({ full_name: 'Ann' });
  });
});

it.each([
  ['objects', (inner) => ({ inner })],
  ['lists', (inner) => [inner, 1]],
])('an old value may nest 100 levels of %s, and no more', async (_, wrap) => {
  const service = await serviceWith([titleRenamed()]);
  const nested = (depth) => (depth === 0 ? null : wrap(nested(depth - 1)));
  expect(service.upgrade(Book, { name: nested(99) }, '1')).toStrictEqual({ title: nested(99) });
  expect(() => service.upgrade(Book, { name: nested(100) }, '1')).toThrow(
    expect.objectContaining({
      response: expect.objectContaining({ message: ['body must not nest deeper than 100 levels'] }),
    }),
  );
});
