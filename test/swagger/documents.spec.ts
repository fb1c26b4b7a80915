import { Body, Controller, Get, Module, Param, Post, VERSION_NEUTRAL } from '@nestjs/common';
import { RouterModule } from '@nestjs/core';
import {
  ApiExtraModels,
  ApiOkResponse,
  ApiOperation,
  ApiProperty,
  ApiTags,
  DocumentBuilder,
  getSchemaPath,
} from '@nestjs/swagger';
import { Deprecated, fromHeader, fromPath, Version } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { ADAPTERS, answering, boot, clockAt } from '../support/app';
import { IS_OLDEST } from '../support/nest';
import { documentsOf, withDocs } from '../support/openapi';
import { resolved } from '../support/conformance';

function bookWith(field) {
  class Book {}
  ApiProperty({ type: String })(Book.prototype, field);
  class Shelf {
    @ApiProperty({ type: [Book] }) books;
  }
  return { Book, Shelf };
}
const [old, recent] = [bookWith('name'), bookWith('title')];

@Controller('books')
@ApiTags('Books')
class Books {
  @Get(':id') @ApiOkResponse({ type: old.Book }) first(@Param('id') id: string) {
    return id;
  }
  @Get(':slug') @Version({ since: '3' }) @ApiOkResponse({ type: recent.Book }) second(
    @Param('slug') slug: string,
  ) {
    return slug;
  }
  @Post() @Version('2') @ApiTags('Writing') create(@Body() body: object) {
    return body;
  }
}

const versions = [
  { version: '0', sunsetAt: '2025-01-01' },
  { version: '1', deprecatedAt: '2026-01-01', sunsetAt: '2027-01-01' },
  '2',
  '3',
];
const options = { versions, now: clockAt('2026-06-01').now };
const operations = ({ paths }) =>
  Object.entries(paths).flatMap(([path, item]) => Object.keys(item).map((it) => `${it} ${path}`));

describe.each(ADAPTERS)('OpenAPI documents on %s', (adapter) => {
  it('hold exactly what each live version serves', async () => {
    const gone = answering('x', 'gone', undefined, Deprecated({ sunsetAt: '2026-01-01' }));
    const api = await boot(
      adapter,
      [Books, gone, answering('up', 'health', VERSION_NEUTRAL)],
      options,
    );
    const config = new DocumentBuilder().addTag('Books').addTag('Writing').build();
    const documents = await documentsOf(api, { extraModels: [old.Shelf] }, config);
    expect(
      Object.entries(documents).map(([name, it]) => [
        name,
        it.info.version,
        operations(it),
        it.tags.length,
      ]),
    ).toEqual([
      ['1', '1', ['get /books/{id}', 'get /health'], 1],
      ['2', '2', ['get /books/{id}', 'post /books', 'get /health'], 2],
      ['3', '3', ['get /books/{slug}', 'get /health'], 1],
    ]);
    expect(Object.keys(documents[1].components.schemas)).toEqual(['Book', 'ApiVersionProblem']);
    expect(documents[1].components.schemas.Book.required).toEqual(['name']);
    expect(documents[3].components.schemas.Book.required).toEqual(['title']);
    expect(documents[1].paths['/health'].get).toMatchObject({ parameters: [] });
    expect(documents[1].paths['/health'].get.deprecated).toBeUndefined();
  });

  it('show the version parameter, the deprecation, the headers and the refusals', async () => {
    const documents = await documentsOf(await boot(adapter, [Books], options));
    const operation = documents[1].paths['/books/{id}'].get;
    expect(operation).toMatchObject({ deprecated: true, 'x-sunset': '2027-01-01T00:00:00.000Z' });
    expect(operation.parameters[1]).toMatchObject({
      name: 'X-API-Version',
      in: 'header',
      required: true,
      schema: { default: '1' },
    });
    expect(Object.keys(operation.responses)).toEqual(['200', '400', '410']);
    expect(Object.keys(operation.responses[200].headers)).toEqual(
      expect.arrayContaining(['API-Version', 'Deprecation', 'Sunset']),
    );
    expect(Object.keys(resolved(documents[1], operation.responses[410]).content)).toEqual([
      'application/problem+json',
    ]);
    expect(documents[2].paths['/books/{id}'].get.deprecated).toBeUndefined();
  });

  it('keep apart two classes of one name in the same version', async () => {
    const shelves = [old, recent].map(({ Shelf }, at) =>
      answering('', `s${at}`, undefined, ApiOkResponse({ type: Shelf })),
    );
    const {
      3: {
        paths,
        components: { schemas },
      },
    } = await documentsOf(await boot(adapter, shelves, options));
    const follow = ({ $ref }) => schemas[$ref.split('/').pop()];
    const fieldAt = (path) =>
      follow(
        follow(paths[path].get.responses[200].content['application/json'].schema).properties.books
          .items,
      ).required;
    expect([fieldAt('/s0'), fieldAt('/s1')]).toEqual([['name'], ['title']]);
  });

  it('give a handler one unique operation id in all versions', async () => {
    const api = await boot(adapter, [
      answering('a', 'a', '2'),
      answering('b', ['b', 'c']),
      answering('c', 'c', '3'),
    ]);
    const ids = Object.values(await documentsOf(api)).map(({ paths }) =>
      Object.fromEntries(
        Object.entries(paths).map(([path, { get }]) => [
          path,
          get.operationId.replace('Answering_', ''),
        ]),
      ),
    );
    expect(ids).toEqual([
      { '/b': 'handle', '/c': 'handle_2' },
      { '/a': 'handle_3', '/b': 'handle', '/c': 'handle_2' },
      { '/b': 'handle', '/c': 'handle_2' },
    ]);
  });

  it('keep links, and schemas that another controller registers', async () => {
    const links = { next: { operationId: 'target' } };
    const from = answering(
      'a',
      'a',
      undefined,
      ApiOkResponse({ schema: { $ref: getSchemaPath(old.Shelf) }, links }),
    );
    const to = answering(
      'b',
      'b',
      '2',
      ApiOperation({ operationId: 'target' }),
      ApiExtraModels(old.Shelf),
    );
    const documents = await documentsOf(await boot(adapter, [from, to]));
    expect([1, 2].map((it) => documents[it].paths['/a'].get.responses[200].links)).toEqual([
      undefined,
      links,
    ]);
    expect(Object.keys(documents[1].components.schemas)).toContain('Book');
  });

  it("put the path version where it is served, and take SwaggerModule's options", async () => {
    @Module({ controllers: [Books] })
    class Shop {}
    const api = await boot(
      adapter,
      [answering('a', 'open'), answering('b', 'up', VERSION_NEUTRAL)],
      { sources: [fromPath(), fromHeader()] },
      {
        imports: [Shop, RouterModule.register([{ path: 'shop', module: Shop }])],
        setUp: (app) => app.setGlobalPrefix('api', { exclude: ['open'] }),
      },
    );
    expect(operations((await documentsOf(api))[1])).toEqual([
      'get /v1/open',
      'get /api/up',
      'get /api/v1/shop/books/{id}',
    ]);
    const { 1: narrow } = await documentsOf(api, {
      include: [Shop],
      ignoreGlobalPrefix: true,
      operationIdFactory: (_, method) => method,
    });
    expect(operations(narrow)).toEqual(['get /v1/shop/books/{id}']);
    expect(narrow.paths['/v1/shop/books/{id}'].get.operationId).toBe('first');
  });

  it('are served as JSON and YAML, with no version asked for', async () => {
    const api = await boot(adapter, [Books], options, {
      setUp: withDocs({ customSiteTitle: 'Shop' }),
    });
    expect((await api.get('/docs/2/openapi.json')).body.info.version).toBe('2');
    expect((await api.get('/docs/2/openapi.yaml')).text).toMatch(/^openapi: 3/);
    // @nestjs/swagger 7.0.0 itself ignores the option.
    const title = IS_OLDEST ? 'Swagger UI' : 'Shop';
    for (const page of ['/docs', '/docs/', '/docs/2', '/docs/2/', '/docs/v2'])
      expect((await api.get(page)).text).toContain(`<title>${title}</title>`);
    for (const missing of ['/docs/0', '/docs/0/openapi.json', '/docs/9/openapi.json'])
      expect((await api.get(missing)).status).toBe(404);
  });

  it('drop what is sunset while the app runs, even from a fixed Map', async () => {
    const clock = clockAt('2026-06-01');
    const soon = answering('x', 'soon', undefined, Deprecated({ sunsetAt: '2026-12-01' }));
    const api = await boot(
      adapter,
      [Books, soon],
      { versions, now: clock.now },
      {
        setUp(app) {
          app.setGlobalPrefix('api');
          const documents = VersionedSwaggerModule.createDocuments(
            app,
            new DocumentBuilder().build(),
          );
          VersionedSwaggerModule.setup('docs', app, documents, {
            useGlobalPrefix: true,
            ui: false,
            jsonDocumentUrl: 'spec',
          });
        },
      },
    );
    expect(operations((await api.get('/api/docs/3/openapi.json')).body)).toContain('get /api/soon');
    clock.set('2027-01-01');
    expect(operations((await api.get('/api/spec')).body)).toEqual(['get /api/books/{slug}']);
    expect((await api.get('/api/docs/1/openapi.json')).status).toBe(404);
    expect((await api.get('/api/docs')).status).toBe(404);
  });
});
