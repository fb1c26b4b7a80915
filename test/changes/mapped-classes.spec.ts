import { Body, Patch } from '@nestjs/common';
import {
  ApiExtraModels,
  ApiNoContentResponse,
  ApiProperty,
  IntersectionType,
  OmitType,
  PartialType,
  PickType,
} from '@nestjs/swagger';
import { v } from '../support/app';
import { itSince } from '../support/nest';
import { count, dto } from './dtos';
import { bootWith, route, warningsOf } from './routes';
import { cents } from './shorthands';

/** A class that has no validators, so that only its name links a mapped class to it. */
function documented(name, ...fields) {
  const type = { [name]: class {} }[name];
  for (const field of fields) ApiProperty({ type: Number })(type.prototype, field);
  return type;
}

/** Sends an amount of 5 to a class, where `changed` now counts in cents. The routes show `known`. */
async function send(mapped, changed, known = [], options = {}) {
  class Input extends mapped {}
  let received;
  const controller = route(
    (body) => void (received = body),
    [Patch(), ApiNoContentResponse(), ApiExtraModels(changed, ...known)],
    [[Body(), Input]],
  );
  const api = await bootWith('express', controller, [cents(changed, 'amount')], {}, options);
  await api.patch('/', { amount: 5 }, v('1'));
  return { amount: received.amount, warnings: warningsOf(api) };
}

const Extra = documented('Extra', 'extra');
const TIE = [expect.stringMatching(/has the name of a changed one but is another.*: Input$/)];

describe.each([
  ['the routes show', true],
  ['no route shows', false],
])('a class made of OrderItem, which %s,', (_, isKnown) => {
  const MAPPERS = {
    'an intersection with an omit': (type) => IntersectionType(OmitType(type, ['id']), Extra),
    'an intersection with a pick': (type) => IntersectionType(Extra, PickType(type, ['amount'])),
    'an intersection': (type) => IntersectionType(type, Extra),
    'a partial omit': (type) => PartialType(OmitType(type, ['id'])),
  };

  it.each(Object.keys(MAPPERS))('gets its changes and not those of Order, as %s', async (name) => {
    const OrderItem = documented('OrderItem', 'id', 'amount');
    const mapped = MAPPERS[name](OrderItem);
    const Order = documented('Order', 'id', 'amount', 'paid');
    expect((await send(mapped, Order, isKnown ? [OrderItem] : [])).amount).toBe(5);
    expect((await send(mapped, OrderItem, isKnown ? [Order] : [])).amount).toBe(500);
  });
});

it('of two names that both fit an intersection, the whole one is meant', async () => {
  const [Order, OrderItem] = ['Order', 'OrderItem'].map((name) => documented(name, 'amount'));
  const mapped = IntersectionType(OrderItem, Extra);
  expect(await send(mapped, Order, [OrderItem, Extra])).toEqual({ amount: 5, warnings: [] });
  expect(await send(mapped, OrderItem, [Order, Extra])).toEqual({ amount: 500, warnings: [] });
});

it('a class made of a namesake is left alone, and a warning says so without stopping the app', async () => {
  const [own, other] = [1, 2].map(() => documented('CreateDto', 'amount'));
  expect(await send(PartialType(other), own, [other], { strictChanges: true })).toEqual({
    amount: 5,
    warnings: TIE,
  });
  const [Order, OrderItem] = [
    documented('Order', 'item', 'id', 'amount'),
    documented('OrderItem', 'id', 'amount'),
  ];
  expect(await send(OmitType(OrderItem, ['id']), Order, [OrderItem])).toEqual({
    amount: 5,
    warnings: [],
  });
});

it('a namesake with other fields or rules is not the base, though no route shows the real one', async () => {
  const mapped = PartialType(documented('CreateDto', 'amount'));
  for (const changed of [
    documented('CreateDto', 'amount', 'note'),
    dto('CreateDto', { amount: count }),
  ])
    expect(await send(mapped, changed)).toEqual({ amount: 5, warnings: TIE });
});

it('validators tell two classes of one name apart', async () => {
  const [own, other] = [1, 2].map(() => dto('UpdateDto', { amount: count }));
  expect(await send(PartialType(other), own)).toEqual({ amount: 5, warnings: [] });
  expect(await send(PartialType(own), own)).toEqual({ amount: 500, warnings: [] });
});

it('a part of an intersection may have the name of a field of the part before it', async () => {
  const [Book, Price] = [documented('Book', 'id', 'price'), documented('Price', 'amount')];
  const mapped = IntersectionType(OmitType(Book, ['id']), Price);
  expect(await send(mapped, Price, [Book])).toEqual({ amount: 500, warnings: [] });
});

it('a class whose name only starts like a changed one is another, though no route shows it', async () => {
  const [Book, BookSeries] = ['Book', 'BookSeries'].map((name) => documented(name, 'amount'));
  expect(await send(IntersectionType(BookSeries, Extra), Book)).toEqual({
    amount: 5,
    warnings: [],
  });
});

it('a field of an intersection has the changes of the part that brings it', async () => {
  const [Book, Movie] = ['Book', 'Movie'].map((name) => dto(name, { id: count, amount: count }));
  const mapped = IntersectionType(PickType(Book, ['id']), PickType(Movie, ['amount']));
  expect((await send(mapped, Book)).amount).toBe(5);
  expect((await send(mapped, Movie)).amount).toBe(500);
  const twice = IntersectionType(PickType(Book, ['amount']), PickType(Book, ['id']));
  expect((await send(twice, Book)).amount).toBe(500);
});

it('a class that an initial value makes is no base', async () => {
  const Price = documented('Price', 'amount');
  class Filter extends PartialType(Price) {}
  class Order {
    @ApiProperty() amount: number;
    filter = new Filter();
  }
  expect((await send(IntersectionType(Order, Extra), Price)).amount).toBe(5);
});

describe('a base that cannot be made without arguments', () => {
  const needy = (fields) =>
    dto(
      'Needy',
      fields,
      class Needy {
        constructor(entity) {
          this.amount = entity.amount;
        }
      },
    );
  const amount = { options: { type: Number }, rules: [] };

  it('is found by its validators, or by its name in an intersection', async () => {
    const Ruled = needy({ id: count, amount: count });
    expect(await send(PartialType(OmitType(Ruled, ['id'])), Ruled)).toEqual({
      amount: 500,
      warnings: [],
    });
    const Plain = needy({ amount });
    expect(await send(IntersectionType(Extra, Plain), Plain)).toEqual({
      amount: 500,
      warnings: [],
    });
  });

  // Swagger 7 names the parts of an intersection, but no other base.
  itSince(11)('is found by its exact name, unless another class fits as well', async () => {
    const [own, other] = [1, 2].map(() => needy({ id: amount, amount }));
    expect(await send(OmitType(own, ['id']), own)).toEqual({ amount: 500, warnings: [] });
    expect(await send(OmitType(other, ['id']), own, [other])).toEqual({
      amount: 5,
      warnings: [expect.stringMatching(/no link to their base.*: Input$/)],
    });
  });
});
