import { ApiOkResponse } from '@nestjs/swagger';
import { ApiVersioningService, Change, fromPath } from 'nestjs-api-versioning';
import { boot, v } from '../support/app';
import { dto, text } from './dtos';
import { route } from './routes';

const Book = dto('Book', { c: text });
const versions = [
  { version: '1', aliases: ['legacy'] },
  { version: '2.0', changes: [Change.fieldRenamed(Book, { from: 'a', to: 'b' })] },
  { version: '2.2', changes: [Change.fieldRenamed(Book, { from: 'b', to: 'c' })] },
];
async function bootBooks(options) {
  const Route = route(() => ({ c: 'Dune' }), [ApiOkResponse({ type: Book })]);
  const api = await boot('express', [Route], { versions, ...options });
  return { api, service: api.app.get(ApiVersioningService) };
}

it.each(['compatible', 'nearest'])(
  'under %s, the service reads a version as HTTP does',
  async (matching) => {
    const { api, service } = await bootBooks({ matching });
    for (const version of ['legacy', '2', '2.0', '2.1', 'v2.2']) {
      const { body } = await api.get('/', v(version));
      expect(service.downgrade(Book, { c: 'Dune' }, version)).toEqual(body);
      expect(await service.downgradeAsync(Book, { c: 'Dune' }, version)).toEqual(body);
      expect(service.upgrade(Book, body, version)).toEqual({ c: 'Dune' });
      expect([service.pick({ 1: 'a', '2.0': 'b', 2.2: 'c' }, version)]).toEqual(Object.keys(body));
    }
    expect(() => service.downgrade(Book, {}, '0')).toThrow(/version "0" is not declared/);
  },
);

it('under a strict path, a version is the one that it spells, as over HTTP', async () => {
  const { api, service } = await bootBooks({
    matching: 'compatible',
    sources: [fromPath({ strict: true })],
  });
  expect((await api.get('/v2.0')).body).toEqual({ b: 'Dune' });
  expect(service.downgrade(Book, { c: 'Dune' }, '2.0')).toEqual({ b: 'Dune' });
});
