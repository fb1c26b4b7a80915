import Ajv from 'ajv/dist/2020';
import { diffDocuments } from 'nestjs-api-versioning/contract';
import { echoing, json, object, ref, string, withOperation } from './documents';

const integer = { type: 'integer' };
const breaking = (before, after) =>
  diffDocuments(before, after)
    .changes.filter(({ level }) => level === 'breaking')
    .map(({ rule }) => rule);
const answering = (schema, schemas = {}) =>
  withOperation({ responses: { 200: json(schema) } }, { components: { schemas } });
const taking = (schema, schemas = {}) =>
  withOperation({ requestBody: json(schema) }, { components: { schemas } });
const parameter = (members) =>
  withOperation({ parameters: [{ name: 'a', in: 'query', ...members }] });
const pets = (name) =>
  taking(
    { oneOf: [ref('Dog'), ref(name)], discriminator: { propertyName: 'kind' } },
    { Dog: object({ kind: string, barks: string }), [name]: object({ kind: string }) },
  );
const priced = (price) =>
  answering({
    anyOf: [object({ id: string }, ['id']), object({ id: string, price }, ['id', 'price'])],
  });
const bearer = { type: 'http', scheme: 'bearer' };
const secured = (name) =>
  withOperation(
    { security: [{ [name]: [] }] },
    { components: { securitySchemes: { user: bearer, admin: bearer } } },
  );
const lines = (itemSchema) =>
  withOperation(
    {
      responses: {
        200: { content: { 'application/jsonl': { $ref: '#/components/mediaTypes/Lines' } } },
      },
    },
    { openapi: '3.2.0', components: { mediaTypes: { Lines: { itemSchema } } } },
  );
const family = (lives, mapping = { c: 'Cat', d: 'Dog' }) =>
  answering(ref('Pet'), {
    Pet: { ...object({ kind: string }), discriminator: { propertyName: 'kind', mapping } },
    Cat: { allOf: [ref('Pet'), object({ lives }, ['lives'])] },
    Dog: { allOf: [ref('Pet')], required: ['kind'] },
  });
const closed = (properties) => taking({ ...object(properties), additionalProperties: false });

describe('by the values on the wire', () => {
  it.each([
    [
      'a respelt enum value',
      answering({ enum: ['open', 'held'] }),
      answering({ enum: ['OPEN', 'held'] }),
      ['response-type-changed'],
    ],
    [
      'an enum with no value left',
      answering({ enum: ['a'] }),
      answering({ enum: ['b'] }),
      ['response-type-changed'],
    ],
    [
      'two renames at once',
      answering(object({ first_name: string, last_name: string })),
      answering(object({ firstName: string, lastName: string })),
      ['response-property-renamed', 'response-property-renamed'],
    ],
    [
      'a field that a closed request loses',
      closed({ a: string, note: string }),
      closed({ a: string }),
      ['request-additional-properties-forbidden'],
    ],
    ['another scheme of the same kind', secured('user'), secured('admin'), ['security-tightened']],
    [
      'a schema whose name is a discriminator value',
      pets('Cat'),
      pets('Feline'),
      ['request-type-changed'],
    ],
    [
      'a body that moves from default to 200',
      withOperation({ responses: { default: json(string) } }),
      answering(integer),
      ['response-type-changed'],
    ],
    [
      'a subclass that only a mapping names',
      family(integer),
      family(string),
      ['response-type-changed'],
    ],
    [
      'a value that is mapped to another schema',
      family(integer),
      family(integer, { c: 'Dog', d: 'Dog' }),
      ['response-required-property-removed'],
    ],
    [
      'the items of a stream',
      lines(object({ id: integer })),
      lines(object({ id: string })),
      ['response-type-changed'],
    ],
    [
      'a variant that a smaller one would hide',
      priced(integer),
      priced(string),
      ['response-type-changed'],
    ],
    [
      'int32 on an integer that may exceed it',
      parameter({ schema: integer }),
      parameter({ schema: { ...integer, format: 'int32' } }),
      ['request-format-narrowed'],
    ],
    [
      'text that has to be a number now',
      parameter({ schema: string }),
      parameter({ schema: integer }),
      ['request-type-changed'],
    ],
  ])('%s is breaking', (_, before, after, rules) => expect(breaking(before, after)).toEqual(rules));

  const bounded = { ...integer, minimum: 1, maximum: 1000 };
  it.each([
    [
      'int64 on a bounded integer',
      parameter({ schema: bounded }),
      parameter({ schema: { ...bounded, format: 'int64' } }),
    ],
    ['a number that becomes text', parameter({ schema: integer }), parameter({ schema: string })],
    [
      'numbers that become their texts',
      parameter({ schema: { enum: [1, 2] } }),
      parameter({ schema: { enum: ['1', '2'] } }),
    ],
    [
      'a value that becomes a list',
      parameter({ schema: string }),
      parameter({ schema: { items: string } }),
    ],
    [
      'explode on a scalar',
      parameter({ schema: string }),
      parameter({ schema: string, explode: false }),
    ],
    [
      'one optional field for an unrelated one',
      answering(object({ fax: string })),
      answering(object({ avatarUrl: string })),
    ],
    [
      'the same body under 200 as under default',
      withOperation({ responses: { default: json(string) } }),
      answering(string),
    ],
  ])('%s is not', (_, before, after) => expect(breaking(before, after)).toEqual([]));
});

describe('a constraint is judged by its direction, as a validator confirms:', () => {
  const short = (maxLength) => ({ ...string, maxLength });
  const when = (values, more) => ({ if: object({ a: { enum: values } }, ['a']), ...more });
  // Each row: the wider schema, the narrower, and a value that tells them apart.
  it.each([
    ['not', {}, { not: string }, 'a'],
    ['a wider not', { not: short(1) }, { not: short(5) }, 'abc'],
    ['if', {}, when([1], { then: { required: ['b'] } }), { a: 1 }],
    [
      'a wider if',
      when([1], { then: { required: ['b'] } }),
      when([1, 2], { then: { required: ['b'] } }),
      { a: 2 },
    ],
    [
      'else',
      when([1], { else: { required: ['b'] } }),
      when([1], { else: { required: ['b', 'c'] } }),
      { b: 1 },
    ],
    ['contains', {}, { contains: string }, [1]],
    ['minContains', { contains: string }, { contains: string, minContains: 2 }, ['a']],
    ['dependentRequired', {}, { dependentRequired: { a: ['b'] } }, { a: 1 }],
    ['dependentSchemas', {}, { dependentSchemas: { a: { required: ['b'] } } }, { a: 1 }],
    ['prefixItems', { prefixItems: [short(5)] }, { prefixItems: [short(1)] }, ['abc']],
    ['patternProperties', {}, { patternProperties: { '^x': string } }, { x: 1 }],
    [
      'patternProperties of a closed object',
      { patternProperties: { '^x': string }, additionalProperties: false },
      { additionalProperties: false },
      { x: 'a' },
    ],
    ['propertyNames', { propertyNames: short(5) }, { propertyNames: short(1) }, { abc: 1 }],
    [
      'unevaluatedItems',
      { prefixItems: [string] },
      { prefixItems: [string], unevaluatedItems: false },
      ['a', 'b'],
    ],
  ])('%s', (_, wide, narrow, value) => {
    const ajv = new Ajv({ strict: false });
    expect([ajv.validate(wide, value), ajv.validate(narrow, value)]).toEqual([true, false]);
    expect(breaking(echoing(wide), echoing(narrow))).toEqual(['request-bound-tightened']);
    expect(breaking(echoing(narrow), echoing(wide))).toEqual(['response-bound-loosened']);
  });
});

it('documents that are not ours get no advice', () => {
  const [before, after] = ['name', 'title'].map((it) =>
    answering(ref('Book'), { Book: object({ [it]: string }) }),
  );
  expect(diffDocuments(before, after).changes.map(({ rule, fix }) => [rule, fix])).toEqual([
    ['response-property-renamed', undefined],
  ]);
});
