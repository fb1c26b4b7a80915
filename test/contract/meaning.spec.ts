import fc from 'fast-check';
import Ajv from 'ajv';
import { diffDocuments } from 'nestjs-api-versioning/contract';
import { documentWith, echoing, json, object, ref, string, withOperation } from './documents';

const rulesOf = (before, after) => diffDocuments(before, after).changes.map(({ rule }) => rule);
const expectEqual = (before, after) =>
  expect([...rulesOf(before, after), ...rulesOf(after, before)]).toEqual([]);
const book = object({ title: string }, ['title']);

describe('equal meaning is no change', () => {
  it.each([
    ['a renamed class', ref('Book'), ref('Volume')],
    ['allOf around a $ref', ref('Book'), { allOf: [ref('Book')], description: 'A book.' }],
    [
      'a schema split in parts',
      book,
      { allOf: [object({ title: string }), { required: ['title'] }] },
    ],
    ['nullable and a type array', { ...string, nullable: true }, { type: ['null', 'string'] }],
    [
      'nullable and a union with null',
      { allOf: [ref('Book')], nullable: true },
      { anyOf: [ref('Book'), { type: 'null' }] },
    ],
    ['const and enum', { ...string, enum: ['a'] }, { const: 'a' }],
    [
      'an enum and a union of constants',
      { enum: ['a', 'b'] },
      { oneOf: [{ const: 'b' }, { const: 'a' }] },
    ],
    [
      'a type array and a union',
      { type: ['string', 'number'] },
      { oneOf: [{ type: 'number' }, string] },
    ],
    [
      'exclusive bounds',
      { type: 'number', maximum: 5, exclusiveMaximum: true },
      { type: 'number', exclusiveMaximum: 5 },
    ],
    ['integer bounds', { type: 'integer', minimum: 1 }, { type: 'integer', exclusiveMinimum: 0 }],
    [
      'defaults spelled out',
      object({}),
      { type: 'object', additionalProperties: true, minProperties: 0, nullable: false },
    ],
    [
      'the order of variants',
      { oneOf: [book, { items: book }, { items: string }] },
      { oneOf: [{ items: string }, { items: book }, ref('Book')] },
    ],
  ])('%s', (_, before, after) =>
    expectEqual(echoing(before, { Book: book }), echoing(after, { Book: book, Volume: book })),
  );

  it("a parameter's place, a path parameter's name and a header's case", () => {
    const parameters = (id, header) => [
      { name: id, in: 'path', required: true, schema: string },
      { name: header, in: 'header', schema: string },
    ];
    const responses = (name) => ({ 200: { headers: { [name]: { schema: string } } } });
    expectEqual(
      documentWith({
        paths: {
          '/a/{id}': { parameters: parameters('id', 'X-A'), get: { responses: responses('ETag') } },
        },
      }),
      documentWith({
        paths: {
          '/a/{slug}': {
            get: { parameters: parameters('slug', 'x-a'), responses: responses('etag') },
          },
        },
      }),
    );
  });

  it('a renamed security scheme', () => {
    const using = (name) =>
      withOperation(
        { security: [{ [name]: [] }] },
        { components: { securitySchemes: { [name]: { type: 'http', scheme: 'bearer' } } } },
      );
    expectEqual(using('jwt'), using('bearer'));
  });

  it("each version's own prefix, parameter and media type, but only between versions", () => {
    const marked = (mark, version) => {
      const parameters = [
        { name: 'X-API-Version', in: 'header', required: true, schema: { enum: [mark] } },
      ];
      const responses = {
        200: { content: { [`application/vnd.shop.v${mark}+json`]: { schema: book } } },
      };
      return documentWith(
        { paths: { [`/api/v${mark}/books`]: { get: { parameters, responses } } } },
        version,
      );
    };
    expectEqual(marked('1', '1.0.0'), marked('2', '2.0.0'));
    expect(rulesOf(marked('1', '1'), marked('2', '1'))).toEqual([
      'operation-removed',
      'operation-added',
    ]);
  });

  it('recursion, however it is unrolled', () => {
    const node = (next) => object({ name: string, next });
    expectEqual(
      echoing(ref('A'), { A: node(ref('A')) }),
      echoing(node(ref('B')), { B: node(ref('C')), C: node(ref('B')) }),
    );
  });
});

describe('a change', () => {
  it('names the operation, the field and the Change that mends it', () => {
    const listing = (name) =>
      withOperation(
        { responses: { 200: json(object({ items: { items: ref('BookDto') } })) } },
        {
          components: { schemas: { BookDto: object({ [name]: string }) } },
          'x-api-versioning': { version: '1' },
        },
      );
    expect(diffDocuments(listing('name'), listing('title')).changes).toEqual([
      {
        rule: 'response-property-renamed',
        level: 'breaking',
        operation: 'POST /a',
        location: 'response 200 body: items[].name',
        schema: 'BookDto',
        message: 'The field "name" is gone, and "title" has taken its place.',
        fix: "Change.fieldRenamed(BookDto, { from: 'name', to: 'title' })",
      },
    ]);
  });

  it('to a read-only property misses requests, and to a write-only one misses responses', () => {
    const adding = (members) =>
      rulesOf(echoing(object({})), echoing(object({ a: { ...string, ...members } }, ['a'])));
    expect(adding({ readOnly: true })).toEqual(['response-required-property-added']);
    expect(adding({ writeOnly: true })).toEqual(['request-required-property-added']);
  });

  it('is found once at the end of a long chain of densely linked schemas', () => {
    const chain = (last) =>
      Object.fromEntries(
        Array.from({ length: 3000 }, (_, at) => [
          `S${at}`,
          object({
            next: at < 2999 ? ref(`S${at + 1}`) : last,
            back: ref(`S${at >> 1}`),
            first: ref('S0'),
          }),
        ]),
      );
    expect(
      rulesOf(echoing(ref('S0'), chain(string)), echoing(ref('S0'), chain({ type: 'boolean' }))),
    ).toEqual(['request-type-changed', 'response-type-changed']);
  });

  it('in one subclass of a parent that lists its subclasses misses the others', () => {
    const pets = (barks) => ({
      Pet: {
        ...object({ kind: string }),
        oneOf: [ref('Cat'), ref('Dog')],
        discriminator: { propertyName: 'kind' },
      },
      Cat: { allOf: [ref('Pet'), object({ lives: string })] },
      Dog: { allOf: [ref('Pet'), object({ barks })] },
    });
    const through = (name) =>
      rulesOf(echoing(ref(name), pets(string)), echoing(ref(name), pets({ type: 'boolean' })));
    expect([through('Cat'), through('Pet')]).toEqual([
      [],
      ['request-type-changed', 'response-type-changed'],
    ]);
  });
});

it('whenever a validator takes a request before and refuses it after, the diff says so', () => {
  const optional = (members) => fc.record(members, { requiredKeys: ['type'] });
  const small = fc.integer({ min: 0, max: 2 });
  const leaf = fc.oneof(
    optional({
      type: fc.constantFrom('integer', 'number'),
      minimum: small,
      exclusiveMaximum: small,
    }),
    optional({ type: fc.constantFrom('string', ['string', 'null']), maxLength: small }),
    fc.record({ enum: fc.subarray(['', 'a', 1], { minLength: 1 }) }),
  );
  const inner = fc.oneof(
    leaf,
    fc.record({ anyOf: fc.tuple(leaf, leaf) }),
    fc.record({ type: fc.constant('array'), items: leaf }),
  );
  const schema = fc
    .tuple(inner, fc.boolean())
    .map(([a, isRequired]) => object({ a }, isRequired ? ['a'] : []));
  const values = [null, '', 'a', 'abc', -1, 0, 0.5, 1, 2, 3];
  const samples = [{}, ...values.flatMap((it) => [{ a: it }, { a: [it] }])];
  const ajv = new Ajv({ strict: false });
  fc.assert(
    fc.property(schema, schema, (before, after) => {
      fc.pre(samples.some((it) => ajv.validate(before, it) && !ajv.validate(after, it)));
      const { changes } = diffDocuments(echoing(before), echoing(after));
      expect(
        changes.some(({ rule, level }) => rule.startsWith('request') && level === 'breaking'),
      ).toBe(true);
      expect(
        diffDocuments(echoing(after), echoing(before)).changes.some(
          ({ rule, level }) => rule.startsWith('response') && level !== 'safe',
        ),
      ).toBe(true);
      expectEqual(echoing(before), echoing(structuredClone(before)));
    }),
    { seed: 20261218, numRuns: 400 },
  );
});
