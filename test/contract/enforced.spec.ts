import {
  Body,
  HttpCode,
  Module,
  Post,
  Query,
  UseGuards,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common';
import { APP_GUARD, NestFactory } from '@nestjs/core';
import {
  ApiCreatedResponse,
  ApiProperty,
  ApiPropertyOptional,
  DocumentBuilder,
} from '@nestjs/swagger';
import { Exclude, Expose, Type } from 'class-transformer';
import { IsEmail, IsIn, IsInt, IsOptional, IsString, Matches, MaxLength } from 'class-validator';
import { ApiVersioningModule, Change } from 'nestjs-api-versioning';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { route } from '../changes/routes';
import { boot } from '../support/app';
import { expectValid } from '../support/openapi';
import { useSnapshots } from './snapshots';

const save = useSnapshots();

class Auth {
  canActivate() {
    return true;
  }
}
class Envelope {
  intercept = (_, next) => next.handle();
}

/** One release of an app: `book` and `filter` give the decorators of their fields. */
async function release(
  {
    book = {},
    filter = {},
    handler = [],
    providers = [],
    setUp = undefined,
    changes = (_) => _ && [],
  } = {},
  preview = true,
) {
  const classOf = (type, fields) => {
    for (const [name, decorators] of Object.entries(fields))
      for (const it of decorators) it(type.prototype, name);
    return type;
  };
  const Book = classOf(class Book {}, {
    title: [text(), MaxLength(50)],
    note: [text(false), IsOptional(), IsString()],
    ...book,
  });
  const Filter = classOf(class Filter {}, { q: [text(false), IsOptional()], ...filter });
  const controller = route(
    () => undefined,
    [Post(), ApiCreatedResponse({ type: Book }), ...handler],
    [
      [Body(), Book],
      [Query(), Filter],
    ],
  );
  const versions = ['1', { version: '2', changes: changes(Book) }];
  @Module({
    imports: [ApiVersioningModule.forRoot({ versions })],
    controllers: [controller],
    providers,
  })
  class App {}
  const app = await NestFactory.create(App, { preview, logger: false, abortOnError: false });
  setUp?.(app);
  return app;
}
const text = (isRequired = true) =>
  (isRequired ? ApiProperty : ApiPropertyOptional)({ type: String });
const contractsOf = async (...given) =>
  VersionedSwaggerModule.createContracts(await release(...given));
const found = (documents, folder) =>
  checkContracts(documents, folder)
    .changes.filter(({ level, version }) => level !== 'safe' && version === '1')
    .map(({ level, rule }) => `${level} ${rule}`);

describe('check, with contracts, finds', () => {
  it.each([
    [
      'a validator that is added',
      { book: { title: [text(), MaxLength(50), IsEmail()] } },
      ['breaking request-validator-added'],
    ],
    [
      'a pattern that is added',
      { book: { title: [text(), MaxLength(50), Matches(/^a/)] } },
      ['breaking request-validator-added'],
    ],
    [
      'a validator that is tightened',
      { book: { title: [text(), MaxLength(10)] } },
      ['breaking request-bound-tightened'],
    ],
    ['nothing in one that is loosened', { book: { title: [text(), MaxLength(99)] } }, []],
    [
      'a field that only a validator declares',
      { book: { isbn: [IsString()] } },
      ['breaking request-required-property-added'],
    ],
    [
      '@IsOptional() removed',
      { book: { note: [text(false), IsString()] } },
      ['breaking request-property-became-required', 'breaking request-became-not-nullable'],
    ],
    [
      'a validator on a query',
      { filter: { q: [text(false), IsOptional(), IsIn(['a'])] } },
      ['breaking request-enum-added'],
    ],
    [
      '@Exclude() on a documented field',
      { book: { note: [text(false), IsOptional(), Exclude({ toPlainOnly: true })] } },
      ['breaking response-optional-property-removed'],
    ],
    [
      'an optional field that is removed',
      { filter: { q: [] } },
      ['breaking request-optional-parameter-removed'],
    ],
    [
      '@Expose() with another name',
      { book: { note: [text(false), IsOptional(), IsString(), Expose({ name: 'Note' })] } },
      ['breaking request-property-renamed', 'breaking response-property-renamed'],
    ],
    [
      '@Expose() for a group',
      { book: { note: [text(false), IsOptional(), IsString(), Expose({ groups: ['admin'] })] } },
      ['breaking response-optional-property-removed'],
    ],
    [
      '@HttpCode under a stale decorator',
      { handler: [HttpCode(200)] },
      ['breaking response-success-status-removed', 'warning response-success-status-added'],
    ],
    [
      'a guard and an interceptor',
      { handler: [UseGuards(Auth), UseInterceptors(new Envelope())] },
      ['warning enhancer-added', 'warning enhancer-added'],
    ],
    [
      'a global guard',
      { providers: [{ provide: APP_GUARD, useClass: Auth }] },
      ['warning enhancer-added'],
    ],
    [
      'a global pipe',
      { setUp: (app) => app.useGlobalPipes(new ValidationPipe()) },
      ['warning enhancer-added'],
    ],
  ])('%s', async (_, edit, expected) => {
    const contracts = await contractsOf(edit);
    await expectValid(contracts.get('1'));
    expect(found(contracts, save(await contractsOf()))).toEqual(expected);
  });

  it('what a strict pipe drops or cannot convert, and nothing in a new message', async () => {
    const setUp = (app) => app.useGlobalPipes(new ValidationPipe({ whitelist: true }));
    const edited = (book, q) =>
      contractsOf({ setUp, book, filter: { q: [IsOptional(), IsInt(), ...q] } });
    const folder = save(await edited({ mail: [IsEmail()] }, [Type(() => Number)]));
    const contracts = await edited(
      { mail: [IsEmail({}, { message: 'bad' })], note: [text(false)] },
      [],
    );
    expect(found(contracts, folder)).toEqual([
      'breaking request-validator-added',
      'breaking request-optional-property-removed',
    ]);
  });

  it("a field's rules under its old name", async () => {
    const renamed = (length) =>
      contractsOf({
        book: { title: [], heading: [text(), MaxLength(length)] },
        changes: (Book) => [Change.fieldRenamed(Book, { from: 'title', to: 'heading' })],
      });
    const folder = save(await contractsOf());
    expect([found(await renamed(50), folder), found(await renamed(5), folder)]).toEqual([
      [],
      ['breaking request-bound-tightened'],
    ]);
  });
});

describe('a contract', () => {
  const edit = {
    book: { isbn: [IsString()] },
    handler: [HttpCode(200), UseGuards(Auth)],
    providers: [{ provide: APP_GUARD, useClass: Auth }],
    changes: (Book) => [Change.fieldAdded(Book, 'note')],
  };

  it('checks clean against a snapshot of plain documents, and the other way round', async () => {
    const documents = VersionedSwaggerModule.createDocuments(
      await release(edit),
      new DocumentBuilder().build(),
    );
    expect(checkContracts(await contractsOf(edit), save(documents)).changes).toEqual([]);
    expect(checkContracts(documents, save(await contractsOf(edit))).changes).toEqual([]);
  });

  it('is the same in preview mode and in a running app', async () => {
    const app = await (await release(edit, false)).init();
    expect([...VersionedSwaggerModule.createContracts(app)]).toEqual([
      ...(await contractsOf(edit)),
    ]);
    await app.close();
  });

  it('names the handlers that it cannot protect, and is never served', async () => {
    const setUp = (app) =>
      VersionedSwaggerModule.setup('docs', app, () => VersionedSwaggerModule.createContracts(app));
    const api = await boot(
      'express',
      [route(() => undefined, [Post()], [[Body()]])],
      {},
      { setUp },
    );
    const contracts = VersionedSwaggerModule.createContracts(api.app);
    expect(checkContracts(contracts, save(contracts))).toEqual({
      changes: [],
      notes: [
        expect.stringMatching(/no declared response type: Route.handle$/),
        expect.stringMatching(/a body or a query.*: Route.handle$/),
      ],
    });
    expect((await api.get('/docs/1/openapi.json')).status).toBe(500);
  });
});
