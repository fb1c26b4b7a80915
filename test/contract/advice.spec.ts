import { Body, Post, Query } from '@nestjs/common';
import { ApiCreatedResponse, ApiProperty, ApiQuery } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { bootWith, route } from '../changes/routes';
import { v } from '../support/app';
import { useSnapshots } from './snapshots';

const save = useSnapshots();
const text = { type: String };

class OldBook {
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
    { from: OldBook, up: (it) => it, down: (it) => it },
    { name: 'Dune', limit: '5' },
  ],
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
