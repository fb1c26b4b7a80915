import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { fromHeader, fromPath } from 'nestjs-api-versioning';
import { LoggerModule } from 'nestjs-pino';
import { ADAPTERS, answering, boot, brief, v } from '../support/app';
import { eventually } from '../support/tools';

describe.each([
  ['express', 'express'],
  ['fastify', 'fastify'],
  ['fastify', 'plugin'],
])("OpenTelemetry's server span on %s, by its %s instrumentation,", (adapter, instrumentation) => {
  const span = (route, version) => [`GET ${route}`, route, version];
  const paths = [['/v2/books'], ['/v1/books/7'], ['/v2/books/7']];
  const headers = [v('1'), v('2'), { authorization: '1' }, { authorization: '2' }];
  const requests = {
    nest: paths,
    strict: paths,
    plain: paths,
    header: headers.map((sent) => ['/books/7', sent]),
  };

  // One process runs all apps, since loading Nest takes most of its time.
  let spans;
  beforeAll(async () => {
    const args = [
      join(__dirname, 'traced-app.mjs'),
      adapter,
      instrumentation,
      JSON.stringify(requests),
    ];
    spans = JSON.parse((await promisify(execFile)(process.execPath, args)).stdout);
  });

  it('has the name that it has under Nest, and the version, with a strict path', () => {
    expect(spans.strict).toEqual([
      span('/v2/books', '2'),
      span('/v1/books/:id', '1'),
      span('/v2/books/:slug', '2'),
    ]);
    expect(spans.strict.map(([name, route]) => [name, route, null])).toEqual(spans.nest);
  });

  it("has the handler's own route with a plain path", () => {
    expect(spans.plain).toEqual([
      span('/books', '2'),
      span('/books/:id', '1'),
      span('/books/:slug', '2'),
    ]);
  });

  it("has the handler's own route with a header or a pin", () => {
    const both = [span('/books/:id', '1'), span('/books/:slug', '2')];
    expect(spans.header).toEqual([...both, ...both]);
  });
});

// nestjs-pino keeps the first logger that it makes for the whole process.
const logged = [];
const pinoHttp = { stream: { write: (line) => logged.push(JSON.parse(line)) } };

describe.each(ADAPTERS)('nestjs-pino on %s', (adapter) => {
  it.each([
    [fromHeader(), '/books/search?a=b'],
    [fromPath(), '/v1/books/search?a=b'],
    [fromPath({ strict: true }), '/v1/books/search?a=b'],
  ])(
    "logs a request once, under the client's URL, and changes no answer (%#)",
    async (source, url) => {
      const controllers = [
        answering('root', '/'),
        answering('one', 'books/:id'),
        answering('search', 'books/search', '2'),
      ];
      const imports = [LoggerModule.forRoot({ pinoHttp })];
      const api = await boot(adapter, controllers, { sources: [source] }, { imports });
      const id = `${adapter} ${JSON.stringify(source.location)}`;
      expect(brief(await api.get(url, { ...v('1'), 'x-id': id }))).toBe('200 one');
      await eventually(() =>
        expect(logged.filter(({ req }) => req?.headers['x-id'] === id)).toMatchObject([
          { req: { url }, res: { statusCode: 200 } },
        ]),
      );
    },
  );
});
