import {
  ForbiddenException,
  Header,
  Headers,
  Query,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import {
  ApiHeader,
  ApiOkResponse,
  ApiQuery,
  DocumentBuilder,
  PartialType,
  PickType,
  getSchemaPath,
  ApiExtraModels,
} from '@nestjs/swagger';
import {
  Change,
  CurrentVersion,
  FieldNames,
  fromHeader,
  fromPath,
  fromQuery,
  VERSION_NEUTRAL,
} from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, v } from '../support/app';
import { expectDocumented } from '../support/conformance';
import { documentsOf } from '../support/openapi';
import { count, dto, listOf, oneOf, text } from './dtos';
import { versionsWith } from './library';
import { bootWith, mapping, route } from './routes';

describe.each(ADAPTERS)('on %s, a wrapped response', (adapter) => {
  const Book = dto('Book', { title: text });
  const books = [{ title: 'Dune' }];
  const bootWrapped = (Route, later = []) =>
    bootWith(
      adapter,
      Route,
      [],
      {},
      versionsWith({
        2: [
          Change.responseWrapped(Route, 'handle', { key: 'data' }),
          Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
        ],
        3: later,
      }),
    );
  const expectBareList = async (api) => {
    const response = await api.get('/', v('1'));
    expect(response.body).toEqual([{ name: 'Dune' }]);
    expectDocumented((await documentsOf(api))[1], '/', 'get', response);
  };

  it('is found by the key of its own version', async () => {
    const Page = dto('Page', { items: listOf(Book), total: count });
    const Route = route(() => ({ items: books, total: 1 }), [ApiOkResponse({ type: Page })]);
    await expectBareList(
      await bootWrapped(Route, [Change.fieldRenamed(Page, { from: 'data', to: 'items' })]),
    );
  });

  it('may be a generic page', async () => {
    const Page = dto('Page', { total: count });
    const data = { type: 'array', items: { $ref: getSchemaPath(Book) } };
    const schema = { allOf: [{ $ref: getSchemaPath(Page) }, { properties: { data } }] };
    await expectBareList(
      await bootWrapped(
        route(
          () => ({ data: books, total: 1 }),
          [ApiExtraModels(Page, Book), ApiOkResponse({ schema })],
        ),
      ),
    );
  });

  it("may be an interceptor's work", async () => {
    await expectBareList(
      await bootWrapped(
        route(
          () => books,
          [ApiOkResponse({ type: [Book] }), UseInterceptors(mapping((data) => ({ data })))],
        ),
      ),
    );
  });

  it("keeps an interceptor's envelope around the declared one", async () => {
    const Page = dto('Page', { data: listOf(Book) });
    const api = await bootWrapped(
      route(
        () => ({ data: books }),
        [ApiOkResponse({ type: Page }), UseInterceptors(mapping((data) => ({ ok: true, data })))],
      ),
    );
    expect((await api.get('/', v('1'))).body).toEqual({ ok: true, data: [{ name: 'Dune' }] });
  });

  it('whose type lacks the key stops the start-up', async () => {
    const Page = dto('Page', { items: listOf(Book) });
    await expect(bootWrapped(route(() => ({}), [ApiOkResponse({ type: Page })]))).rejects.toThrow(
      /has no field "data"/,
    );
  });
});

describe.each(ADAPTERS)("on %s, an endpoint's errors", (adapter) => {
  it("go through its own changes and the app's in the order of their versions, and no other route's", async () => {
    const guard = UseGuards({
      canActivate() {
        throw new ForbiddenException({ path: [] });
      },
    });
    const noting =
      (step) =>
      ({ body }) => ({ body: { path: [...body.path, step] } });
    const Route = route(() => '', [guard]);
    const options = versionsWith({
      2: [
        Change.errors({ down: noting('app 2') }),
        Change.endpoint(Route, 'handle', { error: noting('own 2') }),
      ],
      3: [Change.errors({ down: noting('app 3') })],
    });
    const api = await boot(adapter, [Route, answering('', 'other', undefined, guard)], options);
    const pathOf = async (path, version) => (await api.get(path, v(version))).body.path;
    expect(await pathOf('/', '1')).toEqual(['app 3', 'own 2', 'app 2']);
    expect(await pathOf('/', '2')).toEqual(['app 3']);
    expect(await pathOf('/other', '1')).toEqual(['app 3', 'app 2']);
  });
});

describe.each(ADAPTERS)('on %s, a renamed header', (adapter) => {
  const renaming = (flow) =>
    versionsWith({
      2: [Change.headerRenamed({ in: flow, from: 'X-Old', to: 'X-Middle' })],
      3: [Change.headerRenamed({ in: flow, from: 'X-Middle', to: 'X-New' })],
    });
  const echo = () =>
    route(
      ({ 'x-old': old, 'x-new': newest }) => ({ old, newest }),
      [ApiHeader({ name: 'x-new' })],
      [[Headers()]],
    );
  const needingNew = (app) =>
    app.use(({ headers }, response, next) =>
      headers['x-new'] ? next() : response.writeHead(401).end(),
    );

  it('reaches middleware and the handler under its newest name, from the versions that had it', async () => {
    const api = await boot(adapter, [echo()], renaming('request'), { setUp: needingNew });
    expect((await api.get('/', { ...v('1'), 'x-old': 'a' })).body).toEqual({ newest: 'a' });
    expect((await api.get('/', { ...v('2'), 'x-middle': 'a' })).body).toEqual({ newest: 'a' });
    expect((await api.get('/', { ...v('3'), 'x-old': 'a' })).status).toBe(401);
    expect((await api.get('/', { ...v('1'), 'x-old': 'a', 'x-new': 'gateway' })).body).toEqual({
      newest: 'gateway',
    });
  });

  it('can be what a pin reads', async () => {
    const pin = { resolve: ({ headers }) => headers['x-new'] };
    const api = await boot(adapter, [echo()], { ...renaming('request'), pin });
    expect((await api.get('/', { 'x-old': '1' })).body).toEqual({ newest: '1' });
    expect((await api.get('/', { 'x-old': '3' })).body).toEqual({ old: '3' });
  });

  it('has its old name in responses, errors and refusals, and for CORS', async () => {
    const setUp = (app) => {
      app.enableCors({ exposedHeaders: ['X-New'] });
      app.use((_request, response, next) => (response.setHeader('X-New', 'early'), next()));
    };
    const controllers = [
      answering('', 'own', undefined, Header('X-New', 'own')),
      answering('', 'denied', undefined, UseGuards({ canActivate: () => false })),
      answering('', 'later', '3'),
    ];
    const api = await boot(adapter, controllers, renaming('response'), { setUp });
    for (const [path, value] of [
      ['/own', 'own'],
      ['/denied', 'early'],
      ['/later', 'early'],
    ]) {
      const { headers } = await api.get(path, { ...v('1'), origin: 'https://example.com' });
      expect([headers['x-old'], headers['x-new']]).toEqual([value, undefined]);
      expect(headers['access-control-expose-headers']).toContain('X-Old');
    }
    expect((await api.get('/own', v('3'))).headers).toMatchObject({ 'x-new': 'own' });
  });

  it('has its old name in documents', async () => {
    const config = new DocumentBuilder()
      .addApiKey({ type: 'apiKey', in: 'header', name: 'X-New' })
      .build();
    const request = await documentsOf(
      await boot(adapter, [echo()], renaming('request')),
      {},
      config,
    );
    expect(request[1].paths['/'].get.parameters.map(({ name }) => name)).toContain('X-Old');
    expect([1, 2, 3].map((it) => request[it].components.securitySchemes.api_key.name)).toEqual([
      'X-Old',
      'X-Middle',
      'X-New',
    ]);
    const controller = route(
      () => '',
      [ApiOkResponse({ headers: { 'X-New': { schema: { type: 'string' } } } })],
    );
    const response = await documentsOf(await boot(adapter, [controller], renaming('response')));
    expect(response[1].paths['/'].get.responses[200].headers).toHaveProperty('X-Old');
  });
});

describe.each(ADAPTERS)('on %s, version.url()', (adapter) => {
  const linking = () =>
    route((version, to) => version.url(to), [], [[CurrentVersion()], [Query('to'), String]]);
  const sources = (strict) => [fromPath({ strict }), fromQuery(), fromHeader()];
  const linkOf = async (api, base, to, headers = {}) =>
    (await api.get(`${base}to=${encodeURIComponent(to)}`, headers)).text;

  it.each([false, true])(
    'has the prefix, and the version where the client put it; strict: %s',
    async (strict) => {
      const setUp = (app) => app.setGlobalPrefix(':tenant/api', { exclude: ['health', 'files'] });
      const controllers = [
        linking(),
        answering('', 'books'),
        answering('', 'files'),
        answering('', 'health', VERSION_NEUTRAL),
      ];
      const api = await boot(adapter, controllers, { sources: sources(strict) }, { setUp });
      const links = [];
      for (const to of ['/books?page=2#top', 'books', '/health', '/files', '//example.com'])
        links.push(await linkOf(api, '/a/api/v1?', to));
      expect(links).toEqual([
        '/a/api/v1/books?page=2#top',
        '/a/api/v1/books',
        '/health',
        '/v1/files',
        '/a/api/v1/example.com',
      ]);
      for (const link of links.slice(1, 4)) expect((await api.get(link)).status).toBe(200);
    },
  );

  it('repeats a version from the query, and adds none for a header', async () => {
    const api = await boot(adapter, [linking()], { sources: sources(false) });
    expect(await linkOf(api, '/?version=2&', '/books?page=2&version=3')).toBe(
      '/books?page=2&version=2',
    );
    expect(await linkOf(api, '/?', '/books?q=a+b', v('1'))).toBe('/books?q=a+b');
  });

  it("gives a query the client's names and values, so that following it gives the handler the same", async () => {
    const Book = dto('Book', { title: text, status: oneOf('draft') });
    class Filter extends PartialType(PickType(Book, ['title', 'status'])) {}
    const Route = route(
      (version, query) => ({
        query,
        next: version.url('?title=Dune&status=draft&sort=-title,id&cursor=2'),
      }),
      [FieldNames(() => Book, { query: 'sort' }), ApiQuery({ name: 'cursor' })],
      [[CurrentVersion()], [Query(), Filter]],
    );
    const api = await bootWith(adapter, Route, [
      Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
      Change.enumValueRenamed(Book, 'status', { from: 'new', to: 'draft' }),
      Change.parameterRenamed(Route, 'handle', { in: 'query', from: 'after', to: 'cursor' }),
    ]);
    const { next } = (await api.get('/', v('1'))).body;
    expect(next).toBe('/?name=Dune&status=new&sort=-name,id&after=2');
    expect((await api.get(next, v('1'))).body.query).toEqual({
      title: 'Dune',
      status: 'draft',
      sort: '-title,id',
      cursor: '2',
    });
  });
});
