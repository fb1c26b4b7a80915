import { ApiOkResponse } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { v } from '../support/app';
import { count, dto, field, text } from './dtos';
import { bootWith, route } from './routes';

async function oldRows(type, rows, changes) {
  const Route = route(() => rows, [ApiOkResponse({ type: [type] })]);
  return (await (await bootWith('express', Route, changes)).get('/', v('1'))).body;
}

it('a removed value reads an unset nullable field as null, unless the row lacks other fields too', async () => {
  const Post = dto('Post', {
    id: count,
    title: text,
    publishedAt: field({ type: String, nullable: true }),
  });
  const schema = { type: 'boolean' };
  const changes = [
    Change.fieldRemoved(Post, 'published', { schema, value: (post) => !!post.publishedAt }),
    Change.fieldRemoved(Post, 'draft', { schema, value: (post) => post.publishedAt === null }),
  ];
  expect(await oldRows(Post, [{ id: 1, title: 'a' }, { id: 2 }], changes)).toEqual([
    { id: 1, title: 'a', published: false, draft: true },
    { id: 2 },
  ]);
});

describe('with a toJSON for BigInt', () => {
  beforeAll(() => {
    BigInt.prototype['toJSON'] = function () {
      return Number(this);
    };
  });
  afterAll(() => delete BigInt.prototype['toJSON']);

  it('functions are given what JSON writes', async () => {
    const Account = dto('Account', { cents: count });
    const Ledger = dto('Ledger', { cents: count });
    const schema = { type: 'number' };
    const changes = [
      Change.fieldConverted(Account, 'cents', { schema, up: Number, down: (cents) => cents / 100 }),
      Change.fieldRemoved(Ledger, 'euros', { schema, value: ({ cents }) => cents / 100 }),
    ];
    expect(await oldRows(Account, [{ cents: 950n }], changes)).toEqual([{ cents: 9.5 }]);
    expect(await oldRows(Ledger, [{ cents: 950n }], changes)).toEqual([{ cents: 950, euros: 9.5 }]);
  });
});
