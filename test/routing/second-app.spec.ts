import { Body, Controller, Get, Module, Post, Query, Scope, Sse } from '@nestjs/common';
import { ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import { Test } from '@nestjs/testing';
import { ApiVersioningModule, CurrentVersion, fromHeader, fromPath } from 'nestjs-api-versioning';
import { of } from 'rxjs';
import { cents } from '../changes/shorthands';
import { answering, brief, deny, newAdapter, v } from '../support/app';
import { send } from '../support/http';

class Book {
  @ApiProperty() price: number;
}

@Controller('books')
class Books {
  @Post() add(@Body() book: Book): Book {
    return { price: book.price + 100 };
  }
  @Get('link') link(@Query() _filter: Book, @CurrentVersion() version) {
    return version.url('?price=500');
  }
  @Sse('events') @ApiOkResponse({ type: Book }) events() {
    return of({ data: { price: 300 } });
  }
}

// Nest reads the global guards anew for each of its requests.
@Controller({ path: 'scoped', scope: Scope.REQUEST })
class Scoped {
  @Get() one(): Book {
    return { price: 200 };
  }
}

const Closed = answering('closed', 'users', '1');

function compile(options) {
  const versions = ['1', { version: '2', changes: [cents(Book)] }];
  @Module({
    imports: [ApiVersioningModule.forRoot({ versions, ...options })],
    controllers: [Books, Scoped, Closed, answering('open', 'users', '2')],
  })
  class Root {
    configure(consumer) {
      consumer.apply(deny).forRoutes(Closed);
    }
  }
  return Test.createTestingModule({ imports: [Root] }).compile();
}

const running = [];
afterEach(() => Promise.all(running.splice(0).map((app) => app.close())));

async function listen(module, adapter) {
  const app = module.createNestApplication(newAdapter(adapter), { logger: false });
  running.push(app);
  await app.listen(0, '127.0.0.1');
  return {
    url: await app.getUrl(),
    close: () => running.splice(running.indexOf(app), 1)[0].close(),
  };
}

describe.each([
  ['express', 'express'],
  ['fastify', 'fastify'],
  ['express', 'fastify'],
])('a testing module with an app on %s and a second on %s', (one, other) => {
  it.each([
    ['a header', fromHeader(), () => ''],
    ['a plain path', fromPath(), (version) => `/v${version}`],
    ['a strict path', fromPath({ strict: true }), (version) => `/v${version}`],
  ])('serves each version from both, with %s', async (_, source, segmentOf) => {
    const module = await compile({ sources: [source] });
    async function expectServing({ url }) {
      const ask = (version, path, init = {}) =>
        send(url, segmentOf(version) + path, { headers: v(version), ...init });
      expect((await ask('1', '/users')).status).toBe(401);
      expect(brief(await ask('2', '/users'))).toBe('200 open');
      expect((await ask('9', '/scoped')).headers['content-type']).toMatch(/problem\+json/);
      const added = await ask('1', '/books', { method: 'POST', body: { price: 9 } });
      expect(added.body).toEqual({ price: 10 });
      expect((await ask('1', '/scoped')).body).toEqual({ price: 2 });
      expect((await ask('1', '/books/link')).text).toMatch(/price=5$/);
      expect((await ask('1', '/books/events')).text).toContain('{"price":3}');
    }
    const first = await listen(module, one);
    const second = await listen(module, other);
    await expectServing(first);
    await expectServing(second);
    await first.close();
    await second.close();
    await expectServing(await listen(module, other));
  });

  it("stores each app's calls as it closes", async () => {
    let stored = 0;
    const store = {
      read: async () => [],
      async write({ counts }) {
        for (const { requests } of counts) stored += requests;
      },
    };
    const identify = () => new Promise((resolve) => setTimeout(resolve, 50, 'slow'));
    const module = await compile({ usage: { store, identify } });
    for (const [earlier, adapter] of [one, other].entries()) {
      const app = await listen(module, adapter);
      await send(app.url, '/users', { headers: v('2') });
      await app.close();
      expect(stored).toBe(earlier + 1);
    }
  });
});
