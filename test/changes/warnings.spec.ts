import { Body, Controller, Get, Post, Put, Query, Req } from '@nestjs/common';
import {
  ApiBody,
  ApiExtraModels,
  ApiNoContentResponse,
  ApiOkResponse,
  ApiProperty,
  ApiResponse,
  getSchemaPath,
} from '@nestjs/swagger';
import { Expose } from 'class-transformer';
import { IsString } from 'class-validator';
import { Change, Version } from 'nestjs-api-versioning';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';
import { boot } from '../support/app';
import { dtoOf } from '../support/zod';
import { versionsWith } from './library';
import { bootWith, route, warningsOf } from './routes';
import { ok, renamed } from './shorthands';

class Book {
  @ApiProperty() id: number;
  @ApiProperty() title: string;
  @ApiProperty() year: number;
}

// Each handler needs a function of its own, which carries its metadata.
const unknown = () => () => ({});
const strict = { strictChanges: true };

/** The warnings of an app that has these controllers, and one that returns a book. */
async function warningsBeside(controllers, changes = [renamed(Book)], options = {}) {
  const books = route(unknown(), [Get('books'), ok(Book)]);
  for (const controller of controllers) Reflect.defineMetadata('path', 'other', controller);
  const all = { ...versionsWith({ 2: changes }), ...options };
  return warningsOf(await boot('express', [books, ...controllers], all));
}

describe('a place that can hide no changed model is not named:', () => {
  it('a handler that returns no value', async () => {
    @Controller()
    class Jobs {
      @Get('a') stop(): void {}
      @Get('b') async wait(@Query('now') now: string) {
        if (now) return;
        await Promise.resolve();
      }
      @Get('c') async status() {
        return Promise.resolve({});
      }
      @Get('d') async *lines() {
        yield await Promise.resolve({});
      }
    }
    expect(await warningsBeside([Jobs])).toEqual([
      expect.stringMatching(/unknown response type.*: Jobs.status, Jobs.lines$/),
    ]);
  });

  it('a list of strings', async () => {
    class Note {
      @ApiProperty({ example: ['a'] }) tags: string[];
      @ApiProperty() roles: string[] = ['reader'];
      @ApiProperty() books: Book[] = [];
    }
    const notes = route(
      unknown,
      [Post(), ok(Note)],
      [
        [Query('ids'), Array],
        [Body(), Book],
      ],
    );
    expect(await warningsBeside([notes])).toEqual([
      expect.stringMatching(/unknown type.*: Note.books \(in Route.handle\)$/),
    ]);
  });

  it("an ORM's internals", async () => {
    class Model {
      dataValues = {};
      _changed = new Set();
      isNewRecord = true;
      toJSON() {
        return { ...this.dataValues };
      }
    }
    class ObjectId {
      toJSON() {
        return '1';
      }
    }
    class Row extends Model {
      @ApiProperty() id: ObjectId;
      @ApiProperty() title: string;
    }
    expect(await warningsBeside([route(unknown(), [ok(Row)])], [renamed(Row)])).toEqual([]);
  });

  it('a request, when only responses have changed', async () => {
    const untyped = (parameter) =>
      route(unknown(), [Post(), ApiNoContentResponse()], [[parameter]]);
    for (const parameter of [Body(), Req(), Query(), Body('book')])
      expect(await warningsBeside([untyped(parameter)])).toEqual([]);
    class Checked {
      @ApiProperty() @IsString() title: string;
    }
    const checked = route(unknown(), [Post(), ok(Checked)], [[Body()]]);
    expect(await warningsBeside([checked], [renamed(Checked)])).toEqual([
      expect.stringContaining('unknown body type'),
    ]);
  });

  it('a response, when only requests have changed', async () => {
    const changes = [Change.fieldRequired(Book, 'year', { default: 1 })];
    expect(await warningsBeside([route(unknown())], changes)).toEqual([]);
  });
});

describe('a likeness is named first, and stops nothing:', () => {
  it('an inline schema', async () => {
    const Zod = z.object({ id: z.number(), title: z.string() });
    const schema = JSON.parse(JSON.stringify(z.toJSONSchema(z.array(Zod))));
    const inline = () => route(unknown(), [ApiOkResponse({ schema })]);
    const warning = expect.stringMatching(/inline schemas.*: \{ id, title \} like Book \(in Route/);
    expect(await warningsBeside([inline()], undefined, strict)).toEqual([warning]);
    expect(await warningsBeside([route(unknown(), [Get('a')]), inline()])).toEqual([
      warning,
      expect.stringContaining('unknown response type'),
    ]);
  });

  it('a hand-written class on the controller of the model', async () => {
    class CreateBook {
      @ApiProperty() title: string;
      @ApiProperty() year: number;
      @ApiProperty() authorId: number;
      @ApiProperty() shelfId: number;
    }
    const create = (response) => route(unknown(), [Post(), response], [[Body(), CreateBook]]);
    expect(await warningsBeside([create(ok(Book))], undefined, strict)).toEqual([
      expect.stringMatching(/of their controller.*: CreateBook like Book \(in Route.handle\)$/),
    ]);
    expect(await warningsBeside([create(ok(Book))], [renamed([Book, CreateBook])])).toEqual([]);
    expect(await warningsBeside([create(ApiNoContentResponse())])).toEqual([]);
    const ofRequests = [Change.fieldRequired(CreateBook, 'year', { default: 1 })];
    expect(await warningsBeside([create(ok(Book))], ofRequests)).toEqual([]);
  });

  it('a union whose old keys fit two options', async () => {
    class Film {
      @ApiProperty() title: string;
    }
    class Person {
      @ApiProperty() name: string;
    }
    class Place {
      @ApiProperty() city: string;
    }
    const taking = (...types) => {
      const schema = { oneOf: types.map((type) => ({ $ref: getSchemaPath(type) })) };
      const decorators = [ApiExtraModels(...types), ApiBody({ schema }), ApiNoContentResponse()];
      return route(unknown(), [Post(), ...decorators], [[Body()]]);
    };
    expect(await warningsBeside([taking(Film, Person)], [renamed(Film)], strict)).toEqual([
      expect.stringMatching(/same keys fit two options.*: Film or Person \(in Route.handle\)$/),
    ]);
    expect(await warningsBeside([taking(Film, Place)], [renamed(Film)])).toEqual([]);
  });

  it('a zod object that shares constants with the model', async () => {
    const id = z.number();
    const title = z.string();
    const warningsFor = (derive) => {
      const Film = z.object({ id, title });
      const controllers = [
        route(unknown(), [Get('films'), ok(dtoOf('Film', Film))]),
        route(unknown(), [ok(dtoOf('Job', derive(Film)))]),
      ];
      return warningsBeside(controllers, [renamed(Film)], strict);
    };
    const warning = expect.stringMatching(/shared constants.*: Job from Film /);
    expect(await warningsFor(() => z.object({ id, title }))).toEqual([warning]);
    expect(await warningsFor(() => z.object({ id, pay: z.number(), title }))).toEqual([warning]);
    expect(await warningsFor((Film) => Film.extend({ pay: z.number() }))).toEqual([]);
    expect(await warningsFor((Film) => Film.strict())).toEqual([]);
  });
});

it('takes no copy of a zod 3 object for one that shares its constants', async () => {
  const shape = { id: z3.number(), title: z3.string() };
  const warningsFor = (derive) => {
    const Film = z3.object(shape);
    const taking = (name, schema) =>
      route(unknown(), [Post(name), ApiNoContentResponse()], [[Body(), dtoOf(name, schema)]]);
    return warningsBeside([taking('Film', Film), taking('Job', derive(Film))], [renamed(Film)]);
  };
  expect(await warningsFor((Film) => Film.describe('A job'))).toEqual([]);
  expect(await warningsFor((Film) => Film.required())).toEqual([]);
  expect(await warningsFor(() => z3.object(shape))).toEqual([
    expect.stringMatching(/shared constants.*: Job from Film /),
  ]);
});

it.each([
  ['4', z],
  ['3', z3],
])('names a record of zod %s whose keys are a changed enum', async (_, zod) => {
  const Status = zod.enum(['draft', 'done']);
  const Totals = zod.object({ status: Status, counts: zod.record(Status, zod.number()) });
  const change = Change.enumValueRenamed(Status, { from: 'new', to: 'draft' });
  const warningsFor = (...changes) =>
    warningsBeside([route(unknown(), [ok(dtoOf('Totals', Totals))])], changes, strict);
  expect(await warningsFor(change)).toEqual([
    expect.stringMatching(/as their keys.*: Totals.counts \(in Route.handle\)$/),
  ]);
  const converted = Change.fieldConverted(Totals, 'counts', {
    schema: { type: 'object' },
    up: ({ new: draft, ...rest }) => ({ draft, ...rest }),
    down: ({ draft, ...rest }) => ({ new: draft, ...rest }),
  });
  expect(await warningsFor(change, converted)).toEqual([]);
});

it('names a field that a change misses, since @Expose renames it in that direction', async () => {
  const warningsFor = (direction, change) => {
    class Row {
      @ApiProperty() @Expose({ name: 'row_title', [direction]: true }) title: string;
    }
    return warningsBeside([route(unknown(), [ok(Row)])], [change(Row)], strict);
  };
  const added = (Row) => Change.fieldAdded(Row, 'title');
  expect(await warningsFor('toPlainOnly', added)).toEqual([
    expect.stringMatching(/another name in one direction.*: Row.title \(in Route.handle\)$/),
  ]);
  expect(await warningsFor('toClassOnly', added)).toEqual([]);
  expect(await warningsFor('toPlainOnly', renamed)).toEqual([]);
});

it('names the decorator that hides a type', async () => {
  const hiding = route(unknown(), [ok(Book), ApiResponse({ status: 200, description: 'A book' })]);
  expect(await warningsBeside([hiding])).toEqual([
    expect.stringMatching(/@ApiResponse\(\).*hides the type.*: Route.handle$/),
  ]);
});

it('warns if no route serves the version that changes a model', async () => {
  const pinned = route(unknown(), [ok(Book), Version('1')]);
  expect(warningsOf(await bootWith('express', pinned, [renamed(Book)], {}, strict))).toEqual([
    expect.stringMatching(/nobody can get the new shape.*: Book$/),
  ]);
  expect(await warningsBeside([route(unknown(), [ok(Book), Version('1')])])).toEqual([]);
});

it('prints a few places with their count, and only the handlers that are old enough', async () => {
  class Wide {}
  for (const name of 'abcdefg') ApiProperty({ type: Object })(Wide.prototype, name);
  @Controller()
  class Wides {
    @Get('old') @ok(Wide) old() {}
    @Get('new') @ok(Wide) @Version({ since: '2' }) recent() {}
  }
  expect(await warningsBeside([Wides])).toEqual([
    expect.stringMatching(
      /Wide.e \(in Wides.old\) and 2 more. "api-versioning check --all" lists all 7$/,
    ),
  ]);
});

it('a required field without a default is named, though a later version converts it', async () => {
  const creates = route(unknown(), [Post(), ok(Book)], [[Body(), Book]]);
  const changes = {
    2: [Change.fieldAdded(Book, 'year')],
    3: [
      Change.fieldConverted(Book, 'year', { schema: { type: 'string' }, up: Number, down: String }),
    ],
  };
  expect(warningsOf(await boot('express', [creates], versionsWith(changes)))).toEqual([
    expect.stringMatching(/required and have no default.*Book\.year/),
  ]);
});

describe('a field that was added, and later moved, is named', () => {
  async function warningsFor(Method, { initial, added } = {}) {
    class Address {
      @ApiProperty() street: string;
      @ApiProperty() city: string = initial;
    }
    class Shop {
      @ApiProperty() address: Address;
    }
    class Chain {
      @ApiProperty() shop: Shop;
    }
    const changes = {
      2: [Change.fieldAdded(Chain, 'city', added)],
      3: [Change.fieldMoved(Chain, { from: 'city', to: 'shop.address.city' })],
    };
    const writes = route(unknown(), [Method(), ok(Chain)], [[Body(), Chain]]);
    return warningsOf(await boot('express', [writes], versionsWith(changes)));
  }

  it('if it is required and has no default', async () => {
    expect(await warningsFor(Post)).toEqual([expect.stringMatching(/required and have no.*city/)]);
    expect(await warningsFor(Post, { initial: 'Oslo' })).toEqual([]);
    expect(await warningsFor(Post, { added: { default: 'Oslo' } })).toEqual([]);
  });

  it("if an old client's PUT overwrites it", async () => {
    expect(await warningsFor(Put, { added: { default: 'Oslo' } })).toEqual([
      expect.stringMatching(/PUT lacks these later fields.*city/),
    ]);
    expect(await warningsFor(Put, { initial: 'Oslo', added: { onPut: 'omit' } })).toEqual([
      expect.stringMatching(/onPut: 'omit' and an initial value.*city/),
    ]);
  });
});
