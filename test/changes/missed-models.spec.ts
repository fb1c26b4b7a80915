import { ApiExtraModels, ApiProperty } from '@nestjs/swagger';
import { FreeForm } from 'nestjs-api-versioning';
import { ADAPTERS, v } from '../support/app';
import { bootWith, instance, route, warningsOf } from './routes';
import { ok, renamed } from './shorthands';

class Book {
  @ApiProperty() id: number;
  @ApiProperty() title: string;
  @ApiProperty() year: number;
}

describe.each(ADAPTERS)('on %s, a changed model that goes out unmigrated', (adapter) => {
  const book = { id: 1, title: 'Dune', year: 1965 };
  class Entity {}
  class Event {
    @ApiProperty() subject: object;
    @ApiProperty() @FreeForm() metadata: object;
  }

  async function logsFor(value, decorators = [], version = '1') {
    const controller = route(() => value, [ApiExtraModels(Book), ...decorators]);
    const api = await bootWith(adapter, controller, [renamed(Book)]);
    await api.get('/', v(version));
    await api.get('/', v(version));
    return warningsOf(api).filter((text) => text.includes('with the keys of'));
  }

  it.each([
    ['a whole body', book],
    ['an item of a page', { items: [book, book], total: 2 }],
    ['an instance of another class', instance(Entity, book)],
    ['a property of unknown type', { subject: book, metadata: {} }, [ok(Event)]],
  ])('is logged once as %s', async (_, value, decorators = undefined) => {
    expect(await logsFor(value, decorators)).toEqual([
      expect.stringMatching(/Route.handle sent .* the keys of Book .*@ApiOkResponse/),
    ]);
  });

  it.each([
    ['is migrated by its class', instance(Book, book)],
    ['is migrated by its type', book, [ok(Book)]],
    ['has only one of the keys', { title: 'Sir', born: 1920 }],
    ['is free-form by its handler', book, [FreeForm()]],
    ['is free-form by its property', { subject: {}, metadata: book }, [ok(Event)]],
    ['goes to the newest version', book, [], '2'],
  ])('is not logged if it %s', async (_, value, decorators = undefined, version = undefined) => {
    expect(await logsFor(value, decorators, version)).toEqual([]);
  });
});
