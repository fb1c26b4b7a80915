import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SHOP, useProject } from './project';

const { build, run, path } = useProject();
jest.setTimeout(120_000);
beforeEach(() => cpSync(join(SHOP, 'contracts'), path('contracts'), { recursive: true }));

const withOptions = (text) => ['sources: [fromPath()],', `sources: [fromPath()], ${text},`];
const configuring = (text) => [
  'class AppModule {}',
  `class AppModule { configure(consumer) { ${text} } }`,
];
const UNTYPED = ['@ApiOkResponse({ type: Boolean })', ''];

it('snapshot renews what 30ba48d wrote without --force, after which a keyed body is guarded', async () => {
  build();
  expect(await run('check', '--fail-on', 'safe')).toMatchObject({
    status: 0,
    out: expect.stringMatching(/^Note: An earlier release.*\n\nNo changes.\n$/),
  });
  expect((await run('snapshot')).status).toBe(0);
  expect(readFileSync(path('contracts/1.json'), 'utf8')).toContain('/api/v1/shop/admin/users');
  expect((await run('check', '--fail-on', 'safe')).out).toBe('No changes.\n');
  build(['email: string;', 'email: string; @ApiProperty() @IsString() name: string;']);
  expect((await run('check')).status).toBe(1);
});

it('check prints the warnings of the start-up, those of middleware too', async () => {
  build(
    ['@ApiOkResponse({ type: Boolean })', '@ApiOkResponse()'],
    ['fromPath()', 'fromPath({ strict: true })'],
    configuring(
      "consumer.apply(() => undefined).exclude('shop/admin/users').forRoutes(UsersController);",
    ),
  );
  const { out } = await run('check');
  expect(out).toMatch(/The start-up warns: .*unknown response type.*UsersController.add/);
  expect(out).toMatch(/The start-up warns: .*exclu/);
});

it.each([
  [
    'strictChanges',
    [withOptions('strictChanges: true'), UNTYPED],
    'old clients could get a wrong shape',
  ],
  ['an option', [withOptions('stricter: true')], 'unknown option "stricter"'],
  ['two handlers on one route', [["@Put(':id')", "@Get(':id')"]], 'BooksController.edit'],
  [
    'a provider that a change lacks',
    [
      [
        "to: 'title' })",
        "to: 'title' }), Change.endpoint(UsersController, 'add', { inject: ['ABSENT'], response: (body) => body })",
      ],
    ],
    'no module has the provider ABSENT',
  ],
  [
    "a middleware's version",
    [
      configuring(
        "consumer.apply(() => undefined).forRoutes({ path: 'a', method: 0, version: '9' });",
      ),
    ],
    '"9"',
  ],
])(
  'check fails with no stack trace where the app would not start for %s',
  async (_, edits, reason) => {
    build(...edits);
    const { status, out, err } = await run('check', '--format', 'json');
    expect(JSON.parse(out).changes).toContainEqual(
      expect.objectContaining({
        rule: 'start-up-refused',
        message: expect.stringContaining(reason),
      }),
    );
    expect([status, /^\s+at /m.test(out + err)]).toEqual([1, false]);
  },
);

it('check does not fail for what only preview mode lacks', async () => {
  build(
    [
      'class Book {',
      'class Keys {}\n@Module({}) class Admins { constructor(readonly keys: Keys) { keys.load(); } }\nclass Hollow { use = () => undefined; }\nclass Book {',
    ],
    ['})\nclass AppModule', 'providers: [Keys, Admins] })\nclass AppModule'],
    withOptions("usage: { dashboard: { path: 'lifecycle', guards: [Admins] } }"),
    configuring("consumer.apply(Hollow).forRoutes('shop');"),
  );
  expect(await run('check')).toMatchObject({ status: 0 });
});
