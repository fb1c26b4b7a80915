import { toJsonSchema } from '@valibot/to-json-schema';
import Ajv from 'ajv';
import { type } from 'arktype';
import fc from 'fast-check';
import { checkContracts, diffDocuments } from 'nestjs-api-versioning/contract';
import * as valibot from 'valibot';
import { z } from 'zod';
import { echoing, json, object, ref, string, withOperation } from './documents';
import { useSnapshots } from './snapshots';

const save = useSnapshots();
const integer = { type: 'integer' };
const unsafe = (changes) =>
  changes.filter(({ level }) => level !== 'safe').map(({ level, rule }) => `${level} ${rule}`);
const changesOf = (before, after) => diffDocuments(echoing(before), echoing(after)).changes;
const verdict = (before, after) => unsafe(changesOf(before, after));
const formatted = (format, more = {}) => ({ ...string, format, ...more });
const zod = (schema) => z.toJSONSchema(schema);
const whole = (properties) => object(properties, Object.keys(properties));
const query = (schemas, more = {}) =>
  withOperation({
    parameters: Object.entries(schemas).map(([name, schema]) => ({
      name,
      in: 'query',
      schema,
      ...more,
    })),
  });

describe('what a schema library adds by itself', () => {
  const numbers = { type: 'object', additionalProperties: { type: 'number' } };
  it.each([
    ...Object.entries({
      email: z.email(),
      uuid: z.uuid(),
      date: z.iso.date(),
      'date-time': z.iso.datetime({ offset: true }),
      duration: z.iso.duration(),
      hostname: z.hostname(),
      ipv4: z.ipv4(),
      cuid: z.cuid(),
    }).map(([format, schema]) => [`zod's pattern for ${format}`, formatted(format), zod(schema)]),
    ["ArkType's pattern for email", formatted('email'), type('string.email').toJsonSchema()],
    ["ArkType's pattern for uuid", formatted('uuid'), type('string.uuid').toJsonSchema()],
    ['the bounds of a safe integer', integer, zod(z.int())],
    ["those beside the app's own", { ...integer, minimum: 1 }, zod(z.int().positive())],
    ['the bounds of an int32', { ...integer, format: 'int32' }, zod(z.int32())],
    ['the bounds of a double', { type: 'number' }, zod(z.float64())],
    ['a name for a pattern', { ...string, pattern: '^a.*' }, zod(z.string().startsWith('a'))],
    ["the type of a record's keys", numbers, zod(z.record(z.string(), z.number()))],
    [
      'the same by Valibot',
      numbers,
      toJsonSchema(valibot.record(valibot.string(), valibot.number())),
    ],
    ['both booleans', { type: 'boolean' }, zod(z.literal([true, false]))],
    ['a variant for undefined', string, { anyOf: [{ not: {} }, string] }],
    ['an empty pattern', string, zod(z.string().regex(new RegExp('')))],
  ])('%s is no change', (_, plain, written) =>
    expect([...changesOf(plain, written), ...changesOf(written, plain)]).toEqual([]),
  );

  it.each([
    ['UUIDs of one version', formatted('uuid'), zod(z.uuidv4()), 'pattern-changed'],
    ['times without an offset', formatted('date-time'), zod(z.iso.datetime()), 'pattern-changed'],
    [
      'safe integers in an int64',
      { ...integer, format: 'int64', minimum: 0 },
      { ...zod(z.int().min(0)), format: 'int64' },
      'schema-not-comparable',
    ],
  ])('a request that takes only %s gives a warning', (_, before, after, rule) =>
    expect(verdict(before, after)).toEqual([`warning request-${rule}`]),
  );

  it.each([
    [
      "the app's own pattern for a format",
      formatted('email'),
      zod(z.email({ pattern: /@a\.com$/ })),
      'pattern-added',
    ],
    ["one beside zod's", zod(z.email()), zod(z.email().regex(/^(?!admin@)/)), 'pattern-added'],
    [
      "zod's pattern of another format",
      formatted('email'),
      formatted('email', { pattern: zod(z.uuid()).pattern }),
      'pattern-added',
    ],
    [
      'a bound just inside the safe ones',
      integer,
      zod(z.int().max(2 ** 53 - 2)),
      'bound-tightened',
    ],
    [
      'a safe bound on any number',
      { type: 'number' },
      zod(z.number().max(2 ** 53 - 1)),
      'bound-tightened',
    ],
    ['a rule for keys', numbers, zod(z.record(z.string().max(2), z.number())), 'bound-tightened'],
    ...['', '.*', '^.+$'].map((pattern) => [
      `a pattern in place of "${pattern}"`,
      { ...string, pattern },
      { ...string, pattern: '^a' },
      'pattern-added',
    ]),
  ])('excuses not %s', (_, before, after, rule) =>
    expect(verdict(before, after)).toContain(`breaking request-${rule}`),
  );
});

describe('a union of objects and an object with a union', () => {
  const number = { type: 'number' };
  const tagged = (kind) => whole({ kind, id: string });
  it.each([
    [
      'of types',
      [string, number].map((a) => whole({ a })),
      whole({ a: { anyOf: [number, string] } }),
    ],
    [
      'of tags',
      ['a', 'b', 'c'].map((tag) => tagged({ const: tag })),
      tagged({ enum: ['a', 'b', 'c'] }),
    ],
    [
      'of groups of tags',
      [{ enum: ['a', 'b'] }, { const: 'c' }].map(tagged),
      tagged({ enum: ['a', 'b', 'c'] }),
    ],
    [
      'of booleans',
      [true, false].map((tag) => tagged({ const: tag })),
      tagged({ type: 'boolean' }),
    ],
    ['with null', [string, { type: 'null' }].map(tagged), tagged({ type: ['string', 'null'] })],
    [
      'further down',
      [string, number].map((b) => whole({ a: whole({ b }) })),
      whole({ a: whole({ b: { type: ['string', 'number'] } }) }),
    ],
  ])('%s break nothing, either way', (_, variants, merged) =>
    expect([
      ...verdict({ oneOf: variants }, merged),
      ...verdict(merged, { oneOf: variants }),
    ]).toEqual([]),
  );

  it('break nothing with a discriminator', () => {
    const schemas = { A: tagged({ const: 'a' }), B: tagged({ const: 'b' }) };
    const union = echoing(
      { oneOf: [ref('A'), ref('B')], discriminator: { propertyName: 'kind' } },
      schemas,
    );
    const merged = echoing(tagged({ enum: ['a', 'b'] }));
    expect(
      unsafe([...diffDocuments(union, merged).changes, ...diffDocuments(merged, union).changes]),
    ).toEqual([]);
  });

  it('break a response that may now mix the values of two variants', () => {
    const either = { anyOf: [string, number] };
    const union = { anyOf: [string, number].map((a) => whole({ a, b: a })) };
    expect(verdict(union, whole({ a: either, b: either }))).toEqual([
      'breaking response-variant-added',
    ]);
  });

  it('are breaking whenever a validator refuses what it took', () => {
    const leaf = fc.constantFrom(
      string,
      number,
      { type: 'boolean' },
      { const: true },
      { const: 'a' },
      { enum: ['a', 'b'] },
      { type: 'null' },
      { type: ['string', 'null'] },
      { anyOf: [string, number] },
    );
    const union = fc
      .array(fc.record({ a: leaf, b: leaf }).map(whole), { minLength: 1, maxLength: 3 })
      .map((anyOf) => ({ anyOf }));
    const values = ['a', 'b', 'c', 1, true, false, null];
    const samples = values.flatMap((a) => values.map((b) => ({ a, b })));
    const ajv = new Ajv({ strict: false });
    fc.assert(
      fc.property(union, union, (before, after) => {
        fc.pre(
          samples.some((sample) => ajv.validate(before, sample) && !ajv.validate(after, sample)),
        );
        expect(verdict(before, after).join()).toMatch('breaking request');
        expect(verdict(after, before).join()).toMatch('response');
      }),
      { seed: 20261220, numRuns: 200 },
    );
  });
});

it('a value that gives way to another breaks a response, and a request by its own rule', () =>
  expect(verdict({ enum: ['pending', 'paid'] }, { enum: ['awaiting_payment', 'paid'] })).toEqual([
    'breaking request-enum-value-removed',
    'breaking response-type-changed',
  ]));

describe('optional members that are renamed at once', () => {
  const paging = { page: integer, limit: integer };
  const renamed = { pageNumber: integer, pageSize: integer };
  it.each([
    ['to names that are alike', paging, renamed],
    ['to unrelated names', { from: string, to: string }, { start: string, end: string }],
  ])('%s break a query', (_, before, after) =>
    expect(unsafe(diffDocuments(query(before), query(after)).changes)).toEqual(
      Array(2).fill('breaking request-parameter-replaced'),
    ),
  );

  it('break a body, and name what may have replaced them', () => {
    const changes = changesOf(object(paging), object(renamed));
    expect(unsafe(changes)).toEqual(
      ['request', 'request', 'response', 'response'].map(
        (flow) => `breaking ${flow}-property-replaced`,
      ),
    );
    expect(changes[0].message).toBe(
      'The field "page" is gone, and "pageNumber" or "pageSize" may have taken its place.',
    );
  });

  it('are told from a removal beside a parameter of another type, and keep a level that is set', () => {
    const rules = { 'request-optional-parameter-removed': 'safe' };
    expect(unsafe(diffDocuments(query(paging), query(renamed), { rules }).changes)).toEqual([]);
    expect(unsafe(diffDocuments(query({ fax: string }), query({ year: integer })).changes)).toEqual(
      ['warning request-optional-parameter-removed'],
    );
  });
});

describe('within a version, a default', () => {
  const checked = (before, after) =>
    unsafe(checkContracts(new Map([['1', after]]), save([['1', before]])).changes);
  const limit = (value, schema = integer) => query({ limit: { ...schema, default: value } });
  const body = (value) => withOperation({ requestBody: json(object({ a: { default: value } })) });
  it.each([
    ['of a query changes', limit(20), limit(50), ['breaking request-default-changed']],
    ['is gone', limit(20), limit(undefined), ['breaking request-default-changed']],
    ['changes with its type', limit(20), limit('50', string), ['breaking request-default-changed']],
    ['of a body changes', body('a'), body('b'), ['breaking request-default-changed']],
    [
      'is another fixed day',
      body('2026-01-01T00:00:00.000Z'),
      body('2027-01-01T00:00:00.000Z'),
      ['breaking request-default-changed'],
    ],
    [
      'is the time of the start',
      body('2026-01-01T10:00:01.123Z'),
      body('2026-01-02T09:30:00.456Z'),
      ['warning request-schema-not-comparable'],
    ],
    ['is written as text', limit(20), limit('20'), []],
    ['is newly stated', limit(undefined), limit(20), []],
  ])('that %s', (_, before, after, expected) => expect(checked(before, after)).toEqual(expected));
});

it('the advice knows the old default of a parameter that has become text', () => {
  const ours = (schema) => ({ ...query({ limit: schema }), 'x-api-versioning': { version: '1' } });
  const { changes } = diffDocuments(
    ours({ ...integer, default: 20 }),
    ours({ ...string, default: '50' }),
  );
  expect(changes.map(({ rule }) => rule)).toEqual([
    'request-type-widened',
    'request-default-changed',
  ]);
  expect(changes[1].fix).toMatch('Change.');
});

describe('a keyword of the wrong type', () => {
  it.each([
    [{ maximum: '100' }, '"maximum": "100", which has to be a number'],
    [{ maxLength: 'ten' }, '"maxLength": "ten", which has to be a number'],
    [{ exclusiveMinimum: '0' }, '"exclusiveMinimum": "0", which has to be a number or a boolean'],
    [{ enum: 'a,b' }, '"enum": "a,b", which has to be a list'],
    [{ required: 'a' }, '"required": "a", which has to be a list'],
    [{ nullable: 'yes' }, '"nullable": "yes", which has to be a boolean'],
    [{ pattern: {} }, '"pattern": {}, which has to be a string'],
  ])('%j is named when it is new', (schema, words) => {
    expect(changesOf({}, schema)).toContainEqual(
      expect.objectContaining({ level: 'warning', message: `The body has ${words}.` }),
    );
    expect(changesOf(schema, { ...schema })).toEqual([]);
  });

  it('is compared by what it means', () => {
    expect(verdict({ maximum: '100' }, { maximum: '10' })).toContain(
      'breaking request-bound-tightened',
    );
    expect(changesOf({ maximum: '100' }, { maximum: 100 })).toEqual([]);
    expect(
      unsafe(
        diffDocuments(query({ a: string }), query({ a: string }, { required: 'true' })).changes,
      ),
    ).toEqual(['breaking request-parameter-became-required']);
  });
});
