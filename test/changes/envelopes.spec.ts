import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import { ClassSerializerInterceptor, HttpException, Post, UseInterceptors } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { ApiDefaultResponse, ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { of } from 'rxjs';
import { ADAPTERS, v } from '../support/app';
import { bootWith, instance, mapping, route, warningsOf } from './routes';

class Ticket {
  @ApiProperty() status: string;
  @ApiProperty() message: string;
  @ApiProperty() total: number;
}
class Page {
  @ApiProperty() total: number;
  @ApiProperty({ type: [Ticket] }) data: Ticket[];
}
class Reply {
  @ApiProperty() ok: boolean;
  @ApiProperty() result: Ticket;
}
const changes = [
  Change.fieldRenamed(Ticket, { from: 'text', to: 'message' }),
  Change.fieldConverted(Ticket, 'total', {
    schema: { type: 'number' },
    up: (it) => it * 100,
    down: (it) => it / 100,
  }),
  Change.fieldRemoved(Ticket, 'size', { schema: {}, value: (it) => it.message.length }),
];
const NEW = Object.freeze({ status: 'open', message: 'hi', total: 500 });
const OLD = { status: 'open', text: 'hi', total: 5, size: 2 };

describe.each(ADAPTERS)('an envelope on %s', (adapter) => {
  const answer = async (controller) =>
    (await (await bootWith(adapter, controller, changes)).get('/', v('1'))).body;
  const serializer = new ClassSerializerInterceptor(new Reflector());

  const envelopes = {
    "the model's own keys": (data) => ({ status: 'ok', message: 'done', total: 1, data }),
    'a part like the model': (data) => ({ data, meta: { total: 1 } }),
    'two levels': (data) => ({ statusCode: 200, data: { message: 'done', data } }),
    'a list': (data) => [data, { total: 1 }],
  };
  const values = [
    ['an object', Ticket, NEW, OLD],
    ['an instance', Ticket, instance(Ticket, NEW), OLD],
    ['a list', [Ticket], [NEW, NEW], [OLD, OLD]],
    ['a page', Page, { total: 1, data: [NEW] }, { total: 1, data: [OLD] }],
    ['an empty list', [Ticket], [], []],
    ['null', Ticket, null, null],
  ];
  describe.each(Object.keys(envelopes))('with %s', (name) => {
    it.each(values)(
      'is left alone around %s, whether a serializer copies it or not',
      async (_, type, value, old) => {
        const wrap = envelopes[name];
        for (const around of [
          [mapping(wrap)],
          [mapping(wrap), serializer],
          [serializer, mapping(wrap)],
        ]) {
          const controller = route(
            () => value,
            [ApiOkResponse({ type }), UseInterceptors(...around)],
          );
          expect(await answer(controller)).toEqual(wrap(old));
        }
      },
    );
  });

  it('may be what the handler declares', async () => {
    const wrap = mapping((result) => ({ ok: true, result }));
    expect(
      await answer(route(() => NEW, [ApiOkResponse({ type: Reply }), UseInterceptors(wrap)])),
    ).toEqual({ ok: true, result: OLD });
  });

  it('may take the value apart', async () => {
    const wrap = mapping(({ data, total }) => ({ items: data, meta: { total } }));
    const controller = route(
      () => ({ total: 1, data: [NEW] }),
      [ApiOkResponse({ type: Page }), UseInterceptors(wrap)],
    );
    expect(await answer(controller)).toEqual({ items: [OLD], meta: { total: 1 } });
  });

  it.each([
    ['edges', ({ data }) => ({ edges: data.map((node, cursor) => ({ cursor, node })) })],
    [
      'resources',
      ({ data }) => ({ data: data.map((it) => ({ status: it.status, attributes: { ...it } })) }),
    ],
    ['a map', ({ data }) => ({ byId: { ...data } })],
  ])('may make %s of the items of a page or a list', async (name, wrap) => {
    const data = [NEW, { ...NEW }, { ...NEW }];
    for (const outside of [[], [serializer]]) {
      const list = route(
        () => data,
        [
          ApiOkResponse({ type: [Ticket] }),
          UseInterceptors(
            ...outside,
            mapping((data) => wrap({ data })),
          ),
        ],
      );
      const page = route(
        () => ({ total: 3, data }),
        [ApiOkResponse({ type: Page }), UseInterceptors(...outside, mapping(wrap))],
      );
      for (const controller of [list, page])
        expect([name, await answer(controller)]).toEqual([name, wrap({ data: [OLD, OLD, OLD] })]);
    }
  });

  it("around Nest's cache gives the same on a hit", async () => {
    const wrap = mapping(({ data, total }) => ({ items: data, meta: { total } }));
    const controller = route(
      () => ({ total: 1, data: [NEW] }),
      [ApiOkResponse({ type: Page }), UseInterceptors(wrap, CacheInterceptor)],
    );
    const api = await bootWith(adapter, controller, changes, { imports: [CacheModule.register()] });
    await api.get('/', v('1'));
    expect(await api.get('/', v('1'))).toMatchObject({
      headers: { 'x-cache': 'HIT' },
      body: { items: [OLD], meta: { total: 1 } },
    });
  });

  it('that holds the models under an undeclared name is logged', async () => {
    const api = await bootWith(
      adapter,
      route(() => ({ total: 1, rows: [NEW] }), [ApiOkResponse({ type: Page })]),
      changes,
    );
    await api.get('/', v('1'));
    expect(warningsOf(api)).toEqual([expect.stringContaining('not its declared type')]);
  });

  it('may come from a cache, without the handler', async () => {
    const cache = { intercept: () => of({ message: 'cached', data: NEW }) };
    const controller = route(
      () => undefined,
      [ApiOkResponse({ type: Ticket }), UseInterceptors(cache)],
    );
    expect(await answer(controller)).toEqual({ message: 'cached', data: OLD });
  });

  it('that the handler builds itself is left alone on GET and on POST', async () => {
    const own = () => ({ message: 'saved', data: NEW });
    const api = await bootWith(
      adapter,
      route(own, [Post(), ApiOkResponse({ type: Ticket })]),
      changes,
    );
    const expected = { message: 'saved', data: OLD };
    expect((await api.post('/', {}, v('1'))).body).toEqual(expected);
    expect(await answer(route(() => own(), [ApiOkResponse({ type: Ticket })]))).toEqual(expected);
  });

  it('with two places that fit is not guessed at, and that is logged once', async () => {
    const value = { before: NEW, after: { ...NEW } };
    const api = await bootWith(
      adapter,
      route(() => value, [ApiOkResponse({ type: Ticket })]),
      changes,
    );
    await api.get('/', v('1'));
    expect((await api.get('/', v('1'))).body).toEqual(value);
    expect(warningsOf(api)).toEqual([
      expect.stringContaining('Route.handle returned a value that is not its declared type'),
    ]);
  });

  it('of an error is migrated by the default response, and a success is not', async () => {
    const failing = () => {
      throw new HttpException(NEW, 409);
    };
    const declared = [ApiDefaultResponse({ type: Ticket })];
    expect(await answer(route(failing, declared))).toEqual(OLD);
    expect(await answer(route(() => ({ id: 1, message: 'mine' }), declared))).toEqual({
      id: 1,
      message: 'mine',
    });
  });

  it('of an undeclared error has its instances migrated', async () => {
    const failing = () => {
      throw new HttpException({ message: 'conflict', current: instance(Ticket, NEW) }, 409);
    };
    expect(await answer(route(failing, [ApiOkResponse({ type: String })]))).toEqual({
      message: 'conflict',
      current: OLD,
    });
  });
});
