import { pipeline, Transform } from 'node:stream';
import { StringDecoder } from 'node:string_decoder';
import { StreamableFile } from '@nestjs/common';
import { parsedJson } from '../payload/plain.js';

/** Whether a body is a stream of JSON lines, which is what Nest 12 makes of an async generator. */
export function isJsonLines(body: unknown, contentType: unknown): body is StreamableFile {
  return (
    body instanceof StreamableFile &&
    [body.getHeaders().type, contentType].some((it) => /ndjson|json-?l/i.test(String(it)))
  );
}

/** The stream with the value of each line mapped, as it comes. Any other line passes. */
export function mapJsonLines(
  file: StreamableFile,
  map: (value: object) => unknown,
): StreamableFile {
  const decoder = new StringDecoder();
  let rest = '';
  // One at a time, so that the lines stay in order where a value has to be waited for.
  const mapLines = async (lines: readonly string[], end: string): Promise<string | undefined> => {
    let text = '';
    for (const line of lines) {
      const value = parsedJson(line);
      text += (value ? JSON.stringify(await map(value)) : line) + end;
    }
    return text || undefined;
  };
  const mapped = new Transform({
    transform(chunk: Buffer, _encoding, done) {
      const lines = decoder.write(chunk).split('\n');
      lines[0] = rest + (lines[0] ?? '');
      rest = lines.pop() ?? '';
      mapLines(lines, '\n').then((text) => done(null, text), done);
    },
    flush: (done) =>
      void mapLines([rest + decoder.end()], '').then((text) => done(null, text), done),
  });
  // A failure of either ends both, and the adapter hears of it from the one that it reads.
  pipeline(file.getStream(), mapped, () => undefined);
  return Object.create(file, {
    getStream: { value: () => mapped },
    getHeaders: { value: () => ({ ...file.getHeaders(), length: undefined }) },
  }) as StreamableFile;
}

/** An async generator that tells of each value as it is taken. Any other value is given back. */
export function watchYields(value: unknown, onYield: (item: unknown) => void): unknown {
  if (Object.prototype.toString.call(value) !== '[object AsyncGenerator]') return value;
  const generator = value as AsyncGenerator;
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
