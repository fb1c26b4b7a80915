import * as common from '@nestjs/common';
import {
  Body,
  Controller,
  Get,
  Global,
  Module,
  Param,
  Post,
  Query,
  VERSION_NEUTRAL,
} from '@nestjs/common';
import * as swagger from '@nestjs/swagger';
import {
  ApiBearerAuth,
  ApiExcludeEndpoint,
  ApiExtension,
  ApiOkResponse,
  ApiOperation,
  ApiProperty,
  ApiTags,
  DocumentBuilder,
  PartialType,
  SwaggerModule,
} from '@nestjs/swagger';
import { fromPath } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { answering, boot } from '../support/app';
import { NEST } from '../support/nest';
import { documentsOf, withDocs } from '../support/openapi';

// Earlier majors lack some decorators.
const { ApiWebhook = () => () => undefined } = swagger;
const { Copy = Get } = common;

class Author {
  @ApiProperty({ nullable: true, type: String, example: 'Ann' }) name: string;
  @ApiProperty({ link: () => Author, example: new Date(0) }) since: Date;
}
class Book {
  @ApiProperty({ enum: ['a', 'b'], enumName: 'Kind' }) kind: string;
  @ApiProperty({ type: [Author] }) authors: Author[];
}
class Filter extends PartialType(Author) {}

@Controller('books')
@ApiTags('Books')
@ApiBearerAuth()
class Books {
  @Get() @ApiOkResponse({ type: [Book] }) @ApiExtension('x-own', { a: 1 }) list(
    @Query() filter: Filter,
  ) {
    return filter;
  }
  @Post() @ApiOperation({ summary: 'Adds', operationId: 'add' }) create(@Body() book: Book) {
    return book;
  }
  @Copy(':id') @ApiOkResponse({ links: { add: { operationId: 'add' } } }) copy(
    @Param('id') id: string,
  ) {
    return id;
  }
  @Get('hidden') @ApiExcludeEndpoint() hidden() {}
  @Post('created') @ApiWebhook() notify(@Body() book: Book) {
    return book;
  }
}
@Controller('authors')
class Authors {
  @Post('created') @ApiWebhook() notify(@Body() author: Author) {
    return author;
  }
}
@Global()
@Module({ controllers: [Authors] })
class People {}
@Module({ imports: [People], controllers: [Books] })
class Shop {}

const OPTIONS = [
  {},
  { include: [Shop] },
  { include: [Shop], deepScanRoutes: true },
  {
    ignoreGlobalPrefix: true,
    autoTagControllers: false,
    operationIdFactory: (a, b) => `${b}Of${a}`,
  },
];

describe.each(['3.0.0', '3.1.0', '3.2.0'])('OpenAPI %s', (openapi) => {
  const config = {
    ...new DocumentBuilder()
      .setDescription('Ours')
      .setVersion('1')
      .addServer('https://example.com')
      .addBearerAuth()
      .addGlobalParameters({ name: 'tenant', in: 'header' })
      .build(),
    openapi,
    tags: [
      ...(openapi === '3.2.0' ? [{ name: 'Shop' }] : []),
      { name: 'Books', ...(openapi === '3.2.0' && { parent: 'Shop' }) },
    ],
  };

  it.each(OPTIONS)('holds what stock Swagger writes, with the options %j', async (options) => {
    const setUp = (app) => app.setGlobalPrefix('api');
    const { app } = await boot(
      'express',
      [answering('a', 'a')],
      { undecorated: VERSION_NEUTRAL },
      { imports: [Shop], setUp },
    );
    const stock = JSON.parse(JSON.stringify(SwaggerModule.createDocument(app, config, options)));
    const ours = VersionedSwaggerModule.createDocuments(app, config, options).get('1');
    // Before Swagger 12, a document of 3.1 still says `nullable`.
    if (NEST < 12 && openapi !== '3.0.0')
      return expect(Object.keys(ours.paths).sort()).toEqual(Object.keys(stock.paths).sort());
    expect({
      ...ours,
      'x-api-versioning': undefined,
      components: { ...ours.components, headers: undefined },
    }).toEqual(stock);
  });

  it('keeps every operation of stock Swagger when the routes are versioned', async () => {
    const { app } = await boot('express', [], {}, { imports: [Shop] });
    const ours = VersionedSwaggerModule.createDocuments(app, config).get('2');
    const idsIn = (it) =>
      JSON.stringify([it.paths, it.webhooks])
        .match(/"operationId":"\w+"/g)
        .sort();
    expect(idsIn(ours)).toEqual(idsIn(SwaggerModule.createDocument(app, config)));
  });
});

it.each([
  [[fromPath()], ['v1', undefined]],
  [undefined, ['1', undefined]],
])('operationIdFactory is given the version as Nest gives it (%#)', async (sources, expected) => {
  @Controller('up')
  class Health {
    @Get() up() {}
  }
  const api = await boot('express', [answering('a', 'a'), Health], { sources, exclude: ['up'] });
  const { 1: first } = await documentsOf(api, {
    operationIdFactory: (_, method, version) => `${method} ${version}`,
  });
  expect(Object.values(first.paths).map(({ get }) => get.operationId)).toEqual([
    `handle ${expected[0]}`,
    `up ${expected[1]}`,
  ]);
});

it("Swagger's own URLs and swaggerUrl hold", async () => {
  const versions = ['1', '2', { version: '3', stage: 'beta' }];
  const api = await boot(
    'fastify',
    [answering('a', 'a')],
    { versions },
    { setUp: withDocs({ swaggerUrl: 'https://example.com/own' }) },
  );
  expect((await api.get('/docs-json')).body.info.version).toBe('2');
  expect((await api.get('/docs-yaml')).text).toMatch(/version: ['"]2['"]/);
  expect((await api.get('/docs/swagger-ui-init.js')).text).toContain('https://example.com/own');
});
