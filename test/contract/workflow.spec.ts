import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Controller, Get, Query } from '@nestjs/common';
import { ApiOkResponse, ApiProperty } from '@nestjs/swagger';
import { Beta, Change, Deprecated, fromPath } from 'nestjs-api-versioning';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { ShopModule } from '../../apps/demo/src/shop.module';
import { setUpShop } from '../../apps/demo/src/set-up';
import { answering, boot, clockAt, start } from '../support/app';
import { codeBlocks, ROOT } from '../support/markdown';
import { documentsOf, withDocs } from '../support/openapi';
import { useCommand } from './command';
import { documentWith } from './documents';

const { cli, write, path } = useCommand();

/** A release of an API whose book has one field. */
function release(field, parameter = 'limit') {
  class BookDto {}
  ApiProperty({ type: String })(BookDto.prototype, field);
  @Controller('books')
  class BooksController {
    @Get() @ApiOkResponse({ type: [BookDto] }) list(@Query(parameter) limit: string) {
      return [limit];
    }
  }
  return { BookDto, BooksController };
}

const docsOf = async (controllers, options) =>
  `${(await boot('express', controllers, options, { setUp: withDocs() })).url}/docs`;
const inDays = (days) => new Date(Date.now() + days * 86_400_000);

it('a rename with no change declared fails the check, and the Change that it names mends it', async () => {
  await cli(
    'snapshot',
    '--from',
    await docsOf([release('name').BooksController], { versions: ['1'] }),
  );
  const { BookDto, BooksController } = release('title');
  const broken = await cli('check', '--from', await docsOf([BooksController], { versions: ['1'] }));
  expect(broken).toMatchObject({
    status: 1,
    out: expect.stringContaining(codeBlocks('docs/contracts.md', 'text')[0]),
  });
  expect(broken.out).toContain(codeBlocks('README.md', 'text')[0]);
  expect(broken.out).toContain('Broken: 1.');

  const versions = [
    '1',
    { version: '2', changes: [Change.fieldRenamed(BookDto, { from: 'name', to: 'title' })] },
  ];
  expect(await cli('check', '--from', await docsOf([BooksController], { versions }))).toMatchObject(
    { status: 0, out: expect.stringContaining('version-not-saved') },
  );
  const parameter = await cli(
    'check',
    '--from',
    await docsOf([release('name', 'size').BooksController], { versions: ['1'] }),
  );
  expect(parameter.out).toContain(
    "Change.parameterRenamed(BooksController, 'list', { in: 'query', from: 'limit', to: 'size' })",
  );
  const moved = await cli(
    'check',
    '--from',
    await docsOf([BooksController], { versions, sources: [fromPath()] }),
  );
  expect(moved).toMatchObject({ status: 1, out: expect.stringContaining('operation-removed') });
});

it('check lets betas change and sunsets pass, and fails when anything else vanishes', async () => {
  const versions = [{ version: '1', sunsetAt: '2027-01-01' }, '2', { version: '3', stage: 'beta' }];
  const ending = answering('', 'ending', undefined, Deprecated({ sunsetAt: '2027-01-01' }));
  const stays = answering('', 'stays');
  await cli(
    'snapshot',
    '--from',
    await docsOf([stays, ending, answering('', 'trial', undefined, Beta())], {
      versions,
      now: clockAt('2026-06-01').now,
    }),
  );
  const rulesAt = async (moment, live) => {
    const documents = await documentsOf(await boot('express', [stays], { versions: live }));
    return checkContracts(documents, path('contracts'), clockAt(moment)).changes.map(
      ({ version, rule, level }) => `${version} ${rule} ${level}`,
    );
  };
  expect(await rulesAt('2026-12-31', ['2'])).toEqual([
    '1 version-removed breaking',
    '2 operation-removed breaking',
  ]);
  expect(await rulesAt('2027-01-01', ['2'])).toEqual([
    '1 version-retired safe',
    '2 operation-retired safe',
  ]);
  expect(await rulesAt('2027-01-01', ['3'])).toEqual([
    '1 version-retired safe',
    '2 version-removed breaking',
    '3 version-not-saved warning',
  ]);
});

it('snapshot writes the same sorted bytes from any source, and keeps the old files when it fails', async () => {
  const url = await docsOf([release('name').BooksController], { versions: ['1', '2'] });
  await cli('snapshot', '--from', `${url}/`);
  await cli('snapshot', '--from', 'contracts', '--dir', 'copy');
  const saved = readFileSync(path('contracts/1.json'), 'utf8');
  expect(readFileSync(path('copy/1.json'), 'utf8')).toBe(saved);
  expect(Object.keys(JSON.parse(saved))).toEqual(Object.keys(JSON.parse(saved)).sort());

  const document = JSON.stringify(documentWith({}));
  write(
    'escaping.mjs',
    `export default () => new Map([['1', ${document}], ['../x', ${document}]]);`,
  );
  expect(await cli('snapshot', '--from', 'escaping.mjs')).toMatchObject({
    status: 2,
    err: expect.stringContaining("cannot be a file's name"),
  });
  expect([readdirSync(path('contracts')), readFileSync(path('contracts/1.json'), 'utf8')]).toEqual([
    ['1.json', '2.json'],
    saved,
  ]);
});

it('a module may log, be CommonJS and leave timers running; one that exits or throws gives status 2', async () => {
  write(
    'noisy.cjs',
    `exports.default = async () => (console.log('starting'), setInterval(() => {}, 1000), { 1: ${JSON.stringify(documentWith({}))} });`,
  );
  expect(await cli('changelog', '--from', 'noisy.cjs')).toEqual({
    status: 0,
    out: '# Changelog\n\n## 1\n',
    err: 'starting\n',
  });
  for (const [body, message] of [
    ['process.exit(1)', /ended before/],
    ['{ throw new Error("no database") }', /no database/],
    ['[]', /expected the documents by version/],
  ]) {
    write('failing.mjs', `export default () => ${body};`);
    expect(await cli('changelog', '--from', 'failing.mjs')).toMatchObject({
      status: 2,
      err: expect.stringMatching(message),
    });
  }
});

it('changelog merges declared changes with the diff, newest first', async () => {
  const { BookDto, BooksController } = release('title');
  const versions = [
    { version: '1.9', deprecatedAt: '2026-01-01', sunsetAt: '2999-01-01' },
    {
      version: '1.10',
      releasedAt: '2025-12-01',
      changes: [Change.fieldRenamed(BookDto, { from: 'name', to: 'title' })],
    },
  ];
  const controllers = [
    BooksController,
    answering('', 'old', '1.9'),
    answering('', 'new', '1.10', Deprecated({ sunsetAt: '2998-01-01' })),
  ];
  await cli('snapshot', '--from', await docsOf(controllers, { versions, sources: [fromPath()] }));
  expect((await cli('changelog', '--from', 'contracts')).out.split(/\n+/)).toEqual([
    '# Changelog',
    '## 1.10',
    'Released 2025-12-01. Changes are from 1.9.',
    '### Breaking',
    '- BookDto: `name` is renamed to `title`.',
    '  - `GET /v1.10/books` response: The field "name" is gone, and "title" has taken its place.',
    '- `GET /v1.9/old`: The operation is gone.',
    '### New',
    '- `GET /v1.10/new`: The operation is new.',
    '### Deprecated',
    '- `GET /v1.10/new`, until its sunset on 2998-01-01',
    '## 1.9',
    'Deprecated from 2026-01-01. Sunset on 2999-01-01.',
    '',
  ]);
});

it("status fails when a version's or an endpoint's sunset is near", async () => {
  const url = await docsOf([answering('', 'a', '2', Deprecated({ sunsetAt: inDays(10) }))], {
    versions: [{ version: '1', sunsetAt: inDays(40) }, '2'],
  });
  expect(await cli('status', '--from', url, '--warn-days', '5')).toMatchObject({
    status: 0,
    out: expect.stringMatching(/^Version +State[^]*\n2 +stable/),
  });
  expect(await cli('status', '--from', url)).toMatchObject({
    status: 1,
    out: expect.stringMatching(/\n\nGET \/a in version 2 reaches its sunset in 10 days/),
  });
  expect((await cli('status', '--from', url, '--warn-days', '45')).out).toContain(
    'Version 1 reaches its sunset in 40 days',
  );
});

it.each([
  ['its committed contracts', 'apps/demo/contracts'],
  ['the snapshots of the first format', 'test/contract/released'],
])('the demo keeps %s, as documents and as contracts', async (_, folder) => {
  const api = await start('fastify', ShopModule, { setUp: setUpShop });
  for (const documents of [
    await documentsOf(api),
    VersionedSwaggerModule.createContracts(api.app),
  ]) {
    const { changes } = checkContracts(documents, join(ROOT, folder));
    expect(changes.filter(({ rule }) => rule !== 'operation-added')).toEqual([]);
  }
});

it('snapshot writes nothing over a broken contract, unless it is forced', async () => {
  await cli(
    'snapshot',
    '--from',
    await docsOf([release('name').BooksController], { versions: ['1'] }),
  );
  const saved = readFileSync(path('contracts/1.json'), 'utf8');
  const url = await docsOf([release('title').BooksController], { versions: ['1', '2'] });
  expect(await cli('snapshot', '--from', url)).toMatchObject({
    status: 1,
    out: expect.stringMatching(/"name" is gone[^]*Nothing was saved/),
  });
  expect([readdirSync(path('contracts')), readFileSync(path('contracts/1.json'), 'utf8')]).toEqual([
    ['1.json'],
    saved,
  ]);
  expect((await cli('snapshot', '--from', url, '--force')).status).toBe(0);
  expect((await cli('check', '--from', url)).out).toBe('No changes.\n');
});

it('a module that never gives its documents times out', async () => {
  write('waiting.mjs', 'export default () => new Promise(() => setInterval(() => {}, 1000));');
  expect(await cli('status', '--from', 'waiting.mjs', '--timeout', '1')).toMatchObject({
    status: 2,
    err: expect.stringMatching(/timed out.*preview/),
  });
});
