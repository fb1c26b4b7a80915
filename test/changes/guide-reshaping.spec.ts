import { Patch } from '@nestjs/common';
import { PartialType } from '@nestjs/swagger';
import { ApiVersioningService, Change } from 'nestjs-api-versioning';
import { z } from 'zod';
import { v } from '../support/app';
import { runSnippet } from '../support/snippets';
import { bootEcho, dto, text } from './dtos';
import { bootWith, route } from './routes';

const NAMES = ['Frank Herbert', 'Cher', 'Ursula Le Guin'];

function reshapingOf(page, User) {
  const changes = [];
  const modelReshaped = (...given) => changes.push(Change.modelReshaped(...given));
  runSnippet(page, 'Change.modelReshaped(User', { User, z, Change: { modelReshaped } });
  return changes;
}

it("the guide's reshaping loses no name, in a new user or in an update", async () => {
  const User = dto('User', { firstName: text, lastName: text, email: text });
  const changes = reshapingOf('docs/changes.md', User);
  const api = await bootEcho('express', User, changes);
  for (const name of NAMES)
    expect((await api.post('/', { name, email: 'a' }, v('1'))).body).toEqual({ name, email: 'a' });

  class UpdateUser extends PartialType(User) {}
  const updates = await bootEcho('express', UpdateUser, changes, { method: Patch });
  for (const body of [
    { name: 'Cher' },
    { name: 'Ursula Le Guin' },
    { email: 'b' },
    { email: null },
  ])
    await updates.patch('/', body, v('1'));
  expect(updates.received).toEqual([
    { firstName: 'Cher', lastName: '' },
    { firstName: 'Ursula', lastName: 'Le Guin' },
    { email: 'b' },
    { email: null },
  ]);
});

it('the reshaping of a schema loses no name', async () => {
  const User = z.object({ first: z.string(), last: z.string() });
  const { app } = await bootWith(
    'express',
    route(() => ''),
    reshapingOf('docs/schemas.md', User),
  );
  const service = app.get(ApiVersioningService);
  for (const name of NAMES)
    expect(service.downgrade(User, service.upgrade(User, { name }, '1'), '1')).toEqual({ name });
});

it.each(['mail', 'email'])(
  'beside a rename, both functions see the name that from has: %s',
  async (key) => {
    const User = dto('User', { first: text, email: text });
    const seen = [];
    const swapping =
      (from, to) =>
      ({ [from]: value, ...user }) => {
        seen.push(user);
        return { ...user, [to]: value };
      };
    const api = await bootEcho('express', User, [
      Change.fieldRenamed(User, { from: 'mail', to: 'email' }),
      Change.modelReshaped(User, {
        from: dto('UserV1', { name: text, [key]: text }),
        up: swapping('name', 'first'),
        down: swapping('first', 'name'),
      }),
    ]);
    expect((await api.post('/', { name: 'Cher', mail: 'a' }, v('1'))).body).toEqual({
      name: 'Cher',
      mail: 'a',
    });
    expect(seen).toEqual([{ [key]: 'a' }, { [key]: 'a' }]);
  },
);
