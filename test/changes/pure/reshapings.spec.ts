import { OmitType, PartialType, PickType } from '@nestjs/swagger';
import { Expose, Transform, Type } from 'class-transformer';
import { IsEmail } from 'class-validator';
import { Change, FieldNames } from 'nestjs-api-versioning';
import {
  count,
  dto,
  field,
  flag,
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

const same = (data) => data;
const reshaped = (model, from, up = same, down = same) =>
  Change.modelReshaped(model, { from, up, down });

const User = dto('User', { id: count, first: text, last: text });
const OldUser = dto('OldUser', { id: count, name: text });
const nameSplit = (from = OldUser) =>
  reshaped(
    User,
    from,
    ({ name, ...user }) => ({ ...user, first: name?.split(' ')[0], last: name?.split(' ')[1] }),
    ({ first, last, ...user }) => ({ ...user, name: `${first} ${last}` }),
  );
const OLD = { id: 1, name: 'Ann Lee' };
const NEW = { id: 1, first: 'Ann', last: 'Lee' };

describe('a reshaped model', () => {
  it('goes through its functions, between the changes of other versions', async () => {
    const users = await migrating(User, [renamed(User, 'label', 'name')], [nameSplit()]);
    users.expectBothWays({ id: 1, label: 'Ann Lee' }, NEW);
    users.expectBothWays(OLD, NEW, '2');
    expect(users.refusalOf([{ id: 1, label: 1 }])).toEqual(['0.label must be a string']);
  });

  it('gives its up only the fields of the from class', async () => {
    const up = jest.fn(() => NEW);
    const users = await migrating(User, [reshaped(User, OldUser, up)]);
    users.up({ ...OLD, first: 'Bob', other: 1 });
    expect(up.mock.calls).toEqual([[OLD]]);
  });

  it('gives its up all but the later fields if the from class declares none', async () => {
    const users = await migrating(User, [reshaped(User, class Unknown {})]);
    expect(users.up({ other: 1, first: 'Bob' })).toStrictEqual({ other: 1 });
  });

  it('says so if a function returns no object', async () => {
    const nothing = () => undefined;
    const users = await migrating(User, [reshaped(User, OldUser, nothing, nothing)]);
    expect(() => users.up(OLD)).toThrow(
      'The "up" of Change.modelReshaped(User) must return an object.',
    );
    expect(() => users.down(NEW)).toThrow(
      'The "down" of Change.modelReshaped(User) returned nothing.',
    );
  });

  it('may have been a text', async () => {
    const users = await migrating(User, [reshaped(User, OldUser, same, ({ first }) => first)]);
    expect(users.down([NEW])).toStrictEqual(['Ann']);
  });

  it("has a subclass's own fields pass around the functions", async () => {
    const Admin = dto('Admin', { role: text }, class Admin extends User {});
    const keysOf = (data) => ({ id: Object.keys(data).join() });
    const admins = await migrating(Admin, [reshaped(User, OldUser, keysOf, keysOf)]);
    expect(admins.up({ ...OLD, role: 'root' })).toStrictEqual({ id: 'id,name', role: 'root' });
    expect(admins.down({ ...NEW, role: 'root' })).toStrictEqual({
      id: 'id,first,last',
      role: 'root',
    });
  });

  it('has no field in a mapped class that leaves it out', async () => {
    class Names extends OmitType(User, ['id']) {}
    class Id extends PickType(User, ['id']) {}
    const service = await serviceWith([
      reshaped(
        User,
        OldUser,
        () => NEW,
        () => OLD,
      ),
    ]);
    expect(service.upgrade(Names, { name: 'Ann Lee' }, '1')).toStrictEqual({
      first: 'Ann',
      last: 'Lee',
    });
    expect(service.downgrade(Names, { first: 'Ann', last: 'Lee' }, '1')).toStrictEqual({
      name: 'Ann Lee',
    });
    expect(service.downgrade(Id, { id: 2 }, '1')).toStrictEqual({ id: 2 });
  });

  it('lacks what down makes of required fields that it lacks, unless they are nullable', async () => {
    const Pet = dto('Pet', {
      id: count,
      nick: more(text, { nullable: true }),
      note: optional(text),
    });
    const down = ({ id, nick, note }) => ({ key: `#${id}`, label: `${nick} ${note}`, kind: 'pet' });
    const pets = await migrating(Pet, [reshaped(Pet, OldUser, same, down)]);
    expect(pets.down([{ id: 1 }, { nick: 'Rex' }, {}])).toStrictEqual([
      { key: '#1', label: 'undefined undefined', kind: 'pet' },
      { label: 'Rex undefined', kind: 'pet' },
      { kind: 'pet' },
    ]);
  });

  it('gives an object that up makes the defaults of its version', async () => {
    const Tag = dto('Tag', { name: text, color: text, size: count });
    const Post = dto('Post', { main: object(Tag), others: listOf(Tag) });
    const up = ({ tag }) => ({ main: { name: tag }, others: [{ color: 'blue' }, {}, null] });
    const posts = await migrating(Post, [
      reshaped(Post, dto('OldPost', { tag: text }), up),
      Change.fieldAdded(Tag, 'color', { default: 'red' }),
      Change.fieldAdded(Tag, 'size'),
    ]);
    expect(posts.up({ tag: 'a' })).toStrictEqual({
      main: { name: 'a', color: 'red' },
      others: [{ color: 'blue' }, { color: 'red' }, null],
    });
  });

  it('may hold itself', async () => {
    class Tree {}
    class OldTree {}
    dto('Tree', { size: count, children: listOf(Tree) }, Tree);
    dto('OldTree', { half: count, children: listOf(Tree) }, OldTree);
    const up = ({ half, children }) => ({ size: half * 2, children });
    const down = ({ size, children }) => ({ half: size / 2, children });
    const trees = await migrating(Tree, [reshaped(Tree, OldTree, up, down)]);
    trees.expectBothWays(
      { half: 1, children: [{ half: 2, children: [{ half: 3, children: [] }] }] },
      { size: 2, children: [{ size: 4, children: [{ size: 6, children: [] }] }] },
    );
    expect(trees.refusalOf({ half: 1, children: [{ half: 'x' }] })).toEqual([
      'children.0.half must be an integer number',
    ]);
  });

  it('cannot be named by a field that the reshaping took or made', async () => {
    const Search = dto('Search', {
      sort: more(
        text,
        {},
        FieldNames(() => User),
      ),
    });
    const searches = await migrating(Search, [nameSplit()]);
    expect(searches.up({ sort: 'id,other' })).toStrictEqual({ sort: 'id,other' });
    expect(searches.down({ sort: 'id,first,other' })).toStrictEqual({ sort: 'id,other' });
    expect(searches.refusalOf({ sort: 'name' })).toEqual(['sort must not name name']);
  });
});

describe('the from class', () => {
  it('gives up its types, its defaults and the names of its properties', async () => {
    class Old {
      size = 5;
    }
    dto(
      'Old',
      {
        at: field(
          { type: Date },
          Type(() => Date),
        ),
        size: count,
        fullName: more(text, { name: 'full_name' }, Expose({ name: 'full_name' })),
      },
      Old,
    );
    const up = (old) => ({ id: old.at.getTime() + old.size, first: old.fullName, last: old.at });
    const users = await migrating(User, [reshaped(User, Old, up)]);
    const at = '1970-01-01T00:00:01Z';
    expect(users.up({ at, full_name: 'Ann' })).toStrictEqual({ id: 1005, first: 'Ann', last: at });
  });

  it('leaves a value as it was sent if the newest class is going to transform it', async () => {
    const doubled = more(
      count,
      {},
      Transform(({ value }) => value * 2),
    );
    const Box = dto('Box', { kept: doubled, changed: doubled, plain: count });
    const OldBox = dto('OldBox', { kept: doubled, changed: doubled, plain: doubled });
    const boxes = await migrating(Box, [
      reshaped(Box, OldBox, (box) => ({ ...box, changed: box.changed + 1 })),
    ]);
    expect(boxes.up({ kept: 1, changed: 1, plain: 1 })).toStrictEqual({
      kept: 1,
      changed: 3,
      plain: 2,
    });
  });

  it('may be a Standard Schema, whose issues are told at their paths', async () => {
    const validate = ({ id, home }) => {
      if (id === undefined) return { issues: [{ message: 'lacks an id' }] };
      return home
        ? { issues: [{ message: 'city is too far', path: ['home', 'city'] }] }
        : { value: { id: Number(id) } };
    };
    const schemaOf = () => ({ type: 'object', properties: { id: {}, home: {} } });
    const jsonSchema = { input: schemaOf, output: schemaOf };
    const from = { '~standard': { version: 1, vendor: 'own', validate, jsonSchema } };
    const users = await migrating(User, [reshaped(User, from)]);
    expect(users.up({ id: '1' })).toStrictEqual({ id: 1 });
    expect(users.refusalOf({})).toEqual(['lacks an id']);
    expect(users.refusalOf({ id: 1, home: {} })).toEqual(['home.city is too far']);
  });

  it('checks a nested object, unless the class of that has changed since', async () => {
    const Home = dto('Home', { city: text });
    const Old = dto('Old', { home: object(Home) });
    const Owner = dto('Owner', { home: object(Home) });
    const unchanged = await migrating(Owner, [reshaped(Owner, Old)]);
    expect(unchanged.refusalOf({ home: { city: 1 } })).toEqual(['home.city must be a string']);
    const changed = await migrating(Owner, [reshaped(Owner, Old)], [renamed(Home, 'town', 'city')]);
    changed.expectBothWays(
      { home: { town: 'Bern', deep: [[[1]]] } },
      { home: { city: 'Bern', deep: [[[1]]] } },
    );
    expect(changed.refusalOf({})).toEqual(['home should not be null or undefined']);
  });

  it("skips the rules that the client's version did not have, and keeps the others", async () => {
    const Old = dto('Old', {
      mail: field({ type: String }, IsEmail()),
      work: more(text, {}, IsEmail()),
      home: more(text, {}, IsEmail()),
    });
    const loosened = (name) =>
      Change.rulesTightened(User, name, { rules: ['isEmail'], schema: {} });
    const users = await migrating(
      User,
      [loosened('mail'), loosened('work')],
      [reshaped(User, Old, () => NEW)],
    );
    expect(users.up({ mail: 'none', work: 'none', home: 'a@b.ch' })).toStrictEqual(NEW);
    expect(users.refusalOf({ work: 1, home: 'none' })).toEqual([
      'mail should not be null or undefined',
      'work must be a string',
      'home must be an email',
    ]);
  });
});

describe('a change in the version of a reshaping', () => {
  const scaled = (model, type) =>
    Change.fieldConverted(model, 'id', {
      schema: { type },
      up: (id) => id * 100,
      down: (id) => id / 100,
    });
  const derived = () =>
    dto('Derived', { name: text }, class Derived extends OmitType(User, ['first', 'last']) {});
  const plain = (id) => () => dto('Plain', { ...id, name: text });

  it.each([
    ['a derived class', derived],
    ['a class with the new name', plain({ id: count })],
    ['a class with the old name', plain({ key: count })],
  ])('renames and converts a field once, with %s', async (_, from) => {
    const users = await migrating(User, [
      nameSplit(from()),
      renamed(User, 'key', 'id'),
      scaled(User, 'integer'),
    ]);
    users.expectBothWays({ key: 1, name: 'Ann Lee' }, { ...NEW, id: 100 });
  });

  it.each([
    ['a derived class', derived, 'integer', 1, 100],
    ['a class with the old type', plain({ id: text }), 'string', '1', '1'],
    [
      'a derived class with the old type',
      () => dto('Derived', { id: text }, derived()),
      'string',
      '1',
      '1',
    ],
    ['a class with the new type', plain({ id: count }), 'string', '1', 100],
    ['a class that may have either', plain({ id: count }), 'integer', 1, 1],
  ])('gives up the value that %s declares', async (_, from, type, sent, given) => {
    const up = ({ id }) => ({ id, first: id });
    const users = await migrating(User, [reshaped(User, from(), up), scaled(User, type)]);
    expect(users.up({ id: sent, name: '' })).toStrictEqual({ id: 100, first: given });
  });

  it.each([
    ['has', plain({ id: count })],
    ['lacks', plain({})],
  ])('adds a field that the from class %s', async (_, from) => {
    const users = await migrating(User, [
      nameSplit(from()),
      Change.fieldAdded(User, 'id', { default: 1 }),
    ]);
    users.expectBothWays({ name: 'Ann Lee' }, NEW);
  });

  it('gives up the new value of a field that the from class has under its new name', async () => {
    const up = ({ id }) => ({ id, first: id });
    const users = await migrating(User, [
      reshaped(User, OldUser, up),
      renamed(User, 'key', 'id'),
      scaled(User, 'integer'),
    ]);
    expect(users.up({ key: 1, name: '' })).toStrictEqual({ id: 100, first: 100 });
  });

  it('removes a field around the functions', async () => {
    const initial = Change.fieldRemoved(User, 'initial', {
      schema: { type: 'string' },
      value: (user) => user.first[0],
    });
    const users = await migrating(User, [
      reshaped(
        User,
        OldUser,
        () => NEW,
        () => OLD,
      ),
      initial,
    ]);
    users.expectBothWays({ ...OLD, initial: 'A' }, NEW);
  });

  const Job = dto('Job', {
    state: oneOf('open', 'held'),
    tries: count,
    end: nullable(text),
    seen: text,
  });
  const stateRenamed = Change.enumValueRenamed(Job, 'state', { from: 'new', to: 'open' });
  const stateAdded = Change.enumValueAdded(Job, 'state', { value: 'held', fallback: 'open' });
  const endNullable = Change.fieldNullable(Job, 'end', { fallback: 'never' });

  it.each([
    [stateRenamed, { state: oneOf('open', 'held') }, { state: 'open' }, 'open'],
    [stateRenamed, { state: oneOf('new', 'held') }, { state: 'open' }, 'new'],
    [stateAdded, { state: oneOf('open', 'held') }, { state: 'held' }, 'held'],
    [stateAdded, { state: oneOf('open') }, { state: 'held' }, 'open'],
    [stateAdded, { state: text }, { state: 'held' }, 'open'],
    [endNullable, { end: nullable(text) }, { end: null }, null],
    [endNullable, { end: text }, { end: null }, 'never'],
  ])('gives down the values that the from class has (%#)', async (change, fields, value, seen) => {
    const [name] = Object.keys(value);
    const jobs = await migrating(Job, [
      change,
      reshaped(Job, dto('OldJob', fields), same, (job) => ({ seen: job[name] })),
    ]);
    expect(jobs.down({ state: 'open', tries: 1, end: '', seen: '', ...value })).toStrictEqual({
      seen,
    });
  });

  it.each([
    ['requires', count, 3],
    ['does not require', optional(count), undefined],
  ])('gives up a default only as the from class %s the field', async (_, tries, seen) => {
    const up = (job) => ({ ...job, seen: `${job.tries}` });
    const jobs = await migrating(Job, [
      Change.fieldRequired(Job, 'tries', { default: 3 }),
      reshaped(Job, dto('OldJob', { tries }), up),
    ]);
    expect(jobs.up({})).toStrictEqual({ tries: 3, seen: `${seen}` });
  });
});

describe('two reshapings in one version', () => {
  const Point = dto('Point', { x: count, y: count });
  const replacing = (fields, old, newest) =>
    reshaped(
      Point,
      dto('OldPoint', fields),
      ({ [old]: value, ...rest }) => ({ ...rest, [newest]: value }),
      ({ [newest]: value, ...rest }) => ({ ...rest, [old]: value }),
    );
  const xFromA = replacing({ a: count, y: count }, 'a', 'x');
  const yFromB = replacing({ x: count, b: count }, 'b', 'y');
  const yFromBAfterX = replacing({ a: count, b: count }, 'b', 'y');

  it.each([
    ['touch different fields', [xFromA, yFromB]],
    ['form a chain', [xFromA, yFromBAfterX]],
    ['form a chain that is listed the other way', [yFromBAfterX, xFromA]],
  ])('both hold if they %s', async (_, changes) => {
    (await migrating(Point, changes)).expectBothWays({ a: 1, b: 2 }, { x: 1, y: 2 });
  });
});

describe('a partial class that is reshaped', () => {
  function updating(oldFields, up) {
    const Item = dto('Item', { id: count, made: text });
    class ItemUpdate extends PartialType(Item) {}
    return migrating(ItemUpdate, [
      reshaped(Item, dto('OldItem', { id: count, ...oldFields }), (old) => ({
        id: old.id,
        made: up(old),
      })),
    ]);
  }
  const INCOMPLETE = 'body lacks a field that must be sent together with another: last';

  it.each([
    ['a flag', flag, (value) => (value ? 'on' : 'off'), false, 'off'],
    ['a number', count, (value) => (value > 10 ? 'many' : 'few'), 1, 'few'],
    ['a text', text, (value) => `${value}`.length, 'ab', 2],
    ['an enum', oneOf('a', 'b', 'c'), (value) => value === 'c', 'a', false],
    ['a list', texts, (value) => value?.join() ?? '', ['a'], 'a'],
    [
      'a map',
      field({ type: 'object', additionalProperties: { type: 'string' } }),
      (value) => Object.values(value ?? {}).join(),
      { a: 'b' },
      'b',
    ],
    ['an object', optional(object(OldUser)), (value) => value?.name ?? '', OLD, 'Ann Lee'],
  ])('gets what up makes of %s only if that is sent', async (_, declared, make, value, made) => {
    const updates = await updating({ value: declared, other: text }, (old) => make(old.value));
    expect(updates.up({ other: 'x' })).toStrictEqual({});
    expect(updates.up([{ id: 1 }, {}, { value }])).toStrictEqual([{ id: 1 }, {}, { made }]);
  });

  it('is refused if a value needs an absent field beside a sent one', async () => {
    const updates = await updating(
      { first: text, last: text },
      ({ first, last }) => `${first} ${last}`,
    );
    expect(updates.refusalOf({ first: 'Ann' })).toEqual([INCOMPLETE]);
    expect(updates.up({ id: 1, first: 'Ann', last: 'Lee' })).toStrictEqual({
      id: 1,
      made: 'Ann Lee',
    });
    expect(updates.refusalOf({ first: 1, last: 'Lee' })).toEqual(['first must be a string']);
  });

  it('may lack an optional field whose absence up takes as null', async () => {
    const joined = ({ first, last }) => (last ? `${first} ${last}` : first);
    const updates = await updating({ first: text, last: optional(text) }, joined);
    expect(updates.up({ first: 'Ann' })).toStrictEqual({ made: 'Ann' });
    expect(
      (await updating({ first: text, last: text }, joined)).refusalOf({ first: 'Ann' }),
    ).toEqual([INCOMPLETE]);
  });

  it('gets only the part of an object that is made of what was sent', async () => {
    const updates = await updating({ city: text, zip: text }, ({ city, zip }) => ({
      city,
      zip: zip ?? '0',
    }));
    expect(updates.up([{ city: 'Bern' }, { id: 1 }])).toStrictEqual([
      { made: { city: 'Bern' } },
      { id: 1 },
    ]);
  });

  it('gets a value that differs in each call only with a reshaped field', async () => {
    let calls = 0;
    const updates = await updating({ first: text, last: text }, () => ++calls);
    expect(updates.up([{ id: 1 }, { first: 'Ann' }])).toStrictEqual([
      { id: 1 },
      { made: expect.any(Number) },
    ]);
  });

  it('gets no more than it asks for if up takes no sample', async () => {
    const updates = await updating(
      { first: text, last: text },
      ({ first = 'a', last = 'b' }) => /[a-z] [a-z]/.exec(`${first} ${last}`)[0],
    );
    expect(updates.up({ id: 1 })).toStrictEqual({ id: 1 });
    expect(updates.refusalOf({ first: 'x' })).toEqual([INCOMPLETE]);
  });
});
