import { Body, HttpCode, Post, Query } from '@nestjs/common';
import {
  ApiCreatedResponse,
  ApiOkResponse,
  ApiProperty,
  ApiQuery,
  ApiResponse,
} from '@nestjs/swagger';
import { IsEmail, MaxLength } from 'class-validator';
import { Change } from 'nestjs-api-versioning';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import * as fields from '../changes/dtos';
import { bootWith, route } from '../changes/routes';
import { v } from '../support/app';
import { useSnapshots } from './snapshots';

const save = useSnapshots();
const text = { type: String };

class Cover {
  @ApiProperty() name: string;
}

/** An app that stores a book and gives it back, with its one query parameter. */
function release(fields, parameter = 'limit') {
  class Book {}
  for (const [name, options] of Object.entries(fields)) ApiProperty(options)(Book.prototype, name);
  const stored = [];
  const handle = (book, value) => (stored.push({ ...book, [parameter]: value }), book);
  const decorators = [
    Post(),
    ApiCreatedResponse({ type: Book }),
    ApiQuery({ name: parameter, type: String }),
  ];
  return {
    Book,
    stored,
    Route: route(handle, decorators, [
      [Body(), Book],
      [Query(parameter), String],
    ]),
  };
}

// Each row: the new release, what the advice leaves for its reader to fill in, and what is stored for an old call.
it.each([
  ['a rename', [{ title: text }], {}, { title: 'Dune', limit: '5' }],
  [
    'a rename beside another new field',
    [{ heading: text, pages: { type: Number, required: false } }],
    {},
    { heading: 'Dune', limit: '5' },
  ],
  [
    'a new field',
    [{ name: text, format: text }],
    { default: 'paper' },
    { name: 'Dune', format: 'paper', limit: '5' },
  ],
  ['a removed field', [{}], { schema: { type: 'string' }, value: 'Dune' }, { limit: '5' }],
  [
    'a new type',
    [{ name: { type: [String] } }],
    { schema: { type: 'string' }, up: (it) => [it], down: ([it]) => it },
    { name: ['Dune'], limit: '5' },
  ],
  [
    'a field that became nullable',
    [{ name: { ...text, nullable: true } }],
    { fallback: '' },
    { name: 'Dune', limit: '5' },
  ],
  ['a moved field', [{ cover: { type: Cover } }], {}, { cover: { name: 'Dune' }, limit: '5' }],
  ['a renamed parameter', [{ name: text }, 'size'], {}, { name: 'Dune', size: '5' }],
  ['a parameter with an unlike name', [{ name: text }, 'most'], {}, { name: 'Dune', most: '5' }],
])(
  "the first Change that check offers for %s keeps an old client's call",
  async (_, next, blanks, expected) => {
    const contractsOf = ({ app }) => VersionedSwaggerModule.createContracts(app);
    const folder = save([
      ['1', contractsOf(await bootWith('express', release({ name: text }).Route, [])).get('1')],
    ]);
    const breaking = (api) =>
      checkContracts(contractsOf(api), folder).changes.filter(({ level }) => level === 'breaking');
    const { Book, Route, stored } = release(...next);
    const [{ fix }] = breaking(await bootWith('express', Route, []));

    const code = /^Change.*?\}\)/
      .exec(fix)[0]
      .replace('{ default }', '{ default: blanks.default }');
    const scope = { Change, Book, Route, blanks, ...blanks, default: undefined };
    delete scope.default;
    const api = await bootWith('express', Route, [
      new Function(...Object.keys(scope), `return ${code}`)(...Object.values(scope)),
    ]);
    expect(breaking(api)).toEqual([]);
    expect((await api.post('/?limit=5', { name: 'Dune' }, v('1'))).body).toEqual({ name: 'Dune' });
    expect(stored).toEqual([expected]);
  },
);

it('the Changes that check offers for new enum values hide them all from an old client', async () => {
  const status = (values) => release({ status: { enum: values } });
  const folder = save([
    [
      '1',
      VersionedSwaggerModule.createContracts(
        (await bootWith('express', status(['open']).Route, [])).app,
      ).get('1'),
    ],
  ]);
  const found = ({ app }) =>
    checkContracts(VersionedSwaggerModule.createContracts(app), folder).changes.filter(
      ({ fix }) => fix,
    );
  const { Book, Route } = status(['open', 'held', 'lost']);
  const [{ fix }] = found(await bootWith('express', Route, []));
  const changes = new Function(
    'Change',
    'Book',
    'fallback',
    `return [${fix.replaceAll(' and ', ', ')}]`,
  )(Change, Book, 'open');
  const api = await bootWith('express', Route, changes);
  expect([found(api), (await api.post('/', { status: 'open' }, v('1'))).body]).toEqual([
    [],
    { status: 'open' },
  ]);
});

const taking = (own) => {
  const Job = fields.dto('Job', own);
  return {
    Job,
    Route: route(() => '', [Post(), ApiCreatedResponse({ type: String })], [[Body(), Job]]),
  };
};
const giving = (options) => ({ Route: route(() => '', [ApiOkResponse(options)]) });
const Item = fields.dto('Item', { id: fields.count });
const withHeader = (name) =>
  giving({ type: String, headers: { [name]: { schema: { type: 'string' } } } });

it('check names no status of its own where the old one was a range', async () => {
  const contractsOf = async (status) => {
    const Route = route(() => '', [HttpCode(status), ApiResponse({ status, type: Item })]);
    return VersionedSwaggerModule.createContracts((await bootWith('express', Route, [])).app);
  };
  const old = JSON.parse(
    JSON.stringify((await contractsOf(200)).get('1')).replace('"200":', '"2XX":'),
  );
  const { advice } = checkContracts(await contractsOf(302), save([['1', old]]));
  expect(advice[0].code).toMatch(/Change.endpoint/);
  expect(advice[0].code).not.toMatch(/NaN|status: 2XX/);
});

it.each([
  ['fieldRequired', { n: fields.optional(fields.count) }, { n: fields.count }, { default: 1 }],
  [
    'defaultChanged',
    ...['high', 'low'].map((it) => ({ n: fields.more(fields.text, { default: it }) })),
    {},
  ],
  [
    'enumValueRenamed',
    { n: fields.oneOf('new', 'paid') },
    { n: fields.oneOf('draft', 'paid') },
    {},
  ],
  [
    'rulesTightened',
    { n: fields.text },
    { n: fields.more(fields.text, {}, IsEmail()) },
    { schema: { type: 'string' } },
  ],
  [
    'rulesTightened',
    ...[9, 5].map((it) => ({ n: fields.more(fields.text, {}, MaxLength(it)) })),
    { schema: { type: 'string', maxLength: 9 } },
  ],
  [
    'fieldMoved',
    {
      a: fields.object(fields.dto('A', { x: fields.text, y: fields.text })),
      b: fields.object(fields.dto('B', { z: fields.text })),
    },
    {
      a: fields.object(fields.dto('A', { x: fields.text })),
      b: fields.object(fields.dto('B', { z: fields.text, y: fields.text })),
    },
    {},
  ],
  [
    'responseWrapped',
    giving({ type: [Item] }),
    giving({ type: fields.dto('Page', { data: fields.listOf(Item) }) }),
    {},
  ],
  ['headerRenamed', withHeader('X-Request-Id'), withHeader('Request-Id'), {}],
])(
  'check offers Change.%s, which leaves it nothing to find',
  async (kind, before, after, blanks) => {
    const [old, { Job, Route }] = [before, after].map((it) => (it.Route ? it : taking(it)));
    const contractsOf = async (controller, changes) =>
      VersionedSwaggerModule.createContracts(
        (await bootWith('express', controller, changes, fields.strictPipe())).app,
      );
    const folder = save([['1', (await contractsOf(old.Route, [])).get('1')]]);
    const found = async (changes) =>
      checkContracts(await contractsOf(Route, changes), folder).changes.filter(({ fix }) => fix);

    const offered = [...new Set((await found([])).map(({ fix }) => /^Change.*?\}\)/.exec(fix)[0]))];
    expect(offered).toEqual([expect.stringContaining(`Change.${kind}(`)]);
    const code = offered[0].replace(/\b(default|schema) \}/, '$1: blanks.$1 }');
    expect(
      await found([
        new Function('Change', 'Job', 'Route', 'blanks', `return ${code}`)(
          Change,
          Job,
          Route,
          blanks,
        ),
      ]),
    ).toEqual([]);
  },
);
