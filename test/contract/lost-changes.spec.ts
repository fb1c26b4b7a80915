import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Get } from '@nestjs/common';
import { MaxLength } from 'class-validator';
import { checkContracts } from 'nestjs-api-versioning/contract';
import { VersionedSwaggerModule } from 'nestjs-api-versioning/swagger';
import { Change } from 'nestjs-api-versioning';
import { count, field, more, nullable, optional, text } from '../changes/fields';
import { route } from '../changes/routes';
import { answering, boot } from '../support/app';
import { linesOf, Team } from './shop';
import { useSnapshots } from './snapshots';

const save = useSnapshots();

const State = ['draft', 'open', 'held'];
const release = {
  book: {
    title: more(text, {}, MaxLength(10)),
    format: text,
    stars: count,
    shelf: nullable(text),
    rank: optional(text),
    state: field({ enum: State, required: false }),
  },
  sent: { title: 'Emma', format: 'paper', stars: 1, shelf: 'A' },
  scope: { theEnum: State, up: () => ({}) },
};
const LINES = {
  renamed: "Change.fieldRenamed(Book, { from: 'name', to: 'title' }),",
  tightened: "Change.rulesTightened(Book, 'title', { rules: ['maxLength'] }),",
  added: "Change.fieldAdded(Book, 'format', { default: 'paper' }),",
  required: "Change.fieldRequired(Book, 'stars', { default: 3 }),",
  removed: "Change.fieldRemoved(Book, 'old', { schema: { type: 'string' }, value: 'v', up }),",
  nullable: "Change.fieldNullable(Book, 'shelf', { fallback: 'none' }),",
  defaulted: "Change.defaultChanged(Book, 'rank', { from: 'high' }),",
  enumAdded: "Change.enumValueAdded(theEnum, { value: 'held', fallback: 'open' }),",
  parameter: "Change.parameterRenamed(Books, 'find', { in: 'query', from: 'per', to: 'q' }),",
  moved: "Change.endpointMoved(Books, 'count', { from: '/total' }),",
  header: "Change.headerRenamed({ in: 'response', from: 'X-A', to: 'X-B' }),",
  behavior: "Change.behavior('strict'),",
};
const ALL = Object.values(LINES).join('\n');

async function teamWith(code = ALL) {
  const team = new Team(save);
  team.entries.push({ code, blanks: {} });
  await team.ship(release);
  return team;
}

function checkWith(team, ...codes) {
  team.entries = ['', ...codes].map((code) => ({ code, blanks: {} }));
  return team.check(release);
}

const lostIn = ({ changes }) => changes.filter(({ rule }) => rule === 'change-lost');
const breakingIn = ({ changes }) => changes.filter(({ level }) => level === 'breaking');

function expectOnlyLost(result, line) {
  expect(lostIn(result)).toMatchObject([{ version: '2', level: 'breaking' }]);
  expect(result.advice).toMatchObject([{ version: '2' }]);
  expect(linesOf(result.advice[0])).toEqual([line]);
  expect(result.changes.flatMap(({ fix }) => fix ?? [])).toEqual([line.slice(0, -1)]);
}

it('each lost change gets its own line back, and no other advice', async () => {
  const team = await teamWith();
  for (const line of Object.values(LINES))
    expectOnlyLost(await checkWith(team, ALL.replace(line, '')), line);
});

it.each([
  ['added', "'paper'", "'ebook'"],
  ['added', ", { default: 'paper' }", ''],
  ['added', "'paper'", "'paper', onPut: 'omit'"],
  ['required', '3', '4'],
  ['removed', "'v'", "'w'"],
  ['removed', "'v'", "() => 'v'"],
  ['removed', ', up', ''],
  ['nullable', 'none', 'no'],
  ['defaulted', 'high', 'low'],
  ['enumAdded', "'open'", "'draft'"],
  ['tightened', 'maxLength', 'isString'],
  ['parameter', 'per', 'pp'],
  ['renamed', "'title'", "'titel'"],
])('the %s line is lost once %s becomes "%s"', async (name, from, to) => {
  const code = ALL.replace(LINES[name], LINES[name].replace(from, to));
  expectOnlyLost(await checkWith(await teamWith(), code), LINES[name]);
});

it.each([
  ['a description', "'paper'", "'paper', description: 'New'"],
  ['an example', "type: 'string'", "example: new Date(), type: 'string'"],
  ['the order of options', "from: 'name', to: 'title'", "to: 'title', from: 'name'"],
  ["a function's text", ', up }', ', up: function () { return {}; } }'],
  ['an onPut that changes nothing', "'paper'", "'paper', onPut: 'default'"],
  ['one more class', 'fieldRenamed(Book', 'fieldRenamed([Book, CreateBook]'],
])('%s is no alteration', async (_, from, to) => {
  expect((await checkWith(await teamWith(), ALL.replace(from, to))).changes).toEqual([]);
});

it('a value that differs from run to run is not compared', async () => {
  const team = await teamWith(ALL.replace("'v'", '{ at: new Date(Math.random() * 1e12) }'));
  expect(lostIn(await team.check(release))).toEqual([]);
});

it.each(['renamed', 'added'])('the %s line is told to move back', async (name) => {
  const result = await checkWith(await teamWith(), ALL.replace(LINES[name], ''), LINES[name]);
  expectOnlyLost(result, LINES[name]);
  expect(result.advice[0].code).toContain('Delete this line from version 3.');
});

it('a rule that its field has lost may leave a released change', async () => {
  const team = await teamWith();
  const loosened = { ...release, book: { ...release.book, title: text } };
  expect(breakingIn(await team.check(loosened))).toContainEqual(
    expect.objectContaining({ message: expect.stringContaining('delete the line') }),
  );
  team.entries[1].code = ALL.replace(LINES.tightened, '');
  expect(lostIn(await team.check(loosened))).toEqual([]);
});

it('an edit under a released envelope gets its line, and the envelope is not blamed', async () => {
  const team = new Team(save);
  await team.ship({});
  await team.mend({ isPaged: true });
  await team.ship({ isPaged: true });
  const { changes } = await team.check({ isPaged: true, pageKey: 'items' });
  expect(new Set(changes.flatMap(({ fix }) => fix ?? []))).toEqual(
    new Set(["Change.fieldRenamed(Page, { from: 'data', to: 'items' })"]),
  );
});

it('a snapshot without options checks clean, and still misses a change', async () => {
  const team = await teamWith();
  const file = join(team.folder, '2.json');
  const snapshot = JSON.parse(readFileSync(file, 'utf8'));
  for (const change of snapshot['x-api-versioning'].changes) delete change.options;
  writeFileSync(file, JSON.stringify(snapshot));
  expect((await team.check(release)).changes).toEqual([]);
  expect(lostIn(await checkWith(team, ALL.replace(LINES.added, '')))).toHaveLength(1);
});

it('only a contract has the options of a change', async () => {
  const changes = [Change.headerRenamed({ in: 'response', from: 'X-A', to: 'X-B' })];
  const versions = ['1', { version: '2', changes }];
  const { app } = await boot('express', [route(() => '')], { versions });
  const changeIn = (documents) => documents.get('2')['x-api-versioning'].changes[0];
  expect(changeIn(VersionedSwaggerModule.createContracts(app))).toHaveProperty('options');
  const config = { openapi: '3.0.0', info: { title: '', version: '' } };
  expect(changeIn(VersionedSwaggerModule.createDocuments(app, config))).not.toHaveProperty(
    'options',
  );
});

describe.each([
  ['the root', ''],
  ['a wildcard', 'files/*path'],
  ['an optional wildcard', 'files/{*path}'],
  ['an optional parameter', 'files{/:id}'],
  ['an escaped colon', 'files\\:list'],
])('a change to a handler at %s, under a global prefix,', (_, path) => {
  const Own = route(() => '', [Get(path)]);
  const Other = answering('', 'other');
  const changes = [Change.endpoint(Own, 'handle', { response: () => ({ status: 202 }) })];
  async function contractsOf(controllers, changes) {
    const versions = ['1', { version: '2', changes }];
    const setUp = (app) => app.setGlobalPrefix('api');
    const { app } = await boot('express', controllers, { versions }, { setUp });
    return VersionedSwaggerModule.createContracts(app);
  }

  it('is missed, unless the handler has gone too', async () => {
    const folder = save(await contractsOf([Own, Other], changes));
    expect(lostIn(checkContracts(await contractsOf([Own, Other], []), folder))).toHaveLength(1);
    expect(lostIn(checkContracts(await contractsOf([Other], []), folder))).toEqual([]);
  });
});
