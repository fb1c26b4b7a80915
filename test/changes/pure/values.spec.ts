import { ConflictException } from '@nestjs/common';
import { PartialType } from '@nestjs/swagger';
import { Transform } from 'class-transformer';
import { IsEmail } from 'class-validator';
import { Change } from 'nestjs-api-versioning';
import { count, dto, field, more, nullable, object, oneOf, optional, text, texts } from '../fields';
import { migrating, serviceWith } from './service';

describe('a converted field', () => {
  const Book = dto('Book', { price: count });
  const converted = (schema, up = (value) => value, down = (value) => value) =>
    Change.fieldConverted(Book, 'price', { schema, up, down });
  const NUMBER = { type: 'number' };

  it('goes through the conversions of one version as listed, and back in reverse', async () => {
    const books = await migrating(Book, [
      converted(
        NUMBER,
        (price) => price * 100,
        (price) => price / 100,
      ),
      converted(
        NUMBER,
        (price) => price + 1,
        (price) => price - 1,
      ),
    ]);
    books.expectBothWays({ price: 9.5 }, { price: 951 });
    books.expectBothWays({ price: null }, { price: null });
    books.expectBothWays({}, {});
  });

  it.each([
    [{ type: 'string' }, 'a', 1, 'a string'],
    [{ type: 'number' }, 1.5, '1', 'a number'],
    [{ type: 'integer' }, 1, 1.5, 'an integer'],
    [{ type: 'boolean' }, false, 'false', 'a boolean'],
    [{ type: 'object' }, { a: 1 }, [], 'an object'],
    [{ type: 'array' }, [1], {}, 'an array'],
    [{ type: ['string', 'integer', 'null'] }, 1, true, 'a string or an integer'],
    [{ enum: ['a', 'b'] }, 'b', 'c', 'one of the following values: a, b'],
    [
      { type: 'array', items: { type: 'string' } },
      ['a'],
      ['a', 1],
      'an array in which each item is a string',
    ],
    [{ type: 'number', maximum: 1 }, 2, 'a', 'a number'],
  ])('is held to the type and the enum of %j', async (schema, good, bad, demand) => {
    const books = await migrating(Book, [converted(schema)]);
    expect(books.up({ price: good })).toStrictEqual({ price: good });
    expect(books.refusalOf({ price: bad })).toEqual([`price must be ${demand}`]);
  });

  it.each([
    ['throws', () => JSON.parse('{')],
    ['gives NaN', () => NaN],
  ])('is not valid if its up %s', async (_, up) => {
    const books = await migrating(Book, [converted(NUMBER, up)]);
    expect(books.refusalOf({ price: 1 })).toEqual(['price is not valid']);
  });

  it('passes on an HttpException of its up', async () => {
    const refuse = () => {
      throw new ConflictException();
    };
    const books = await migrating(Book, [converted(NUMBER, refuse)]);
    expect(() => books.up({ price: 1 })).toThrow(ConflictException);
  });

  it('refuses functions that are async, both ways', async () => {
    const books = await migrating(Book, [
      converted(
        NUMBER,
        () => Promise.reject(new Error('Late.')),
        () => Promise.resolve(1),
      ),
    ]);
    expect(() => books.up({ price: 1 })).toThrow(/promise/i);
    expect(() => books.down({ price: 1 })).toThrow(/promise/i);
  });

  it('gives its down what JSON would hold', async () => {
    const books = await migrating(Book, [
      converted({ type: 'string' }, undefined, (value) => `${typeof value} ${value}`),
    ]);
    expect(books.down({ price: new Date(0) })).toStrictEqual({
      price: 'string 1970-01-01T00:00:00.000Z',
    });
  });
});

describe('an enum', () => {
  const Order = dto('Order', {
    status: oneOf('open', 'held', 'late', 'done'),
    flags: field({ enum: ['a', 'b'], isArray: true }),
    level: oneOf(1, 2),
  });
  const added = (value, fallback, name = 'status') =>
    Change.enumValueAdded(Order, name, { value, fallback });
  const renamed = (from, to, name = 'status') => Change.enumValueRenamed(Order, name, { from, to });
  const statuses = (...values) => values.map((status) => ({ status }));

  it('shows the fallback of a new value, and that of a fallback which is new too', async () => {
    const orders = await migrating(Order, [added('late', 'held'), added('held', 'open')]);
    expect(orders.down(statuses('late', 'held', 'done'))).toStrictEqual(
      statuses('open', 'open', 'done'),
    );
    expect(orders.up(statuses('open', null, true))).toStrictEqual(statuses('open', null, true));
    expect(orders.refusalOf({ status: 'held' })).toEqual(['status must not be held']);
  });

  it('may fall back to null', async () => {
    const orders = await migrating(Order, [added('held', null)]);
    expect(orders.down({ status: 'held' })).toStrictEqual({ status: null });
  });

  it('refuses a new number as text too', async () => {
    const orders = await migrating(Order, [added(2, 1, 'level')]);
    expect(orders.refusalOf({ level: 2 })).toEqual(['level must not be 2']);
    expect(orders.refusalOf({ level: '2' })).toEqual(['level must not be 2']);
  });

  it('has renamed values in a list, and as numbers', async () => {
    const orders = await migrating(Order, [renamed('x', 'a', 'flags'), renamed(0, 1, 'level')]);
    orders.expectBothWays({ flags: ['x', 'b'], level: 0 }, { flags: ['a', 'b'], level: 1 });
    expect(orders.refusalOf({ flags: ['b', 'a'] })).toEqual(['flags must not be a']);
  });

  it('shows the first of the values that became one, or the one that kept its name', async () => {
    const orders = await migrating(Order, [
      renamed('new', 'open'),
      renamed('fresh', 'open'),
      renamed('paid', 'done'),
      renamed('done', 'done'),
    ]);
    expect(orders.up(statuses('new', 'fresh', 'paid', 'done'))).toStrictEqual(
      statuses('open', 'open', 'done', 'done'),
    );
    expect(orders.down(statuses('open', 'done'))).toStrictEqual(statuses('new', 'done'));
  });

  it('shows a fallback under its old name', async () => {
    const orders = await migrating(Order, [renamed('new', 'open'), added('held', 'open')]);
    expect(orders.down({ status: 'held' })).toStrictEqual({ status: 'new' });
  });

  it.each([
    [
      [[added('lost', 'open')]],
      '"lost" is not a value of Order.status. Use one of: "open", "held", "late", "done".',
    ],
    [[[added('held', 'lost')]], '"lost" is not a value of Order.status.'],
    [[[renamed('new', 'lost')]], '"lost" is not a value of Order.status.'],
    [[[renamed('held', 'open')]], '"held" would mean two values of Order.status.'],
    [[[renamed('new', 'open'), renamed('new', 'held')]], '"new" would mean two values'],
    [[[added('late', 'held')], [added('held', 'open')]], 'Use one of: "open", "late", "done".'],
    [
      [[added('late', 'open')], [renamed('new', 'open')]],
      'Use one of: "new", "held", "late", "done".',
    ],
  ])('stops the start-up if a change does not fit its values (%#)', async (changes, message) => {
    await expect(serviceWith(...changes)).rejects.toThrow(message);
  });
});

describe('a default', () => {
  const Job = dto('Job', { retries: count, limit: nullable(count), priority: optional(text) });
  const changes = () => [
    Change.fieldRequired(Job, 'retries', { default: 3 }),
    Change.fieldRequired(Job, 'limit', { default: 9 }),
    Change.defaultChanged(Job, 'priority', { from: 'high' }),
  ];

  it('stands in for an absent field, and for null where that is no value', async () => {
    const jobs = await migrating(Job, changes());
    expect(jobs.up({})).toStrictEqual({ retries: 3, limit: 9, priority: 'high' });
    expect(jobs.up({ retries: null, limit: null, priority: null })).toStrictEqual({
      retries: 3,
      limit: null,
      priority: null,
    });
    jobs.expectBothWays(
      { retries: 0, limit: 0, priority: '' },
      { retries: 0, limit: 0, priority: '' },
    );
  });

  it('stands in for null in a field that became nullable only later', async () => {
    const Task = dto('Task', { limit: nullable(count) });
    const tasks = await migrating(
      Task,
      [Change.fieldRequired(Task, 'limit', { default: 9 })],
      [Change.fieldNullable(Task, 'limit', { fallback: 0 })],
    );
    expect(tasks.up({ limit: null })).toStrictEqual({ limit: 9 });
  });

  it('stands in for an absent object whose model has changed', async () => {
    const Queue = dto('Queue', { job: object(Job) });
    const queues = await migrating(Queue, changes(), [
      Change.fieldRequired(Queue, 'job', { default: { retries: 1 } }),
    ]);
    expect(queues.up({})).toStrictEqual({ job: { retries: 1 } });
  });

  it('is not given to a partial class', async () => {
    class JobUpdate extends PartialType(Job) {}
    expect((await migrating(JobUpdate, changes())).up({})).toStrictEqual({});
  });

  it('goes on through the changes of later versions', async () => {
    const jobs = await migrating(Job, changes(), [
      Change.fieldConverted(Job, 'retries', {
        schema: { type: 'integer' },
        up: (tries) => tries - 1,
        down: (retries) => retries + 1,
      }),
    ]);
    expect(jobs.up({})).toHaveProperty('retries', 2);
    expect(jobs.up({}, '2')).toStrictEqual({});
  });
});

describe('a field that became nullable', () => {
  const Job = dto('Job', { plan: text, start: nullable(text), end: optional(nullable(text)) });

  it.each([
    ['a constant', 'never', 'never'],
    ['a function', (job) => job.plan, 'soon'],
  ])('shows %s in place of null alone', async (_, fallback, start) => {
    const jobs = await migrating(Job, [Change.fieldNullable(Job, 'start', { fallback })]);
    expect(jobs.down([{ plan: 'soon', start: null }, { start: 'now' }, {}])).toStrictEqual([
      { plan: 'soon', start },
      { start: 'now' },
      {},
    ]);
  });

  it('takes null only if it is optional', async () => {
    const jobs = await migrating(
      Job,
      ['start', 'end'].map((name) => Change.fieldNullable(Job, name, { fallback: '' })),
    );
    expect(jobs.up({ start: 'now', end: null })).toStrictEqual({ start: 'now', end: null });
    expect(jobs.refusalOf({ start: null })).toEqual(['start must not be null']);
  });
});

describe('a field with tightened rules', () => {
  const tightened = (value, schema = undefined) => {
    const Form = dto('Form', { value: more(value, {}, IsEmail()) });
    return migrating(Form, [Change.rulesTightened(Form, 'value', { rules: ['isEmail'], schema })]);
  };

  it.each([
    [{ maximum: 10 }, 10, 10.5, 'at most 10'],
    [{ minimum: 0 }, 0, -0.5, 'at least 0'],
    [{ minLength: 2 }, 'ab', '😀', 'at least 2 characters long'],
    [{ maxLength: 2 }, '😀😀', 'abc', 'at most 2 characters long'],
    [{ pattern: '^a$' }, 'a', 'b', 'a text that matches ^a$'],
    [{ minItems: 1 }, [1], [], 'a list of at least 1 items'],
    [{ maxItems: 1 }, [1], [1, 2], 'a list of at most 1 items'],
    [{ items: { maximum: 1 } }, [1, true], [1, 2], 'an array in which each item is at most 1'],
  ])('takes the very limit of %j, and nothing past it', async (schema, limit, past, demand) => {
    const forms = await tightened(text, schema);
    expect(forms.up({ value: limit })).toStrictEqual({ value: limit });
    expect(forms.refusalOf({ value: past })).toEqual([`value must be ${demand}`]);
  });

  it('keeps its present type if no schema is given', async () => {
    const [single, list] = [await tightened(text), await tightened(texts)];
    expect(single.up([{ value: 'a' }, { value: null }])).toStrictEqual([
      { value: 'a' },
      { value: null },
    ]);
    expect(single.refusalOf({ value: {} })).toEqual(['value must be a string']);
    expect(list.refusalOf({ value: [{}] })).toEqual([
      'value must be an array in which each item is a string',
    ]);
  });

  it('may have any type that a @Transform takes, unless a schema is given', async () => {
    const transformed = more(
      text,
      {},
      Transform(({ value }) => String(value)),
    );
    expect((await tightened(transformed)).up({ value: 1 })).toStrictEqual({ value: 1 });
    expect((await tightened(transformed, { type: 'string' })).refusalOf({ value: 1 })).toEqual([
      'value must be a string',
    ]);
  });
});
