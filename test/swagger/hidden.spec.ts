import {
  Body,
  Controller,
  Get,
  Header,
  Headers,
  Module,
  Post,
  Query,
  VERSION_NEUTRAL,
} from '@nestjs/common';
import {
  ApiExcludeController,
  ApiExcludeEndpoint,
  ApiHeader,
  ApiHideProperty,
  ApiIncludeEndpoint,
  ApiOkResponse,
  ApiProperty,
  DocumentBuilder,
  PickType,
} from '@nestjs/swagger';
import { Type } from 'class-transformer';
import { IsString } from 'class-validator';
import { Beta, Change, Deprecated, FieldNames } from 'nestjs-api-versioning';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { ADAPTERS, answering, boot, clockAt } from '../support/app';
import { itSince } from '../support/nest';
import { documentsOf } from '../support/openapi';

// All that must stay out of sight has "secret" in its name.
const SECRET = /.{0,60}secret.{0,60}/i;

class SecretAudit {
  @ApiProperty() secretBy: string;
  @ApiProperty() at: string;
}
class Address {
  @ApiProperty() city: string;
  @ApiHideProperty() @IsString() secretCode: string;
}
class Book {
  @ApiProperty() title: string;
  @ApiProperty() note: string;
  @ApiProperty() address: Address;
  @ApiHideProperty() @IsString() secretCost: string;
  @ApiHideProperty() @Type(() => SecretAudit) secretAudit: SecretAudit;
}
class SecretUser {
  @ApiProperty() @IsString() nick: string;
  @ApiProperty() @IsString() note: string;
  @ApiProperty() @IsString() secretPay: string;
}
class Profile extends PickType(SecretUser, ['nick']) {}

const rename = (models, to, from = `${to}Old`) => Change.fieldRenamed(models, { from, to });
const renameHeader = (flow, to, from = `${to}-old`) => Change.headerRenamed({ in: flow, from, to });
const bootWith = (adapter, controllers, changes, extras = {}, later = []) =>
  boot(
    adapter,
    controllers,
    {
      versions: [
        { version: '1', deprecatedAt: '2026-01-01', successor: '3' },
        { version: '2', changes },
        { version: '3', changes: later },
      ],
      discovery: 'versions',
      now: clockAt('2026-06-01').now,
    },
    extras,
  );
const descriptionsOf = (changes) => changes.map(({ description }) => description);
const toldBy = (document) => descriptionsOf(document['x-api-versioning'].changes);
const discovered = async (api) => (await api.get('/versions/changes')).body.changes;
const giving = (path, type, ...more) =>
  answering('', path, undefined, ApiOkResponse({ type }), ...more);

function shop(hiding) {
  const when = (way, decorator) => (hiding === way ? decorator : () => undefined);
  class Listing {
    @Get() @ApiOkResponse({ type: [Book] }) list(@Query('limit') limit: string) {
      return [limit];
    }
  }
  @Controller('books')
  class Books extends Listing {
    @Post() @ApiHeader({ name: 'x-trace' }) join(@Body() profile: Profile): string {
      return profile.nick;
    }
  }
  @Controller('secret-books')
  @ApiExcludeController()
  class SecretBooks extends Listing {}

  @Controller('secret-users')
  @ApiHeader({ name: 'x-secret-realm' })
  @when('@ApiExcludeController', ApiExcludeController())
  class SecretUsers {
    @Get()
    @when('@ApiExcludeEndpoint', ApiExcludeEndpoint())
    @Beta()
    @Deprecated({ sunsetAt: '2027-01-01', link: 'https://example.com/secret' })
    @Header('x-secret-count', '1')
    @ApiOkResponse({ type: SecretUser, headers: { 'X-Secret-Page': {} } })
    find(
      @Query('secretQuery') query: string,
      @Headers('X-Secret-Key') key: string,
      @Headers('x-trace') trace: string,
    ) {
      return [query, key, trace];
    }
  }
  @Module({ controllers: [Books, SecretBooks] })
  class Shop {}
  @Module({ controllers: [SecretUsers] })
  class Office {}

  const changes = [
    rename(Book, 'title'),
    rename([SecretUser, Book], 'note'),
    rename(Book, 'secretCost'),
    Change.fieldConverted(Book, 'secretCost', {
      schema: { type: 'number' },
      up: String,
      down: Number,
    }),
    Change.fieldMoved(Book, { from: 'secretOldCode', to: 'address.secretCode' }),
    Change.fieldMoved(Book, { from: 'secretAt', to: 'secretAudit.at' }),
    rename(SecretAudit, 'secretBy'),
    rename(SecretUser, 'nick'),
    rename(SecretUser, 'secretPay'),
    Change.fieldRemoved(SecretUser, 'secretRank', { schema: { type: 'string' } }),
    Change.fieldMoved(Book, { from: 'city', to: 'address.city' }),
    Change.parameterRenamed(Listing, 'list', { in: 'query', from: 'max', to: 'limit' }),
    Change.parameterRenamed(SecretUsers, 'find', { in: 'query', from: 'q', to: 'secretQuery' }),
    Change.endpoint(SecretUsers, 'find', { description: 'A secret.', response: (parts) => parts }),
    Change.responseWrapped(SecretUsers, 'find', { key: 'note' }),
    renameHeader('request', 'x-secret-key-old', 'x-secret-first'),
    renameHeader('request', 'x-secret-realm'),
    renameHeader('response', 'x-secret-count'),
    renameHeader('response', 'x-secret-page'),
    renameHeader('request', 'x-trace'),
    renameHeader('request', 'x-gateway'),
    Change.behavior('strict'),
  ];
  const later = [renameHeader('request', 'x-secret-key')];
  return {
    Shop,
    start: (adapter) => bootWith(adapter, [], changes, { imports: [Shop, Office] }, later),
  };
}

const PUBLIC = [
  'Book: `titleOld` is renamed to `title`.',
  'Book: `noteOld` is renamed to `note`.',
  'Profile: `nickOld` is renamed to `nick`.',
  'Book: `city` is moved to `address.city`.',
  'GET /books: the query parameter `max` is renamed to `limit`.',
  'The request header `x-trace-old` is renamed to `x-trace`.',
  'The request header `x-gateway-old` is renamed to `x-gateway`.',
  'The behaviour `strict` applies.',
];

describe.each(ADAPTERS)('on %s', (adapter) => {
  it.each(['@ApiExcludeController', '@ApiExcludeEndpoint', 'include'])(
    'a document tells nothing of what %s leaves out, and all of the rest',
    async (hiding) => {
      const { Shop, start } = shop(hiding);
      const options = hiding === 'include' ? { include: [Shop] } : {};
      const documents = await documentsOf(await start(adapter), options);
      expect(JSON.stringify(documents).match(SECRET)?.[0]).toBeUndefined();
      expect(toldBy(documents[2])).toEqual(PUBLIC);
      expect(documents[1].info.description.match(/(?<=^- ).*/gm)).toEqual(PUBLIC);
    },
  );

  it.each(['@ApiExcludeController', '@ApiExcludeEndpoint'])(
    'the discovery route tells nothing of what %s leaves out, and all of the rest',
    async (hiding) => {
      const changes = await discovered(await shop(hiding).start(adapter));
      expect(JSON.stringify(changes).match(SECRET)?.[0]).toBeUndefined();
      expect(descriptionsOf(changes)).toEqual(PUBLIC);
    },
  );
});

describe('a change', () => {
  const title = rename(Book, 'title');

  it('to a model that no route declares is discovered, unless a hidden route could give it', async () => {
    const untyped = answering('', 'untyped');
    const typedHidden = giving('typed', Address, ApiExcludeEndpoint());
    const api = await bootWith('express', [untyped, typedHidden], [title]);
    expect(descriptionsOf(await discovered(api))).toEqual([PUBLIC[0]]);
    expect(toldBy((await documentsOf(api))[2])).toEqual([]);

    const untypedHidden = answering('', 'hidden', undefined, ApiExcludeEndpoint());
    expect(await discovered(await bootWith('express', [untypedHidden], [title]))).toEqual([]);
  });

  it('is left out of a document whose version has no route with its model', async () => {
    const late = answering('', 'late', '3', ApiOkResponse({ type: Book }));
    const documents = await documentsOf(
      await bootWith('express', [late, giving('a', Address)], [], {}, [title]),
    );
    expect(documents[1].info.description).not.toContain('Book');
    expect(toldBy(documents[3])).toEqual([PUBLIC[0]]);
  });

  it('is left out of a document with only neutral routes, which it does not touch', async () => {
    const neutral = answering('', 'a', VERSION_NEUTRAL, ApiOkResponse({ type: Book }));
    const api = await bootWith('express', [neutral], [title, Change.behavior('strict')]);
    expect(toldBy((await documentsOf(api))[2])).toEqual([]);
  });

  itSince(12)(
    'is left out if a subclass hides the field, or the route is not opted in',
    async () => {
      class Leaflet extends Book {
        @ApiHideProperty() title: string;
      }
      const controllers = [giving('a', Leaflet, ApiIncludeEndpoint()), giving('b', Book)];
      const api = await bootWith('express', controllers, [title, rename(Book, 'note')]);
      const documents = await documentsOf(api, { onlyIncludeDecoratedEndpoints: true });
      expect(toldBy(documents[2])).toEqual(['Leaflet: `noteOld` is renamed to `note`.']);
    },
  );

  it('is left out if its field is hidden, though a later version converts that', async () => {
    const conversion = { schema: { type: 'number' }, up: String, down: Number };
    const later = [Change.fieldConverted(Book, 'secretCost', conversion)];
    const changes = [title, rename(Book, 'secretCost')];
    const api = await bootWith('express', [giving('a', Book)], changes, {}, later);
    expect(toldBy((await documentsOf(api))[2])).toEqual([PUBLIC[0]]);
  });

  it('keeps the name of a base that no hidden route has', async () => {
    const api = await bootWith('express', [giving('a', Profile)], [rename(SecretUser, 'nick')]);
    expect((await documentsOf(api))[2]['x-api-versioning'].changes[0].models).toEqual([
      'SecretUser',
    ]);
  });

  it('is told if a parameter names the fields of its model', async () => {
    const sorted = giving(
      'a',
      Address,
      FieldNames(() => Book, { query: 'sort' }),
    );
    const documents = await documentsOf(await bootWith('express', [sorted], [title]));
    expect(toldBy(documents[2])).toEqual([PUBLIC[0]]);
  });

  it('is told if it names the class that a model had before it was reshaped', async () => {
    class Place {
      @ApiProperty() town: string;
    }
    const reshape = Change.modelReshaped(Address, {
      from: Place,
      up: ({ town }) => ({ city: town }),
      down: ({ city }) => ({ town: city }),
    });
    const api = await bootWith('express', [giving('a', Address)], [rename(Place, 'town')], {}, [
      reshape,
    ]);
    expect(descriptionsOf(await discovered(api))).toEqual([
      'Place: `townOld` is renamed to `town`.',
      'Address has a new shape.',
    ]);
  });

  it("to the header of the document's API key is told, though only a hidden route reads it", async () => {
    const hidden = giving('b', Address, ApiExcludeEndpoint(), ApiHeader({ name: 'x-key' }));
    const changes = [renameHeader('request', 'x-key')];
    const api = await bootWith('express', [giving('a', Address), hidden], changes);
    const config = new DocumentBuilder().addApiKey({ type: 'apiKey', in: 'header', name: 'X-Key' });
    expect(toldBy((await documentsOf(api, {}, config.build()))[2])).toHaveLength(1);
  });

  it('to a field that only has a validator is told by the contract, which has that field', async () => {
    const { app } = await bootWith('express', [giving('a', Book)], [rename(Book, 'secretCost')]);
    expect(toldBy(VersionedSwaggerModule.createContracts(app).get('2'))).toHaveLength(1);
  });
});
