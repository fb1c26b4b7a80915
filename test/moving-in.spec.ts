import {
  All,
  Body,
  Controller,
  Get,
  Injectable,
  Module,
  Post,
  RequestMethod,
  Version as NestVersion,
  VERSION_NEUTRAL,
  VersioningType,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ApiOkResponse, ApiProperty, DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import { Test } from '@nestjs/testing';
import {
  ApiVersioningModule,
  Change,
  fromHeader,
  fromPath,
  fromRequest,
} from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import {
  ADAPTERS,
  answering,
  boot,
  brief,
  deny,
  EchoController,
  newAdapter,
  start,
  v,
} from './support/app';
import { NEST } from './support/nest';
import { documentsOf } from './support/openapi';
import { runSnippet } from './support/snippets';

const strict = [fromPath({ strict: true })];
const statuses = (api, ...paths) =>
  Promise.all(paths.map(async (it) => (await api.get(it)).status));

describe.each(ADAPTERS)('moving in on %s:', (adapter) => {
  it('the guide leaves a URI-versioned app with the same answers and operation ids', async () => {
    @Controller('books')
    class Books {
      @Get() list() {
        return 'first';
      }
      @Get() @NestVersion('2') listSecond() {
        return 'second';
      }
      @Post('login') login() {
        return 'open';
      }
      @All('up') @NestVersion(VERSION_NEUTRAL) up() {
        return 'up';
      }
    }
    const guide = runSnippet(
      'docs/from-enable-versioning.md',
      'in main.ts: app.enableVersioning({ type: VersioningType.URI',
    );
    const { operationIdFactory } = runSnippet(
      'docs/from-enable-versioning.md',
      'operationIdFactory',
    );
    const auth = (request, response, next) =>
      request.headers.authorization ? next() : deny(request, response);
    const moduleWith = (imports) => {
      @Module({ imports, controllers: [Books] })
      class App {
        configure(consumer) {
          consumer
            .apply(auth)
            .exclude({ path: 'books/login', method: RequestMethod.POST, version: '1' })
            .forRoutes(Books);
        }
      }
      return App;
    };
    const setUp = (app) => app.enableVersioning({ type: VersioningType.URI, defaultVersion: '1' });
    const [before, after] = [
      await start(adapter, moduleWith([]), { setUp }),
      await start(adapter, moduleWith([guide.versioning])),
    ];

    const answers = (api) =>
      Promise.all(
        ['', '/v1', '/v2', '/v3'].flatMap((version) =>
          ['GET /books', 'POST /books/login', 'GET /books/up'].map(async (line) => {
            const [method, path] = line.split(' ');
            const { status, text } = await api.send(version + path, {
              method,
              headers: { authorization: 'a' },
            });
            const anonymous = status < 400 && (await api.send(version + path, { method })).status;
            return [version, line, status, status < 400 && text, anonymous];
          }),
        ),
      );
    expect(await answers(after)).toEqual(await answers(before));

    const idsOf = ({ paths }) =>
      Object.entries(paths).flatMap(([path, item]) =>
        Object.values(item).map((it) => `${path} ${it.operationId}`),
      );
    const stock = idsOf(SwaggerModule.createDocument(before.app, new DocumentBuilder().build()));
    const documents = VersionedSwaggerModule.createDocuments(
      after.app,
      new DocumentBuilder().build(),
      NEST > 10 ? { operationIdFactory } : {},
    );
    expect(new Set([...documents.values()].flatMap(idsOf))).toEqual(new Set(stock));
  });

  it('undecorated handlers can stay neutral, while one controller is versioned', async () => {
    const api = await boot(adapter, [answering('old', 'old'), answering('new', 'new', '2')], {
      sources: strict,
      undecorated: VERSION_NEUTRAL,
    });
    expect(await statuses(api, '/old', '/v1/old', '/v2/new', '/new')).toEqual([200, 404, 200, 404]);
    await expect(boot(adapter, [], { undecorated: '9' })).rejects.toThrow(
      /undecorated: version "9" is not declared/,
    );
  });

  describe('an alias', () => {
    const versions = [{ version: '1', aliases: ['legacy', '2024-01-15'] }, '2'];

    it.each([
      ['a header', [fromHeader()], '/echo', v('legacy')],
      ['a plain path', [fromPath()], '/v2024-01-15/echo', {}],
      ['a strict path', strict, '/vlegacy/echo', {}],
    ])('in %s is answered as its version', async (_, sources, path, headers) => {
      const api = await boot(adapter, [EchoController], { versions, sources });
      expect(await api.get(path, headers)).toMatchObject({
        status: 200,
        headers: { 'api-version': '1' },
      });
    });

    it.each([
      ['plain', [fromPath()]],
      ['strict', strict],
    ])("in a %s path is no way round its version's middleware", async (_, sources) => {
      for (const route of ['v1/echo', { path: 'echo', method: RequestMethod.GET, version: '1' }]) {
        const api = await boot(
          adapter,
          [EchoController],
          { versions, sources },
          { configure: (it) => it.apply(deny).forRoutes(route) },
        );
        expect(await statuses(api, '/v1/echo', '/vlegacy/echo', '/v2/echo')).toEqual([
          401, 401, 200,
        ]);
      }
      const setUp = (app) => app.use('/v1/echo', deny);
      await expect(
        boot(adapter, [EchoController], { versions, sources }, { setUp }),
      ).rejects.toThrow("app.use('/v1/echo')");
    });

    it('stops the start-up where it would get round a pattern', async () => {
      const setUp = (app) => app.use(/^\/v1\/echo/, deny);
      await expect(
        boot('express', [EchoController], { versions, sources: strict }, { setUp }),
      ).rejects.toThrow("would not run for '/vlegacy/echo'");
    });

    it.each([[['v2']], ['one'], [['a b']]])('%j stops the start-up', async (aliases) => {
      await expect(
        boot(adapter, [], { versions: [{ version: '1', aliases }, '2'] }),
      ).rejects.toThrow('versions[0].aliases');
    });
  });

  it('a ranked source gives the first version that the route offers', async () => {
    const sources = [
      fromRequest(({ headers }) => headers['x-wanted']?.split(' '), { ranked: true }),
    ];
    const api = await boot(adapter, [answering('one', 'a', '1'), answering('two', 'a', '2')], {
      sources,
    });
    const ask = async (wanted) => brief(await api.get('/a', wanted ? { 'x-wanted': wanted } : {}));
    expect(await Promise.all(['3 9 2 1', '1 2', '3', '9', ''].map(ask))).toEqual([
      '200 two',
      '200 one',
      '400 endpoint_not_in_version',
      '400 version_unsupported',
      '400 version_required',
    ]);
  });

  describe('an app with a database', () => {
    class Book {
      @ApiProperty() title: string;
    }
    @Injectable()
    class Database {
      constructor() {
        throw new Error('There is no database.');
      }
    }
    @Controller('books')
    class Books {
      constructor(readonly database: Database) {}
      @Post() @ApiOkResponse({ type: Book }) create(@Body() book: Book) {
        return book;
      }
    }
    const optionsWith = (handler) => ({
      versions: [
        '1',
        {
          version: '2',
          changes: [
            Change.fieldRenamed(Book, { from: 'name', to: 'title' }),
            Change.endpoint(Books, handler, {}),
          ],
        },
      ],
      discovery: 'versions',
      usage: {},
      strictChanges: true,
    });
    const preview = (versioning) => {
      @Module({ imports: [versioning], controllers: [Books], providers: [Database] })
      class App {}
      return NestFactory.create(App, newAdapter(adapter), {
        preview: true,
        logger: false,
        abortOnError: false,
      });
    };

    it('has its documents in preview mode, before and after init()', async () => {
      for (const versioning of [
        ApiVersioningModule.forRoot(optionsWith('create')),
        ApiVersioningModule.forRootAsync({ useFactory: () => optionsWith('create') }),
      ]) {
        const app = await preview(versioning);
        const before = await documentsOf({ app });
        expect(before[1].components.schemas.Book.required).toEqual(['name']);
        await app.init();
        expect(await documentsOf({ app })).toEqual(before);
        await app.close();
      }
    });

    it('is told in preview mode that its options need providers', async () => {
      @Module({ providers: [Database], exports: [Database] })
      class Storage {}
      @Injectable()
      class Factory {
        constructor(readonly database: Database) {}
        createApiVersioningOptions() {
          return this.database['options'];
        }
      }
      for (const way of [
        { inject: [Database], useFactory: (it) => it.options },
        { useClass: Factory },
      ])
        await expect(
          preview(ApiVersioningModule.forRootAsync({ imports: [Storage], ...way })),
        ).rejects.toThrow(/need providers.*preview mode/);
    });

    it('tests one controller with its real options, unless they misspell a handler', async () => {
      const testing = async (handler) => {
        const imports = [ApiVersioningModule.forRoot(optionsWith(handler))];
        const module = await Test.createTestingModule({
          imports,
          controllers: [answering('a', 'a', '2')],
        }).compile();
        return (await module.createNestApplication(newAdapter(adapter)).init()).close();
      };
      await testing('create');
      await expect(testing('craete')).rejects.toThrow(/Books.craete is not the handler/);
      await expect(boot(adapter, [], optionsWith('create'))).rejects.toThrow(
        /no module lists their controllers: Books.create/,
      );
    });
  });
});
