import { Patch } from '@nestjs/common';
import { PartialType } from '@nestjs/swagger';
import { IsDefined, Matches, Max } from 'class-validator';
import { ApiVersioningService, Change } from 'nestjs-api-versioning';
import { v } from '../support/app';
import { bootEcho, count, dto, more, text } from './dtos';

it.each([
  [{ type: 'number', maximum: 10, exclusiveMaximum: true }, 9, 10, 'less than 10'],
  [{ type: 'number', exclusiveMinimum: 7 }, 8, 7, 'more than 7'],
  [{ type: 'string', pattern: '^\\p{L}+$' }, 'Ånn', 'A1', 'a text that matches ^\\p{L}+$'],
  [{ type: 'string', pattern: '^a\\-b$' }, 'a-b', 'ab', 'a text that matches ^a\\-b$'],
])('an old request is held to %j', async (schema, taken, refused, demand) => {
  const isText = schema.type === 'string';
  const Item = dto('Item', {
    code: isText ? more(text, {}, Matches(/^x$/)) : more(count, {}, Max(1)),
  });
  const change = Change.rulesTightened(Item, 'code', {
    rules: [isText ? 'matches' : 'max'],
    schema,
  });
  const api = await bootEcho('express', Item, [change]);
  expect((await api.post('/', { code: taken }, v('1'))).body).toEqual({ code: taken });
  expect((await api.post('/', { code: refused }, v('1'))).body.message).toEqual([
    `code must be ${demand}`,
  ]);
});

it('a partial update may lack a field that the old class marks as defined', async () => {
  const User = dto('User', { id: count, level: count });
  const from = dto('OldUser', { id: count, rank: more(count, {}, IsDefined()) });
  const up = ({ id, rank }) => ({ id, level: rank });
  class Update extends PartialType(User) {}
  const api = await bootEcho(
    'express',
    Update,
    [Change.modelReshaped(User, { from, up, down: Object })],
    { method: Patch },
  );
  expect((await api.patch('/', { id: 1 }, v('1'))).body).toEqual({ id: 1 });
});

it('downgrade() gives a boxed number as JSON does', async () => {
  const Book = dto('Book', { title: text });
  const { app } = await bootEcho('express', Book, [
    Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
  ]);
  const book = { title: 'Dune', pages: Object(1) };
  expect(app.get(ApiVersioningService).downgrade(Book, book, '1')).toEqual({
    name: 'Dune',
    pages: 1,
  });
});
