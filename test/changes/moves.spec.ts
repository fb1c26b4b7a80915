import { Patch } from '@nestjs/common';
import { PartialType } from '@nestjs/swagger';
import { Exclude, Type } from 'class-transformer';
import { ApiVersioningService, Change } from 'nestjs-api-versioning';
import { ADAPTERS, boot, v } from '../support/app';
import { documentsOf } from '../support/openapi';
import {
  bootEcho,
  count,
  dto,
  listOf,
  nullable,
  object,
  optional,
  postAsDocumented,
  text,
} from './dtos';
import { versionsWith } from './library';
import { warningsOf } from './routes';

const cityInto = (type) => Change.fieldMoved(type, { from: 'city', to: 'address.city' });
const userWith = (fields, wrap = (it) => it) => {
  const Address = dto('Address', fields);
  return { Address, User: dto('User', { name: text, address: wrap(object(Address)) }) };
};

describe.each(ADAPTERS)('a moved field, on %s,', (adapter) => {
  it('leaves the same class alone where another model holds it', async () => {
    const { Address, User } = userWith({ city: text, street: text });
    const Team = dto('Team', { office: object(Address), members: listOf(User) });
    const api = await bootEcho(adapter, Team, [cityInto(User)]);
    const office = { city: 'Oslo', street: 'A' };
    const sent = { office, members: [{ name: 'n', city: 'Bern', address: { street: 'B' } }] };
    expect((await postAsDocumented(api, '1', sent)).body).toEqual(sent);
    expect(api.received).toEqual([
      { office, members: [{ name: 'n', address: { city: 'Bern', street: 'B' } }] },
    ]);
    expect(Object.keys((await documentsOf(api))[1].components.schemas)).toContain('UserAddress');
  });

  it('goes on through the changes of its object, before and after the move', async () => {
    const { Address, User } = userWith({ town: text, zip: count, road: text });
    const options = {
      versions: [
        '1',
        {
          version: '2',
          changes: [
            Change.fieldRenamed(Address, { from: 'street', to: 'road' }),
            Change.fieldRenamed(User, { from: 'place', to: 'city' }),
          ],
        },
        {
          version: '3',
          changes: [
            cityInto(User),
            Change.fieldMoved(User, { from: 'zip', to: 'address.zip' }),
            Change.fieldConverted(Address, 'zip', {
              schema: { type: 'string' },
              up: Number,
              down: String,
            }),
          ],
        },
        { version: '4', changes: [Change.fieldRenamed(Address, { from: 'city', to: 'town' })] },
      ],
    };
    const api = await bootEcho(adapter, User, [], { options });
    const sent = { name: 'n', place: 'Bern', zip: '3000', address: { street: 'B' } };
    expect((await postAsDocumented(api, '1', sent)).body).toEqual(sent);
    expect(api.received).toEqual([{ name: 'n', address: { town: 'Bern', zip: 3000, road: 'B' } }]);
    expect(
      (await api.post('/', { ...sent, place: 5, address: { street: 5 } }, v('1'))).body.message,
    ).toEqual(['place must be a string', 'address.street must be a string']);
  });

  it('is named as the client sent it when a later conversion refuses it', async () => {
    const { Address, User } = userWith({ city: count });
    const options = versionsWith({
      2: [cityInto(User)],
      3: [
        Change.fieldConverted(Address, 'city', {
          schema: { type: 'string' },
          up: Number,
          down: String,
        }),
      ],
    });
    const api = await bootEcho(adapter, User, [], { options });
    expect((await api.post('/', { name: 'n', city: 5 }, v('1'))).body.message).toEqual([
      'city must be a string',
    ]);
  });

  it('is asked for by its old name, and is unknown under its new one', async () => {
    const { User } = userWith({ city: text });
    const api = await bootEcho(adapter, User, [cityInto(User)]);
    const messagesFor = async (body) =>
      (await api.post('/', { name: 'n', ...body }, v('1'))).body.message;
    expect(await messagesFor({})).toEqual(['city must be a string']);
    expect(await messagesFor({ city: 'a', address: { city: 'b' } })).toEqual([
      'property address should not exist',
    ]);
    expect(await messagesFor({ city: 'a', 'address.city': 'b' })).toEqual([
      'property address.city should not exist',
    ]);
  });

  it('is reported within the object that it has left', async () => {
    const Booking = dto('Booking', { guests: count });
    const api = await bootEcho(adapter, Booking, [
      Change.fieldMoved(Booking, { from: 'responses.guests', to: 'guests' }),
    ]);
    const messagesFor = async (body) => (await api.post('/', body, v('1'))).body.message;
    expect(await messagesFor({ responses: { guests: 'a' } })).toEqual([
      'responses.guests must be an integer number',
    ]);
    expect(await messagesFor({ responses: 5 })).toEqual(['responses must be an object']);
    expect(await messagesFor({ responses: { guests: 1, other: 1 }, guests: 2 })).toEqual([
      'property guests should not exist',
      'responses.property other should not exist',
    ]);
  });

  it('is null while its object is, both ways', async () => {
    const { User } = userWith({ city: text }, nullable);
    const api = await bootEcho(adapter, User, [cityInto(User)]);
    expect((await postAsDocumented(api, '1', { name: 'n', city: null })).body).toEqual({
      name: 'n',
      city: null,
    });
    expect(api.received).toEqual([{ name: 'n', address: null }]);
  });

  it('gives a new object the defaults of its other fields', async () => {
    const { Address, User } = userWith({ city: text, country: text });
    const api = await bootEcho(
      adapter,
      User,
      [cityInto(User), Change.fieldAdded(Address, 'country', { default: 'CH' })],
      { options: { strictChanges: true } },
    );
    expect((await postAsDocumented(api, '1', { name: 'n', city: 'Bern' })).body).toEqual({
      name: 'n',
      city: 'Bern',
    });
    expect(api.received).toEqual([{ name: 'n', address: { city: 'Bern', country: 'CH' } }]);
  });

  it('makes no object in a partial update that does not send it', async () => {
    const { User } = userWith({ city: text });
    class UpdateUser extends PartialType(User) {}
    const api = await bootEcho(adapter, UpdateUser, [cityInto(User)], { method: Patch });
    await api.patch('/', { name: 'n' }, v('1'));
    await api.patch('/', { city: 'Bern' }, v('1'));
    expect(api.received).toEqual([{ name: 'n' }, { address: { city: 'Bern' } }]);
  });

  it('leaves no object behind for the sake of an excluded field', async () => {
    const { Address, User } = userWith({ city: text });
    Exclude()(Address.prototype, 'geo');
    Type(() => String)(Address.prototype, 'geo');
    const api = await bootEcho(adapter, User, [cityInto(User)]);
    expect((await postAsDocumented(api, '1', { name: 'n', city: 'Bern' })).body).toEqual({
      name: 'n',
      city: 'Bern',
    });
  });

  it('works in a model that holds itself', async () => {
    class Node {}
    dto('Node', { id: count, parent: optional(object(Node)) }, Node);
    const api = await bootEcho(adapter, Node, [
      Change.fieldMoved(Node, { from: 'parentId', to: 'parent.id' }),
      Change.fieldAdded(Node, 'parent'),
    ]);
    expect((await postAsDocumented(api, '1', { id: 2, parentId: 1 })).body).toEqual({
      id: 2,
      parentId: 1,
    });
    expect(api.received).toEqual([{ id: 2, parent: { id: 1 } }]);
  });
});

it('a move holds outside a request, and leaves the value as it was', async () => {
  const { User } = userWith({ city: text });
  const { app } = await bootEcho('express', User, [cityInto(User)]);
  const user = Object.freeze({ name: 'n', address: Object.freeze({ city: 'Bern' }) });
  const service = app.get(ApiVersioningService);
  expect(service.downgrade(User, user, '1')).toStrictEqual({ name: 'n', city: 'Bern' });
  expect(service.upgrade(User, { name: 'n', city: 'Bern' }, '1')).toEqual(user);
});

it('the start-up warns of an object that old requests cannot fill', async () => {
  const { User } = userWith({ city: text, country: text });
  const changes = [cityInto(User), Change.fieldAdded(User, 'address')];
  expect(warningsOf(await bootEcho('express', User, changes))).toEqual([
    expect.stringMatching(/required and have no default.*Address\.country/),
  ]);
  expect(warningsOf(await bootEcho('express', User, changes, { method: Patch }))).toContainEqual(
    expect.stringMatching(/partial update that sends only some.*User\.address/),
  );
});

it.each([
  ['names no field', { from: 'city', to: 'address.town' }, /User\.address has no field "town"/],
  [
    'goes through a list',
    { from: 'city', to: 'homes.city' },
    /User\.homes is not declared as one object/,
  ],
  [
    'comes from within a text',
    { from: 'name.city', to: 'address.city' },
    /User\.name is not declared as one object/,
  ],
  [
    'comes from a name that is taken',
    { from: 'name', to: 'address.city' },
    /two fields named "name"/,
  ],
  ['has an empty part', { from: 'a..b', to: 'name' }, /from, each part of: expected a string/],
])('a move that %s stops the start-up', async (_, paths, message) => {
  const { Address, User } = userWith({ city: text });
  dto('User', { homes: listOf(Address) }, User);
  await expect(
    boot('express', [], versionsWith({ 2: [Change.fieldMoved(User, paths)] })),
  ).rejects.toThrow(message);
});
