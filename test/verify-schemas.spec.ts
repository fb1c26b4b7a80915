import * as nest from '@nestjs/common';
import { ApiExtraModels, ApiOkResponse, ApiProperty, getSchemaPath } from '@nestjs/swagger';
import { toStandardJsonSchema } from '@valibot/to-json-schema';
import { Change } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { verifyContracts } from 'nestjs-api-versioning/testing';
import { ZodResponse } from 'nestjs-zod';
import * as valibot from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { versionsWith } from './changes/library';
import { bootWith, route } from './changes/routes';
import { useSnapshots } from './contract/snapshots';
import { boot, v } from './support/app';
import { itSince, NEST } from './support/nest';
import { dtoOf } from './support/zod';

const save = useSnapshots();

/** What `assert()` throws after a handler with the decorator has answered with the value. */
async function complaintAbout(value, decorator, openapi = '3.0.0') {
  let contracts;
  const setUp = (app) => {
    const config = { openapi, info: { title: 'Test', version: '1' } };
    const dir = save(VersionedSwaggerModule.createContracts(app, config));
    contracts = verifyContracts(app, { dir });
  };
  const controller = route(() => value, [decorator]);
  const api = await bootWith('express', controller, [], { setUp });
  expect((await api.get('/', v(3))).status).toBe(200);
  expect(contracts.unexercised()).toEqual([]);
  try {
    return contracts.assert();
  } catch (error) {
    return error.message;
  }
}

const holding = (a) => ApiOkResponse({ schema: { type: 'object', properties: { a } } });
const cents = { type: 'number', multipleOf: 0.01 };
const matching = (pattern) => ({ type: 'string', pattern });
const point = { type: 'object', properties: { x: { type: 'number', nullable: true } } };

describe('verifyContracts tells a right value from a wrong one', () => {
  it.each([
    ['in cents', cents, 19.99, 19.995],
    ['in very many cents', cents, 98765432109.93, 98765432109.935],
    ['by a class of letters', matching('^\\p{L}+$'), 'Žofie', 'p{L}'],
    ['by a code point', matching('^\\u{1F600}$'), '😀', 'u'],
    ['by a range of emoji', matching('^[😀-😎]$'), '😁', 'a'],
    ['by a pattern that takes no unicode flag', matching('^[\\w-.]+\\_$'), 'a-b_', 'a b_'],
    ['by a class of letters beside a needless escape', matching('^\\p{L}\\-\\d$'), 'é-1', '1-1'],
    ['by a difference of classes', matching('^[\\p{L}--[a-z]]$'), 'É', 'e'],
    ['in a tuple', { type: 'array', prefixItems: [point] }, [{ x: null }], [{ x: 1, y: 1 }]],
    ['in a tuple of an older draft', { type: 'array', items: [cents] }, [1, 'a'], ['a']],
    ['under a pattern of keys', { patternProperties: { '^\\p{Lu}': point } }, { É: {} }, { É: 1 }],
    [
      'under a condition',
      { if: {}, then: { properties: { b: point } } },
      { b: { y: 1 } },
      { b: { x: '' } },
    ],
    ['outside a nullable enum', { not: { enum: ['a'], nullable: true } }, 'b', null],
  ])('%s', async (_, schema, right, wrong) => {
    expect(await complaintAbout({ a: right }, holding(schema))).toBeUndefined();
    expect(await complaintAbout({ a: wrong }, holding(schema))).toMatch(/GET \/: body\.a/);
  });
});

it('verifyContracts finds a leak in a union whose variants have only the fields of one base', async () => {
  class Pet {}
  ApiProperty({ type: String })(Pet.prototype, 'name');
  const variant = (title) => ({ title, allOf: [{ $ref: getSchemaPath(Pet) }] });
  const pet = holding({ oneOf: [variant('Cat'), variant('Dog')] });
  const decorator = nest.applyDecorators(ApiExtraModels(Pet), pet);
  expect(await complaintAbout({ a: { name: 'Rex' } }, decorator)).toBeUndefined();
  expect(await complaintAbout({ a: { name: 'Rex', secret: 1 } }, decorator)).toMatch(
    'body.a.secret is not in the snapshot',
  );
});

const treeOf = (zod) => {
  const tree = zod.object({ name: zod.string(), kids: zod.array(zod.lazy(() => tree)) });
  return tree;
};
const getterTree = z.object({
  name: z.string(),
  get kids() {
    return z.array(getterTree);
  },
});
const valibotTree = valibot.object({
  name: valibot.string(),
  kids: valibot.array(valibot.lazy(() => valibotTree)),
});
const standard = (standardSchema) => ApiOkResponse({ standardSchema });
const asIs = (tree) => tree;
const inObject = (tree) => ({ tree });
const inTuple = (tree) => [tree];
const RECURSIVE = [
  [11, 'a DTO', () => ApiOkResponse({ type: dtoOf('Tree', getterTree) }), asIs],
  [11, 'a DTO of zod 3', () => ApiOkResponse({ type: dtoOf('Tree', treeOf(z3)) }), asIs],
  [11, 'an output DTO', () => ZodResponse({ status: 200, type: dtoOf('Tree', getterTree) }), asIs],
  [
    11,
    'part of a DTO',
    () => ApiOkResponse({ type: dtoOf('Tree', z.object({ tree: getterTree })) }),
    inObject,
  ],
  [12, 'a schema', () => standard(getterTree), asIs],
  [12, 'a lazy schema', () => standard(treeOf(z)), asIs],
  [12, 'part of a schema', () => standard(z.object({ tree: getterTree })), inObject],
  [12, 'part of a tuple', () => standard(z.tuple([getterTree])), inTuple],
  [12, 'a schema of valibot', () => standard(toStandardJsonSchema(valibotTree)), asIs],
  [12, 'the serializer’s', () => nest.SerializeOptions({ schema: getterTree }), asIs],
].filter(([since]) => NEST >= since);

describe.each(['3.0.0', '3.1.0'])('in OpenAPI %s, a recursive schema with no id', (openapi) => {
  for (const [, name, decorator, wrap] of RECURSIVE)
    it(`is verified as ${name}`, async () => {
      const complaint = (name) =>
        complaintAbout(wrap({ name: 'a', kids: [{ name, kids: [] }] }), decorator(), openapi);
      expect(await complaint('b')).toBeUndefined();
      expect(await complaint(1)).toMatch(/kids\[]\.name must be string/);
    });
});

itSince(12)(
  'keeps apart two recursive schemas with no id, and gives old versions their own',
  async () => {
    const chain = z.object({ label: z.string(), next: z.lazy(() => chain).optional() });
    const controllers = [
      route(
        () => ({ tree: { name: 'a', kids: [] } }),
        [standard(z.object({ tree: getterTree })), nest.Get('tree')],
      ),
      route(() => ({ chain: { label: 'a' } }), [standard(z.object({ chain })), nest.Get('chain')]),
      route(() => ({ label: 'a', next: { label: 'b' } }), [standard(chain), nest.Get('bare')]),
    ];
    const changes = [Change.fieldRenamed(chain, { from: 'text', to: 'label' })];
    let contracts;
    const setUp = (app) => {
      contracts = verifyContracts(app, { dir: save(VersionedSwaggerModule.createContracts(app)) });
    };
    const api = await boot('express', controllers, versionsWith({ 2: changes }), { setUp });
    for (const path of ['/tree', '/chain', '/bare']) await api.get(path, v(3));
    expect((await api.get('/bare', v(1))).body).toEqual({ text: 'a', next: { text: 'b' } });
    expect([contracts.assert(), contracts.unexercised()]).toEqual([undefined, []]);
  },
);

it('says to take a snapshot of a new field, and not of a wrong value', async () => {
  expect(await complaintAbout({ b: 1 }, holding(cents))).toMatch(
    /body\.b is not in the snapshot\n.*api-versioning snapshot/s,
  );
  expect(await complaintAbout({ a: '1' }, holding(cents))).not.toMatch('api-versioning snapshot');
});
