import { Body, Post, StandardSchemaValidationPipe } from '@nestjs/common';
import { ApiBody, ApiCreatedResponse, ApiExtraModels } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { z } from 'zod';
import { ADAPTERS, v } from '../support/app';
import { itSince } from '../support/nest';
import { count, dto, oneOf, text } from './dtos';
import { bootWith, route } from './routes';
import { cents, ref } from './shorthands';

describe.each(ADAPTERS)('a union inside a union, on %s', (adapter) => {
  /** Posts as version 1, and gives what the handler got and what came back. */
  async function bootRoundTrip(changes, decorators, parameter, extras = {}) {
    let received;
    const handle = (body) => (received = body);
    const controller = route(handle, [Post(), ...decorators], [parameter]);
    const api = await bootWith(adapter, controller, changes, extras);
    return async (body) => {
      const response = await api.post('/', body, v('1'));
      return response.status === 201 ? [received, response.body] : response.body.message;
    };
  }
  const bootSchema = (schema, changes) =>
    bootRoundTrip(changes, [ApiCreatedResponse({ standardSchema: schema })], [Body({ schema })], {
      setUp: (app) => app.useGlobalPipes(new StandardSchemaValidationPipe()),
    });

  itSince(12)('gives each option of a chain of or() its own changes', async () => {
    const Gift = z.object({ to: z.string(), amount: z.number() });
    const Free = z.object({ reason: z.string() });
    const Sale = z.object({ sku: z.string(), amount: z.number() });
    const send = await bootSchema(Gift.or(Free).or(Sale), [
      cents(Sale, 'amount'),
      Change.fieldRenamed(Gift, { from: 'for', to: 'to' }),
    ]);
    expect(await send({ for: 'Ann', amount: 5 })).toEqual([
      { to: 'Ann', amount: 5 },
      { for: 'Ann', amount: 5 },
    ]);
    expect(await send({ sku: 'a', amount: 5 })).toEqual([
      { sku: 'a', amount: 500 },
      { sku: 'a', amount: 5 },
    ]);
  });

  itSince(12)('follows the tags of both discriminated unions', async () => {
    const option = (state, by) =>
      z.object({ state: z.literal(state), by: z.literal(by), amount: z.number() });
    const [Open, Card, Cash] = [
      option('open', 'card'),
      option('paid', 'card'),
      option('paid', 'cash'),
    ];
    const schema = z.discriminatedUnion('state', [Open, z.discriminatedUnion('by', [Card, Cash])]);
    const send = await bootSchema(schema, [cents(Cash, 'amount')]);
    for (const [state, by, amount] of [
      ['open', 'card', 5],
      ['paid', 'card', 5],
      ['paid', 'cash', 500],
    ]) {
      const sent = { state, by, amount: 5 };
      expect(await send(sent)).toEqual([{ state, by, amount }, sent]);
    }
  });

  itSince(12)('refuses a later field only in the option that is strict', async () => {
    const Strict = z.strictObject({ kind: z.literal('strict'), note: z.string().optional() });
    const Loose = z.object({ kind: z.literal('loose'), note: z.string().optional() });
    const send = await bootSchema(Strict.or(Loose), [Change.fieldAdded([Strict, Loose], 'note')]);
    expect(await send({ kind: 'strict', note: 'a' })).toEqual(['Unrecognized key: "note"']);
    expect(await send({ kind: 'loose', note: 'a' })).toEqual([
      { kind: 'loose' },
      { kind: 'loose' },
    ]);
  });

  it('follows the discriminator of an inner oneOf, and reaches the lists of each', async () => {
    const [Gift, Sale] = ['Gift', 'Sale'].map((name) => dto(name, { kind: text, amount: count }));
    const Free = dto('Free', { reason: oneOf('test'), amount: count });
    const paid = { oneOf: [ref(Gift), ref(Sale)], discriminator: { propertyName: 'kind' } };
    const lists = { oneOf: [{ items: ref(Free) }, { items: paid }] };
    const schema = { oneOf: [ref(Free), paid, lists] };
    const send = await bootRoundTrip(
      [cents(Sale, 'amount')],
      [ApiExtraModels(Gift, Sale, Free), ApiBody({ schema }), ApiCreatedResponse({ schema })],
      [Body()],
    );
    const [gift, sale] = ['Gift', 'Sale'].map((kind) => ({ kind, amount: 5 }));
    expect(await send(gift)).toEqual([gift, gift]);
    expect(await send(sale)).toEqual([{ ...sale, amount: 500 }, sale]);
    expect(await send([sale, gift])).toEqual([
      [{ ...sale, amount: 500 }, gift],
      [sale, gift],
    ]);
  });
});
