import {
  Body,
  ClassSerializerInterceptor,
  Module,
  Param,
  Get,
  Post,
  Query,
  ValidationPipe,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import {
  ApiBody,
  ApiCreatedResponse,
  ApiExtraModels,
  ApiOkResponse,
  ApiProperty,
  ApiPropertyOptional,
  getSchemaPath,
} from '@nestjs/swagger';
import { Exclude, plainToInstance, Type } from 'class-transformer';
import { IsNumber, IsString, ValidateNested } from 'class-validator';
import {
  ApiVersioningService,
  Change,
  Deprecated,
  FieldNames,
  FreeForm,
} from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { verifyContracts } from 'nestjs-api-versioning/testing';
import { useSnapshots } from '../contract/snapshots';
import { ADAPTERS, start, v } from '../support/app';
import { documentsOf } from '../support/openapi';
import { respelled, respelling, snake } from './respelling';
import { bootWith, instance, mapping, route, warningsOf } from './routes';
import { cents } from './shorthands';

const save = useSnapshots();
const SNAKE = { wireNames: 'snake_case' };

class OldLine {
  @ApiProperty() @IsString() itemCode: string;
}
class OldOrder {
  @ApiProperty() @IsNumber() totalPrice: number;
  @ApiProperty() @IsString() clientName: string;
  @ApiProperty({ type: [OldLine] }) @ValidateNested() @Type(() => OldLine) lineItems: OldLine[];
}
class Line {
  @ApiProperty() @IsString() stockCode: string;
}
class Order {
  @ApiProperty() @IsNumber() totalPrice: number;
  @ApiProperty() @IsString() buyerName: string;
  @ApiProperty({ type: [Line] }) @ValidateNested() @Type(() => Line) lineItems: Line[];
}
const changesIn = (spell) => [
  cents(Order, spell('totalPrice')),
  Change.fieldRenamed(Order, { from: spell('clientName'), to: spell('buyerName') }),
  Change.fieldRenamed(Line, { from: spell('itemCode'), to: spell('stockCode') }),
];
const CHANGES = changesIn(snake);
const ORDER = { totalPrice: 950, buyerName: 'Ann', lineItems: [{ stockCode: 'a' }] };
const SENT = { total_price: 9.5, client_name: 'Ann', line_items: [{ item_code: 'a' }] };

const serializer = () => new ClassSerializerInterceptor(new Reflector());
const envelope = () => mapping((value) => ({ pageInfo: { totalPrice: 40 }, resultData: value }));
const behind = (...interceptors) => ({
  setUp(app) {
    app.useGlobalInterceptors(...interceptors);
    app.useGlobalPipes(new ValidationPipe({ transform: true }));
  },
});
const echo = (type, received = []) =>
  route(
    (body) => (received.push(body), body),
    [Post(), ApiCreatedResponse({ type })],
    [[Body(), type]],
  );
const answering = (value, response = undefined) =>
  route(() => value, response ? [ApiOkResponse(response)] : []);

/** An app on stock Nest. */
function stock(adapter, controller, extras) {
  @Module({ controllers: [controller] })
  class OldModule {}
  return start(adapter, OldModule, extras);
}
const answerOf = ({ status, body }) => ({ status, body });

describe.each(ADAPTERS)('wireNames on %s', (adapter) => {
  it.each([
    ['alone', () => [respelling()]],
    ['outside an envelope', () => [respelling(), envelope()]],
    ['inside an envelope', () => [envelope(), respelling()]],
    ['outside a serializer', () => [respelling(), serializer()]],
    ['inside a serializer', () => [serializer(), respelling()]],
    ['between an envelope and a serializer', () => [envelope(), respelling(), serializer()]],
  ])('answers as the old app did, with the interceptor %s', async (_, interceptors) => {
    const received = [];
    const old = await stock(adapter, echo(OldOrder), behind(...interceptors()));
    const api = await bootWith(
      adapter,
      echo(Order, received),
      CHANGES,
      behind(...interceptors()),
      SNAKE,
    );
    for (const body of [SENT, { ...SENT, line_items: [] }])
      expect(answerOf(await api.post('/', body, v(1)))).toEqual(
        answerOf(await old.post('/', body)),
      );
    expect(received[0]).toEqual(ORDER);
    expect(warningsOf(api)).toEqual([]);
  });

  it('takes a function', async () => {
    const pascal = (key) => key[0].toUpperCase() + key.slice(1);
    const interceptor = respelling(pascal, (key) => key[0].toLowerCase() + key.slice(1));
    const api = await bootWith(adapter, echo(Order), changesIn(pascal), behind(interceptor), {
      wireNames: pascal,
    });
    const body = { TotalPrice: 9.5, ClientName: 'Ann', LineItems: [{ ItemCode: 'a' }] };
    expect(answerOf(await api.post('/', body, v(1)))).toEqual({ status: 201, body });
  });

  it('tells undeclared instances by their classes, under respelled keys', async () => {
    const value = { lastOrders: [plainToInstance(Order, ORDER)] };
    const api = await bootWith(adapter, answering(value), CHANGES, behind(respelling()), SNAKE);
    expect((await api.get('/', v(1))).body).toEqual({ last_orders: [SENT] });
  });

  it('migrates a query, the field names in it, and its document', async () => {
    class Filter {
      @ApiPropertyOptional() @Type(() => Number) pageSize?: number;
      @ApiPropertyOptional({ enum: ['buyer_name'] }) sortBy?: string;
    }
    const controller = route(
      (query, id) => ({ seen: JSON.stringify({ ...query, id }) }),
      [Get(':orderId'), FieldNames(() => Order, { query: 'sortBy' })],
      [
        [Query(), Filter],
        [Param('orderId'), String],
      ],
    );
    const changes = [
      ...CHANGES,
      Change.fieldRenamed(Filter, { from: 'per_page', to: 'page_size' }),
    ];
    const api = await bootWith(adapter, controller, changes, behind(respelling()), SNAKE);
    const { body } = await api.get('/7?per_page=5&sort_by=-client_name', v(1));
    expect(JSON.parse(body.seen)).toEqual({ pageSize: 5, sortBy: '-buyer_name', id: '7' });
    const documents = await documentsOf(api);
    const parametersIn = (version) =>
      Object.fromEntries(
        documents[version].paths['/{orderId}'].get.parameters
          .filter((parameter) => parameter.in !== 'header')
          .map(({ name, schema }) => [name, schema.enum ?? schema.type]),
      );
    expect([1, 3].map(parametersIn)).toEqual([
      { orderId: 'string', per_page: 'number', sort_by: ['client_name'] },
      { orderId: 'string', page_size: 'number', sort_by: ['buyer_name'] },
    ]);
  });

  it('has contracts that its responses keep in every version', async () => {
    let contracts;
    const setUp = (app) => {
      behind(respelling()).setUp(app);
      contracts = verifyContracts(app, { dir: save(VersionedSwaggerModule.createContracts(app)) });
    };
    const api = await bootWith(adapter, echo(Order), CHANGES, { setUp }, SNAKE);
    await api.post('/', respelled(ORDER, snake), v(3));
    expect([contracts.unexercised(), contracts.assert()]).toEqual([[], undefined]);
  });

  it('counts a deprecated field, which the interceptor has turned back by then', async () => {
    class Note {
      @ApiProperty() @Deprecated() shortText: string;
    }
    const api = await bootWith(adapter, echo(Note), [], behind(respelling()), {
      ...SNAKE,
      usage: {},
    });
    await api.post('/', { short_text: 'a' }, v(3));
    const usage = await api.app.get(ApiVersioningService).usage();
    expect(usage.map((record) => record.deprecatedFields)).toEqual([{ 'Note.short_text': 1 }]);
    const { Note: schema } = (await documentsOf(api))[3].components.schemas;
    expect(schema.properties.short_text.deprecated).toBe(true);
  });

  it('gives outside a request, and from a load, what HTTP gives', async () => {
    class Cart {
      @ApiProperty() cartId: number;
      @ApiProperty() madeAt: Date;
      @ApiProperty() @FreeForm() extraData: object;
      @ApiProperty({ type: 'object', additionalProperties: { $ref: getSchemaPath(Line) } })
      byShop: object;
      @Exclude() secretNote = 'no';
    }
    const changes = [
      ...CHANGES,
      Change.fieldRemoved(Cart, 'cart_label', {
        schema: { type: 'string' },
        value: (cart) => `#${cart.cart_id}`,
      }),
    ];
    const loaded = Change.fieldRemoved(Cart, 'last_order', {
      schema: { $ref: getSchemaPath(Order) },
      load: (carts) => carts.map((cart) => ({ ...ORDER, buyerName: `of ${cart.cart_id}` })),
    });
    const cart = instance(Cart, {
      cartId: 1,
      madeAt: new Date(0),
      extraData: { myKey: { innerKey: 1 } },
      byShop: { mainShop: { stockCode: 'a' } },
      notDeclared: { someKey: 1 },
    });
    const old = {
      cart_id: 1,
      cart_label: '#1',
      made_at: '1970-01-01T00:00:00.000Z',
      extra_data: { myKey: { innerKey: 1 } },
      by_shop: { mainShop: { item_code: 'a' } },
      not_declared: { some_key: 1 },
    };
    const versions = ['1', { version: '2', changes: [loaded] }, { version: '3', changes }];
    const api = await bootWith(
      adapter,
      answering(cart, { type: Cart }),
      [],
      behind(respelling(), serializer()),
      { ...SNAKE, versions },
    );
    const service = api.app.get(ApiVersioningService);
    const oldest = { ...old, last_order: { ...SENT, client_name: 'of 1' } };
    expect([(await api.get('/', v(2))).body, service.downgrade(Cart, cart, '2')]).toEqual([
      old,
      old,
    ]);
    expect([
      (await api.get('/', v(1))).body,
      await service.downgradeAsync(Cart, [cart], '1'),
    ]).toEqual([oldest, [oldest]]);
    expect(service.downgrade(Cart, cart, '3')).toEqual((await api.get('/', v(3))).body);
  });

  it.each([
    ['beside other fields', { id: 1, totalPrice: 950 }],
    ['with no other field', { totalPrice: 950 }],
  ])('without the option, logs once a changed field that is respelled, %s', async (_, value) => {
    class Bill {
      @ApiPropertyOptional() id?: number;
      @ApiPropertyOptional() totalPrice?: number;
    }
    const boot = (...interceptors) =>
      bootWith(
        adapter,
        answering(value, { type: Bill }),
        [cents(Bill, 'totalPrice')],
        behind(...interceptors),
      );
    const warningsBehind = async (interceptor) => {
      const api = await boot(interceptor);
      await Promise.all([api.get('/', v(1)), api.get('/', v(1))]);
      return warningsOf(api);
    };
    expect(await warningsBehind(mapping((bill) => ({ ...bill, total_price: 1 })))).toEqual([]);
    expect(await warningsBehind(respelling())).toEqual([
      expect.stringMatching(
        /Route.handle sent "total_price" where changes expect "totalPrice".*wireNames/,
      ),
    ]);
  });
});

describe('wireNames in documents', () => {
  class Card {
    @ApiProperty({ enum: ['card'] }) payKind: string;
    @ApiProperty() lastDigits: string;
  }
  class Cash {
    @ApiProperty({ enum: ['cash'] }) payKind: string;
    @ApiProperty() lastDigits: string;
  }
  const [card, cash] = [getSchemaPath(Card), getSchemaPath(Cash)];
  @ApiExtraModels(Card, Cash)
  class Payment {
    @ApiProperty({ name: 'paymentID' }) paymentId: string;
    @ApiProperty({
      oneOf: [{ $ref: card }, { $ref: cash }],
      discriminator: { propertyName: 'payKind', mapping: { card, cash } },
      example: { payKind: 'cash', lastDigits: '1' },
    })
    paidBy: object;
    @ApiPropertyOptional({ type: 'object', additionalProperties: true, example: { myKey: 1 } })
    extraData?: object;
  }
  const value = { paymentId: 'p', paidBy: { payKind: 'cash', lastDigits: '1' } };
  const controller = () =>
    route(
      () => value,
      [
        Post(),
        ApiBody({ type: Payment, examples: { one: { value } } }),
        ApiCreatedResponse({ type: Payment }),
      ],
    );
  const factsOf = ({ components: { schemas }, paths }) => ({
    required: schemas.Payment.required,
    properties: Object.keys(schemas.Cash.properties),
    tag: schemas.Payment.properties.paid_by.discriminator.propertyName,
    examples: [
      schemas.Payment.properties.paid_by.example,
      schemas.Payment.properties.extra_data.example,
      paths['/'].post.requestBody.content['application/json'].examples.one.value,
    ],
  });
  const factsWith = (tag, digits) => {
    const example = { [tag]: 'cash', [digits]: '1' };
    return {
      required: ['paymentID', 'paid_by'],
      properties: [tag, digits],
      tag,
      examples: [example, { myKey: 1 }, { paymentID: 'p', paid_by: example }],
    };
  };

  it('holds in an app with no changes, where an explicit name wins', async () => {
    const documents = await documentsOf(await bootWith('express', controller(), [], {}, SNAKE));
    expect(factsOf(documents[3])).toEqual(factsWith('pay_kind', 'last_digits'));
  });

  it('has the old names in old versions, as the responses have', async () => {
    const changes = [
      Change.fieldRenamed([Card, Cash], { from: 'pay_type', to: 'pay_kind' }),
      Change.fieldRenamed(Cash, { from: 'till_code', to: 'last_digits' }),
    ];
    const api = await bootWith('express', controller(), changes, behind(respelling()), SNAKE);
    expect(factsOf((await documentsOf(api))[1])).toEqual(factsWith('pay_type', 'till_code'));
    expect((await api.post('/', {}, v(1))).body.paid_by).toEqual({
      pay_type: 'cash',
      till_code: '1',
    });
  });
});

describe('a wrong wireNames', () => {
  class Twins {
    @ApiProperty() userId: string;
    @ApiProperty() userID: string;
  }
  it.each([
    ['camelCase', Order, /wireNames: expected "snake_case", or a function .*; got "camelCase"/],
    [null, Order, /wireNames: expected "snake_case"/],
    [() => undefined, Order, /wireNames: it gave undefined for "id"/],
    [(key) => ({ id: 'id' })[key], Order, /wireNames: it gave undefined for "totalPrice"/],
    ['snake_case', Twins, /"userId" and "userID" of Twins would both be "user_id"/],
  ])('stops the start-up: %p', async (wireNames, type, message) => {
    const changes = [Change.fieldAdded(type, 'any')];
    await expect(bootWith('express', echo(type), changes, {}, { wireNames })).rejects.toThrow(
      message,
    );
  });

  it('names the keys to a change that names a property', async () => {
    await expect(
      bootWith('express', echo(Order), [cents(Order, 'totalPrice')], {}, SNAKE),
    ).rejects.toThrow(/total_price/);
  });
});
