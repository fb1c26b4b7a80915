import { Body, Post, Put } from '@nestjs/common';
import { ApiCreatedResponse } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsEmail, IsEnum, Length, Matches, Max, MaxLength } from 'class-validator';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { z } from 'zod';
import {
  count,
  dto,
  field,
  flag,
  more,
  nullable,
  object,
  oneOf,
  optional,
  text,
  texts,
} from '../changes/fields';
import { route } from '../changes/routes';
import { boot } from '../support/app';
import { linesOf, number, Team } from './shop';
import { useSnapshots } from './snapshots';

const save = useSnapshots();

const book = (fields, sent, rest = {}) => ({ book: fields, sent, ...rest });
const zod = (shape, sent, rest = {}) => ({ zod: z.object(shape), sent, ...rest });
const upTo = (length) => more(text, {}, MaxLength(length));
const address = () => object(dto('Address', { street: text, city: text }));
const home = { street: 'High', city: 'Oslo' };
const DUNE = { name: 'Dune' };
const toList = { up: (one) => [one], down: ([one]) => one };
const status = (...values) => {
  const Status = Object.fromEntries(values.map((value) => [value, value]));
  return {
    book: { status: field({ enum: Status, enumName: 'Status' }, IsEnum(Status)) },
    parameter: {
      name: 'status',
      enum: Status,
      enumName: 'Status',
      read: (own) => values.indexOf(own),
    },
    sent: { status: values[0] },
    find: `status=${values[0]}`,
    scope: { Status },
  };
};
const housed = (name, key) => {
  const Address = dto('Address', { street: text, [key]: text });
  return book(
    { name: text, [name]: object(Address) },
    { ...DUNE, [name]: { street: 'High', [key]: 'Oslo' } },
    { scope: { Address } },
  );
};
const OldBook = dto('OldBook', { id: optional(count), name: text });

// Each row has what the last block holds, and then the releases. Each release breaks the one before.
const EDITS = {
  'a rename': [
    ["Change.fieldRenamed(Book, { from: 'name', to: 'title' }),"],
    {},
    book({ title: text }, { title: 'Emma' }),
  ],
  'a rename to an unlike name': [
    ['fieldRenamed(Book'],
    {},
    book({ heading: text }, { heading: 'Emma' }),
  ],
  'two renames at once': [
    ['fieldRenamed(Book', 'fieldRenamed(Book'],
    book({ name: text, pages: count }, { name: 'Dune', pages: 5 }),
    book({ heading: text, length: count }, { heading: 'Emma', length: 3 }),
  ],
  'a rename with a lower bound': [
    ['fieldRenamed(Book', "rulesTightened(Book, 'title'"],
    book({ name: upTo(9) }, DUNE),
    book({ title: upTo(3) }, { title: 'It' }),
  ],
  'a rename with another type': [
    ['fieldRenamed(Book', "fieldConverted(Book, 'tags', { schema: { type: 'string' }, up, down })"],
    book({ tag: text }, { tag: 'a' }),
    book({ tags: texts }, { tags: ['b'] }, { blanks: toList }),
  ],
  'a new required field': [
    ["Change.fieldAdded(Book, 'isbn', { default }),"],
    {},
    book({ name: text, isbn: text }, { ...DUNE, isbn: '1' }, { blanks: { default: '0' } }),
  ],
  'a new field of one derived class': [
    ['fieldAdded(CreateBook'],
    {},
    { create: { notify: flag }, sent: { ...DUNE, notify: true }, blanks: { default: false } },
  ],
  'a removed field': [
    ["fieldRemoved(Book, 'isbn', { schema: { type: 'string' }, value"],
    book({ name: text, isbn: text }, { ...DUNE, isbn: '0' }),
    { blanks: { value: '0' } },
  ],
  'a removed optional field': [
    ["Change.fieldRemoved(Book, 'note', { schema: { type: 'string' } }),"],
    book({ name: text, note: optional(text) }, DUNE),
    {},
  ],
  'a removed object': [
    ["fieldRemoved(Book, 'address', { schema: { type: 'object', properties"],
    book({ name: text, address: address() }, { ...DUNE, address: home }),
    { blanks: { value: home } },
  ],
  'another type': [
    ["fieldConverted(Book, 'year'"],
    book({ year: text }, { year: '1965' }),
    book({ year: count }, { year: 1815 }, { blanks: { up: Number, down: String } }),
  ],
  'another type of a field that a derived class declares anew': [
    ["fieldConverted(Book, 'year'"],
    book({ year: text }, { year: '1965' }, { create: { year: more(text, {}, MaxLength(4)) } }),
    book(
      { year: count },
      { year: 1815 },
      { create: { year: more(count, {}, Max(9999)) }, blanks: { up: Number, down: String } },
    ),
  ],
  'a field that becomes required': [
    ["fieldRequired(Book, 'note', { default })"],
    book({ note: optional(text) }, { note: 'a' }),
    book({ note: text }, { note: 'b' }, { blanks: { default: '' } }),
  ],
  'a field that becomes nullable': [
    ["fieldNullable(Book, 'name', { fallback })"],
    {},
    book({ name: nullable(text) }, { name: null }, { blanks: { fallback: '' } }),
  ],
  'a new validator': [
    ["rulesTightened(Book, 'name', { rules: ['isEmail'], schema: { type: 'string' } })"],
    {},
    book({ name: more(text, {}, IsEmail()) }, { name: 'a@example.com' }),
  ],
  'a narrower @Length and a pattern': [
    ['isLength'],
    book({ name: more(text, {}, Length(1, 9)) }, DUNE),
    book({ name: more(text, {}, Length(2, 3), Matches(/^I/)) }, { name: 'It' }),
  ],
  'a bound of one derived class': [
    ['rulesTightened(CreateBook'],
    {},
    { create: { name: upTo(3) }, sent: { name: 'It' } },
  ],
  'a renamed enum value': [
    ["enumValueRenamed(Book, 'state', { from: 'new', to: 'draft' })"],
    book({ state: oneOf('new', 'sold') }, { state: 'new' }),
    book({ state: oneOf('draft', 'sold') }, { state: 'draft' }),
  ],
  'an enum value that is added, and another that is renamed later': [
    ["enumValueRenamed(Book, 'state', { from: 'new', to: 'draft' })"],
    book({ state: oneOf('new', 'sold') }, { state: 'new' }),
    book(
      { state: oneOf('new', 'sold', 'held') },
      { state: 'held' },
      { blanks: { fallback: 'new' } },
    ),
    book({ state: oneOf('draft', 'sold', 'held') }, { state: 'draft' }),
  ],
  'an object that becomes its id': [
    ["fieldConverted(Book, 'author', { schema: { type: 'object'"],
    book({ author: object(dto('Author', { id: count })) }, { author: { id: 1 } }),
    book(
      { author: count },
      { author: 2 },
      { blanks: { up: ({ id }) => id, down: (id) => ({ id }) } },
    ),
  ],
  'a removed enum value': [
    ["{ from: 'lost', to }", '{ from: to, to }'],
    book({ state: oneOf('new', 'sold', 'lost') }, { state: 'sold' }),
    book({ state: oneOf('new', 'sold') }, { state: 'new' }, { blanks: { to: 'sold' } }),
  ],
  'an enum of a field and a parameter, twice': [
    ["Change.enumValueRenamed(Status, { from: 'draft', to: 'open' }),"],
    status('new', 'sold'),
    status('draft', 'sold'),
    status('open', 'sold'),
  ],
  'a move into an object': [
    ["from: 'city', to: 'address.city'", "from: 'street', to: 'address.street'"],
    book({ street: text, city: text }, home),
    book({ address: address() }, { address: home }),
  ],
  'a move out of an object': [
    ["fieldMoved(Book, { from: 'address.city', to: 'city' })"],
    book({ address: address() }, { address: home }),
    book(
      { city: text, address: object(dto('Address', { street: text })) },
      { city: 'Rome', address: { street: 'Low' } },
    ),
  ],
  'a renamed object': [
    ["Change.fieldRenamed(Book, { from: 'address', to: 'location' }),"],
    book({ address: address() }, { address: home }),
    book({ location: address() }, { location: home }),
  ],
  'a name that is split': [
    ['Change.modelReshaped(Book, { from, up, down }),'],
    { sent: { name: 'Ann Lee' } },
    book(
      { firstName: text, surname: text },
      { firstName: 'Bo', surname: 'Li' },
      {
        blanks: {
          from: OldBook,
          up: ({ name, ...rest }) => ({
            ...rest,
            firstName: name.split(' ')[0],
            surname: name.split(' ').slice(1).join(' '),
          }),
          down: ({ firstName, surname, ...rest }) => ({ ...rest, name: `${firstName} ${surname}` }),
        },
      },
    ),
  ],
  'a rename in a shared query class': [
    ["Change.fieldRenamed(Paging, { from: 'limit', to: 'size' }),"],
    {},
    { paging: { size: number() }, search: 'size=5' },
  ],
  'a lower @Max in a shared query class': [
    [
      "rulesTightened(Paging, 'limit', { rules: ['max'], schema: { type: 'integer', maximum: 99 } })",
    ],
    { paging: { limit: number({}, Max(99)) } },
    { paging: { limit: number({}, Max(20)) }, search: 'limit=5' },
  ],
  'another default and a rename in a shared query class': [
    ['fieldRenamed(Paging', "defaultChanged(Paging, 'size', { from: 20 })"],
    { defaults: { limit: 20 }, search: '' },
    { paging: { size: number() }, defaults: { size: 10 }, search: '' },
  ],
  'a renamed parameter, twice': [
    ["parameterRenamed(Books, 'find', { in: 'query', from: 'text', to: 'term' })"],
    {},
    ...['text', 'term'].map((name) => ({
      parameter: { name, required: false },
      find: `${name}=b`,
    })),
  ],
  'a parameter that becomes required': [
    ["endpoint(Books, 'find', { request, document: (operation)"],
    { find: '', parameter: { name: 'q', required: false, read: (own = 'all') => own } },
    {
      parameter: { name: 'q', required: true },
      blanks: { request: ({ query }) => ({ query: { q: 'all', ...query } }) },
    },
  ],
  'another default of a parameter': [
    ["query: { 'q': 'all', ...query }"],
    ...['all', 'none'].map((initial) => ({
      find: '',
      parameter: { name: 'q', required: false, default: initial, read: (own = initial) => own },
    })),
  ],
  'a parameter that gives way to another': [
    ["endpoint(Books, 'find', { document:", '{ request, document:'],
    { parameter: { name: 'q', required: false, read: () => '' } },
    {
      parameter: { name: 'page', type: Number, required: true, read: () => '' },
      blanks: { request: () => undefined },
    },
  ],
  'a renamed header': [
    ["{ in: 'header', from: 'X-Shop', to: 'X-Store' }"],
    {},
    { header: 'X-Store' },
  ],
  'another status, twice': [['({ status: 200 })'], {}, { status: 200 }, { status: 202 }],
  'a status with no content': [
    ['{ response, document:'],
    {},
    { status: 204, blanks: { response: () => ({ status: 201, body: DUNE }) } },
  ],
  'an envelope': [
    ["responseWrapped(Books, 'list', { key: 'data' })"],
    { shelf: [DUNE] },
    { shelf: [DUNE], isPaged: true },
  ],
  'a moved endpoint, twice': [
    ["Change.endpointMoved(Books, 'find', { from: '/books/one/:id' }),"],
    ...['find/:id', 'one/:id', ':id/details'].map((findAt) => ({ findAt, prefix: '/api' })),
  ],
  'another method': [
    ["endpointMoved(Books, 'update', { method: RequestMethod.PATCH })"],
    {},
    { updateBy: Put },
  ],
  'a lower bound on a field that was renamed twice': [
    [
      "Change.rulesTightened(Book, 'title', { rules: ['maxLength'], schema: { type: 'string', maxLength: 9 } }),",
    ],
    book({ name: upTo(9) }, DUNE),
    book({ label: upTo(9) }, { label: 'Emma' }),
    book({ title: upTo(9) }, { title: 'Ulysses' }),
    book({ title: upTo(3) }, { title: 'It' }),
  ],
  'a field that is renamed, converted and removed': [
    ["fieldRemoved(Book, 'title', { schema: { type: 'array'"],
    {},
    book({ title: text }, { title: 'Dune' }),
    book({ title: texts }, { title: ['Dune'] }, { blanks: toList }),
    book({}, {}, { blanks: { value: ['Dune'] } }),
  ],
  'a field that is added, tightened twice and renamed': [
    ["fieldRenamed(Book, { from: 'isbn', to: 'code' })"],
    {},
    book({ name: text, isbn: text }, { ...DUNE, isbn: '1234567' }, { blanks: { default: '0' } }),
    book({ name: text, isbn: upTo(5) }, { ...DUNE, isbn: '12345' }),
    book({ name: text, isbn: upTo(3) }, { ...DUNE, isbn: '123' }),
    book({ name: text, code: upTo(3) }, { ...DUNE, code: '1' }),
  ],
  'a field that is moved, and then tightened in its new class': [
    ["rulesTightened(Address, 'city'"],
    book({ city: text }, { city: 'Oslo' }),
    ...[text, upTo(3)].map((city) => {
      const Address = dto('Address', { city });
      return book(
        { address: object(Address) },
        { address: { city: 'Ur' } },
        { scope: { Address } },
      );
    }),
  ],
  'a field that is removed from a base class': [
    ["fieldRemoved(Paging, 'sort'"],
    { paging: { limit: number(), sort: optional(text) } },
    {},
  ],
  'a field of a base class that is renamed, and then removed': [
    ["fieldRemoved(Paging, 'order'"],
    { paging: { limit: number(), sort: optional(text) } },
    { paging: { limit: number(), order: optional(text) } },
    {},
  ],
  'a field that is removed from one of two derived classes': [
    ["fieldRemoved(BookQuery, 'sort'"],
    { bookQuery: { sort: optional(text) } },
    {},
  ],
  'zod: a field with a default that becomes required': [
    [
      "defaultChanged(Book, 'copies', { from: 3 })",
      "fieldRequired(Book, 'copies', { default: 3 })",
    ],
    zod({ name: z.string(), copies: z.number().default(3) }, DUNE, { patch: { copies: 1 } }),
    zod({ name: z.string(), copies: z.number() }, { ...DUNE, copies: 1 }),
  ],
  'a response header that one handler renames to what another has always sent': [
    ["endpoint(Books, 'list', { response:"],
    {},
    { total: 'X-Total-Count' },
  ],
  'a move with another status': [
    ["endpointMoved(Books, 'create'", '({ status: 201 })'],
    {},
    { createAt: '/new', status: 200 },
  ],
  'an object that is renamed along with one of its fields': [
    [
      "fieldRenamed(Book, { from: 'address', to: 'place' })",
      "fieldRenamed(Address, { from: 'city', to: 'town' })",
    ],
    housed('address', 'city'),
    housed('place', 'town'),
  ],
  'a removed object whose field was renamed before': [
    ["fieldRemoved(Book, 'address', { schema: { $ref: '#/components/schemas/Address' }"],
    housed('address', 'city'),
    housed('address', 'town'),
    { scope: housed('address', 'town').scope, blanks: { value: { street: 'High', town: 'Oslo' } } },
  ],
  'an object that is flattened, and that a PATCH could set to null': [
    ['Change.modelReshaped(Book, { from, up, down }),'],
    book({ address: address() }, { address: home }),
    book({ street: text, city: text }, home, {
      blanks: {
        from: dto('NestedBook', { id: optional(count), address: address() }),
        up: ({ address, ...rest }) => ({ ...rest, ...address }),
        down: ({ street, city, ...rest }) => ({ ...rest, address: { street, city } }),
      },
    }),
  ],
  'zod: a rename, and then a lower bound': [
    ["rulesTightened(Book, 'title'"],
    zod({ name: z.string().max(9) }, DUNE),
    zod({ title: z.string().max(9) }, { title: 'Emma' }),
    zod({ title: z.string().max(3) }, { title: 'It' }),
  ],
  'zod: a new field and a format': [
    ["fieldAdded(Book, 'isbn'", "rulesTightened(Book, 'name'"],
    zod({ name: z.string() }, DUNE),
    zod(
      { name: z.email(), isbn: z.string() },
      { name: 'a@example.com', isbn: '1' },
      { blanks: { default: '0' } },
    ),
  ],
  'zod: a removed field': [
    ["fieldRemoved(Book, 'isbn'"],
    zod(
      { name: z.string(), pages: z.number(), isbn: z.string() },
      { ...DUNE, pages: 1, isbn: '0' },
    ),
    zod({ name: z.string(), pages: z.number() }, { ...DUNE, pages: 1 }, { blanks: { value: '0' } }),
  ],
  'zod: another type, and a renamed enum value': [
    ["fieldConverted(Book, 'year'", "enumValueRenamed(Book, 'state'"],
    zod({ year: z.string(), state: z.enum(['new', 'sold']) }, { year: '1965', state: 'new' }),
    zod(
      { year: z.number(), state: z.enum(['draft', 'sold']) },
      { year: 1815, state: 'sold' },
      { blanks: { up: Number, down: String } },
    ),
  ],
};

async function teamAfter(first, ...later) {
  const team = new Team(save);
  await team.ship(first);
  let lines;
  for (const release of later) {
    lines = await team.mend(release);
    await team.ship(release);
  }
  return { team, lines };
}

it.each(Object.entries(EDITS))(
  'one paste mends %s, and old clients are told what they always were',
  async (_, [expected, ...releases]) => {
    const { lines } = await teamAfter(...releases);
    expect(lines).toHaveLength(expected.length);
    expect(lines).toEqual(
      expect.arrayContaining(expected.map((part) => expect.stringContaining(part))),
    );
  },
);

const titled = book({ title: text }, { title: 'Emma' });
const brokenBy = ({ changes }) => changes.filter(({ level }) => level === 'breaking');

it('an edit to a field that a released change names is a finding, which says to keep that line', async () => {
  const { team } = await teamAfter({}, titled);
  const result = await team.check(book({ label: text }, {}));
  expect(brokenBy(result).filter(({ rule }) => !rule.endsWith('property-renamed'))).toEqual([
    expect.objectContaining({
      rule: 'change-outdated',
      version: '2',
      message: expect.stringMatching(
        /changes\[0]: Book has no field "title" in this version. Keep that line/,
      ),
    }),
  ]);
});

it('advice goes into a version that is not saved yet, in the names of that version', async () => {
  const { team } = await teamAfter({});
  await team.mend(titled);
  const { advice } = await team.check(book({ title: upTo(3) }, {}));
  expect(advice).toMatchObject([
    { version: '2', heading: expect.stringContaining('"changes" of version 2') },
  ]);
  expect(linesOf(advice[0])).toEqual([expect.stringContaining("rulesTightened(Book, 'title'")]);
});

it('a default that is new is a warning, unless the field was required', async () => {
  const found = async (limit) => {
    const { team } = await teamAfter({ paging: { limit } });
    const { changes } = await team.check({ defaults: { limit: 20 } });
    return changes
      .filter(({ level }) => level !== 'safe')
      .map(({ level, rule }) => `${level} ${rule}`);
  };
  expect(new Set(await found(number()))).toEqual(new Set(['warning request-default-added']));
  expect(
    await found(
      more(
        count,
        {},
        Type(() => Number),
      ),
    ),
  ).toEqual([]);
});

it('a line that is declared already is not offered again', async () => {
  const { team } = await teamAfter({ defaults: { limit: 20 } });
  team.entries.push({ code: "Change.defaultChanged(Paging, 'limit', { from: 30 })", blanks: {} });
  const result = await team.check({ defaults: { limit: 10 } });
  expect(result.advice).toBeUndefined();
  expect(brokenBy(result)[0].fix).toMatch(/^another form of this change in version 2: .*`limit`/);
});

it('with documents alone, one line in the newest name lists every schema that has changed', async () => {
  const { team } = await teamAfter({}, titled);
  const { advice } = await team.check(book({ title: texts }, {}), { hasOnlyDocuments: true });
  expect(advice.map(linesOf)).toEqual([
    [expect.stringMatching(/^Change.fieldConverted\(\[(\w*Book(, )?){3}], 'title'/)],
  ]);
});

it("another model's rename does not lend its name to a removed field", async () => {
  const { team } = await teamAfter({ paging: { name: optional(text) }, search: '' });
  const release = { paging: { title: optional(text) }, search: '' };
  await team.mend(release);
  const { advice } = await team.check({ ...release, book: {} }, { hasOnlyDocuments: true });
  expect(advice.map(linesOf)).toEqual([
    [expect.stringMatching(/^Change.fieldRemoved\(.*, 'name'/)],
  ]);
});

it('a schema with no name is a blank, and the schemas made from it get no line', async () => {
  const release = (name) => {
    const Book = z.object({ id: z.number(), [name]: z.string(), pages: z.number() });
    const decorators = [Post(), ApiCreatedResponse({ standardSchema: Book })];
    return route(() => '', decorators, [[Body({ schema: Book.omit({ id: true }) })]]);
  };
  const contractsOf = async (name) =>
    VersionedSwaggerModule.createContracts(
      (await boot('express', [release(name)], { versions: ['1'] })).app,
    );
  const { advice } = checkContracts(await contractsOf('title'), save(await contractsOf('name')));
  expect(advice.map(linesOf)).toEqual([
    ["Change.fieldRenamed(schemaWith_id_title_pages, { from: 'name', to: 'title' }),"],
  ]);
});

describe('a released line', () => {
  const label = book({ label: text }, { label: 'Emma' });

  it.each([
    ['lost', ''],
    ['altered', "Change.fieldRenamed(Book, { from: 'nom', to: 'label' })"],
  ])('that is %s is put back in its own version', async (_, code) => {
    const { team } = await teamAfter({}, label, titled);
    team.entries[1].code = code;
    const result = await team.check(titled);
    expect(brokenBy(result)).toContainEqual(
      expect.objectContaining({ rule: 'change-lost', version: '2' }),
    );
    expect(result.advice).toMatchObject([
      { version: '2', heading: expect.stringMatching(/^This was in version 2/) },
    ]);
    team.entries[1].code = result.advice[0].code;
    expect((await team.check(titled)).changes).toEqual([]);
  });

  it('that an older line builds on is put back too', async () => {
    const { team } = await teamAfter({}, label, titled);
    team.entries[2].code = '';
    const { advice } = await team.check(titled);
    expect(advice).toMatchObject([{ version: '3' }]);
    team.entries[2].code = advice[0].code;
    expect((await team.check(titled)).changes).toEqual([]);
  });

  it('that no document shows is missed too', async () => {
    const team = new Team(save);
    team.entries.push({
      code: "Change.fieldConverted(Book, 'name', { schema: { type: 'string' }, up: String, down: String })",
      blanks: {},
    });
    await team.ship({});
    team.entries[1].code = '';
    expect(brokenBy(await team.check({}))).toMatchObject([
      {
        rule: 'change-lost',
        fix: "Change.fieldConverted(Book, 'name', { schema: { type: 'string' }, up, down })",
      },
    ]);
  });

  it('whose schema is altered is given as it was', async () => {
    const { team } = await teamAfter(book({ name: text, note: optional(text) }, DUNE), {});
    const released = linesOf(team.entries[1]);
    team.entries[1].code = team.entries[1].code.replace("'string'", "'number'");
    expect((await team.check({})).advice.map(linesOf)).toEqual([released]);
  });

  it('may move to a base class', async () => {
    const team = new Team(save);
    const rename = (model) => `Change.fieldRenamed(${model}, { from: 'most', to: 'limit' })`;
    team.entries.push({ code: `${rename('BookQuery')}, ${rename('AuthorQuery')}`, blanks: {} });
    await team.ship({});
    team.entries[1].code = rename('Paging');
    expect((await team.check({})).changes).toEqual([]);
  });
});
