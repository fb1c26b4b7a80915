import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { bin, run } from '../package/project';
import { codeBlocks, ROOT } from '../support/markdown';

jest.setTimeout(180_000);

const MODELS = `
import { PartialType } from '@nestjs/swagger';
import { type } from 'arktype';
import { type ApiChange, Change } from 'nestjs-api-versioning';
import { createZodDto } from 'nestjs-zod';
import * as v from 'valibot';
import { z } from 'zod';
import { z as z3 } from 'zod/v3';

class Address { city!: string; geo?: { lat: number } | null }
class User { name!: string; address?: Address; tags!: string[]; born!: Date }
class Book { title!: string; copies!: number; extra: any; private secret = 1; describe() {} }
class BookPatch extends PartialType(Book) {}
class Tree { parent?: Tree }
const Review = z.object({ stars: z.number(), text: z.string().optional() });
class ReviewDto extends createZodDto(Review) {}
`;

// The folder lies in the checkout, so that its imports are found.
mkdirSync(join(ROOT, 'build'), { recursive: true });
const folder = mkdtempSync(join(ROOT, 'build', 'editor-'));
afterAll(() => rmSync(folder, { recursive: true }));

const file = join(folder, 'src', 'versions.ts');
const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
let text = '';
const editor = ts.createLanguageService({
  ...ts.sys,
  useCaseSensitiveFileNames: () => true,
  // Without the paths it reads the built declarations, as a user's editor does.
  getCompilationSettings: () => ({ ...options, paths: {} }),
  getCurrentDirectory: () => ROOT,
  getDefaultLibFileName: ts.getDefaultLibFilePath,
  getScriptFileNames: () => [file],
  getScriptVersion: (name) => (name === file ? text : ''),
  getScriptSnapshot: (name) =>
    ts.ScriptSnapshot.fromString(name === file ? text : (ts.sys.readFile(name) ?? '')),
});

/** What the editor offers where the `|` stands. */
function offeredIn(code) {
  text = MODELS + code.replace('|', '');
  const found = editor.getCompletionsAtPosition(file, MODELS.length + code.indexOf('|'), {});
  return (found?.entries ?? []).map(({ name }) => name).sort();
}

function errorsIn(code) {
  text = code;
  return [...editor.getSyntacticDiagnostics(file), ...editor.getSemanticDiagnostics(file)].map(
    ({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'),
  );
}

describe('an editor', () => {
  it.each([
    `fieldRenamed(Book, { from: 'name', to: '|' })`,
    `fieldAdded(Book, '|')`,
    `fieldConverted(Book, '|', { schema: {}, up: Number, down: String })`,
    `fieldRequired(Book, '|', { default: 1 })`,
    `fieldNullable(Book, '|', { fallback: 1 })`,
    `defaultChanged(Book, '|', { from: 1 })`,
    `rulesTightened(Book, '|', { rules: [] })`,
    `enumValueAdded(Book, '|', { value: 'a', fallback: 'b' })`,
    `enumValueRenamed(Book, '|', { from: 'a', to: 'b' })`,
    `enumValueRenamed(Book, '|')`,
    `fieldRequired(Book, '|')`,
  ])('offers the fields of a class, and not its methods, in %s', (call) => {
    expect(offeredIn(`Change.${call}`)).toEqual(['copies', 'extra', 'title']);
  });

  it.each([
    ['BookPatch', ['copies', 'extra', 'title']],
    ['[Address, Review]', ['city', 'geo', 'stars', 'text']],
    ['Review', ['stars', 'text']],
    ['ReviewDto', ['stars', 'text']],
    ['Review.loose()', ['stars', 'text']],
    ['Review.transform(({ stars }) => ({ score: stars }))', ['score', 'stars', 'text']],
    ['z3.object({ a: z3.string() })', ['a']],
    ['v.object({ a: v.string() })', ['a']],
    [`type({ a: 'string' })`, ['a']],
  ])('offers the fields of %s', (model, names) => {
    expect(offeredIn(`Change.fieldAdded(${model}, '|')`)).toEqual(names);
  });

  it('offers the paths that a field can have moved to', () => {
    expect(offeredIn(`Change.fieldMoved(User, { from: 'city', to: '|' })`).join(' ')).toBe(
      'address address.city address.geo address.geo.lat born name tags',
    );
    expect(offeredIn(`Change.fieldMoved(Tree, { from: 'a', to: '|' })`)).toHaveLength(3);
  });

  it('takes any string, and any way of passing a model', () => {
    const code = `
      declare const name: string, loose: any, flag: boolean;
      type Models = Parameters<typeof Change.fieldAdded>[0];
      declare const models: Models;
      const options: Parameters<typeof Change.fieldRenamed>[1] = { from: name, to: name };
      const add: (model: Models, field: string) => ApiChange = Change.fieldAdded;
      const given: Parameters<typeof Change.enumValueRenamed> = [Book, name, options];
      const generic = <T extends object>(model: new () => T, field: keyof T & string) => [
        Change.fieldAdded(model, field),
        Change.fieldMoved([model], { from: field, to: name }),
      ];
      const changes: ApiChange[] = [
        Change.fieldAdded(Book, 'gone'),
        Change.fieldAdded([Book, Review, ReviewDto] as const, name),
        Change.fieldAdded([], name),
        Change.fieldAdded(loose, loose),
        Change.fieldMoved(loose, options),
        Change.fieldRenamed(models, options),
        Change.fieldMoved(flag ? Tree : Review, { from: 'a', to: 'b.c.d.e' }),
        Change[flag ? 'fieldRenamed' : 'fieldMoved'](Book, options),
        Change[flag ? 'fieldAdded' : 'fieldRequired'](Book, name, { default: 1 }),
        Change.fieldAdded.call(Change, Book, name),
        Change.enumValueAdded(['a', 'b'], { value: 'a', fallback: 'b' }),
        ...[Book, User].map((model) => Change.fieldAdded(model, 'id')),
      ];
      // @ts-expect-error A name is still a string.
      Change.fieldAdded(Book, 1);`;
    expect(errorsIn(MODELS + code)).toEqual([]);
  });

  it("types an old function from its version's snapshot, as the manual shows", async () => {
    const Book = { type: 'object', properties: { stock: { type: 'number' } }, required: ['stock'] };
    const info = { title: 'Books', version: '2' };
    const snapshot = { openapi: '3.0.0', info, paths: {}, components: { schemas: { Book } } };
    mkdirSync(join(folder, 'contracts'));
    writeFileSync(join(folder, 'contracts/2.json'), JSON.stringify(snapshot));
    const blockWith = (language, word) =>
      codeBlocks('docs/changes.md', language).find((code) => code.includes(word));
    const command = blockWith('sh', 'openapi-typescript');
    await run(
      folder,
      'sh',
      '-ec',
      command.replace(/npx (\S+)/, (_, name) => bin(name)),
    );

    // Today's class calls the field `copies`.
    const example = MODELS + blockWith('ts', './v2.js');
    expect(errorsIn(example)).toEqual([]);
    expect(errorsIn(example.replace('book.stock', 'book.copies'))).toEqual([
      expect.stringContaining(`Property 'copies' does not exist`),
    ]);
  });
});
