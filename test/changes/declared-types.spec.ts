import { Body, Patch, Post } from '@nestjs/common';
import * as swagger from '@nestjs/swagger';
import {
  ApiBody,
  ApiCreatedResponse,
  ApiProperty,
  DocumentBuilder,
  PickType,
} from '@nestjs/swagger';
import { Expose, plainToInstance } from 'class-transformer';
import { Change } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { ADAPTERS, v } from '../support/app';
import { itSince } from '../support/nest';
import { postAsDocumented } from './dtos';
import { bootWith, route } from './routes';
import { renamed } from './shorthands';

const STRICT = { strictChanges: true };

class Book {
  @ApiProperty() title: string;
}

describe.each(ADAPTERS)('on %s', (adapter) => {
  it.each([
    [{ type: Book, schema: { example: {} } }, (book) => book],
    [{ type: [Book], schema: { example: [] } }, (book) => [book]],
    [{ type: Book, content: { 'application/json': { example: {} } } }, (book) => book],
  ])('a class is read beside an example: %#', async (options, place) => {
    const received = [];
    const handle = (body) => (received.push(body), body);
    const controller = route(
      handle,
      [Post(), ApiBody(options), ApiCreatedResponse(options)],
      [[Body()]],
    );
    const api = await bootWith(adapter, controller, [renamed(Book)], {}, STRICT);
    expect((await api.post('/', place({ name: 'Dune' }), v('1'))).body).toEqual(
      place({ name: 'Dune' }),
    );
    expect(received).toEqual([place({ title: 'Dune' })]);
  });

  (swagger.DeepPartialType ? it : it.skip)(
    'DeepPartialType has the changes of each level',
    async () => {
      class Shelf {
        @ApiProperty() title: string;
        @ApiProperty() size: number;
        @ApiProperty({ type: () => Book }) best: Book;
        @ApiProperty({ type: [Book] }) books: Book[];
      }
      class Update extends swagger.DeepPartialType(Shelf) {}
      const received = [];
      const handle = (body) => (received.push(body), body);
      const changes = [renamed([Book, Shelf]), Change.fieldAdded(Shelf, 'size', { default: 1 })];
      const controller = route(
        handle,
        [Post(), ApiCreatedResponse({ type: Update })],
        [[Body(), Update]],
      );
      const api = await bootWith(adapter, controller, changes, {}, STRICT);
      const shelf = (key) => ({ [key]: 'a', best: { [key]: 'b' }, books: [{ [key]: 'c' }] });
      expect((await postAsDocumented(api, '1', shelf('name'))).body).toEqual(shelf('name'));
      expect(received).toEqual([shelf('title')]);
    },
  );

  it.each([
    ['its class', (type) => type],
    ['a pick of it', (type) => PickType(type, ['title', 'book'])],
  ])('a field that is read from a row under another name is renamed in %s', async (_, derive) => {
    class Row {
      @ApiProperty() @Expose({ name: 'row_title', toClassOnly: true }) title: string;
      @ApiProperty() @Expose({ name: 'row_book', toClassOnly: true }) book: Book;
    }
    const type = derive(Row);
    const handle = () => plainToInstance(type, { row_title: 'a', row_book: { title: 'b' } });
    const controller = route(handle, [Post(), ApiCreatedResponse({ type })]);
    const api = await bootWith(adapter, controller, [renamed([Row, Book])], {}, STRICT);
    expect((await postAsDocumented(api, '1')).body).toEqual({ name: 'a', book: { name: 'b' } });
  });

  it('a change may still name the key that a request has for such a field', async () => {
    class Draft {
      @ApiProperty() @Expose({ name: 'title', toClassOnly: true }) heading: string;
    }
    const controller = route((body) => Object.keys(body).join(), [Patch()], [[Body(), Draft]]);
    const api = await bootWith(adapter, controller, [renamed(Draft)]);
    expect((await api.patch('/', { name: 'a' }, v('1'))).text).toBe('title');
  });
});

describe.each(['3.1.0', '3.2.0'])('an old document of OpenAPI %s', (openapi) => {
  const config = { ...new DocumentBuilder().build(), openapi };
  const setting = { type: 'text', nullable: true };
  const FIELDS = {
    price: { type: 'number', minimum: 0, exclusiveMinimum: true },
    state: { type: 'string', enum: ['a'], nullable: true },
    column: { type: 'object', additionalProperties: true, default: setting },
  };
  const bootOf = (type, changes) =>
    bootWith(
      'express',
      route(() => ({}), [Post(), ApiCreatedResponse({ type })]),
      changes,
    );
  async function oldProperties() {
    class Address {
      @ApiProperty() city: string;
      @ApiProperty() street: string;
    }
    class Order {
      @ApiProperty({ type: Address, nullable: true }) address: Address;
    }
    const api = await bootOf(Order, [
      Change.fieldMoved(Order, { from: 'city', to: 'address.city' }),
      ...Object.entries(FIELDS).map(([name, schema]) =>
        Change.fieldRemoved(Order, name, { schema, value: null }),
      ),
    ]);
    return VersionedSwaggerModule.createDocuments(api.app, config).get('1').components.schemas.Order
      .properties;
  }

  itSince(12)('is written as stock Swagger writes the old app', async () => {
    class Order {}
    for (const [name, schema] of Object.entries({
      ...FIELDS,
      city: { type: 'string', nullable: true },
    }))
      ApiProperty(schema)(Order.prototype, name);
    const stock = swagger.SwaggerModule.createDocument((await bootOf(Order, [])).app, config);
    const { address, ...properties } = await oldProperties();
    expect(properties).toEqual(stock.components.schemas.Order.properties);
    expect(JSON.stringify(address)).toMatch(/^(?!.*nullable).*"null"/);
  });

  it('has no nullable in a schema, and leaves a default as it is', async () => {
    const { state, column } = await oldProperties();
    expect([state.type, column.default]).toEqual([['string', 'null'], setting]);
  });
});
