import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { diffDocuments } from 'nestjs-api-versioning/contract';
import { ROOT } from '../support/markdown';
import {
  documentWith,
  echoing,
  json,
  object,
  ref,
  string,
  withOperation,
  withWebhook,
} from './documents';

const rows = [
  ...readFileSync(join(ROOT, 'docs/contracts.md'), 'utf8').matchAll(
    /^\| `([a-z-]+)` +\| (breaking|warning|safe) +\| (?:(breaking|warning|safe) +\|)?/gm,
  ),
];
const DOCUMENTED = Object.fromEntries(
  rows.flatMap(([, rule, first, second]) =>
    second
      ? [
          [`request-${rule}`, first],
          [`response-${rule}`, second],
        ]
      : [[rule, first]],
  ),
);
const found = (before, after) =>
  diffDocuments(before, after)
    .changes.map(({ rule, level }) => `${rule} ${level}`)
    .sort();
const documented = (...rules) => rules.map((rule) => `${rule} ${DOCUMENTED[rule]}`).sort();
const bothFlows = (rule) => documented(`request-${rule}`, `response-${rule}`);

const integer = { type: 'integer' };
const cat = object({ kind: { const: 'cat' }, lives: integer });
const dog = object({ kind: { const: 'dog' } });

// Each row: the rule, the rule for the way back, and the two sides.
const SCHEMAS = [
  ['type-changed', 'type-changed', string, integer],
  ['type-widened', 'type-narrowed', integer, { type: 'number' }],
  ['type-widened', 'type-narrowed', string, { type: ['string', 'integer'], minimum: 1 }],
  ['became-nullable', 'became-not-nullable', string, { type: ['string', 'null'] }],
  [
    'became-nullable',
    'became-not-nullable',
    { oneOf: [cat, dog] },
    { oneOf: [cat, dog, { type: 'null' }] },
  ],
  [
    'format-changed',
    'format-changed',
    { ...string, format: 'date' },
    { ...string, format: 'uuid' },
  ],
  [
    'format-widened',
    'format-narrowed',
    { ...integer, format: 'int32' },
    { ...integer, format: 'int64' },
  ],
  ['enum-added', 'enum-removed', string, { ...string, enum: ['a'] }],
  ['enum-value-added', 'enum-value-removed', { const: 'a' }, { enum: ['b', 'a'] }],
  [
    'bound-tightened',
    'bound-loosened',
    { type: 'number', minimum: 0 },
    { type: 'number', exclusiveMinimum: 0 },
  ],
  [
    'bound-tightened',
    'bound-loosened',
    { ...string, maxLength: 9 },
    { allOf: [{ ...string, maxLength: 9 }, { maxLength: 5 }] },
  ],
  ['bound-tightened', 'bound-loosened', { type: 'array' }, { type: 'array', uniqueItems: true }],
  [
    'bound-tightened',
    'bound-loosened',
    { type: 'number', multipleOf: 0.1 },
    { type: 'number', multipleOf: 0.3 },
  ],
  ['pattern-added', 'pattern-removed', string, { ...string, pattern: 'a' }],
  ['pattern-changed', 'pattern-changed', { ...string, pattern: 'a' }, { ...string, pattern: 'b' }],
  ['default-changed', 'default-changed', { ...string, default: 'a' }, { ...string, default: 'b' }],
  [
    'required-property-added',
    'required-property-removed',
    object({}),
    object({ a: string }, ['a']),
  ],
  ['optional-property-added', 'optional-property-removed', object({}), object({ default: string })],
  ['property-renamed', 'property-renamed', object({ a: string }), object({ b: string })],
  [
    'property-became-required',
    'property-became-optional',
    object({ a: string }),
    { allOf: [object({ a: string }), { required: ['a'] }] },
  ],
  ['property-became-required', 'property-became-optional', object({}), object({}, ['a'])],
  [
    'property-deprecated',
    undefined,
    object({ a: string }),
    object({ a: { ...string, deprecated: true } }),
  ],
  [
    'undeclared-property-required',
    'property-became-optional',
    object({ a: string }),
    object({ a: string }, ['b']),
  ],
  [
    'additional-properties-forbidden',
    'additional-properties-allowed',
    object({}),
    { ...object({}), additionalProperties: false },
  ],
  [
    'type-changed',
    'type-changed',
    { additionalProperties: string },
    { additionalProperties: integer },
  ],
  ['variant-added', 'variant-removed', cat, { oneOf: [dog, cat] }],
  [
    'variant-added',
    'variant-removed',
    { anyOf: [string, cat] },
    { anyOf: [cat, { items: string }, string] },
  ],
  [
    'type-changed',
    'type-changed',
    { oneOf: [cat, dog] },
    { oneOf: [dog, object({ ...cat.properties, lives: string })] },
  ],
  [
    'discriminator-changed',
    'discriminator-changed',
    ...['kind', 'type'].map((propertyName) => ({
      oneOf: [cat, dog],
      discriminator: { propertyName },
    })),
  ],
  [
    'all-of-extended',
    undefined,
    { allOf: [dog, object({})] },
    { allOf: [dog, object({}), object({})] },
  ],
  [
    'schema-not-comparable',
    'schema-not-comparable',
    { contentEncoding: 'base64' },
    { contentEncoding: 'base32' },
  ],
];

const query = (members = {}) => ({
  parameters: [{ name: 'a', in: 'query', schema: string, ...members }],
});
const REQUESTS = [
  ['required-parameter-added', 'required-parameter-removed', {}, query({ required: true })],
  ['optional-parameter-added', 'optional-parameter-removed', {}, query()],
  ['parameter-renamed', 'parameter-renamed', query(), query({ name: 'b' })],
  ['parameter-became-required', 'parameter-became-optional', query(), query({ required: true })],
  [
    'parameter-style-changed',
    'parameter-style-changed',
    query({ schema: { items: string } }),
    query({ schema: { items: string }, explode: false }),
  ],
  ['parameter-deprecated', undefined, query(), query({ deprecated: true })],
  ['bound-loosened', 'bound-tightened', query(), query({ allowEmptyValue: true })],
  [
    'type-changed',
    'type-changed',
    query({ schema: { type: 'boolean' } }),
    query({ schema: integer }),
  ],
  [
    'body-became-required',
    'body-became-optional',
    { requestBody: json(string) },
    { requestBody: { ...json(string), required: true } },
  ],
  ['media-type-added', 'media-type-removed', {}, { requestBody: json(string) }],
];

const header = (members) => ({
  responses: { 200: { headers: { ETag: { schema: string, ...members } } } },
});
const RESPONSES = [
  ['success-status-added', 'success-status-removed', {}, { responses: { 201: {} } }],
  ['error-status-added', 'error-status-removed', {}, { responses: { 404: {} } }],
  [
    'parameter-became-optional',
    'parameter-became-required',
    header({ required: true }),
    header({}),
  ],
];

const components = {
  securitySchemes: {
    key: { type: 'apiKey', in: 'header', name: 'Key' },
    oauth: { type: 'oauth2', flows: {} },
  },
};
const secured = (...security) => withOperation({ security }, { components });
const OPERATIONS = [
  ['operation-added', 'operation-removed', documentWith({}), withOperation({})],
  ['operation-deprecated', undefined, withOperation({}), withOperation({ deprecated: true })],
  [
    'operation-id-changed',
    'operation-id-changed',
    withOperation({ operationId: 'a' }),
    withOperation({ operationId: 'b' }),
  ],
  ['webhook-added', 'webhook-removed', documentWith({}), withWebhook({})],
  [
    'callback-added',
    'callback-removed',
    withOperation({}),
    withOperation({ callbacks: { done: { '{$request.body#/url}': { post: {} } } } }),
  ],
  [
    'security-tightened',
    'security-loosened',
    secured(),
    withOperation({}, { components, security: [{ key: [] }] }),
  ],
  [
    'security-tightened',
    'security-loosened',
    secured({ key: [] }, { oauth: [] }),
    secured({ oauth: [] }),
  ],
  [
    'security-tightened',
    'security-loosened',
    secured({ oauth: ['read'] }),
    secured({ oauth: ['read', 'write'] }),
  ],
  [
    'sunset-moved-earlier',
    undefined,
    withOperation({ 'x-sunset': '2027-02-01' }),
    withOperation({ 'x-sunset': '2027-01-01' }),
  ],
];

describe('each rule finds its change, at the level that the manual gives', () => {
  it.each(SCHEMAS)('%s, and back %s, in a schema (%#)', (rule, back, before, after) => {
    const deep = (schema) => echoing(object({ list: { items: ref('Inner') } }), { Inner: schema });
    expect(found(deep(before), deep(after))).toEqual(bothFlows(rule));
    expect(found(deep(after), deep(before))).toEqual(back ? bothFlows(back) : []);
  });

  describe.each([
    ['request', 'response', REQUESTS],
    ['response', 'request', RESPONSES],
  ])('in a %s, and as a %s in a webhook or a callback', (flow, reversed, cases) => {
    const withCallback = (post) => withOperation({ callbacks: { done: { url: { post } } } });
    it.each(cases)('%s, and back %s', (rule, back, before, after) => {
      expect(found(withOperation(before), withOperation(after))).toEqual(
        documented(`${flow}-${rule}`),
      );
      expect(found(withOperation(after), withOperation(before))).toEqual(
        back ? documented(`${flow}-${back}`) : [],
      );
      for (const wrap of [withWebhook, withCallback]) {
        expect(found(wrap(before), wrap(after))).toEqual(documented(`${reversed}-${rule}`));
        expect(found(wrap(after), wrap(before))).toEqual(
          back ? documented(`${reversed}-${back}`) : [],
        );
      }
    });
  });

  it.each(OPERATIONS)('%s, and back %s (%#)', (rule, back, before, after) => {
    expect(found(before, after)).toEqual(documented(rule));
    expect(found(after, before)).toEqual(back ? documented(back) : []);
  });

  it('and the manual has no rule without a case, those of check aside', () => {
    const tested = [...SCHEMAS, ...REQUESTS, ...RESPONSES, ...OPERATIONS].flatMap((row) =>
      row.slice(0, 2),
    );
    expect(rows.map(([, rule]) => rule).filter((rule) => !tested.includes(rule))).toEqual([
      'operation-retired',
      'version-removed',
      'version-retired',
      'version-not-saved',
      'release-withdrawn',
      'default-added',
    ]);
  });
});

it('a level can be overridden, but not for a rule that does not exist', () => {
  const [before, after] = [echoing({ enum: ['a'] }), echoing({ enum: ['a', 'b'] })];
  const { changes } = diffDocuments(before, after, {
    rules: { 'response-enum-value-added': 'breaking' },
  });
  expect(changes.map(({ level }) => level)).toEqual(['safe', 'breaking']);
  expect(() => diffDocuments(before, after, { rules: { 'enum-value-added': 'safe' } })).toThrow(
    /no such rule/,
  );
  expect(() => diffDocuments(before, after, { rules: { 'operation-added': 'fine' } })).toThrow(
    /not a level/,
  );
});
