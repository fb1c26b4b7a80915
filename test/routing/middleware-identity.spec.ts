import {
  All,
  Controller,
  Get,
  Inject,
  Injectable,
  Module,
  Post,
  RequestMethod,
  Scope,
} from '@nestjs/common';
import { fromHeader, fromPath } from 'nestjs-api-versioning';
import { ADAPTERS, answering, boot, deny, v } from '../support/app';

@Controller('books')
class Books {
  @Post() add() {}
  @Get() list() {}
}
const Users = answering('users', 'users');

const SOURCES = { header: fromHeader(), plain: fromPath(), strict: fromPath({ strict: true }) };
const CASES = ADAPTERS.flatMap((adapter) => Object.keys(SOURCES).map((mode) => [adapter, mode]));

describe.each(CASES)(
  "middleware keeps Nest's identity on %s, with a %s source",
  (adapter, mode) => {
    const options = { sources: [SOURCES[mode]] };
    async function statusesOf(api, ...paths) {
      const statuses = [];
      for (const path of paths)
        statuses.push((await api.get(mode === 'header' ? path : `/v1${path}`, v('1'))).status);
      return statuses;
    }

    class Limit {
      calls = 0;
      use(request, response, next) {
        return ++this.calls > 2 ? deny(request, response) : next();
      }
    }

    it.each([Scope.DEFAULT, Scope.REQUEST])(
      'runs a class of scope %i for each module that applies it',
      async (scope) => {
        @Injectable({ scope })
        class RequireScope {
          constructor(@Inject('SCOPE') private scope) {}
          use(request, response, next) {
            return this.scope === 'read' ? next() : deny(request, response);
          }
        }
        const imports = ['read', 'admin'].map((useValue) => {
          @Module({ providers: [{ provide: 'SCOPE', useValue }] })
          class Scoped {
            configure(consumer) {
              consumer.apply(RequireScope).forRoutes(Books);
            }
          }
          return Scoped;
        });
        const api = await boot(adapter, [Books], options, { imports });
        expect(await statusesOf(api, '/books')).toEqual([401]);
      },
    );

    it('runs a function again in a second apply, and twice in one', async () => {
      let calls = 0;
      const count = (_request, _response, next) => next(void calls++);
      const configure = (consumer) =>
        consumer.apply(count).forRoutes(Books).apply(count, count).forRoutes(Books);
      await statusesOf(await boot(adapter, [Books], options, { configure }), '/books');
      expect(calls).toBe(3);
    });

    it.each([
      ['one apply', (consumer) => consumer.apply(Limit).forRoutes(Books, 'users')],
      ['two', (consumer) => consumer.apply(Limit).forRoutes(Books).apply(Limit).forRoutes('users')],
      [
        'an exclusion',
        (consumer) => consumer.apply(Limit).exclude('free').forRoutes(Books, 'users'),
      ],
    ])('has one instance for a controller and a path, with %s', async (_, configure) => {
      const api = await boot(adapter, [Books, Users], options, { configure });
      expect(await statusesOf(api, '/books', '/users', '/books')).toEqual([200, 200, 401]);
    });

    it('gives an apply with an exclusion its own instance', async () => {
      const free = { path: 'free', method: RequestMethod.GET, version: '1' };
      const configure = (consumer) =>
        consumer.apply(Limit).exclude(free).forRoutes(Books).apply(Limit).forRoutes(Users);
      const api = await boot(adapter, [Books, Users], options, { configure });
      expect(await statusesOf(api, '/books', '/books', '/users')).toEqual([200, 200, 200]);
    });

    it('runs once for a HEAD that two routes match, beside an entry that is switched off', async () => {
      @Controller('files')
      class Files {
        @Get('a') one() {}
        @All('a') any() {}
      }
      let calls = 0;
      const count = (_request, _response, next) => next(void calls++);
      const configure = (consumer) => consumer.apply(false, count).forRoutes(Files);
      const api = await boot(adapter, [Files], options, { configure });
      await api.send(mode === 'header' ? '/files/a' : '/v1/files/a', {
        method: 'HEAD',
        headers: v('1'),
      });
      expect(calls).toBe(1);
    });

    it("does not take another method's route for a run", async () => {
      const configure = (consumer) => consumer.apply(deny).forRoutes(Books);
      const api = await boot(adapter, [Books], options, { configure });
      expect(await statusesOf(api, '/books')).toEqual([401]);
    });
  },
);
