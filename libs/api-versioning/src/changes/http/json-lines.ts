import { pipeline, Transform } from 'node:stream';
import { StreamableFile } from '@nestjs/common';
import { parsedJson } from '../values/plain.js';

const NEWLINE = 0x0a;

/** Whether a body is a stream of JSON lines, which is what Nest 12 makes of an async generator. */
export function isJsonLines(body: unknown, contentType: unknown): body is StreamableFile {
  return (
    body instanceof StreamableFile &&
    [body.getHeaders().type, contentType].some((type) => /ndjson|json-?l/i.test(String(type)))
  );
}

/** The stream with the value of each line mapped, as it comes. A line that stays the same keeps its bytes. */
export function mapJsonLines(
  file: StreamableFile,
  map: (value: object) => unknown,
): StreamableFile {
  const mapLine = async (line: Buffer): Promise<Buffer> => {
    const text = line.toString();
    const json = text.trim();
    const value = parsedJson(json);
    if (!value) return line;
    const older = JSON.stringify(await map(value));
    return older === JSON.stringify(value) ? line : Buffer.from(text.replace(json, () => older));
  };
  let open: Buffer[] = [];
  // One at a time, so that the lines stay in order where a value has to be waited for.
  const mapChunk = async (chunk: Buffer): Promise<Buffer> => {
    const lines: Buffer[] = [];
    let start = 0;
    for (let end = chunk.indexOf(NEWLINE); end >= 0; end = chunk.indexOf(NEWLINE, start)) {
      lines.push(await mapLine(Buffer.concat([...open, chunk.subarray(start, end + 1)])));
      open = [];
      start = end + 1;
    }
    open.push(chunk.subarray(start));
    return Buffer.concat(lines);
  };
  const mapped = new Transform({
    transform(chunk: Buffer, _encoding, done) {
      mapChunk(chunk).then((bytes) => done(null, bytes.length > 0 ? bytes : undefined), done);
    },
    flush(done) {
      mapLine(Buffer.concat(open)).then((bytes) => done(null, bytes), done);
    },
  });
  // A failure of either ends both, and the adapter hears of it from the one that it reads.
  pipeline(file.getStream(), mapped, () => undefined);
  return Object.create(file, {
    getStream: { value: () => mapped },
    getHeaders: { value: () => ({ ...file.getHeaders(), length: undefined }) },
  }) as StreamableFile;
}

/** Whether a file's bytes are compressed, so that they have no lines. */
export function isCompressed(file: StreamableFile, contentEncoding: unknown): boolean {
  const isEncoded = contentEncoding !== undefined && contentEncoding !== 'identity';
  return isEncoded || /zip|zstd/i.test(file.getHeaders().type);
}

/** Whether a handler's value is an async generator. */
export function isAsyncGenerator(value: unknown): value is AsyncGenerator {
  return Object.prototype.toString.call(value) === '[object AsyncGenerator]';
}

/** An async generator that tells of each value as it is taken. */
export function watchYields(generator: AsyncGenerator, onYield: (item: unknown) => void): unknown {
  const watched: AsyncIterableIterator<unknown> = {
    [Symbol.asyncIterator]: () => watched,
    async next() {
      const result = await generator.next();
      if (!result.done) onYield(result.value);
      return result;
    },
    return: (result) => generator.return(result),
    throw: (error) => generator.throw(error),
  };
  return watched;
}
