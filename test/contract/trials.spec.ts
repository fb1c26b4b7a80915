import { BadRequestException, Controller, Get } from '@nestjs/common';
import { ApiOkResponse, ApiProperty, OmitType } from '@nestjs/swagger';
import { Transform, Type } from 'class-transformer';
import * as rules from 'class-validator';
import { Change } from 'nestjs-api-versioning';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { z } from 'zod';
import { boot } from '../support/app';
import { codeBlocks } from '../support/markdown';
import { runSnippet } from '../support/snippets';
import { useSnapshots } from './snapshots';

const save = useSnapshots();

const versionsWith = (lists) => [
  '1',
  ...lists.map((changes, index) => ({ version: String(index + 2), changes: [changes].flat() })),
];

/** What `check` finds in an app whose versions, from 2 on, have these changes. */
async function findingsOf(lists, controllers = []) {
  const { app } = await boot('express', controllers, { versions: versionsWith(lists) });
  const contracts = VersionedSwaggerModule.createContracts(app);
  return checkContracts(contracts, save(contracts)).changes;
}

const warningsOf = async (...lists) =>
  (await findingsOf(lists)).map(({ rule, message }) => `${rule} ${message}`);

/** A class from each field's options for `@ApiProperty`, which its other decorators may follow. */
function classWith(fields, name = 'Book') {
  const type = Object.defineProperty(class {}, 'name', { value: name });
  for (const [key, declared] of Object.entries(fields)) {
    const [options, ...decorators] = [declared].flat();
    for (const decorate of [ApiProperty(options), ...decorators]) decorate(type.prototype, key);
  }
  return type;
}

// Each kind of field, as a class declares it and as zod does.
const FIELDS = {
  text: [{ type: String }, z.string()],
  filled: [[{ type: String }, rules.IsNotEmpty()], z.string().min(1)],
  email: [[{ type: String }, rules.IsEmail()], z.email()],
  code: [[{ type: String }, rules.Matches(/^[A-Z]{2}$/)], z.string().regex(/^[A-Z]{2}$/)],
  count: [[{ type: Number }, rules.IsInt(), rules.Min(0)], z.int().min(0)],
  number: [{ type: Number }, z.number()],
  percent: [[{ type: Number }, rules.Min(0), rules.Max(100)], z.number().min(0).max(100)],
  flag: [{ type: Boolean }, z.boolean()],
  moment: [[{ type: Date }, Type(() => Date), rules.IsDate()], z.iso.datetime()],
  date: [{ type: Date }, z.date()],
  state: [{ enum: ['open', 'held', 'done'] }, z.enum(['open', 'held', 'done'])],
  texts: [{ type: [String] }, z.array(z.string())],
  optional: [[{ type: String, required: false }, rules.IsOptional()], z.string().optional()],
  nullable: [{ type: String, nullable: true }, z.string().nullable()],
  anything: [{ type: Object }, z.unknown()],
  parsed: [
    [{ type: [String] }, Transform(({ value }) => value.split(',')), rules.IsArray()],
    z.string().transform((text) => text.split(',')),
  ],
};
const declared = (kinds, column) =>
  Object.fromEntries(
    Object.entries(kinds).map(([key, kind]) => [key, FIELDS[kind]?.[column] ?? kind]),
  );

const NUMBER = { type: 'number' };
const TEXT = { type: 'string' };
const toCents = (amount) => Math.round(amount * 100);
const fromCents = (cents) => cents / 100;
const split = ({ name, ...user }) => {
  const [first, ...rest] = name.split(' ');
  return { ...user, first, last: rest.join(' ') };
};
const join = ({ first, last, ...user }) => ({ ...user, name: `${first} ${last}` });

describe.each([
  ['classes', (kinds, name) => classWith(declared(kinds, 0), name), (type) => ({ type })],
  [
    'zod',
    (kinds, name = 'Book') => z.object(declared(kinds, 1)).meta({ id: name }),
    (schema) => schema,
  ],
])('with %s', (_, model, nested) => {
  const converted = (kind, schema, up, down) =>
    Change.fieldConverted(model({ field: kind }), 'field', { schema, up, down });
  const removed = (kinds, schema, value, more = {}) =>
    Change.fieldRemoved(model(kinds), 'old', { schema, value, ...more });
  const reshaped = (
    up,
    down,
    older = { name: 'text' },
    newer = { first: 'text', last: 'text' },
  ) => {
    const shared = { email: 'email', note: 'optional', born: 'nullable' };
    const from = model({ ...older, ...shared }, 'Old');
    return Change.modelReshaped(model({ ...newer, ...shared }), { from, up, down });
  };
  const author = () => nested(model({ name: 'text' }, 'Author'));
  const refuse = () => {
    throw new BadRequestException();
  };

  // prettier-ignore
  it.each([
    ['dollars and cents', () => converted('count', NUMBER, toCents, fromCents)],
    ['an amount as text', () => converted('count', TEXT, (text) => toCents(Number(text)), (cents) => (cents / 100).toFixed(2))],
    ['a ratio and a percentage', () => converted('percent', NUMBER, (ratio) => ratio * 100, fromCents)],
    ['minutes and seconds', () => converted('count', NUMBER, (minutes) => minutes * 60, (seconds) => Math.round(seconds / 60))],
    ['a coarser unit', () => converted('count', NUMBER, (ms) => Math.round(ms / 1000), (seconds) => seconds * 1000)],
    ['degrees', () => converted('number', NUMBER, (f) => ((f - 32) * 5) / 9, (c) => (c * 9) / 5 + 32)],
    ['a timestamp and a date', () => converted('moment', NUMBER, (seconds) => new Date(seconds * 1000), (text) => Math.floor(Date.parse(text) / 1000))],
    ['a date and a timestamp', () => converted('count', TEXT, (text) => Date.parse(text), (ms) => new Date(ms).toISOString())],
    ['a day and a moment', () => converted('moment', { ...TEXT, format: 'date' }, (day) => `${day}T00:00:00Z`, (text) => text.slice(0, 10))],
    ['a colour', () => converted('count', TEXT, (hex) => parseInt(hex.slice(1), 16), (rgb) => `#${rgb.toString(16).padStart(6, '0')}`)],
    ['a look-up by text', () => converted('code', TEXT, (name) => ({ Peru: 'PE' })[name], (code) => ({ PE: 'Peru' })[code])],
    ['text that is parsed', () => converted('texts', TEXT, (text) => /(\w+):(\w+)/.exec(text).slice(1), (parts) => parts.join(':'))],
    ['a flag and an enum', () => converted('state', { type: 'boolean' }, (done) => (done ? 'done' : 'open'), (state) => state === 'done')],
    ['a deliberate refusal', () => converted('flag', { enum: ['y', 'n', '?'] }, (old) => (old === '?' ? refuse() : old === 'y'), (flag) => (flag ? 'y' : 'n'))],
    ['a name that is split', () => reshaped(split, join)],
    ['a name whose parts must be filled', () => reshaped(split, join, { name: 'filled' }, { first: 'filled', last: 'filled' })],
    ['names that are joined', () => reshaped(join, split, { first: 'text', last: 'text' }, { name: 'text' })],
    ['a path that is split', () => reshaped(({ name, ...rest }) => ({ ...rest, first: name.split('/')[0], last: name.split('/')[1] }), ({ first, last, ...rest }) => ({ ...rest, name: `${first}/${last}` }))],
    ['a copy by structuredClone', () => reshaped((old) => split(structuredClone(old)), join)],
    ['a query, whose down is never needed', () => reshaped(split, (query) => query)],
    ['a pattern of another dialect', () => converted('text', { ...TEXT, pattern: '(?i)a' }, String, String)],
    ['a look-up of an optional field', () => reshaped(({ land, ...rest }) => ({ ...rest, code: { Peru: 'PE' }[land] }), ({ code, ...rest }) => ({ ...rest, land: { PE: 'Peru' }[code] }), { land: 'optional' }, { code: 'optional' })],
    ['a range and its length', () => reshaped(({ start, end, ...rest }) => ({ ...rest, start, length: end - start }), ({ start, length, ...rest }) => ({ ...rest, start, end: start + length }), { start: 'count', end: 'count' }, { start: 'count', length: 'count' })],
    ['a computed flag', () => removed({ stock: 'count' }, { type: 'boolean' }, (book) => book.stock > 0)],
    ['a guarded optional field', () => removed({ note: 'optional' }, NUMBER, (book) => book.note?.length ?? 0)],
    ['an optional field that is handed on', () => removed({ note: 'optional' }, TEXT, (book) => book.note)],
    ['a field that its state promises', () => removed({ state: 'state', at: 'nullable' }, TEXT, (book) => (book.state === 'done' ? book.at.trim() : ''))],
    ['a date, which is text', () => removed({ at: 'date' }, TEXT, (book) => book.at.slice(0, 4))],
    ['a field of no type', () => removed({ data: 'anything' }, TEXT, (book) => book.data.tags.join())],
    ['a transformed field', () => removed({ tags: 'parsed' }, TEXT, (book) => book.tags.join())],
    ['a nested field', () => removed({ author: author() }, TEXT, (book) => book.author.name)],
    ['one value and a list', () => removed({ all: 'texts' }, { ...TEXT, nullable: true }, (book) => book.all[0] ?? null, { up: (one, book) => ({ all: [one, ...(book.all ?? [])] }) })],
    ['an up that sets only sometimes', () => removed({ state: 'state' }, { type: 'boolean' }, (book) => book.state === 'open', { up: (isOpen) => (isOpen ? { state: 'open' } : undefined) })],
    ['a load', () => removed({ id: 'count' }, TEXT, undefined, { load: () => [].missing() })],
    ['defaults that fit', () => [Change.fieldAdded(model({ a: 'moment' }), 'a', { default: new Date(0) }), Change.fieldAdded(model({ a: 'nullable' }, 'B'), 'a', { default: null }), Change.fieldAdded(model({ a: 'texts' }, 'C'), 'a', { default: [] })]],
  ])('is silent about %s', async (_, changes) => {
    expect(await warningsOf(changes())).toEqual([]);
  });

  // prettier-ignore
  it.each([
    ['a down with another factor', () => converted('count', NUMBER, toCents, (cents) => cents / 10), /^change-not-undone .* 17 becomes 1700, and comes back as 170\.$/],
    ['that, with a minimum of 0', () => converted('count', { ...NUMBER, minimum: 0 }, toCents, (cents) => cents / 10), /^change-not-undone/],
    ['that, by its example', () => converted('count', { ...NUMBER, example: 9.5 }, toCents, (cents) => cents / 10), /9\.5 becomes 950, and comes back as 95\.$/],
    ['a down that drops the cents', () => converted('count', NUMBER, toCents, (cents) => Math.floor(cents / 100)), /19\.99 becomes 1999, and comes back as 19\.$/],
    ['an up that does not round', () => converted('count', NUMBER, (amount) => amount * 100, fromCents), /"up" gives 1998\.9+8 for 19\.99, but the value must be an integer/],
    ['seconds that are read as milliseconds', () => converted('count', { ...TEXT, format: 'date-time' }, (text) => Date.parse(text) / 1000, (seconds) => new Date(seconds)), /^change-not-undone .*comes back as "1970/],
    ['a down of another type', () => converted('count', NUMBER, toCents, (cents) => (cents / 100).toFixed(2)), /"down" gives "17.00" for 1700, but the value must be a number/],
    ['an up with no return', () => converted('count', NUMBER, (amount) => { toCents(amount); }, fromCents), /"up" gives nothing for 17/],
    ['a down with no return', () => converted('count', NUMBER, toCents, function (cents) { fromCents(cents); }), /"down" gives nothing for 1700/],
    ['functions that are swapped', () => converted('count', NUMBER, fromCents, toCents), /"up" gives 0.17 for 17, but the value must be an integer/],
    ['an up past the new bounds', () => converted('percent', { ...NUMBER, minimum: 1, maximum: 5 }, (stars) => stars * 25, (score) => score / 25), /"up" gives 125 for 5, but the value must be at most 100/],
    ['an up that breaks a rule', () => converted('email', { ...TEXT, example: 'ada' }, (user) => `${user}@`, (email) => email.split('@')[0]), /"up" gives "ada@" for "ada", but the value/],
    ['an enum value that down forgets', () => converted('state', { enum: [1, 2] }, (old) => ['open', 'done'][old - 1], (state) => ({ open: 1, done: 2 })[state]), /"down" gives nothing for "held"/],
    ['a date that is taken for an object', () => converted('moment', NUMBER, (ms) => new Date(ms), (date) => date.getTime()), /^change-throws .*"down" throws for "1970.*getTime is not a function/],
    ['an async function', () => converted('count', NUMBER, toCents, async (cents) => cents / 100), /^change-throws .*must be synchronous/],
    ['a split that loses a word', () => reshaped(({ name, ...user }) => ({ ...user, first: name.split(' ')[0], last: name.split(' ')[1] }), join), /^change-not-undone .*comes back as {"name":"Ursula Le"}/],
    ['a join in the wrong order', () => reshaped(split, ({ first, last, ...user }) => ({ ...user, name: `${last} ${first}` })), /^change-not-undone/],
    ['a down that drops a required field', () => reshaped(split, ({ first, last }) => ({ name: `${first} ${last}` })), /"email" is required/],
    ['a down that drops an optional field', () => reshaped(split, (user) => ({ ...join(user), note: undefined })), /^change-not-undone/],
    ['an up that drops an optional field', () => reshaped(({ name, email, born }) => split({ name, email, born }), join), /^change-not-undone/],
    ['two numbers that are swapped', () => reshaped(({ w, h, ...rest }) => ({ ...rest, x: w, y: h }), ({ x, y, ...rest }) => ({ ...rest, w: y, h: x }), { w: 'number', h: 'number' }, { x: 'number', y: 'number' }), /^change-not-undone/],
    ['a down that leaks the new fields', () => reshaped(split, (user) => ({ ...user, ...join(user) })), /"first" is no field/],
    ['an up with a mistyped key', () => reshaped((old) => ({ ...split(old), lats: old.name.trim() }), join), /"lats" is no field/],
    ['an up that reads a later name', () => reshaped((old) => ({ ...split(old), first: old.first }), join), /"up" reads "first", which its version lacks/],
    ['a nested key that is not there', () => removed({ author: author() }, TEXT, (book) => book.author.nick), /"value" reads "nick", which its version lacks. That has: name\.$/],
    ['an optional field that is counted on', () => removed({ note: 'optional' }, NUMBER, (book) => book.note.length), /^change-throws .*with no note/],
    ['a null that is counted out', () => removed({ note: 'nullable' }, TEXT, (book) => book.note), /gives null for {"note":null}, but the value must not be null/],
    ['a value outside its enum', () => removed({ stock: 'count' }, { enum: ['in', 'out'] }, (book) => (book.stock > 0 ? 'in' : 'sold')), /"value" gives "sold" for {"stock":0}/],
    ['a value of another type', () => removed({ stock: 'count' }, { type: 'boolean' }, (book) => book.stock), /must be a boolean/],
    ['a constant value', () => removed({ id: 'count' }, NUMBER, 'none'), /"value" is "none", but the value must be a number/],
    ['an up that sets no field', () => removed({ all: 'texts' }, TEXT, undefined, { up: (one) => ({ al: [one] }) }), /"al" is no field/],
    ['an up that reads no field', () => removed({ all: 'texts' }, TEXT, undefined, { up: (one, book) => ({ all: [one, book.al] }) }), /"up" reads "al"/],
    ['a value that does not undo up', () => removed({ shown: 'flag' }, { type: 'boolean' }, (book) => book.shown, { up: (hidden) => ({ shown: !hidden }) }), /"value" does not undo "up"/],
    ['the default of a new field', () => Change.fieldAdded(model({ a: 'state' }), 'a', { default: 'opne' }), /"default" is "opne", but the value must be one of/],
    ['a default that breaks a rule', () => Change.fieldRequired(model({ a: 'email' }), 'a', { default: '' }), /^change-result-invalid Change.fieldRequired\(Book, 'a'\): "default" is ""/],
    ['a default with a nested fault', () => Change.fieldAdded(model({ a: author() }), 'a', { default: {} }), /"name" is required/],
    ['an old default', () => Change.defaultChanged(model({ a: 'percent' }), 'a', { from: 200 }), /"from" is 200, but the value must be at most 100/],
    ['a constant fallback', () => Change.fieldNullable(model({ a: 'nullable' }), 'a', { fallback: 0 }), /"fallback" is 0, but the value must be a string/],
    ['a fallback that reads no field', () => Change.fieldNullable(model({ a: 'nullable' }), 'a', { fallback: (book) => book.b }), /"fallback" reads "b"/],
  ])('warns of %s', async (_, changes, warning) => {
    expect(await warningsOf(changes())).toEqual([expect.stringMatching(warning)]);
  });

  it("holds a function to its own version's names", async () => {
    const Book = model({ stock: 'count' });
    const inStock = (value) =>
      Change.fieldRemoved(Book, 'inStock', { schema: { type: 'boolean' }, value });
    const rename = Change.fieldRenamed(Book, { from: 'copies', to: 'stock' });
    expect(await findingsOf([inStock((book) => book.copies > 0), rename])).toEqual([]);
    expect(await findingsOf([inStock((book) => book.stock > 0), rename])).toMatchObject([
      {
        version: '2',
        level: 'warning',
        rule: 'change-reads-unknown-field',
        message: `Change.fieldRemoved(Book, 'inStock'): "value" reads "stock", which its version lacks. That has: copies.`,
      },
    ]);
  });

  it("holds a constant to its own version's values and rules", async () => {
    const Book = model({ state: 'state', email: 'email', price: 'count' });
    const added = (state) => [
      Change.fieldAdded(Book, 'state', { default: state }),
      Change.fieldAdded(Book, 'email', { default: 'none' }),
      Change.fieldAdded(Book, 'price', { default: 9.5 }),
    ];
    const later = [
      Change.enumValueRenamed(Book, 'state', { from: 'new', to: 'open' }),
      Change.rulesTightened(Book, 'email', { rules: ['isEmail'] }),
      Change.fieldConverted(Book, 'price', { schema: NUMBER, up: toCents, down: fromCents }),
    ];
    expect(await warningsOf(added('new'), later)).toEqual([]);
    expect(await warningsOf(added('open'), later)).toEqual([expect.stringContaining('"open"')]);
  });
});

it('tries a reshaping whose classes have moved on since', async () => {
  const User = classWith(declared({ first: 'text', last: 'text', mail: 'email' }, 0));
  class Old extends OmitType(User, ['first', 'last']) {
    @ApiProperty() name: string;
  }
  const rename = Change.fieldRenamed(User, { from: 'email', to: 'mail' });
  const reshaped = (down) => Change.modelReshaped(User, { from: Old, up: split, down });
  expect(await warningsOf(reshaped(join), rename)).toEqual([]);
  const readingMail = reshaped((user) => ({ ...join(user), email: user.mail }));
  expect(await warningsOf(readingMail, rename)).toEqual([expect.stringContaining('reads "mail"')]);
});

it("tries an endpoint's response, unless it has providers", async () => {
  const Book = classWith({ title: { type: String } });
  @Controller()
  class Books {
    @Get() @ApiOkResponse({ type: Book }) one() {}
  }
  const rename = Change.fieldRenamed(Book, { from: 'name', to: 'title' });
  const found = (response, inject = undefined) =>
    findingsOf([Change.endpoint(Books, 'one', { response, inject }), rename], [Books]);
  expect(await found(({ body }) => ({ body: body.name }))).toEqual([]);
  expect(await found(({ body }) => ({ body: body.data.name }))).toEqual([]);
  expect(await found(({ body }) => ({ body: body.title }), [])).toEqual([]);
  expect(await found(({ body }) => ({ body: body.title }))).toMatchObject([
    { message: expect.stringContaining(`endpoint(Books, 'one'): "response" reads "title"`) },
  ]);
});

it("holds the old shape of errors to its schema, as far as Nest's own errors tell", async () => {
  const schema = { type: 'object', properties: { error: TEXT } };
  const errors = (read) =>
    Change.errors({ schema, down: ({ body }) => ({ body: { error: read(body) } }) });
  expect(await warningsOf(errors((body) => body.message))).toEqual([]);
  expect(await warningsOf(errors((body) => body.details.length))).toEqual([]);
  expect(await warningsOf(errors((body) => body.statusCode))).toEqual([
    expect.stringContaining('"error" must be a string'),
  ]);
});

it('calls no function at start-up or for the documents, and finds the same each time', async () => {
  const down = jest.fn((cents) => cents / 10);
  const Book = classWith({ price: { type: Number } });
  const change = Change.fieldConverted(Book, 'price', { schema: NUMBER, up: toCents, down });
  const { app } = await boot('express', [], { versions: versionsWith([change]) });
  const contracts = VersionedSwaggerModule.createContracts(app);
  const folder = save(contracts);
  expect(down).not.toHaveBeenCalled();
  const first = checkContracts(contracts, folder);
  expect(first.changes).toHaveLength(1);
  expect(checkContracts(contracts, folder)).toEqual(first);
});

it("takes a text's example for its form", async () => {
  const Book = classWith({ day: [{ type: String, example: '2024-02-29' }, rules.IsDateString()] });
  const schema = { ...TEXT, pattern: '^\\d+/\\d+/\\d+$' };
  const up = (day) => day.split('/').reverse().join('-');
  const converted = (down) => Change.fieldConverted(Book, 'day', { schema, up, down });
  expect(await warningsOf(converted((day) => day.split('-').reverse().join('/')))).toEqual([]);
  expect(await warningsOf(converted((day) => day.replaceAll('-', '/')))).toEqual([
    expect.stringContaining('"up" gives "29-02-2024" for "2024/02/29"'),
  ]);
});

it('is silent about models that hold themselves', async () => {
  const Tree = classWith({ first: { type: String }, last: { type: String } }, 'Tree');
  const Old = classWith({ name: { type: String } }, 'Old');
  ApiProperty({ type: () => Tree })(Tree.prototype, 'next');
  ApiProperty({ type: () => Tree })(Old.prototype, 'parent');
  const change = Change.modelReshaped(Tree, {
    from: Old,
    up: ({ parent, ...old }) => ({ ...split(old), next: parent }),
    down: ({ next, ...tree }) => ({ ...join(tree), parent: next }),
  });
  expect(await warningsOf(change)).toEqual([]);
});

describe('the manual', () => {
  const models = (page) => {
    const of = (kinds, name) => classWith(declared(kinds, 0), name);
    return {
      Book: of({ stock: 'count', price: 'count', format: { enum: ['paper', 'ebook'] } }),
      Issue: of({ assignees: 'texts' }, 'Issue'),
      Job: of({ retries: 'count', startedAt: 'nullable', priority: 'text' }, 'Job'),
      User:
        page === 'schemas'
          ? z.object(declared({ first: 'filled', last: 'text', email: 'email' }, 1))
          : of({ firstName: 'filled', lastName: 'text', email: 'email' }, 'User'),
    };
  };

  /** The changes that an example makes. */
  function changesIn(page, marker) {
    const changes = [];
    const noting = Object.entries(Change).map(([kind, make]) => [
      kind,
      (...given) => changes.push(make(...given)),
    ]);
    runSnippet(`docs/${page}.md`, marker, {
      ...models(page),
      z,
      Change: Object.fromEntries(noting),
    });
    return changes;
  }

  it.each([
    ['changes', `Change.fieldAdded(Book, 'format'`],
    ['changes', 'value: (book) =>'],
    ['changes', 'Change.fieldRemoved(Issue'],
    ['changes', 'Change.modelReshaped('],
    ['changes', 'Change.fieldConverted('],
    ['changes', 'Change.fieldRequired('],
    ['changes', 'Change.fieldNullable('],
    ['changes', 'Change.defaultChanged('],
    ['changes', 'Change.errors('],
    ['schemas', 'Change.modelReshaped('],
  ])('gets no warning in %s.md for %s', async (page, marker) => {
    const changes = changesIn(page, marker);
    expect(changes).not.toEqual([]);
    expect(await warningsOf(changes)).toEqual([]);
  });

  it('shows the warning that its wrong example gets', async () => {
    const [{ message }] = await findingsOf([changesIn('contracts', 'cents / 10')]);
    expect(codeBlocks('docs/contracts.md', 'text').join()).toContain(message);
  });
});
