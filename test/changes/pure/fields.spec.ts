import { getSchemaPath, OmitType, PartialType, PickType } from '@nestjs/swagger';
import { Exclude } from 'class-transformer';
import { Change, FieldNames } from 'nestjs-api-versioning';
import {
  count,
  dto,
  field,
  listOf,
  more,
  nullable,
  object,
  oneOf,
  optional,
  text,
  texts,
} from '../fields';
import { renamed } from '../shorthands';
import { migrating, serviceWith } from './service';

const STRING = { type: 'string' };

describe('a renamed field', () => {
  const Book = dto('Book', { title: text, author: text });

  it('has the name of each version, and keys that no version declares pass', async () => {
    const books = await migrating(
      Book,
      [renamed(Book, 'name', 'label')],
      [renamed(Book, 'label', 'title')],
    );
    books.expectBothWays({ name: 'Dune', extra: [1] }, { title: 'Dune', extra: [1] });
    books.expectBothWays({ label: 'Dune' }, { title: 'Dune' }, '2');
    books.expectBothWays({ title: 'Dune' }, { title: 'Dune' }, '3');
  });

  it('can swap names with another', async () => {
    const books = await migrating(Book, [
      renamed(Book, 'author', 'title'),
      renamed(Book, 'title', 'author'),
    ]);
    books.expectBothWays({ author: 'Dune', title: 'Frank' }, { title: 'Dune', author: 'Frank' });
  });

  it('cannot be reached by the name that the other version has', async () => {
    const books = await migrating(Book, [renamed(Book, 'name', 'title')]);
    expect(books.up({ name: 'Dune', title: 'Emma' })).toStrictEqual({ title: 'Dune' });
    expect(books.down({ title: 'Dune', name: 'Emma' })).toStrictEqual({ name: 'Dune' });
  });

  it('is found in each object of a list, whatever the order of its keys', async () => {
    const books = await migrating(Book, [renamed(Book, 'name', 'title')]);
    books.expectBothWays(
      [
        { name: 'a', author: 'b' },
        { author: 'c', name: 'd' },
        { x: 1, y: 2, z: 3, w: 4, v: 5, name: 'e' },
      ],
      [
        { title: 'a', author: 'b' },
        { author: 'c', title: 'd' },
        { x: 1, y: 2, z: 3, w: 4, v: 5, title: 'e' },
      ],
    );
  });

  it('may be declared by a class and by its base', async () => {
    const Novel = dto('Novel', { genre: text }, class Novel extends Book {});
    const both = (model) => [
      renamed(model, 'name', 'title'),
      Change.fieldAdded(model, 'author'),
      Change.fieldRemoved(model, 'shelf', { schema: STRING, value: 'A' }),
    ];
    const novels = await migrating(Novel, [...both(Book), ...both(Novel)]);
    expect(novels.down({ title: 'Dune', author: 'Frank' })).toStrictEqual({
      name: 'Dune',
      shelf: 'A',
    });
  });

  it('may be named by its old name in another change of its version', async () => {
    const books = await migrating(Book, [
      renamed(Book, 'by', 'author'),
      renamed(Book, 'name', 'title'),
      Change.defaultChanged(Book, 'name', { from: 'Untitled' }),
    ]);
    expect(books.up({})).toStrictEqual({ title: 'Untitled' });
  });
});

describe('an added field', () => {
  const Book = dto('Book', { title: text, tags: texts });
  const tagsAdded = () => Change.fieldAdded(Book, 'tags', { default: ['new'] });

  it('is neither shown nor taken, and each old value gets a default of its own', async () => {
    const books = await migrating(Book, [tagsAdded()]);
    books.up({}).tags.push('changed');
    expect(books.up({ title: 'Dune', tags: ['sent'] })).toStrictEqual({
      title: 'Dune',
      tags: ['new'],
    });
    expect(books.down({ title: 'Dune', tags: ['a'] })).toStrictEqual({ title: 'Dune' });
  });

  it('stays absent without a default', async () => {
    const books = await migrating(Book, [Change.fieldAdded(Book, 'tags')]);
    expect(books.up({ tags: ['sent'] })).toStrictEqual({});
  });

  it('gets no default in a partial class, except in the items of its lists', async () => {
    const Shelf = dto('Shelf', { best: object(Book), books: listOf(Book) });
    class ShelfUpdate extends PartialType(Shelf) {}
    const updates = await migrating(ShelfUpdate, [tagsAdded()]);
    expect(updates.up({ best: {}, books: [{}] })).toStrictEqual({
      best: {},
      books: [{ tags: ['new'] }],
    });
  });
});

describe('a removed field', () => {
  const Author = dto('Author', { name: text, born: optional(count) });
  const Book = dto('Book', {
    stock: count,
    note: optional(text),
    author: object(Author),
    editors: listOf(Author),
  });
  const DUNE = { stock: 3, author: { name: 'Frank' }, editors: [{ name: 'Ann' }] };
  const removed = (options) => Change.fieldRemoved(Book, 'old', { schema: STRING, ...options });

  it.each([
    ['no value', undefined, {}],
    ['a constant', { at: new Date(0) }, { old: { at: '1970-01-01T00:00:00.000Z' } }],
    ['a function', (book) => `${book.stock} left`, { old: '3 left' }],
    ['a function that gives nothing', () => undefined, {}],
  ])('is shown as %s says, and dropped on the way up', async (_, value, shown) => {
    const books = await migrating(Book, [removed({ value })]);
    expect(books.down(DUNE)).toStrictEqual({ ...DUNE, ...shown });
    expect(books.up({ stock: 3, old: 'x' })).toStrictEqual({ stock: 3 });
  });

  it.each([
    ['a required field', (book) => `${book.stock}`, {}],
    ['a field of an object', (book) => `${book.author.name}`, { author: {} }],
    ['a field of an item', (book) => `${book.editors[0].name}`, { editors: [{}] }],
    ['an object, and throws', (book) => book.author.name, { stock: 1 }],
  ])('is left out if its function lacks %s', async (_, value, part) => {
    const books = await migrating(Book, [removed({ value })]);
    expect(books.down(part)).toStrictEqual(part);
  });

  it('is computed from a part that has all which its function needs', async () => {
    const value = (book) =>
      `${book.note} ${book.other} ${book.author.born} ${book.editors[0].name} ${book}`;
    const books = await migrating(Book, [removed({ value })]);
    expect(books.down({ author: {}, editors: [{ name: 'Ann' }] })).toHaveProperty(
      'old',
      'undefined undefined undefined Ann [object Object]',
    );
  });

  it('passes on what its function throws, for a part too', async () => {
    const books = await migrating(Book, [removed({ value: () => JSON.parse('{') })]);
    expect(() => books.down(DUNE)).toThrow('JSON');
    expect(() => books.down({})).toThrow('JSON');
  });

  it('is not made up in a mapped class that lacks what it is computed from', async () => {
    class Unstocked extends OmitType(Book, ['stock']) {}
    class Draft extends PartialType(Book) {}
    class Stock extends PickType(Book, ['stock']) {}
    const service = await serviceWith([removed({ value: (book) => `${book.stock} left` })]);
    const rest = { author: { name: 'Frank' }, editors: [] };
    expect(service.downgrade(Unstocked, rest, '1')).toStrictEqual(rest);
    expect(service.downgrade(Draft, {}, '1')).toStrictEqual({});
    expect(service.downgrade(Draft, { stock: 1 }, '1')).toStrictEqual({ stock: 1, old: '1 left' });
    expect(service.downgrade(Stock, { stock: 1 }, '1')).toStrictEqual({ stock: 1 });
  });

  it('is not made up from an excluded field', async () => {
    const User = dto('User', { id: count, secret: more(optional(text), {}, Exclude()) });
    const users = await migrating(User, [
      Change.fieldRemoved(User, 'hasSecret', {
        schema: { type: 'boolean' },
        value: (user) => !!user.secret,
      }),
    ]);
    expect(users.down(Object.assign(new User(), { id: 1, secret: 'x' }))).toStrictEqual({ id: 1 });
  });

  it("is computed from its own version's shape, and goes on through older changes", async () => {
    const books = await migrating(
      Book,
      [renamed(Book, 'older', 'old'), renamed(Author, 'first', 'label')],
      [removed({ value: (book) => `${book.author.label} ${book.left}` })],
      [renamed(Author, 'label', 'name'), renamed(Book, 'left', 'stock')],
    );
    expect(books.down(DUNE)).toStrictEqual({
      left: 3,
      author: { first: 'Frank' },
      editors: [{ first: 'Ann' }],
      older: 'Frank 3',
    });
  });

  describe('with an up', () => {
    it('sets other fields from its value and the rest of the object', async () => {
      const up = (old, rest) => ({ note: `${old} ${JSON.stringify(rest)}`, stock: undefined });
      const books = await migrating(Book, [removed({ up })]);
      expect(books.up({ old: 'a', stock: 1, note: 'b' })).toStrictEqual({
        stock: 1,
        note: 'a {"stock":1,"note":"b"}',
      });
      expect(books.up({ stock: 1, 'old (removed)': 'a' })).toStrictEqual({ stock: 1 });
    });

    it('gives it null only if the schema is nullable', async () => {
      const up = (old) => ({ note: `${old}` });
      const strict = await migrating(Book, [removed({ up })]);
      const lenient = await migrating(Book, [
        removed({ up, schema: { ...STRING, nullable: true } }),
      ]);
      expect([strict.up({ old: null }), lenient.up({ old: null })]).toStrictEqual([
        {},
        { note: 'null' },
      ]);
    });

    it.each([
      { type: ['string', 'null'] },
      { oneOf: [STRING, { type: 'null' }] },
      { anyOf: [STRING, { enum: [null] }] },
    ])('gives it null for the schema %j', async (schema) => {
      const books = await migrating(Book, [removed({ schema, up: (old) => ({ note: `${old}` }) })]);
      expect(books.up({ old: null })).toStrictEqual({ note: 'null' });
    });

    it('runs only the up of the field that is sent, which may set nothing', async () => {
      const books = await migrating(Book, [
        removed({ up: () => undefined }),
        Change.fieldRemoved(Book, 'count', {
          schema: { type: 'integer' },
          up: (stock) => ({ stock }),
        }),
      ]);
      expect(books.up([{ old: 'a' }, { count: 2 }])).toStrictEqual([{}, { stock: 2 }]);
    });

    it("refuses a value of another type by the client's name", async () => {
      const books = await migrating(
        Book,
        [renamed(Book, 'older', 'old')],
        [removed({ up: () => ({}) })],
      );
      expect(books.refusalOf({ older: 1 })).toEqual(['older must be a string']);
    });

    it('says so if that returns no object', async () => {
      const books = await migrating(Book, [removed({ up: () => 'text' })]);
      expect(() => books.up({ old: 'a' })).toThrow(
        'The "up" of the removed Book.old must return the fields that it sets.',
      );
    });
  });

  describe('with a load', () => {
    it('is loaded once for all objects, and only for the versions that have it', async () => {
      const load = jest.fn(async (authors) => authors.map(({ label }) => `${label}!`));
      const books = await migrating(
        Book,
        [renamed(Author, 'cry', 'shout')],
        [Change.fieldRemoved(Author, 'shout', { schema: STRING, load })],
        [renamed(Author, 'label', 'name')],
      );
      expect(await books.downAsync(DUNE)).toEqual({
        stock: 3,
        author: { label: 'Frank', cry: 'Frank!' },
        editors: [{ label: 'Ann', cry: 'Ann!' }],
      });
      const inThird = { stock: 3, author: { label: 'Frank' }, editors: [{ label: 'Ann' }] };
      expect([books.down(DUNE, '3'), await books.downAsync(DUNE, '3')]).toStrictEqual([
        inThird,
        inThird,
      ]);
      expect(load.mock.calls).toEqual([[[{ label: 'Frank' }, { label: 'Ann' }]]]);
    });

    it('stops downgrade() even for a value that has no such object', async () => {
      const books = await migrating(Book, [removed({ load: () => [] })]);
      expect(() => books.down([])).toThrow(
        'Book.old has a "load", which has not run for this object. Outside a request, use downgradeAsync().',
      );
      expect(await books.downAsync(null)).toBeNull();
    });

    it('is seen by the load of an older version, beside another of its own', async () => {
      const loaded = (name, valueOf) =>
        Change.fieldRemoved(Author, name, { schema: STRING, load: (all) => all.map(valueOf) });
      const authors = await migrating(
        Author,
        [loaded('both', ({ a, b }) => a + b)],
        [loaded('a', () => 'A'), loaded('b', () => 'B')],
      );
      expect(await authors.downAsync({ name: 'x' })).toEqual({
        name: 'x',
        a: 'A',
        b: 'B',
        both: 'AB',
      });
    });

    it('downgrades the models that it gives', async () => {
      const books = await migrating(
        Book,
        [renamed(Author, 'first', 'label')],
        [removed({ schema: { $ref: getSchemaPath(Author) }, load: () => [{ name: 'Ann' }] })],
        [renamed(Author, 'label', 'name')],
      );
      expect(await books.downAsync({ stock: 1 })).toEqual({ stock: 1, old: { first: 'Ann' } });
    });

    it('is loaded for an instance that only its class gives away', async () => {
      const Box = dto('Box', { content: field({ type: Object }) });
      const boxes = await migrating(Box, [removed({ load: () => ['a'] })]);
      const content = Object.assign(new Book(), { stock: 1 });
      expect(await boxes.downAsync({ content })).toEqual({ content: { stock: 1, old: 'a' } });
      expect(() => boxes.down({ content })).toThrow('Book.old has a "load"');
    });

    it.each([
      [() => ['a', 'b'], 'The "load" of Book.old gave 2 values for 1 objects.'],
      [() => 'a', 'The "load" of Book.old gave no list for 1 objects.'],
      [() => [new Book()], 'The "load" of Book.old is needed by what 10 loads in a row gave.'],
    ])('says what is wrong with what it gives (%#)', async (load, message) => {
      const books = await migrating(Book, [
        removed({ schema: { $ref: getSchemaPath(Book) }, load }),
      ]);
      await expect(books.downAsync(DUNE)).rejects.toThrow(message);
    });
  });
});

describe('a moved field', () => {
  const Geo = dto('Geo', { lat: count });
  const Address = dto('Address', { city: text, zip: text });
  const userWith = (address) => dto('User', { id: count, address });
  const moved = (model, from, to) => Change.fieldMoved(model, { from, to });

  it('goes into an object that keeps its other fields', async () => {
    const User = userWith(object(Address));
    const users = await migrating(User, [moved(User, 'city', 'address.city')]);
    users.expectBothWays(
      { city: 'Bern', address: { zip: '3000' } },
      { address: { city: 'Bern', zip: '3000' } },
    );
    users.expectBothWays({ city: null, address: null }, { address: null });
    users.expectBothWays({ address: { zip: '3000' } }, { address: { zip: '3000' } });
    users.expectBothWays({ id: 1 }, { id: 1 });
    expect(users.up({ city: 'Bern', address: null })).toStrictEqual({ address: { city: 'Bern' } });
    expect(users.up({ address: { city: 'Bern' }, 'address.city': 'Bern' })).toStrictEqual({
      address: {},
    });
    expect(users.refusalOf({ city: 'Bern', address: 'x' })).toEqual(['address must be an object']);
    expect(users.down({ address: 'x' })).toStrictEqual({ address: 'x' });
  });

  it.each([
    ['required', object(Address), { address: {} }, { address: { city: null, zip: null } }],
    ['optional', optional(object(Address)), {}, { address: { city: null, zip: null } }],
    ['nullable', nullable(object(Address)), {}, { address: null }],
  ])('goes into a new object that is %s', async (_, address, ofNothing, ofNulls) => {
    const User = userWith(address);
    const users = await migrating(User, [
      moved(User, 'city', 'address.city'),
      moved(User, 'zip', 'address.zip'),
    ]);
    users.expectBothWays({ city: 'Bern', zip: null }, { address: { city: 'Bern', zip: null } });
    expect(users.up({ address: { city: 'Bern' } })).toStrictEqual(ofNothing);
    expect(users.up({ city: null, zip: null })).toStrictEqual(ofNulls);
  });

  it('goes into an added object, which starts with its default unless the class is partial', async () => {
    const User = userWith(optional(object(Address)));
    class UserUpdate extends PartialType(User) {}
    const service = await serviceWith([
      moved(User, 'city', 'address.city'),
      Change.fieldAdded(User, 'address', { default: { zip: '0' } }),
    ]);
    expect(service.upgrade(User, [{ city: 'Bern' }, {}], '1')).toStrictEqual([
      { address: { zip: '0', city: 'Bern' } },
      { address: { zip: '0' } },
    ]);
    expect(service.upgrade(UserUpdate, [{ city: 'Bern' }, {}], '1')).toStrictEqual([
      { address: { city: 'Bern' } },
      {},
    ]);
    expect(service.downgrade(User, { address: { city: 'Bern', zip: '1' } }, '1')).toStrictEqual({
      city: 'Bern',
    });
  });

  it('goes into an object whose other fields are new, and gets their defaults', async () => {
    const User = userWith(object(Address));
    const users = await migrating(User, [
      moved(User, 'city', 'address.city'),
      Change.fieldAdded(Address, 'zip', { default: '0' }),
    ]);
    users.expectBothWays({ city: 'Bern' }, { address: { zip: '0', city: 'Bern' } });
  });

  it('leaves an object that had a removed field', async () => {
    const User = userWith(object(Geo));
    const users = await migrating(User, [
      moved(User, 'lat', 'address.lat'),
      Change.fieldRemoved(Geo, 'datum', { schema: STRING, value: 'WGS' }),
    ]);
    users.expectBothWays({ lat: 46, address: { datum: 'WGS' } }, { address: { lat: 46 } });
  });

  it('goes into an object that takes its name', async () => {
    const User = userWith(object(Address));
    const users = await migrating(User, [moved(User, 'address', 'address.city')]);
    users.expectBothWays({ address: 'Bern' }, { address: { city: 'Bern' } });
  });

  it('comes out of objects that are gone', async () => {
    const users = await migrating(Geo, [moved(Geo, 'home.geo.lat', 'lat')]);
    users.expectBothWays({ home: { geo: { lat: 46 } } }, { lat: 46 });
    users.expectBothWays({}, {});
    expect(users.up({ home: null })).toStrictEqual({ lat: null });
    expect(users.up({ home: { other: 1 }, lat: 1, 'home.geo.lat': 2 })).toStrictEqual({});
    expect(users.refusalOf({ home: { geo: [] } })).toEqual(['home.geo must be an object']);
  });

  it('comes out of an object that the same version renames', async () => {
    const User = userWith(object(Address));
    const users = await migrating(User, [
      moved(User, 'address.id', 'id'),
      renamed(User, 'home', 'address'),
    ]);
    users.expectBothWays({ home: { zip: '3000', id: 1 } }, { id: 1, address: { zip: '3000' } });
  });

  it('goes between two objects, at any depth', async () => {
    const User = userWith(object(dto('Place', { zip: text, geo: object(Geo) })));
    const users = await migrating(User, [moved(User, 'map.y', 'address.geo.lat')]);
    users.expectBothWays(
      { map: { y: 46 }, address: { zip: '1' } },
      { address: { zip: '1', geo: { lat: 46 } } },
    );
  });

  it("is converted by its object's change of the same version", async () => {
    const User = userWith(object(Address));
    const exclaimed = (name) =>
      Change.fieldConverted(Address, name, {
        schema: STRING,
        up: (value) => `${value}!`,
        down: (value) => value.slice(0, -1),
      });
    const users = await migrating(User, [
      moved(User, 'town', 'address.city'),
      exclaimed('city'),
      exclaimed('zip'),
    ]);
    users.expectBothWays(
      { town: 'Bern', address: { zip: '1' } },
      { address: { city: 'Bern!', zip: '1!' } },
    );
  });

  it('is refused by the name that the client sent, after later changes to its object', async () => {
    const User = userWith(object(dto('Place', { zip: count, geo: object(Geo) })));
    const users = await migrating(
      User,
      [renamed(User, 'y', 'north')],
      [moved(User, 'north', 'address.geo.lat')],
      [Change.fieldConverted(Geo, 'lat', { schema: STRING, up: Number, down: String })],
    );
    users.expectBothWays({ y: '46', address: {} }, { address: { geo: { lat: 46 } } });
    expect(users.refusalOf([{ y: '1' }, { y: 46 }])).toEqual(['1.y must be a string']);
    expect(users.refusalOf({ address: 1 })).toEqual(['address must be an object']);
  });

  it('can be null in older versions if its object can', async () => {
    const User = userWith(nullable(object(Address)));
    const users = await migrating(
      User,
      [Change.fieldRequired(User, 'city', { default: 'Bern' })],
      [moved(User, 'city', 'address.city')],
    );
    expect(users.up([{ city: null }, {}])).toStrictEqual([
      { address: null },
      { address: { city: 'Bern' } },
    ]);
  });

  it("lets a fault of the app's own functions through", async () => {
    const User = userWith(object(Address));
    const users = await migrating(User, [
      moved(User, 'city', 'address.city'),
      Change.fieldRemoved(User, 'old', { schema: STRING, up: () => 'text' }),
    ]);
    expect(() => users.up({ old: 'a' })).toThrow('must return the fields that it sets');
  });

  it('is in its new place for the functions of its version', async () => {
    const User = userWith(object(Address));
    const users = await migrating(User, [
      moved(User, 'city', 'address.city'),
      Change.fieldRemoved(User, 'label', {
        schema: STRING,
        value: (user) => user.address.city,
        up: (label, user) => ({ id: label + user.address.city }),
      }),
    ]);
    expect(users.down({ address: { city: 'Bern' } })).toEqual({
      city: 'Bern',
      label: 'Bern',
      address: {},
    });
    expect(users.up({ city: 'Bern', label: 'in ' })).toStrictEqual({
      id: 'in Bern',
      address: { city: 'Bern' },
    });
  });

  it('is nothing to a mapped class that lacks its object', async () => {
    const User = userWith(object(Address));
    class UserId extends PickType(User, ['id']) {}
    const ids = await migrating(UserId, [
      moved(User, 'city', 'address.city'),
      renamed(User, 'key', 'id'),
    ]);
    ids.expectBothWays({ key: 1, city: 'x' }, { id: 1, city: 'x' });
  });
});

describe('a value that names fields', () => {
  const Author = dto('Author', { name: text, city: text });
  const Book = dto('Book', {
    id: count,
    title: text,
    format: oneOf('paper'),
    lat: count,
    author: object(Author),
  });
  const Search = dto('Search', {
    sort: more(
      optional(text),
      {},
      FieldNames(() => Book),
    ),
  });
  const searching = (model = Search) =>
    migrating(
      model,
      [
        renamed(Book, 'name', 'title'),
        renamed(Book, 'writer', 'author'),
        Change.fieldAdded(Book, 'format'),
        Change.fieldRemoved(Book, 'shelf', { schema: STRING }),
        renamed(Author, 'called', 'label'),
      ],
      [
        Change.fieldMoved(Book, { from: 'town', to: 'author.city' }),
        Change.fieldMoved(Book, { from: 'geo.y', to: 'lat' }),
      ],
      [renamed(Author, 'label', 'name')],
    );

  it.each([
    ['-name, +id,name:desc,name desc,', '-title, +id,title:desc,title desc,'],
    [
      ['name', 'writer.called'],
      ['title', 'author.name'],
    ],
    [
      { name: 'asc', town: 'desc' },
      { title: 'asc', 'author.city': 'desc' },
    ],
    ['geo.y,writer,town.part,unknown.name', 'lat,author,author.city.part,unknown.name'],
    [7, 7],
  ])('has %j follow renames and moves', async (old, newest) => {
    (await searching()).expectBothWays({ sort: old }, { sort: newest });
  });

  it('names the fields that have left an object in its place', async () => {
    expect((await searching()).up({ sort: '-geo' })).toStrictEqual({ sort: '-lat' });
  });

  it('does not show a later field', async () => {
    const { down } = await searching();
    expect(down([{ sort: 'format,id' }, { sort: ['format', 'id'] }, { sort: 'format' }])).toEqual([
      { sort: 'id' },
      { sort: ['id'] },
      {},
    ]);
  });

  it.each(['title', 'format', 'shelf', 'writer.name', 'writer.city', 'lat'])(
    'must not name %s',
    async (sort) => {
      expect((await searching()).refusalOf({ sort })).toEqual([`sort must not name ${sort}`]);
    },
  );

  it('takes 1,000 names and paths of 16, and no more', async () => {
    const { up, refusalOf } = await searching();
    const names = (length) => Array(length).fill('a');
    expect(up({ sort: names(1000) }).sort).toHaveLength(1000);
    expect(refusalOf({ sort: names(1001) })).toEqual(['sort must not name more than 1000 fields']);
    expect(up({ sort: names(16).join('.') }).sort).toHaveLength(31);
    expect(refusalOf({ sort: names(17).join('.') })).toEqual([
      expect.stringMatching(/^sort must not name a\.a/),
    ]);
  });

  it('is followed in a mapped class', async () => {
    class Filter extends PartialType(Search) {}
    (await searching(Filter)).expectBothWays({ sort: 'name' }, { sort: 'title' });
  });
});
