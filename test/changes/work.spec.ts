import { Body, Post, Query, StandardSchemaValidationPipe } from '@nestjs/common';
import { ApiProperty, getSchemaPath } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsOptional, ValidateNested } from 'class-validator';
import fc from 'fast-check';
import { Change } from 'nestjs-api-versioning';
import { z } from 'zod';
import { ADAPTERS, boot, v } from '../support/app';
import { itSince, NEST } from '../support/nest';
import { countingCalls } from '../support/work';
import { count, dto, object, oneOf, optional, strictPipe, text } from './dtos';
import { bootWith, route } from './routes';

// A tree of `options` kinds of node. Each holds the next under a key of its own, in one of these ways.
const HOLDERS = {
  one: { wrap: (node) => node, zod: (schema) => schema },
  list: { wrap: (node) => [node], zod: (schema) => z.array(schema) },
  lists: {
    wrap: (node) => [node],
    zod: (schema) => z.array(schema).or(z.array(z.object({ other: z.string() }))),
  },
};

const trees = fc.record({
  options: fc.integer({ min: 1, max: 6 }),
  holder: fc.constantFrom(...Object.keys(HOLDERS)),
  versions: fc.integer({ min: 1, max: 8 }),
  isTagged: fc.boolean(),
  isStrict: fc.boolean(),
  hasMove: fc.boolean(),
  fault: fc.constantFrom('missing', 'type', 'later', 'enum'),
  adapter: fc.constantFrom(...ADAPTERS),
});

const indexes = (length) => Array.from({ length }, (_, index) => index);

function zodTree({ options, holder, isTagged, isStrict }) {
  const Node = z.lazy(() =>
    isTagged ? z.discriminatedUnion('kind', models) : models.reduce((all, model) => all.or(model)),
  );
  const models = indexes(options).map((index) =>
    (isStrict ? z.strictObject : z.object)({
      kind: z.literal(`k${index}`),
      name: z.string(),
      later: z.number().optional(),
      box: z.object({ size: z.number().optional() }).optional(),
      [`next${index}`]: HOLDERS[holder].zod(Node).optional(),
    }),
  );
  const setUp = (app) => app.useGlobalPipes(new StandardSchemaValidationPipe());
  return { models, parameter: [Body({ schema: Node })], extras: { setUp } };
}

function classTree({ options, holder, isStrict }) {
  const Box = dto('Box', { size: optional(count) });
  const models = indexes(options).map((index) =>
    dto(`Node${index}`, {
      kind: oneOf(`k${index}`),
      name: text,
      later: optional(count),
      box: optional(object(Box)),
    }),
  );
  const subTypes = models.map((value, index) => ({ value, name: `k${index}` }));
  const schema = { oneOf: models.map((model) => ({ $ref: getSchemaPath(model) })) };
  const decorators = [
    ApiProperty(holder === 'one' ? schema : { type: 'array', items: schema }),
    IsOptional(),
    ValidateNested(),
    Type(() => Object, {
      discriminator: { property: 'kind', subTypes },
      keepDiscriminatorProperty: true,
    }),
  ];
  for (const [index, model] of models.entries())
    for (const decorate of decorators) decorate(model.prototype, `next${index}`);
  const extras = strictPipe({ forbidNonWhitelisted: isStrict });
  return { models, parameter: [Body(), models[0]], extras };
}

function versionsOf({ versions, hasMove }, models) {
  const nameIn = (version) => (version === versions ? 'name' : `name${version}`);
  const later = indexes(versions).map((version) => ({
    version: String(version + 1),
    changes: models.flatMap((model) => [
      Change.fieldRenamed(model, { from: nameIn(version), to: nameIn(version + 1) }),
      ...(version === 0 ? [Change.fieldAdded(model, 'later')] : []),
      ...(version === 0 && hasMove
        ? [Change.fieldMoved(model, { from: 'size', to: 'box.size' })]
        : []),
    ]),
  }));
  return ['0', ...later];
}

// Each node is at fault, so that the errors grow with the body.
function invalidBody({ options, holder, fault }, depth, level = 0) {
  const index = level % options;
  const faults = {
    missing: {},
    type: { name0: 1, size: 'large' },
    later: { name0: 1, later: 1 },
    enum: level === depth ? { kind: 'unknown' } : {},
  };
  const node = { kind: `k${index}`, ...faults[fault] };
  if (level === depth) return node;
  const next = invalidBody({ options, holder, fault }, depth, level + 1);
  return { ...node, [`next${index}`]: HOLDERS[holder].wrap(next) };
}

it.each(
  NEST >= 12
    ? [
        ['classes', classTree],
        ['zod', zodTree],
      ]
    : [['classes', classTree]],
)(
  'with %s, an invalid body of four times the size takes about four times the work',
  (_, treeOf) =>
    countingCalls((callsOf) =>
      fc.assert(
        fc.asyncProperty(trees, async (tree) => {
          const { models, parameter, extras } = treeOf(tree);
          const controller = route(() => 'taken', [Post()], [parameter]);
          const options = { versions: versionsOf(tree, models) };
          const api = await boot(tree.adapter, [controller], options, extras);
          const posting = (depth) => async () => {
            const { status } = await api.post('/', invalidBody(tree, depth), v('0'));
            expect(status).toBe(400);
          };
          // Mappers are compiled on first use.
          await posting(tree.options)();
          const [small, medium, large] = await callsOf(posting(5), posting(10), posting(23));
          expect(small).toBeGreaterThan(100);
          expect(medium).toBeLessThan(small * 2.5);
          expect(large).toBeLessThan(small * 5);
          await api.app.close();
        }),
        { seed: 20261220, numRuns: 20, endOnFailure: true },
      ),
    ),
  120_000,
);

itSince(12)(
  'takes no more work than the schema does where several options hold the same key',
  async () => {
    const Leaf = z.object({ title: z.string() });
    const Node = z.lazy(() =>
      z.union([
        Leaf,
        z.object({ kind: z.literal('a'), next: Node }),
        z.object({ kind: z.literal('b'), next: Node }),
      ]),
    );
    const controller = route(() => 'taken', [Post()], [[Body({ schema: Node })]]);
    const rename = Change.fieldRenamed(Leaf, { from: 'name', to: 'title' });
    const api = await bootWith('express', controller, [rename], {
      setUp: (app) => app.useGlobalPipes(new StandardSchemaValidationPipe()),
    });
    const nested = (depth) => (depth === 0 ? {} : { kind: 'other', next: nested(depth - 1) });
    const posting = (depth) => async () =>
      expect((await api.post('/', nested(depth), v('1'))).status).toBe(400);
    await posting(2)();
    const [small, large] = await countingCalls((callsOf) => callsOf(posting(5), posting(10)));
    expect(large).toBeLessThan(2 * small);
  },
);

it('refuses JSON text that nests in JSON text past the limit, as each level doubles its escapes', async () => {
  class Filter {
    @ApiProperty() title: string;
    @ApiProperty({ type: String }) @Type(() => Filter) not: Filter;
  }
  const controller = route(({ not }) => not, [], [[Query(), Filter]]);
  const rename = Change.fieldRenamed(Filter, { from: 'name', to: 'title' });
  const api = await bootWith('express', controller, [rename]);
  const nested = (levels, filter) =>
    JSON.stringify(levels === 1 ? filter : { not: nested(levels - 1, filter) });
  const get = (levels) =>
    api.get(`/?not=${encodeURIComponent(nested(levels, { name: 'a' }))}`, v('1'));
  expect((await get(4)).text).toBe(nested(4, { title: 'a' }));
  expect((await get(5)).body.message).toEqual([
    'not.not.not.not.not must not nest JSON text deeper than 4 levels',
  ]);
});
