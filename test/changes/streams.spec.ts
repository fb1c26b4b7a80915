import { gzipSync } from 'node:zlib';
import { Header, StreamableFile } from '@nestjs/common';
import { ApiExtraModels, ApiOkResponse } from '@nestjs/swagger';
import { Change } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { dto, text } from './dtos';
import { bootWith, route, warningsOf } from './routes';

const Book = dto('Book', { title: text });
const changes = [Change.fieldRenamed(Book, { from: 'name', to: 'title' })];
const declared = ApiOkResponse({ type: Book });
const LINES = '{ "title": "Dune", "id": 12345678901234567890 }\r\n\n';

describe.each(ADAPTERS)('a file of JSON lines on %s', (adapter) => {
  async function download(bytes, decorators) {
    const file = () => new StreamableFile(bytes, { type: 'application/x-ndjson' });
    const api = await bootWith(
      adapter,
      route(file, [ApiExtraModels(Book), ...decorators]),
      changes,
    );
    const get = () => fetch(api.url, { headers: v('1') });
    const [response] = [await get(), await get()];
    const length = response.headers.get('content-length');
    return { api, length, body: Buffer.from(await response.arrayBuffer()) };
  }

  it.each([
    ['text', Buffer.from(LINES)],
    ['an archive', gzipSync(LINES)],
  ])('passes byte for byte as %s, on a route with no model', async (_, bytes) => {
    expect(await download(bytes, [])).toMatchObject({ body: bytes, length: String(bytes.length) });
  });

  it('passes when it is compressed, and that is logged once if it holds a changed model', async () => {
    const { api, body } = await download(gzipSync(LINES), [
      declared,
      Header('Content-Encoding', 'gzip'),
    ]);
    expect(body.toString()).toBe(LINES);
    expect(warningsOf(api)).toEqual([
      expect.stringMatching(/Route.handle streams lines that are compressed/),
    ]);
  });

  it('keeps the bytes of each line that no change touches, and the ends of the others', async () => {
    const others = Buffer.concat([
      Buffer.from('{ "id": 12345678901234567890 }\n'),
      Buffer.of(0xff, 0x0a),
    ]);
    const { body } = await download(Buffer.concat([others, Buffer.from('{"title":"$&"}\r\n')]), [
      declared,
    ]);
    expect(body).toEqual(Buffer.concat([others, Buffer.from('{"name":"$&"}\r\n')]));
  });
});
