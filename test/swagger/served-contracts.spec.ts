import { join } from 'node:path';
import {
  Body,
  ClassSerializerInterceptor,
  DefaultValuePipe,
  Injectable,
  Module,
  ParseArrayPipe,
  ParseIntPipe,
  Post,
  Query,
  UsePipes,
  ValidationPipe,
} from '@nestjs/common';
import { APP_GUARD, APP_INTERCEPTOR, APP_PIPE, NestFactory, RouterModule } from '@nestjs/core';
import { ApiBody, ApiOkResponse, ApiProperty, ApiQuery, DocumentBuilder } from '@nestjs/swagger';
import { IsDefined, IsInt, IsOptional, IsString, MaxLength } from 'class-validator';
import { ApiVersioningModule, Beta, Change, Deprecated } from 'nestjs-api-versioning';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { z } from 'zod';
import { route } from '../changes/routes';
import * as piped from '../contract/piped-app/app';
import { create } from '../contract/routed-app/app';
import { useCommand } from '../contract/command';
import { useSnapshots } from '../contract/snapshots';
import { answering, clockAt, newAdapter } from '../support/app';
import { itSince } from '../support/nest';
import { expectValid } from '../support/openapi';
import { dtoOf } from '../support/zod';

const save = useSnapshots();
const QUIET = { logger: false, abortOnError: false };

function classOf(name, fields) {
  const type = { [name]: class {} }[name];
  for (const [field, decorators] of Object.entries(fields))
    for (const decorator of decorators) decorator(type.prototype, field);
  return type;
}
const text = () => [ApiProperty({ type: String }), IsString()];
const userWith = (fields = {}) => classOf('User', { email: text(), ...fields });
const taking = (parameters, ...decorators) =>
  route(() => true, [Post(), ApiOkResponse({ type: Boolean }), ...decorators], parameters);
const moduleWith = (metadata) => {
  class Feature {}
  Module(metadata)(Feature);
  return Feature;
};

async function appOf({
  versions = ['1'],
  options,
  imports = [],
  pipes = [],
  adapter = 'express',
  preview = true,
  ...metadata
}) {
  const versioning = ApiVersioningModule.forRoot({ versions, ...options });
  const root = moduleWith({ imports: [versioning, ...imports], ...metadata });
  const app = await NestFactory.create(root, newAdapter(adapter), { ...QUIET, preview });
  return app.useGlobalPipes(...pipes);
}
const contractsOf = async (given) => VersionedSwaggerModule.createContracts(await appOf(given));
const compare = async (before, after, options) =>
  checkContracts(await contractsOf(after), save(await contractsOf(before)), options);
const found = async (...given) =>
  (await compare(...given)).changes
    .filter(({ rule }) => rule !== 'version-not-saved')
    .map(({ level, rule }) => `${level} ${rule}`);

describe('RouterModule, in preview mode', () => {
  const routed = (outer) => {
    const [books, drafts] = ['a', 'b'].map((label) =>
      moduleWith({ controllers: [answering(label, 'books')] }),
    );
    const children = [{ path: 'drafts', children: [drafts] }];
    return {
      imports: [books, drafts, RouterModule.register([{ path: outer, module: books, children }])],
    };
  };

  it('gives the paths that are served, and no false clash', async () => {
    const contracts = await contractsOf(routed('shop'));
    expect(Object.keys(contracts.get('1').paths)).toEqual(['/shop/books', '/shop/drafts/books']);
    expect([...contracts]).toEqual([...(await contractsOf({ ...routed('shop'), preview: false }))]);
  });

  it('breaks a version when a prefix moves, or is new', async () => {
    expect(await found(routed('shop'), routed('store'))).toContain('breaking operation-removed');
    expect(await found(routed(''), routed('shop'))).toContain('breaking operation-removed');
  });
});

describe('keyed bodies', () => {
  const keyed = (User, ...more) => ({
    controllers: [taking([[Body('user'), User], [Body('note'), String], ...more])],
    pipes: [new ValidationPipe()],
  });
  const optional = { city: [IsOptional(), IsString()] };

  it.each([
    [
      'a required field',
      () => keyed(userWith({ name: text() })),
      'breaking request-required-property-added',
    ],
    [
      'a rule',
      () => keyed(userWith({ email: [...text(), MaxLength(5)] })),
      'breaking request-bound-tightened',
    ],
    ['an optional field', () => keyed(userWith(optional)), 'safe request-optional-property-added'],
    [
      'a key with a required field',
      () => keyed(userWith(), [Body('team'), classOf('Team', { id: text() })]),
      'breaking request-required-property-added',
    ],
    [
      'a key with none',
      () => keyed(userWith(), [Body('home'), classOf('Home', optional)]),
      'safe request-optional-property-added',
    ],
  ])('show %s that is new', async (_, edited, expected) => {
    await expectValid((await contractsOf(edited())).get('1'));
    expect(await found(keyed(userWith()), edited())).toEqual([expected]);
  });

  it('are seen beside a whole body, and once under @ApiBody', async () => {
    const beside = (User) => keyed(User, [Body(), classOf('Book', { title: text() })]);
    const documented = (User) => {
      const type = classOf('Form', { user: [ApiProperty({ type: User })] });
      return { controllers: [taking([[Body('user'), User]], ApiBody({ type }))] };
    };
    for (const release of [beside, documented])
      expect(await found(release(userWith()), release(userWith({ name: text() })))).toEqual([
        'breaking request-required-property-added',
      ]);
  });

  it('are whole again once the change is declared', async () => {
    const User = classOf('User', { ...optional, name: text() });
    const changes = [Change.fieldAdded(User, 'name', { default: 'Ann' })];
    const after = { ...keyed(User), versions: ['1', { version: '2', changes }] };
    expect(await found(keyed(classOf('User', optional)), after)).toEqual([]);
  });

  it('are noted where they have no type', async () => {
    const { notes } = await compare(keyed(Object), keyed(Object));
    expect(notes).toEqual([expect.stringMatching(/no declared type: Route.handle$/)]);
  });
});

describe('the pipes of a single parameter', () => {
  const optional = ApiQuery({
    name: 'limit',
    required: false,
    schema: { type: 'number', default: 10 },
  });
  const PLACES = {
    'a query': (pipes) => taking([[Query('limit', ...pipes), Number]]),
    'a query of no type': (pipes) => taking([[Query('limit', ...pipes), Object]]),
    'a documented query': (pipes) => taking([[Query('limit', ...pipes), Number]], optional),
    'a body': (pipes) => taking([[Body('limit', ...pipes), Number]]),
  };
  const by = (value) => [new DefaultValuePipe(value), ParseIntPipe];
  const lenient = [new ParseIntPipe({ optional: true })];

  it.each(Object.entries(PLACES))(
    'give the default of %s, and whether it is required',
    async (_, place) => {
      const between = (...both) => found(...both.map((pipes) => ({ controllers: [place(pipes)] })));
      const required = expect.stringMatching(/^breaking request-\w+-became-required/);
      expect(await between(by(20), by(50))).toEqual(['breaking request-default-changed']);
      expect(await between(by(20), [ParseIntPipe])).toContainEqual(required);
      expect(await between(lenient, [new ParseIntPipe()])).toContainEqual(required);
      expect(await between(by(Date.now()), by(Date.now() + 1))).toEqual([]);
    },
  );

  it('follow a renamed parameter into the old version', async () => {
    const renamed = taking([[Query('size', ...by(20)), Number]]);
    const changes = [
      Change.parameterRenamed(renamed, 'handle', { in: 'query', from: 'limit', to: 'size' }),
    ];
    const after = { controllers: [renamed], versions: ['1', { version: '2', changes }] };
    expect(await found({ controllers: [PLACES['a query'](by(20))] }, after)).toEqual([]);
  });
});

describe("a pipe's options", () => {
  const whole = (fields) => [taking([[Body(), userWith(fields)]])];
  const PLACES = {
    'the app': (options) => ({ controllers: whole(), pipes: [new ValidationPipe(options)] }),
    'a factory': (options) => ({
      controllers: whole(),
      providers: [{ provide: APP_PIPE, useFactory: () => new ValidationPipe(options) }],
    }),
    'a subclass': (options) => {
      @Injectable()
      class OwnPipe extends ValidationPipe {
        constructor() {
          super(options);
        }
      }
      return { controllers: whole(), providers: [{ provide: APP_PIPE, useClass: OwnPipe }] };
    },
    'a controller': (options) => {
      const controllers = whole();
      UsePipes(new ValidationPipe(options))(controllers[0]);
      return { controllers };
    },
    'a handler': (options) => ({
      controllers: [taking([[Query(), userWith()]], UsePipes(new ValidationPipe(options)))],
    }),
    'a parameter': (options) => ({
      controllers: [taking([[Body('user', new ValidationPipe(options)), userWith()]])],
    }),
    'a list': (options) => ({
      controllers: [taking([[Body(new ParseArrayPipe({ items: userWith(), ...options })), Array]])],
    }),
  };
  const skipping = { skipMissingProperties: true };

  it.each(Object.entries(PLACES))(
    'count on %s, in preview mode as in the real app',
    async (_, release) => {
      expect(await found(release(skipping), release({}))).toEqual(['breaking pipe-tightened']);
      expect(await found(release(skipping), { ...release(skipping), preview: false })).toEqual([]);
    },
  );

  it.each([
    [{}, skipping, ['safe pipe-loosened']],
    [{}, { forbidUnknownValues: true }, ['breaking pipe-tightened']],
    [{}, { forbidNonWhitelisted: true }, []],
    [{ groups: ['a'] }, { groups: ['b'] }, ['warning pipe-changed']],
    [{ groups: ['a', 'b'] }, { groups: ['b', 'a'], whitelist: false }, []],
    [{}, { errorHttpStatusCode: 422 }, ['warning pipe-changed']],
  ])('from %j to %j give %j', async (before, after, expected) => {
    expect(await found(PLACES['the app'](before), PLACES['the app'](after))).toEqual(expected);
  });

  it.each(['a factory', 'a handler', 'a parameter'])(
    'drop a field that loses its last validator, on %s',
    async (place) => {
      const release = (name) => {
        const User = userWith({ name });
        const pipe = new ValidationPipe({ whitelist: true });
        const own = (wanted, value) => (place === wanted ? [value] : []);
        return {
          controllers: [
            taking(
              [[Body(...own('a parameter', pipe)), User]],
              ...own('a handler', UsePipes(pipe)),
            ),
          ],
          providers: own('a factory', { provide: APP_PIPE, useFactory: () => pipe }),
        };
      };
      const dropping = release([ApiProperty({ type: String })]);
      expect(await found(release(text()), dropping)).toEqual([
        'breaking request-required-property-removed',
      ]);

      // An earlier release wrote the field as it is documented.
      const earlier = await contractsOf({
        controllers: whole({ name: [ApiProperty({ type: String })] }),
      });
      delete earlier.get('1')['x-api-versioning'].format;
      delete earlier.get('1').paths['/'].post['x-enhancers'];
      expect(checkContracts(await contractsOf(dropping), save(earlier)).changes).toEqual([]);
    },
  );

  it('may move between the app, a factory and a subclass', async () => {
    const options = {
      whitelist: true,
      forbidNonWhitelisted: true,
      transformOptions: { enableImplicitConversion: true },
    };
    const unruled = () => ({ note: [ApiProperty({ type: String })] });
    const Filter = classOf('Filter', {
      page: [ApiProperty({ type: Number }), IsInt()],
      ...unruled(),
    });
    const controllers = [
      taking([
        [Body(), userWith(unruled())],
        [Query(), Filter],
      ]),
    ];
    const releases = ['the app', 'a factory', 'a subclass'].map((place) => ({
      ...PLACES[place](options),
      controllers,
    }));
    for (const before of releases)
      for (const after of releases) expect(await found(before, after)).toEqual([]);
  });

  it.each([
    ['injects', { inject: ['OPTIONS'], useFactory: (options) => new ValidationPipe(options) }],
    ['waits', { useFactory: async () => new ValidationPipe() }],
  ])('are missed in a note where a factory %s', async (_, factory) => {
    const providers = [
      { provide: 'OPTIONS', useValue: {} },
      { provide: APP_PIPE, ...factory },
    ];
    const release = { controllers: whole(), providers };
    expect((await compare(release, release)).notes).toEqual([
      expect.stringMatching(/not protected.*cannot read.*: Route.handle$/),
    ]);
    const started = { ...release, preview: false };
    expect(await compare(release, started)).toEqual({ changes: [] });
  });

  it('let a new field be missing only if every pipe skips it', async () => {
    const release = (fields, ...more) => ({
      controllers: whole(fields),
      pipes: [new ValidationPipe(skipping), ...more],
    });
    const [name, strict] = [{ name: [IsString()] }, new ValidationPipe()];
    const required = ['breaking request-required-property-added'];
    expect(await found(release({}), release(name))).toEqual([
      'safe request-optional-property-added',
    ]);
    expect(await found(release({}), release({ name: [IsDefined()] }))).toEqual(required);
    expect(await found(release({}, strict), release(name, strict))).toEqual(required);
  });

  it('are missed in a note where a class has validators and no pipe is seen', async () => {
    const notesOf = async (release) => (await compare(release, release)).notes;
    expect(await notesOf({ controllers: whole() })).toEqual([
      expect.stringMatching(/no pipe is seen.*main.ts.*: Route.handle$/),
    ]);
    for (const release of [PLACES['a factory'], PLACES['a handler']])
      expect(await notesOf(release({}))).toBeUndefined();
  });
});

it.each(['express', 'fastify'])(
  'init() starts in preview mode with enhancers from factories, on %s',
  async (adapter) => {
    const User = userWith();
    const app = await appOf({
      adapter,
      versions: [
        '1',
        { version: '2', changes: [Change.fieldRenamed(User, { from: 'mail', to: 'email' })] },
      ],
      controllers: [taking([[Body(), User]], ApiOkResponse({ type: User }))],
      providers: [APP_INTERCEPTOR, APP_INTERCEPTOR, APP_GUARD, APP_PIPE].map((provide) => ({
        provide,
        useFactory: () => new ClassSerializerInterceptor({}),
      })),
    });
    await expect(app.init()).resolves.toBeDefined();
    await app.close();
  },
);

describe('the snapshots that 30ba48d wrote', () => {
  const folder = (name) => join(__dirname, '../contract/routed-app', name);

  it.each(['contracts', 'documents'])('check clean as %s, with a note', async (name) => {
    const app = await create({ ...QUIET, preview: true });
    const documents = VersionedSwaggerModule.createDocuments(app, new DocumentBuilder().build());
    for (const current of [VersionedSwaggerModule.createContracts(app), documents])
      expect(checkContracts(current, folder(name))).toEqual({
        changes: [],
        notes: [expect.stringMatching(/earlier release.*snapshot/)],
      });
  });

  it('still guard what they hold', async () => {
    const app = await create({ ...QUIET, preview: true });
    const contracts = VersionedSwaggerModule.createContracts(app);
    delete contracts.get('1').components.schemas.Book.properties.note;
    expect(checkContracts(contracts, folder('contracts')).changes).toContainEqual(
      expect.objectContaining({ level: 'breaking', operation: 'GET /api/v1/shop/books/{id}' }),
    );
  });
});

itSince(11).each(['58b4d0a', '30ba48d'])(
  'what %s saved of an app with pipes checks clean',
  async (commit) => {
    const contracts = VersionedSwaggerModule.createContracts(await piped.create());
    expect(
      checkContracts(contracts, join(__dirname, '../contract/piped-app', commit)).changes,
    ).toEqual([]);
  },
);

describe('a version that is saved, and then gains a change', () => {
  const release = (field, releasedAt) => {
    const User = classOf('User', { [field]: text() });
    const changes =
      field === 'mail' ? [] : [Change.fieldRenamed(User, { from: 'mail', to: field })];
    return {
      controllers: [taking([[Body(), User]])],
      pipes: [new ValidationPipe()],
      versions: ['1', { version: '2', releasedAt, changes }],
    };
  };
  const at = (moment) =>
    compare(release('mail', '2999-01-01'), release('email', '2999-01-01'), clockAt(moment));

  it('is free until its releasedAt', async () => {
    expect(await at('2998-12-31')).toEqual({ changes: [] });
  });

  it('is broken after that, with a way on and no advice for the line that is there', async () => {
    const { changes, notes } = await at('2999-01-01');
    expect(changes.map(({ version, level, fix }) => [version, level, fix])).toEqual([
      ['2', 'breaking', undefined],
    ]);
    expect(notes).toEqual([
      expect.stringMatching(/^Version 2 lists changes.*newer version.*--force/),
    ]);
  });
});

it('a version whose sunset passed with no snapshot in between says to delete the file', async () => {
  const controllers = [taking([])];
  const ended = [{ version: '1', sunsetAt: '2020-01-01' }, '2'];
  const { notes } = await compare(
    { controllers, versions: ['1', '2'] },
    { controllers, versions: ended },
  );
  expect(notes).toEqual([expect.stringMatching(/had its sunset, delete .*1\.json/)]);
});

it('checkContracts finds that strictChanges would stop the app', async () => {
  const changes = [Change.fieldRenamed(userWith(), { from: 'mail', to: 'email' })];
  const release = {
    controllers: [answering('a', 'a')],
    versions: ['1', { version: '2', changes }],
  };
  const strict = { ...release, options: { strictChanges: true } };
  expect(await found(release, release)).toEqual([]);
  expect(await found(release, strict)).toEqual(['breaking start-up-refused']);
});

it.each([
  ['a later releasedAt', { versions: ['1', { version: '2', releasedAt: '2999-01-01' }] }],
  ['a beta stage', { versions: ['1', { version: '2', stage: 'beta' }] }],
  ['@Beta', { controllers: [taking([], Beta())] }],
])('%s cannot take back what is released', async (_, edit) => {
  const released = { controllers: [taking([])], versions: ['1', '2'] };
  const withdrawn = { ...released, ...edit };
  expect(await found(released, withdrawn)).toContain('breaking release-withdrawn');
  expect(await found(withdrawn, withdrawn)).toEqual([]);
});

describe('a deprecation and a sunset that pass', () => {
  const { cli } = useCommand();
  const ending = { deprecatedAt: '2020-01-01', sunsetAt: '2021-01-01' };
  const savedAt = async (moment, ...more) => {
    const versions = [
      { version: '1', ...ending },
      { version: '2', deprecatedAt: '2020-06-01' },
      '3',
    ];
    const controllers = [
      taking([[Query('a', ...more), String]]),
      answering('', 'old', undefined, Deprecated(ending)),
    ];
    return save(
      await contractsOf({ versions, controllers, options: { now: clockAt(moment).now } }),
    );
  };
  const checkWith = async (...pipes) =>
    cli(
      'check',
      '--fail-on',
      'safe',
      '--dir',
      await savedAt('2019-01-01', ...pipes),
      '--from',
      await savedAt('2022-01-01'),
    );

  it('give notes, and fail nothing', async () => {
    expect(await checkWith()).toMatchObject({
      status: 0,
      out: expect.stringMatching(
        /operation-retired[^]*Note: Version 1 is gone[^]*Note: The snapshots are out of date/,
      ),
    });
  });

  it('hide no edit that is not saved', async () => {
    expect(await checkWith(new ValidationPipe())).toMatchObject({
      status: 1,
      out: expect.stringContaining('snapshot-outdated'),
    });
  });
});

describe.each([
  ['a class', 11, (schema) => [Body(), dtoOf('Input', schema)]],
  ['a schema', 12, (schema) => [Body({ schema })]],
  ['a named schema', 12, (schema) => [Body({ schema: schema.meta({ id: 'Input' }) })]],
])("zod's readonly() in %s", (_, since, body) => {
  const release = (fields) => ({ controllers: [taking([body(z.object(fields))])] });
  const tags = z.array(z.string());

  itSince(since)('hides no field of a request', async () => {
    expect(await found(release({ a: tags }), release({ a: tags.readonly() }))).toEqual([]);
    expect(await found(release({ a: tags }), release({ a: tags, b: tags.readonly() }))).toEqual([
      'breaking request-required-property-added',
    ]);
  });
});
