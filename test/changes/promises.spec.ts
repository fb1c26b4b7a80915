import { Body, Post } from '@nestjs/common';
import { ApiCreatedResponse } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { v } from '../support/app';
import { dto, text } from './dtos';
import { bootWith, route } from './routes';

const Book = dto('Book', { title: text });
const schema = { type: 'string' };
const failing = () => Promise.reject(new Error('The store is down.'));

async function post(change) {
  const controller = route(
    (body) => body,
    [Post(), ApiCreatedResponse({ type: Book })],
    [[Body(), Book]],
  );
  const api = await bootWith('express', controller, [change]);
  const { status, body } = await api.post('/', { title: 'Dune', owner: 'Ann' }, v('1'));
  return { status, body, logs: api.logs.join() };
}

it('a load may give a promise for each object', async () => {
  const loading = (load) =>
    post(Change.fieldRemoved(Book, 'owner', { schema, load: (books) => books.map(load) }));
  expect((await loading(async () => 'Bo')).body).toEqual({ title: 'Dune', owner: 'Bo' });
  expect(await loading(failing)).toMatchObject({
    status: 500,
    logs: expect.stringContaining('The store is down.'),
  });
});

const from = dto('OldBook', { title: text, owner: text });
const promising = () => ({ title: failing(), other: failing() });

it.each([
  ['the up of a reshaping', Change.modelReshaped(Book, { from, up: promising, down: Object })],
  ['the down of a reshaping', Change.modelReshaped(Book, { from, up: Object, down: promising })],
  ['the up of a removed field', Change.fieldRemoved(Book, 'owner', { schema, up: promising })],
])('a promise in a field that %s gives is a logged 500', async (_, change) => {
  expect(await post(change)).toMatchObject({
    status: 500,
    logs: expect.stringContaining('must be synchronous'),
  });
});
