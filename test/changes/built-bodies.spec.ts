import { ApiOkResponse } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { dto, text } from './dtos';
import { versionsWith } from './library';
import { bootWith, route } from './routes';

describe.each(ADAPTERS)('on %s, an object that a response function builds', (adapter) => {
  const Book = dto('Book', { title: text, author: text });

  it.each([
    ['is the model if it is the body and has one field', { title: 'a' }, { name: 'a' }],
    [
      'is the model if it has several fields',
      { book: { title: 'a', author: 'b' } },
      { book: { name: 'a', author: 'b' } },
    ],
    [
      'is not the model for one key that it shares',
      { link: { title: 'a' } },
      { link: { title: 'a' } },
    ],
  ])('%s', async (_, body, expected) => {
    const Route = route(
      () => ({ title: 'Dune', author: 'Frank' }),
      [ApiOkResponse({ type: Book })],
    );
    const versions = versionsWith({
      2: [Change.fieldRenamed(Book, { from: 'name', to: 'title' })],
      3: [Change.endpoint(Route, 'handle', { response: () => ({ body }) })],
    });
    const api = await bootWith(adapter, Route, [], {}, versions);
    expect((await api.get('/', v('1'))).body).toEqual(expected);
  });
});
