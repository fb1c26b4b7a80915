import { Readable } from 'node:stream';
import {
  ClassSerializerInterceptor,
  Header,
  Headers,
  Put,
  Res,
  StreamableFile,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { ApiExtraModels, ApiOkResponse, ApiProperty, getSchemaPath } from '@nestjs/swagger';
import { Exclude, Expose, Transform } from 'class-transformer';
import { ApiVersioningService, Change } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { documentsOf } from '../support/openapi';
import { bootWith, instance, route } from './routes';
import { itSince } from '../support/nest';
import { ok } from './shorthands';

class Book {
  @ApiProperty() title: string;
  @ApiProperty() stock: number;
}
const changes = [
  Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
  Change.fieldRemoved(Book, 'inStock', { schema: {}, value: (book) => book.stock > 0 }),
];
const [NEW, OLD] = [
  { title: 'Düne', stock: 1 },
  { name: 'Düne', stock: 1, inStock: true },
];
const serializing = {
  providers: [{ provide: APP_INTERCEPTOR, useClass: ClassSerializerInterceptor }],
};

describe.each(ADAPTERS)('on %s', (adapter) => {
  describe("a handler's ETag", () => {
    const conditional = (response, sent) => {
      response.header('ETag', '"rev-7"');
      return sent === '"rev-7"' ? void response.status(304) : NEW;
    };

    it("differs by version, and revalidates only its own version's body", async () => {
      const controller = route(
        conditional,
        [ok(Book)],
        [[Res({ passthrough: true })], [Headers('if-none-match'), String]],
      );
      const api = await bootWith(adapter, controller, changes);
      const [old, newest] = await Promise.all(
        ['1', '2'].map(async (it) => (await api.get('/', v(it))).headers.etag),
      );
      expect([old, newest]).toEqual(['"rev-7@api-1"', '"rev-7"']);
      const again = (version, tag) => api.get('/', { ...v(version), 'if-none-match': tag });
      expect(await again('1', old)).toMatchObject({ status: 304, headers: { etag: old } });
      expect(await again('2', newest)).toMatchObject({ status: 304 });
      expect(await again('1', newest)).toMatchObject({ status: 200, body: OLD });
      expect(await again('2', old)).toMatchObject({ status: 200, body: NEW });
    });

    it('comes back in If-Match as the handler wrote it', async () => {
      const api = await bootWith(
        adapter,
        route(
          (tag) => tag,
          [Put(), ok(String), ApiExtraModels(Book)],
          [[Headers('if-match'), String]],
        ),
        changes,
      );
      for (const version of ['1', '3']) {
        const headers = { ...v(version), 'if-match': 'W/"rev-7@api-1", "a@api-b"' };
        expect((await api.send('/', { method: 'PUT', headers })).text).toBe('W/"rev-7", "a@api-b"');
      }
    });
  });

  describe('JSON lines', () => {
    const linesOf = async ({ url }) =>
      (await (await fetch(url, { headers: v('1') })).text())
        .trim()
        .split('\n')
        .map((it) => JSON.parse(it));

    itSince(12).each([
      ['a declared item', [ok(Book)], NEW],
      ['a declared list', [ok([Book])], NEW],
      ['undeclared instances', [], instance(Book, NEW)],
    ])('of an async generator are migrated, for %s', async (_, declared, item) => {
      for (const extras of [{}, serializing]) {
        const many = async function* () {
          for (let count = 0; count < 200; count++) yield await item;
        };
        expect(
          await linesOf(await bootWith(adapter, route(many, declared), changes, extras)),
        ).toEqual(Array(200).fill(OLD));
      }
    });

    it('are migrated wherever a stream cuts them', async () => {
      const bytes = Buffer.from(`${JSON.stringify(NEW)}\n${JSON.stringify(NEW)}`);
      const file = () =>
        new StreamableFile(Readable.from([...bytes].map((it) => Buffer.of(it))), {
          length: bytes.length,
        });
      const controller = route(file, [ok(Book), Header('Content-Type', 'application/x-ndjson')]);
      expect(await linesOf(await bootWith(adapter, controller, changes))).toEqual([OLD, OLD]);
    });
  });

  it('a computed field is left out of an object that lacks what it reads', async () => {
    const api = await bootWith(
      adapter,
      route(() => [{ title: 'Düne' }, NEW], [ok([Book])]),
      changes,
    );
    expect((await api.get('/', v('1'))).body).toEqual([{ name: 'Düne' }, OLD]);
  });

  it('functions see values as JSON would write them', async () => {
    const value = (book) => JSON.stringify([typeof book.title, book.stock, Object.keys(book)]);
    const controller = route(
      () => ({ title: new Date(0), stock: NaN, gone: undefined, run: () => 1 }),
      [ok(Book)],
    );
    const api = await bootWith(adapter, controller, [
      Change.fieldRemoved(Book, 'seen', { schema: {}, value }),
    ]);
    expect((await api.get('/', v('1'))).body.seen).toBe('["string",null,["title","stock"]]');
  });

  it.each([
    ['a global serializer', [], serializing],
    ["the route's own serializer", [UseInterceptors(ClassSerializerInterceptor)], {}],
  ])('downgrade() gives what HTTP gives, with %s', async (_, decorators, extras) => {
    class Account {
      @Expose({ name: 'plan_name' }) plan = 'free';
      @Expose({ name: 'seat_count' }) seats = 3;
      @ApiProperty() @Transform(({ value }) => value.toUpperCase()) login = 'ann';
      @Exclude() password = 'secret';
      book = instance(Book, NEW);
    }
    const own = [
      ...changes,
      Change.fieldRenamed(Account, { from: 'tier', to: 'plan_name' }),
      Change.fieldAdded(Account, 'seat_count'),
    ];
    const api = await bootWith(
      adapter,
      route(() => new Account(), [ok(Account), ...decorators]),
      own,
      extras,
    );
    const expected = { tier: 'free', login: 'ANN', book: OLD };
    expect((await api.get('/', v('1'))).body).toEqual(expected);
    expect(api.app.get(ApiVersioningService).downgrade(Account, new Account(), '1')).toEqual(
      expected,
    );
  });

  it("a discriminator's mapping has the old values", async () => {
    class Pet {
      @ApiProperty() kind: string;
    }
    class Cat extends Pet {}
    class Dog extends Pet {}
    const [cat, dog] = [getSchemaPath(Cat), getSchemaPath(Dog)];
    const schema = {
      oneOf: [{ $ref: cat }, { $ref: dog }],
      discriminator: { propertyName: 'kind', mapping: { cat, dog } },
    };
    const converted = Change.fieldConverted(Pet, 'kind', {
      schema: { type: 'string' },
      up: (it) => it.toLowerCase(),
      down: (it) => it.toUpperCase(),
    });
    const api = await bootWith(
      adapter,
      route(() => ({ kind: 'dog' }), [ApiOkResponse({ schema }), ApiExtraModels(Cat, Dog)]),
      [converted],
    );
    const { 1: old } = await documentsOf(api);
    expect(
      old.paths['/'].get.responses[200].content['application/json'].schema.discriminator.mapping,
    ).toEqual({ CAT: cat, DOG: dog });
    expect((await api.get('/', v('1'))).body).toEqual({ kind: 'DOG' });
  });
});
