import { Header, Headers, StreamableFile } from '@nestjs/common';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { dto, text } from './dtos';
import { bootWith, route } from './routes';

it.each(ADAPTERS)('on %s, a download resumes with the tag that it was given', async (adapter) => {
  const Route = route(
    (tag) => new StreamableFile(Buffer.from(tag === '"rev-7"' ? 'rest' : 'whole')),
    [Header('ETag', '"rev-7"')],
    [[Headers('if-range'), String]],
  );
  const api = await bootWith(adapter, Route, [
    Change.fieldRenamed(dto('Book', { title: text }), { from: 'name', to: 'title' }),
  ]);
  const { etag } = (await api.get('/', v('1'))).headers;
  expect(etag).toBe('"rev-7@api-1"');
  expect((await api.get('/', { ...v('1'), 'if-range': etag })).text).toBe('rest');
});
