import { BadRequestException, Patch, Query } from '@nestjs/common';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { documentsOf } from '../support/openapi';
import { bootEcho, count, dto, field, object, oneOf, text } from './dtos';
import { bootWith, route } from './routes';

describe.each(ADAPTERS)('on %s', (adapter) => {
  const bootQuery = (type, changes) =>
    bootWith(
      adapter,
      route((query) => query, [], [[Query(), type]]),
      changes,
    );

  it.each([
    ['boolean', 'true', '[true]'],
    ['boolean', 'false', '[false]'],
    ['number', '1.5', '[1.5]'],
    [['string', 'number'], '1', '["1"]'],
    ['number', '%20', ['value must be a number']],
  ])('the text of a query is read as the old type %j: %s', async (type, sent, expected) => {
    const Search = dto('Search', { value: text });
    const api = await bootQuery(Search, [
      Change.fieldConverted(Search, 'value', {
        schema: { type },
        up: (value) => JSON.stringify([value]),
        down: String,
      }),
    ]);
    const { body } = await api.get(`/?value=${sent}`, v('1'));
    expect(body.value ?? body.message).toEqual(expected);
  });

  it('a renamed number of an enum stays text in a query', async () => {
    const Search = dto('Search', { level: oneOf(1, 2) });
    const api = await bootQuery(Search, [
      Change.enumValueRenamed(Search, 'level', { from: 0, to: 1 }),
    ]);
    expect((await api.get('/?level=0', v('1'))).body).toEqual({ level: '1' });
  });

  it('an old PATCH is still asked for the required fields that its version has', async () => {
    const Book = dto('Book', { title: text, pages: count });
    const api = await bootEcho(adapter, Book, [Change.fieldAdded(Book, 'pages')], {
      method: Patch,
    });
    expect((await api.patch('/', {}, v('1'))).body.message).toEqual(['title must be a string']);
  });

  it('an exceptionFactory gets whole errors, in the old names', async () => {
    const Home = dto('Home', { city: text });
    const User = dto('User', { home: object(Home) });
    const exceptionFactory = (errors) => new BadRequestException({ errors });
    const changes = [Change.fieldRenamed(Home, { from: 'town', to: 'city' })];
    const api = await bootEcho(adapter, User, changes, {
      pipe: { exceptionFactory, validationError: { value: true, target: false } },
    });
    const errorsOf = async (home) => (await api.post('/', { home }, v('1'))).body.errors;
    const constraints = { nestedValidation: 'nested property home must be either object or array' };
    expect(await errorsOf(1)).toEqual([{ property: 'home', value: 1, constraints, children: [] }]);
    expect(await errorsOf({ town: 1 })).toMatchObject([
      { property: 'home', value: expect.any(Object), children: [{ property: 'town' }] },
    ]);
  });
});

it.each([
  ['max', { type: 'number', maximum: 5, exclusiveMaximum: true }, { type: 'number' }],
  ['min', { type: 'number', minimum: 1, maximum: 5 }, { type: 'number', maximum: 5 }],
  ['isDivisibleBy', { type: 'number', multipleOf: 5 }, { type: 'number' }],
  ['isInt', { type: 'integer' }, { type: 'number' }],
  ['isEmail', { type: 'string', format: 'email', pattern: '@' }, { type: 'string' }],
  [
    'arrayMaxSize',
    { type: 'array', items: { type: 'string' }, maxItems: 5 },
    { type: 'array', items: { type: 'string' } },
  ],
  [
    'maxLength',
    { type: 'array', items: { type: 'string', maxLength: 9 }, maxItems: 5 },
    { type: 'array', items: { type: 'string' }, maxItems: 5 },
  ],
])('an old document lacks what the tightened rule %s says', async (rule, newest, old) => {
  const Form = dto('Form', { value: field(newest) });
  const api = await bootEcho('express', Form, [
    Change.rulesTightened(Form, 'value', { rules: [rule] }),
  ]);
  expect((await documentsOf(api))[1].components.schemas.Form.properties.value).toEqual(old);
});

it('an old document has no null in a field that became nullable', async () => {
  const Form = dto('Form', {
    plain: field({ type: 'string', nullable: true, default: null, example: null }),
    union: field({ type: 'string', oneOf: [{ maxLength: 5 }, { enum: [null] }] }),
  });
  const changes = ['plain', 'union'].map((name) =>
    Change.fieldNullable(Form, name, { fallback: '' }),
  );
  const api = await bootEcho('express', Form, changes);
  const { plain, union } = (await documentsOf(api))[1].components.schemas.Form.properties;
  expect([plain, union.oneOf]).toEqual([{ type: 'string' }, [{ maxLength: 5 }]]);
});
