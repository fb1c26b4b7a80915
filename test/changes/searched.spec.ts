import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import { ClassSerializerInterceptor, Injectable, UseInterceptors } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ApiExtraModels, ApiOkResponse } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { of, tap } from 'rxjs';
import { ADAPTERS, boot, v } from '../support/app';
import { count, dto, listOf, nullable, object, optional, text } from './dtos';
import { bootWith, instance, mapping, route, warningsOf } from './routes';

const Order = dto('Order', { id: count, message: text, total: count });
const Note = dto('Note', { message: text, seenAt: nullable(text) });
const Tally = dto('Tally', { total: count, note: optional(text) });
const Page = dto('Page', { count, rows: listOf(Order) });
const changes = [
  Change.fieldRenamed([Order, Note], { from: 'text', to: 'message' }),
  Change.fieldConverted([Order, Tally], 'total', {
    schema: { type: 'number' },
    up: (euros) => euros * 100,
    down: (cents) => cents / 100,
  }),
];
const NEW = { id: 1, message: 'hi', total: 500 };
const OLD = { id: 1, text: 'hi', total: 5 };

describe.each(ADAPTERS)('on %s', (adapter) => {
  async function answer(type, value, { around = [], options = {}, own = changes } = {}) {
    const decorators = [
      ApiOkResponse({ type }),
      ApiExtraModels(Order, Note, Tally),
      UseInterceptors(...around),
    ];
    const api = await bootWith(
      adapter,
      route(() => value, decorators),
      own,
      {},
      options,
    );
    const { body } = await api.get('/', v('1'));
    expect(warningsOf(api)).toEqual([]);
    return body;
  }

  describe('an envelope that the handler builds', () => {
    it.each([{}, { envelope: 'data' }])(
      'may have a key that the model has too, with %j',
      async (options) => {
        const Notice = dto('Notice', { id: count, message: text, data: text });
        const own = [Change.fieldRenamed(Notice, { from: 'text', to: 'message' })];
        const value = { message: 'ok', data: { id: 1, message: 'hi', data: 'x' } };
        expect(await answer(Notice, value, { own, options })).toEqual({
          message: 'ok',
          data: { id: 1, text: 'hi', data: 'x' },
        });
      },
    );

    it.each([
      ['a page', [Order], (data) => ({ data, meta: { total: 40 } }), []],
      [
        'a page of a model that its meta fits',
        [Tally],
        (data) => ({ data, meta: { total: 40 } }),
        [],
      ],
      ['a page with a total', [Tally], (data) => ({ data, total: 40 }), []],
      ['a page of two levels', [Order], (rows) => ({ result: { rows }, meta: { total: 40 } }), []],
      ['a list that is null', [Order], (data) => ({ data, meta: { total: 40 } }), null],
      ['a message', Order, (data) => ({ message: 'done', data }), null],
      [
        'a message and a meta',
        Order,
        (data) => ({ message: 'done', data, meta: { total: 40 } }),
        null,
      ],
    ])('is left alone as %s, whether it is empty or full', async (_, type, wrap, nothing) => {
      const isTally = [type].flat()[0] === Tally;
      const [full, old] = (isTally ? [{ total: 500 }, { total: 5 }] : [NEW, OLD]).map((item) =>
        Array.isArray(type) ? [item] : item,
      );
      expect(await answer(type, wrap(nothing))).toEqual(wrap(nothing));
      expect(await answer(type, wrap(full))).toEqual(wrap(old));
    });
  });

  it.each([
    [Order, { id: 2, message: 'a', parent: NEW }, { id: 2, text: 'a', parent: NEW }],
    [Order, { id: 2, message: 'a', parent: null }, { id: 2, text: 'a', parent: null }],
  ])(
    'a row that lacks a field is migrated, and its undeclared relation is not (%#)',
    async (type, row, old) => {
      expect(await answer(type, row)).toEqual(old);
    },
  );

  describe.each([{}, { envelope: 'data' }])('a value that is not its type, with %j,', (options) => {
    const own = [...changes, Change.fieldRemoved(Order, 'legacy', { schema: {}, value: true })];
    const wrap = mapping((data) => ({ status: 'ok', data }));

    it.each([
      ['a page', [Order], (order) => ({ items: [order], total: 1 })],
      ['an empty page', [Order], () => ({ items: [], total: 0 })],
      ['a model under its name', Order, (order) => ({ order })],
      ['a confirmation', Order, () => ({ deleted: true })],
      ['an empty object', Order, () => ({})],
    ])('is migrated only where it holds it: %s', async (_name, type, make) => {
      const expected = { status: 'ok', data: make({ ...OLD, legacy: true }) };
      const built = { status: 'ok', data: make(NEW) };
      expect(await answer(type, built, { own, options })).toEqual(expected);
      expect(await answer(type, make(NEW), { own, options, around: [wrap] })).toEqual(expected);
    });

    it.each([
      { message: 'failed', error: 'nope' },
      { message: 'done', data: undefined },
    ])('is not taken for it by one key: %j', async (value) => {
      expect(await answer(Order, value, { own, options })).toEqual(value);
    });
  });

  describe('the option envelope', () => {
    const serializer = new ClassSerializerInterceptor(new Reflector());
    const wrap = (data) => ({ message: 'done', seenAt: null, data });

    it.each([
      ['the handler', (value) => [wrap(value), []]],
      ['the handler, with a serializer', (value) => [wrap(value), [serializer]]],
      ['an interceptor', (value) => [value, [mapping(wrap), serializer]]],
    ])(
      'finds the type in what %s wraps, though the envelope has all its fields',
      async (_, plan) => {
        for (const [note, old] of [
          [{ message: 'hi' }, { text: 'hi' }],
          [null, null],
        ]) {
          const [value, around] = plan(note);
          expect(await answer(Note, value, { around, options: { envelope: 'data' } })).toEqual(
            wrap(old),
          );
        }
      },
    );

    it('tells two places that fit apart, by a path and through two envelopes', async () => {
      const body = (order) => ({ result: { now: order, before: NEW } });
      const options = { envelope: 'result.now' };
      expect(await answer(Order, body({ ...NEW }), { options })).toEqual(body(OLD));
      expect(await answer(Order, body({ ...NEW }), { options, around: [mapping(body)] })).toEqual(
        body(body(OLD)),
      );
    });

    it('leaves a body without it, a type with such a field, and a page that is taken apart to their types', async () => {
      const options = { envelope: 'rows' };
      expect(await answer(Order, NEW, { options })).toEqual(OLD);
      expect(await answer(Page, { count: 1, rows: [NEW] }, { options })).toEqual({
        count: 1,
        rows: [OLD],
      });
      const around = [mapping(({ rows, count }) => ({ data: rows, count }))];
      expect(
        await answer(Page, { count: 1, rows: [NEW] }, { around, options: { envelope: 'data' } }),
      ).toEqual({ data: [OLD], count: 1 });
    });

    it.each([[7], [''], ['data.']])('stops the start-up as %j', async (envelope) => {
      await expect(boot(adapter, [], { envelope })).rejects.toThrow(/envelope/);
    });
  });

  it('what an interceptor answers in the place of the handler is followed, whatever the classes are called', async () => {
    @Injectable()
    class CacheControlInterceptor {
      intercept = (_context, next) => next.handle();
    }
    @Injectable()
    class Memo {
      #stored;
      async intercept(_context, next) {
        return this.#stored
          ? of(this.#stored)
          : next.handle().pipe(tap((value) => (this.#stored = value)));
      }
    }
    const wrap = mapping(({ rows, count }) => ({ items: rows, meta: { total: count } }));
    for (const cache of [Memo, CacheInterceptor]) {
      const handle = jest.fn(() => ({ count: 1, rows: [NEW] }));
      const controller = route(
        () => handle(),
        [ApiOkResponse({ type: Page }), UseInterceptors(wrap, cache, CacheControlInterceptor)],
      );
      const api = await bootWith(adapter, controller, changes, {
        imports: [CacheModule.register()],
      });
      for (const [version, order] of [
        ['1', OLD],
        ['1', OLD],
        ['2', NEW],
      ])
        expect((await api.get('/', v(version))).body).toEqual({
          items: [order],
          meta: { total: 1 },
        });
      expect(handle).toHaveBeenCalledTimes(1);
    }
  });

  it('an instance in an undeclared property is migrated at any depth, with or without a function', async () => {
    const Shop = dto('Shop', { id: count });
    const Mall = dto('Mall', { shop: object(Shop), note: object(Note) });
    const order = instance(Order, { id: 1, message: 'hi' });
    const [shop, old] = [
      { id: 1, order },
      { id: 1, order: { id: 1, text: 'hi' } },
    ];
    for (const own of [changes, [changes[0]]]) {
      expect(await answer([Shop], [{ id: 2 }, shop], { own })).toEqual([{ id: 2 }, old]);
      expect(await answer(Mall, { shop }, { own })).toEqual({ shop: old });
    }
  });
});
