import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { codeBlocks, ROOT } from '../support/markdown';
import { useCommand } from './command';

const { cli, write, path } = useCommand();

beforeEach(() => {
  for (const folder of ['node_modules', 'dist']) symlinkSync(join(ROOT, folder), path(folder));
});

/** An app whose book has these fields. Each of its handlers takes the body that the code `body` documents. */
const appWith = (fields, { handlers = ['create'], body = '{ type: Book }' } = {}) => `
import { Controller, Module, Post } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ApiBody, ApiProperty } from '@nestjs/swagger';
import { ApiVersioningModule, Change } from './dist/esm/api-versioning/src/index.js';
import { VersionedSwaggerModule } from './dist/esm/api-versioning/src/swagger/index.js';

class Book {}
for (const name of ${JSON.stringify(Object.keys(fields))})
  ApiProperty({ type: ${JSON.stringify(fields)}[name] })(Book.prototype, name);
class Books {}
Controller('books')(Books);
for (const name of ${JSON.stringify(handlers)}) {
  const descriptor = { value: { [name]: () => ({}) }[name], writable: true, configurable: true };
  Object.defineProperty(Books.prototype, name, descriptor);
  for (const decorate of [Post(name), ApiBody(${body})]) decorate(Books.prototype, name, descriptor);
}
const changes = [Change.fieldRenamed(Book, { from: 'name', to: 'title' })];
const versioning = ApiVersioningModule.forRoot({ versions: ['1', { version: '2', changes }] });
class App {}
Module({ imports: [versioning], controllers: [Books] })(App);

export default async () =>
  VersionedSwaggerModule.createContracts(await NestFactory.create(App, { preview: true }));
`;

it("an edit to a released change's field ends check with the manual's block, and saves nothing", async () => {
  write('app.mjs', appWith({ title: 'string' }));
  await cli('snapshot', '--from', 'app.mjs');
  write('app.mjs', appWith({ heading: 'string', isbn: 'number' }));

  const { status, out, err } = await cli('check', '--from', 'app.mjs');
  const manual = codeBlocks('docs/contracts.md', 'text').find((text) => text.startsWith('Undo'));
  expect(out).toContain('[change-outdated]');
  expect(out.slice(out.lastIndexOf('Undo the edit')).trim()).toBe(manual.trim());
  expect([status, /^\s+at /m.test(out + err)]).toEqual([1, false]);

  const refused = await cli('snapshot', '--from', 'app.mjs', '--force');
  expect(refused).toMatchObject({ status: 2, err: expect.stringContaining('keep this line') });
  expect(refused.err).not.toMatch(/^\s+at /m);
}, 120_000);

it('check --all lists every place of a warning of the start-up', async () => {
  const body = "{ schema: { properties: { title: { type: 'string' } } } }";
  write('app.mjs', appWith({ title: 'string' }, { handlers: [...'abcdefg'], body }));
  await cli('snapshot', '--from', 'app.mjs');
  const result = await cli('check', '--from', 'app.mjs', '--all');
  expect(result.out).toMatch(/like Book \(in Books.a, .*Books.g\)/);
  expect(result).toMatchObject({
    status: 0,
    out: expect.stringMatching(/unknown response type.*: Books.a, .*Books.f, Books.g\n/),
  });
}, 90_000);
