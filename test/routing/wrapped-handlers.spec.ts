import { Body, Controller, Get, Module, Post, Scope } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Change, Version } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, brief, v } from '../support/app';

class Book {
  @ApiProperty() cents: number;
}

const changes = [
  Change.fieldConverted(Book, 'cents', {
    schema: { type: 'string' },
    down: String,
    up(text) {
      if (!/^\d+$/.test(text)) throw new Error('Not a price.');
      return Number(text);
    },
  }),
];
const versions = ['1', { version: '2', changes }, '3'];

const bindAll = (instance) => {
  for (const name of ['one', 'two', 'create']) instance[name] = instance[name].bind(instance);
};

const rebinding = (instance) =>
  instance?.one
    ? new Proxy(instance, {
        get: (target, key) =>
          key !== 'constructor' && typeof target[key] === 'function'
            ? target[key].bind(target)
            : target[key],
      })
    : instance;

function booksWith(construct, scope = Scope.DEFAULT) {
  @Controller({ path: 'books', scope })
  class Books {
    constructor() {
      construct?.(this);
    }
    @Get() @Version('1') one() {
      return 'one';
    }
    @Get() @Version('2') two() {
      return 'two';
    }
    @Post() create(@Body() book: Book) {
      return `${typeof book.cents}`;
    }
  }
  return Books;
}

describe.each(ADAPTERS)('on %s, a handler', (adapter) => {
  it.each([
    ['that is bound', () => [booksWith(bindAll), {}]],
    ['that is bound for each request', () => [booksWith(bindAll, Scope.REQUEST), {}]],
    [
      'that instrumentation wraps at each access',
      () => [
        booksWith(undefined),
        { appOptions: { instrument: { instanceDecorator: rebinding } } },
      ],
    ],
    [
      "under the adapter's route hook",
      () => [
        booksWith(bindAll),
        { setUp: (app) => app.getHttpAdapter().setOnRouteTriggered?.(() => {}) },
      ],
    ],
  ])('%s is versioned and upgraded like any other', async (_, make) => {
    const [Books, extras] = make();
    const other = answering('other', 'other');
    for (const controllers of [
      [other, Books],
      [Books, other],
    ]) {
      const api = await boot(adapter, controllers, { versions }, extras);
      const answers = [
        await api.get('/other', v('1')),
        await api.get('/books', v('1')),
        await api.get('/books', v('2')),
        await api.get('/books', v('3')),
        await api.post('/books', { cents: '5' }, v('1')),
      ];
      expect(answers.map(brief)).toEqual([
        '200 other',
        '200 one',
        '200 two',
        '400 endpoint_not_in_version',
        '201 number',
      ]);
      expect((await api.post('/books', { cents: 'free' }, v('1'))).status).toBe(400);
    }
  });

  it('that Nest never registers stops the start-up', async () => {
    const Last = answering('last', 'last');
    @Module({})
    class Meddling {
      configure() {
        Reflect.deleteMetadata('path', Last.prototype.handle);
      }
    }
    await expect(boot(adapter, [Last], {}, { imports: [Meddling] })).rejects.toThrow(
      /Answering.handle: Nest did not register GET \/last/,
    );
  });
});
