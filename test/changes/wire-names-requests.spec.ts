import { Body, Module, Post, Put, Query, UseInterceptors, ValidationPipe } from '@nestjs/common';
import { ApiCreatedResponse, ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsIn, IsInt, IsNumber, IsOptional, IsString, ValidateNested } from 'class-validator';
import { ApiVersioningService, Change } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { ZodResponse, ZodSerializerInterceptor, ZodValidationPipe } from 'nestjs-zod';
import { z } from 'zod';
import { ADAPTERS, start, v } from '../support/app';
import { itSince } from '../support/nest';
import { documentsOf } from '../support/openapi';
import { dtoOf } from '../support/zod';
import { camel, respelled, respelling, snake } from './respelling';
import { bootWith, mapping, route } from './routes';
import { cents } from './shorthands';

const inputOf = (schema) => dtoOf('Input', schema);

const CLASSES = {
  pipe: () => new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true, transform: true }),
  response: (type) => [ApiCreatedResponse({ type })],
};
const ZOD = {
  pipe: () => new ZodValidationPipe(),
  response: (type) => [
    ZodResponse({ status: 201, type }),
    UseInterceptors(ZodSerializerInterceptor),
  ],
};

describe.each(ADAPTERS)('requests under wireNames on %s', (adapter) => {
  /** Starts the old app on stock Nest and the newest with its changes, behind the same interceptor. */
  async function bootBoth(
    {
      pipe,
      response,
      setUp = (app) => app.useGlobalInterceptors(respelling()).useGlobalPipes(pipe()),
    },
    [oldType, type],
    changes,
    { source = Body, method = Post } = {},
  ) {
    const received = [];

    const echo = (own, seen) =>
      route((input) => (seen.push(input), input), [method(), ...response(own)], [[source(), own]]);
    @Module({ controllers: [echo(oldType, [])] })
    class OldModule {}
    const old = await start(adapter, OldModule, { setUp });
    const api = await bootWith(
      adapter,
      echo(type, received),
      changes,
      { setUp },
      { wireNames: 'snake_case' },
    );
    const expectSame = async (status, body, path = '/') => {
      const init = { method: method === Put ? 'PUT' : 'POST', body, headers: v(1) };
      const [then, now] = [await old.send(path, init), await api.send(path, init)];
      expect([now.status, now.body]).toEqual([then.status, then.body]);
      expect(now.status).toBe(status);
    };
    return { api, received, expectSame };
  }

  class OldLine {
    @ApiProperty() @IsString() itemCode: string;
    @ApiPropertyOptional() @IsOptional() @IsIn(['new']) lineState?: string;
  }
  class OldOrder {
    @ApiProperty() @IsNumber() totalPrice: number;
    @ApiProperty() @IsString() clientName: string;
    @ApiProperty({ type: [OldLine] }) @ValidateNested() @Type(() => OldLine) orderRows: OldLine[];
  }
  class Line {
    @ApiProperty() @IsString() stockCode: string;
    @ApiPropertyOptional({ enum: ['new', 'held'] })
    @IsOptional()
    @IsIn(['new', 'held'])
    lineState?: string;
  }
  class Order {
    @ApiProperty() @IsNumber() totalPrice: number;
    @ApiProperty() @IsString() buyerName: string;
    @ApiProperty({ type: [Line] }) @ValidateNested() @Type(() => Line) lineItems: Line[];
  }
  const orderChanges = (order, line) => [
    cents(order, 'total_price'),
    Change.fieldRenamed(order, { from: 'client_name', to: 'buyer_name' }),
    Change.fieldRenamed(order, { from: 'order_rows', to: 'line_items' }),
    Change.fieldRenamed(line, { from: 'item_code', to: 'stock_code' }),
    Change.enumValueAdded(line, 'line_state', { value: 'held', fallback: 'new' }),
  ];
  const SENT = { total_price: 9, client_name: 'Ann', order_rows: [{ item_code: 'a' }] };
  const INVALID = [
    { ...SENT, total_price: 'much' },
    { ...SENT, client_name: 1, order_rows: [{ item_code: 1 }] },
    { ...SENT, order_rows: [{ item_code: 'a', line_state: 'held' }] },
    { ...SENT, buyer_name: 'Bob' },
    { ...SENT, order_rows: [{ item_code: 'a', stock_code: 'b' }] },
    {},
  ];

  it('converts a field that is sent under its property, as the old app took that too', async () => {
    const { received, expectSame } = await bootBoth(
      CLASSES,
      [OldOrder, Order],
      orderChanges(Order, Line),
    );
    await expectSame(201, { totalPrice: 9, clientName: 'Ann', orderRows: [{ itemCode: 'a' }] });
    expect(received).toEqual([
      { totalPrice: 900, buyerName: 'Ann', lineItems: [{ stockCode: 'a' }] },
    ]);
  });

  it('has the messages of the old app, in its properties', async () => {
    const { expectSame } = await bootBoth(CLASSES, [OldOrder, Order], orderChanges(Order, Line));
    for (const body of INVALID) await expectSame(400, body);
  });

  it('does the same where a pipe turns the keys back', async () => {
    const setUp = (app) =>
      app
        .useGlobalPipes({ transform: (body) => respelled(body, camel) }, CLASSES.pipe())
        .useGlobalInterceptors(mapping((value) => respelled(value, snake)));
    const { expectSame } = await bootBoth(
      { ...CLASSES, setUp },
      [OldOrder, Order],
      orderChanges(Order, Line),
    );
    await expectSame(201, SENT);
    for (const body of INVALID) await expectSame(400, body);
  });

  it('has the messages of the old app for a query', async () => {
    class OldFilter {
      @ApiProperty() @Type(() => Number) @IsInt() perPage: number;
    }
    class Filter {
      @ApiProperty() @Type(() => Number) @IsInt() pageSize: number;
    }
    const changes = [Change.fieldRenamed(Filter, { from: 'per_page', to: 'page_size' })];
    const { expectSame } = await bootBoth(CLASSES, [OldFilter, Filter], changes, { source: Query });
    await expectSame(201, {}, '/?per_page=5');
    await expectSame(400, {}, '/?per_page=many');
  });

  itSince(11)('holds for schemas: bodies, issues, documents and downgrade()', async () => {
    const oldLine = z.strictObject({ itemCode: z.string(), lineState: z.enum(['new']).optional() });
    const oldOrder = z.strictObject({
      totalPrice: z.number(),
      clientName: z.string(),
      orderRows: z.array(oldLine),
    });
    const line = z.strictObject({
      stockCode: z.string(),
      lineState: z.enum(['new', 'held']).optional(),
    });
    const order = z.strictObject({
      totalPrice: z.number(),
      buyerName: z.string(),
      lineItems: z.array(line),
    });
    const { api, received, expectSame } = await bootBoth(
      ZOD,
      [inputOf(oldOrder), inputOf(order)],
      orderChanges(order, line),
    );
    await expectSame(201, SENT);
    expect(api.app.get(ApiVersioningService).downgrade(order, received[0], '1')).toEqual(SENT);
    const contracts = Object.fromEntries(VersionedSwaggerModule.createContracts(api.app));
    for (const documents of [await documentsOf(api), contracts]) {
      const requiredIn = (version) => {
        const { required, properties } = documents[version].components.schemas.Input;
        return [...required, ...Object.values(properties).at(-1).items.required];
      };
      expect([1, 3].map(requiredIn)).toEqual([
        ['total_price', 'client_name', 'order_rows', 'item_code'],
        ['total_price', 'buyer_name', 'line_items', 'stock_code'],
      ]);
    }
    for (const body of INVALID) await expectSame(400, body);
  });

  itSince(11)('spares an old PUT the rules of a later field of a schema', async () => {
    const old = z.object({ bookTitle: z.string() });
    const book = old.extend({ printFormat: z.string() });
    const changes = [Change.fieldAdded(book, 'print_format', { default: 'paper', onPut: 'omit' })];
    const style = { ...ZOD, response: () => [] };
    const { expectSame } = await bootBoth(style, [inputOf(old), inputOf(book)], changes, {
      method: Put,
    });
    await expectSame(200, { book_title: 'Dune' });
  });

  const reshaped = (model, from) =>
    Change.modelReshaped(model, {
      from,
      up: (user) => ({
        first_name: user.full_name.split(' ')[0],
        zip_code: user.home_address.post_code,
      }),
      down: (user) => ({ full_name: user.first_name, home_address: { post_code: user.zip_code } }),
    });
  async function expectReshaped({ api, received, expectSame }) {
    await expectSame(201, { full_name: 'Ann', home_address: { post_code: '3000' } });
    expect(received).toEqual([{ firstName: 'Ann', zipCode: '3000' }]);
    const { Input } = (await documentsOf(api))[1].components.schemas;
    expect(Object.keys(Input.properties)).toEqual(['full_name', 'home_address']);
    await expectSame(400, { full_name: 1, home_address: { post_code: '3000' } });
  }

  it('reads a from class by its properties, and gives its functions the keys', async () => {
    class Address {
      @ApiProperty() @IsString() postCode: string;
    }
    class OldUser {
      @ApiProperty() @IsString() fullName: string;
      @ApiProperty() @ValidateNested() @Type(() => Address) homeAddress: Address;
    }
    class Input {
      @ApiProperty() @IsString() firstName: string;
      @ApiProperty() @IsString() zipCode: string;
    }
    const both = await bootBoth(CLASSES, [OldUser, Input], [reshaped(Input, OldUser)]);
    await expectReshaped(both);
    await both.expectSame(400, { full_name: 'Ann', home_address: { post_code: 1 } });
  });

  itSince(11)('does the same with a schema for from', async () => {
    const old = z.object({ fullName: z.string(), homeAddress: z.object({ postCode: z.string() }) });
    const user = z.object({ firstName: z.string(), zipCode: z.string() });
    const { api, received } = await bootBoth(
      ZOD,
      [inputOf(old), inputOf(user)],
      [reshaped(user, old)],
    );
    const body = { full_name: 'Ann', home_address: { post_code: '3000' } };
    expect((await api.post('/', body, v(1))).body).toEqual(body);
    expect(received).toEqual([{ firstName: 'Ann', zipCode: '3000' }]);
    const refused = await api.post('/', { ...body, full_name: 1 }, v(1));
    expect(refused.body.errors.map(({ path }) => path)).toEqual([['fullName']]);
  });
});
