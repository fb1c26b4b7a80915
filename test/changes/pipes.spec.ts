// Each case runs beside the old app on stock Nest, whose answers an old client has to get.
import {
  Body,
  Injectable,
  Module,
  ParseArrayPipe,
  Patch,
  Post,
  Query,
  Scope,
  StandardSchemaValidationPipe,
  UnprocessableEntityException,
  UsePipes,
  ValidationPipe,
} from '@nestjs/common';
import { ApiQuery, OmitType, PartialType } from '@nestjs/swagger';
import { Transform, Type } from 'class-transformer';
import {
  IsIn,
  IsInt,
  IsNumber,
  IsOptional,
  IsString,
  Max,
  MaxLength,
  Min,
  ValidateIf,
} from 'class-validator';
import { Change } from 'nestjs-api-versioning';
import { z } from 'zod';
import { ADAPTERS, start, v } from '../support/app';
import { itSince } from '../support/nest';
import { count, dto, listOf, more, object, oneOf, optional, text } from './dtos';
import { bootWith, route } from './routes';
import { cents, renamed } from './shorthands';

const number = { options: { type: Number }, rules: [IsNumber()] };

describe.each(ADAPTERS)('an old client on %s', (adapter) => {
  /** Sends each body to both apps, and gives what the newest handler got. */
  async function expectSame(
    {
      old,
      now,
      changes,
      pipes = () => [new ValidationPipe()],
      method = Post,
      parameter = (type) => [Body(), type],
      decorators = () => [],
      path = '/',
    },
    bodies,
  ) {
    const received = [];
    const controllerOf = (type, handle) =>
      route(handle, [method(), ...decorators()], [parameter(type)]);
    const extras = { setUp: (app) => app.useGlobalPipes(...pipes()) };
    @Module({ controllers: [controllerOf(old, () => 'taken')] })
    class OldApp {}
    const oldApp = await start(adapter, OldApp, extras);
    const handle = (body) => (received.push(body), 'taken');
    const newest = await bootWith(adapter, controllerOf(now, handle), changes, extras);
    for (const body of bodies) {
      const answerOf = async (api) => {
        const init = { method: method === Patch ? 'PATCH' : 'POST', body, headers: v('1') };
        const { status, body: answer } = await api.send(path, init);
        return { body, status, answer };
      };
      expect(await answerOf(newest)).toEqual(await answerOf(oldApp));
    }
    return received;
  }

  const Book = dto('Book', { title: more(text, {}, MaxLength(3)), pages: optional(count) });
  const OldBook = dto('Book', { name: text, pages: optional(count) });
  const BOOK = {
    old: OldBook,
    now: Book,
    changes: [renamed(Book), Change.rulesTightened(Book, 'title', { rules: ['maxLength'] })],
  };
  const BOOKS = [{ name: 'Emma' }, { name: 1, pages: 'x' }];

  describe('is judged by the app’s own pipes', () => {
    class Rethrowing extends ValidationPipe {
      #status = 422;
      async transform(value, { type, metatype }) {
        try {
          return await super.transform(value, { type, metatype });
        } catch (error) {
          throw new UnprocessableEntityException({
            status: this.#status,
            all: error.getResponse(),
          });
        }
      }
      flattenValidationErrors(errors) {
        return errors.map(({ property }) => `${this.#status} ${property}`);
      }
    }
    class Waiting extends ValidationPipe {
      async transform(value, metadata) {
        await Promise.resolve();
        return super.transform(value, metadata);
      }
    }
    const copying = { transform: (value) => structuredClone(value) };
    const first = (errors) => {
      const { property, value, constraints } = errors.shift();
      return new UnprocessableEntityException({ property, value, constraints });
    };

    it.each([
      ['after a pipe that copies the body', () => [copying, new ValidationPipe()]],
      [
        'in two that validate',
        () => [new ValidationPipe({ transform: true }), new ValidationPipe()],
      ],
      [
        'with a factory that takes from its list',
        () => [new ValidationPipe({ exceptionFactory: first })],
      ],
      ['in a subclass that rethrows and has a private member', () => [new Rethrowing()]],
      ['in a subclass that waits', () => [new Waiting()]],
      ['that stop at the first error', () => [new ValidationPipe({ stopAtFirstError: true })]],
    ])('%s', async (_, pipes) => {
      expect(await expectSame({ ...BOOK, pipes }, BOOKS)).toEqual([{ title: 'Emma' }]);
    });

    it('in one that is made for each request', async () => {
      @Injectable({ scope: Scope.REQUEST })
      class Scoped extends ValidationPipe {
        constructor() {
          super();
        }
      }
      await expectSame({ ...BOOK, pipes: () => [], decorators: () => [UsePipes(Scoped)] }, BOOKS);
    });

    it('for each item of a parsed array, and under a key', async () => {
      const items = (type) => [
        Body(new ParseArrayPipe({ items: type, stopAtFirstError: false })),
        Array,
      ];
      await expectSame({ ...BOOK, parameter: items }, [BOOKS, [BOOKS[0]]]);
      const keyed = (type) => [Body('book'), type];
      await expectSame(
        { ...BOOK, parameter: keyed },
        BOOKS.map((book) => ({ book })),
      );
    });
  });

  it('gets all errors of its request in their order, also beside a later field or value', async () => {
    const Line = dto('Line', { title: text, state: oneOf('open', 'held'), note: optional(text) });
    const OldLine = dto('Line', { name: text, state: oneOf('open') });
    const states = (...values) => ({
      options: { enum: values, isArray: true },
      rules: [IsIn(values, { each: true, message: '$value: not in $constraint1' })],
    });
    const now = dto('Order', {
      id: count,
      lines: listOf(Line),
      states: optional(states('open', 'held')),
      price: more(number, {}, Max(1000)),
    });
    const old = dto('Order', {
      id: count,
      lines: listOf(OldLine),
      states: optional(states('open')),
      price: more(number, {}, Max(10)),
    });
    const held = { value: 'held', fallback: 'open' };
    const changes = [
      renamed(Line),
      Change.fieldAdded(Line, 'note'),
      Change.enumValueAdded(Line, 'state', held),
      Change.enumValueAdded(now, 'states', held),
      cents(now),
    ];
    const pipes = () => [new ValidationPipe({ whitelist: true, forbidNonWhitelisted: true })];
    const received = await expectSame({ old, now, changes, pipes }, [
      { id: 'x', lines: [{ name: 1, state: 'held', note: 'a' }], price: 'x' },
      { id: 1, lines: [{ name: 'a', state: 'held' }], states: ['open', 'held'], price: 11 },
      { id: 1, lines: [], states: ['held'], price: 1 },
    ]);
    expect(received).toEqual([]);
  });

  it('gets its names and values only where a rule’s template has them', async () => {
    const fields = (name, limit) => ({
      [name]: { options: { type: [String] }, rules: [IsString({ each: true })] },
      code: more(count, {}, Min(5, { message: 'ERR-0042' })),
      price: more(
        number,
        {},
        Max(limit, {
          message: ({ property, constraints }) => `${property}>${constraints[0]} (E-1000)`,
        }),
      ),
      [`${name}Note`]: {
        options: { type: String },
        rules: [
          IsString({ message: 'errors.valueNote.text' }),
          MaxLength(3, { message: 'Keep $property to $constraint1' }),
        ],
      },
    });
    const [old, now] = [dto('Poll', fields('choices', 10)), dto('Poll', fields('value', 1000))];
    const changes = [
      renamed(now, 'choices', 'value'),
      renamed(now, 'choicesNote', 'valueNote'),
      cents(now),
    ];
    await expectSame({ old, now, changes }, [{ choices: [1], code: 1, price: 11, choicesNote: 1 }]);
  });

  it('is told its own values of a list that is converted', async () => {
    const tags = (...values) => ({
      tags: { options: { type: [String] }, rules: [IsIn(values, { each: true })] },
    });
    const [old, now] = [dto('Post', tags('A', 'B')), dto('Post', tags('a', 'b'))];
    const change = Change.fieldConverted(now, 'tags', {
      schema: { type: 'array', items: { type: 'string' } },
      up: (list) => list.map((tag) => tag.toLowerCase()),
      down: (list) => list.map((tag) => tag.toUpperCase()),
    });
    await expectSame({ old, now, changes: [change] }, [{ tags: ['C'] }, { tags: ['A'] }]);
  });

  it.each([
    ['@Type', [Type(() => Number)], {}],
    ['@Transform', [Transform(({ value }) => Number(value))], {}],
    [
      'implicit conversion',
      [Reflect.metadata('design:type', Number)],
      { transformOptions: { enableImplicitConversion: true } },
    ],
  ])('may send a number as text under %s', async (_, decorators, options) => {
    const old = dto('Item', {
      price: more(number, {}, ...decorators),
      size: more(number, {}, ...decorators),
    });
    const now = dto('Item', {
      price: more(number, {}, ...decorators),
      size: more(number, {}, Max(5), ...decorators),
    });
    const changes = [
      cents(now),
      Change.rulesTightened(now, 'size', { rules: ['max'], schema: { type: 'number' } }),
    ];
    const pipes = () => [new ValidationPipe({ transform: true, ...options })];
    const bodies = [
      { price: '9.5', size: '7' },
      { price: 'x', size: 'x' },
    ];
    expect(await expectSame({ old, now, changes, pipes }, bodies)).toEqual([
      { price: 950, size: 7 },
    ]);
  });

  it('may send a relation as its id, but no later field in any shape', async () => {
    const loose = (type) => ({ options: { type: () => type }, rules: [IsOptional()] });
    const [old, now] = [OldBook, Book].map((type) => dto('Loan', { book: loose(type) }));
    const later = { name: 'a', title: 'b' };
    const received = await expectSame({ ...BOOK, old, now }, [
      { book: 7 },
      { book: [later] },
      { book: JSON.stringify(later) },
    ]);
    expect(received).toEqual([{ book: 7 }, { book: [{ title: 'a' }] }, { book: '{"title":"a"}' }]);
    const [oldNested, nested] = [OldBook, Book].map((type) => dto('Loan', { book: object(type) }));
    await expectSame({ ...BOOK, old: oldNested, now: nested }, [
      { book: 7 },
      { book: [{ name: 1 }] },
    ]);
  });

  it('gets its defaults with no body, even those that the newest rules refuse', async () => {
    const old = dto('Job', { retries: optional(count), limit: optional(count) });
    const now = dto('Job', {
      retries: count,
      limit: optional(more(count, {}, Max(10))),
      size: more(count, {}, Min(1)),
    });
    const changes = [
      Change.fieldRequired(now, 'retries', { default: 3 }),
      Change.defaultChanged(now, 'limit', { from: 100 }),
      Change.fieldAdded(now, 'size', { default: 0 }),
    ];
    const defaults = { retries: 3, limit: 100, size: 0 };
    expect(await expectSame({ old, now, changes }, [undefined, {}])).toEqual([defaults, defaults]);
  });

  it('may clear a field with null in a partial update that is reshaped', async () => {
    const User = dto('User', { email: text, first: text });
    const OldUser = dto(
      'OldUser',
      { name: text },
      class OldUser extends OmitType(User, ['first']) {},
    );
    const up = ({ name, ...user }) => ({ ...user, first: name });
    const changes = [Change.modelReshaped(User, { from: OldUser, up, down: Object })];
    const [old, now] = [OldUser, User].map((type) => class Update extends PartialType(type) {});
    const received = await expectSame({ old, now, changes, method: Patch }, [
      { email: null },
      { name: null },
      { name: 1 },
    ]);
    expect(received).toEqual([{ email: null }, { first: null }]);
  });

  it('sends JSON, and no form, under a vendor type that has "form" in its name', async () => {
    const Item = dto('Item', { level: { options: { enum: [1, 2] }, rules: [IsInt()] } });
    const controller = route((body) => body, [Post()], [[Body(), Item]]);
    const type = 'application/vnd.platform.v1+json';
    const setUp = (app) => {
      app.useGlobalPipes(new ValidationPipe());
      if (adapter === 'express') app.useBodyParser('json', { type });
      else
        app
          .getHttpAdapter()
          .getInstance()
          .addContentTypeParser(type, { parseAs: 'string' }, (_, json, done) =>
            done(null, JSON.parse(json)),
          );
    };
    const api = await bootWith(
      adapter,
      controller,
      [Change.enumValueRenamed(Item, 'level', { from: 0, to: 1 })],
      { setUp },
    );
    expect((await api.post('/', { level: 0 }, { ...v('1'), 'content-type': type })).body).toEqual({
      level: 1,
    });
  });

  it('is spared the change of an omitted field whose name another field had', async () => {
    const Offer = dto('Offer', { price: number, label: text });
    const now = OmitType(Offer, ['price']);
    const changes = [
      renamed(Offer, 'price', 'label'),
      renamed(Offer, 'cost', 'price'),
      cents(Offer),
    ];
    const app = { old: dto('Old', { price: text }), now, changes };
    expect(await expectSame(app, [{ price: 'low' }])).toEqual([{ label: 'low' }]);
  });

  it('has an exceptionFactory see a later field as it saw an unknown one', async () => {
    const exceptionFactory = (errors) =>
      new UnprocessableEntityException(
        errors.map(({ property, children }) => ({ property, children })),
      );
    const options = { whitelist: true, forbidNonWhitelisted: true, exceptionFactory };
    const pipes = () => [new ValidationPipe(options)];
    expect(await expectSame({ ...BOOK, pipes }, [{ name: 'a', title: 'b' }])).toEqual([]);

    const stopping = () => [new ValidationPipe({ ...options, stopAtFirstError: true })];
    const bodies = [{ name: 'too long', other: 1 }];
    expect(await expectSame({ ...BOOK, pipes: stopping }, bodies)).toEqual([]);
  });

  it('may PATCH a list whose items have gained a required field that can be null', async () => {
    const unlessNull = ValidateIf((_, value) => value !== null);
    const Line = dto('Line', { id: count, tax: more(count, { nullable: true }, unlessNull) });
    const app = {
      old: dto('Old', { lines: listOf(dto('OldLine', { id: count })) }),
      now: dto('Order', { lines: listOf(Line) }),
      changes: [Change.fieldAdded(Line, 'tax', { default: 7 })],
      method: Patch,
    };
    expect(await expectSame(app, [{ lines: [{ id: 1 }] }])).toEqual([
      { lines: [{ id: 1, tax: 7 }] },
    ]);
  });

  describe('with zod', () => {
    const ZOD = {
      pipes: () => [
        { transform: (value) => structuredClone(value) },
        new StandardSchemaValidationPipe(),
      ],
      parameter: (schema) => [Body({ schema })],
    };
    const blank = (schema) =>
      z.preprocess((value) => (value === '' ? undefined : value), schema.optional());

    itSince(12)('may send what the schema coerces or takes for nothing', async () => {
      const Author = z.object({ title: z.string() });
      const schemaOf = (author) =>
        z.object({ price: z.coerce.number(), tax: blank(z.number()), author: blank(author) });
      const [old, now] = [schemaOf(z.object({ name: z.string() })), schemaOf(Author)];
      const changes = [cents(now), cents(now, 'tax'), renamed(Author)];
      const bodies = [
        { price: '9.5', tax: '', author: '' },
        { price: 'x', tax: 'x', author: 1 },
        undefined,
      ];
      expect(await expectSame({ ...ZOD, old, now, changes }, bodies)).toEqual([{ price: 950 }]);
    });

    itSince(12)('may send a list that the schema coerces to a number', async () => {
      const [old, now] = [1, 2].map(() => z.object({ price: z.coerce.number() }));
      const bodies = [{ price: ['9.5'] }, { price: [1, 2] }];
      const app = { ...ZOD, old, now, changes: [cents(now)] };
      expect(await expectSame(app, bodies)).toEqual([{ price: 950 }]);
    });

    itSince(12)('may send a null that the schema coerced before it became nullable', async () => {
      const price = z.coerce.number();
      const [old, now] = [z.object({ price }), z.object({ price: price.nullable() })];
      const changes = [Change.fieldNullable(now, 'price', { fallback: 1 })];
      expect(await expectSame({ ...ZOD, old, now, changes }, [{ price: null }])).toEqual([
        { price: 0 },
      ]);
    });

    itSince(12)('is told once of a value that is refused inside a union', async () => {
      const unionOf = (option) => option.or(z.object({ url: z.string() }));
      const [Old, Now] = [1, 2].map(() => z.object({ price: z.number() }));
      const app = { ...ZOD, old: unionOf(Old), now: unionOf(Now), changes: [cents(Now)] };
      expect(await expectSame(app, [{ price: 'x' }])).toEqual([]);
    });

    itSince(12)('gets the old issues for later values and keys, and its own codes', async () => {
      const schemaOf = (states, max, later) =>
        z.strictObject({
          state: z.enum(states),
          states: z.array(z.enum(states)),
          price: z.number().max(max),
          tax: z.number().max(max, 'E-1000'),
          ...later,
        });
      const old = schemaOf(['open'], 10);
      const now = schemaOf(['open', 'held'], 1000, {
        note: z.string().optional(),
        size: z.number().min(1),
      });
      const held = { value: 'held', fallback: 'open' };
      const changes = [
        Change.enumValueAdded(now, 'state', held),
        Change.enumValueAdded(now, 'states', held),
        cents(now),
        cents(now, 'tax'),
        Change.fieldAdded(now, 'note'),
        Change.fieldAdded(now, 'size', { default: 0 }),
      ];
      await expectSame({ ...ZOD, old, now, changes }, [
        { state: 'held', states: ['open', 'held'], price: 11, tax: 11, other: 1, note: 'a' },
        { state: 'open', states: [], price: 1, tax: 1 },
      ]);
    });
  });

  it('is refused a later value on a handler that has no parameter or no pipe for it', async () => {
    const Filter = dto('Filter', { state: oneOf('open', 'held') });
    const change = Change.enumValueAdded(Filter, 'state', { value: 'held', fallback: 'open' });
    for (const parameters of [[], [[Query('state'), String]]]) {
      const controller = route(() => 'taken', [ApiQuery({ type: Filter })], parameters);
      const api = await bootWith(adapter, controller, [change]);
      expect((await api.get('/?state=held', v('1'))).body.message).toEqual([
        'state must not be held',
      ]);
    }
  });
});
