import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../support/markdown';
import { useCommand } from './command';

const { cli, write, path } = useCommand();

const APP = `
import { Controller, Get, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ApiBody, ApiProperty } from '@nestjs/swagger';
import { ApiVersioningModule, Change } from './dist/esm/api-versioning/src/index.js';
import { VersionedSwaggerModule } from './dist/esm/api-versioning/src/swagger/index.js';

class Book {}
ApiProperty({ type: String })(Book.prototype, 'title');
const schema = { properties: { title: { type: 'string' } } };
class Books {}
Controller()(Books);
for (const name of 'abcdefg') {
  const descriptor = { value: { [name]: () => ({}) }[name], writable: true, configurable: true };
  Object.defineProperty(Books.prototype, name, descriptor);
  ApiBody({ schema })(Books.prototype, name, descriptor);
  Get(name)(Books.prototype, name, descriptor);
}
const changes = [Change.fieldRenamed(Book, { from: 'name', to: 'title' })];
const versioning = ApiVersioningModule.forRoot({ versions: ['1', { version: '2', changes }] });
class App {}
Module({ imports: [versioning], controllers: [Books] })(App);

export default async () =>
  VersionedSwaggerModule.createContracts(await NestFactory.create(App, { preview: true }));
`;

it('check --all lists every place of a warning of the start-up', async () => {
  for (const folder of ['node_modules', 'dist']) symlinkSync(join(ROOT, folder), path(folder));
  write('app.mjs', APP);
  await cli('snapshot', '--from', 'app.mjs');
  const result = await cli('check', '--from', 'app.mjs', '--all');
  expect(result.out).toMatch(/like Book \(in Books.a, .*Books.g\)/);
  expect(result).toMatchObject({
    status: 0,
    out: expect.stringMatching(/unknown response type.*: Books.a, .*Books.f, Books.g\n/),
  });
}, 90_000);
