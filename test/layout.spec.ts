import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './support/markdown';

const LIBRARY = 'libs/api-versioning/src';

/** What ESLint says of a source file with a line added to it. */
function lintWith(file, line) {
  const eslint = join(ROOT, 'node_modules/.bin/eslint');
  return new Promise((resolve) => {
    // Under CI, typescript-eslint would read the file from the disk instead.
    const env = { ...process.env, TSESTREE_SINGLE_RUN: 'false' };
    const child = execFile(
      eslint,
      ['--stdin', '--stdin-filename', file],
      { cwd: ROOT, env },
      (_, text) => resolve(text),
    );
    child.stdin.end(`${readFileSync(join(ROOT, file), 'utf8')}${line}\n`);
  });
}

it.each([
  [
    'an import against the layers',
    `${LIBRARY}/routes/version-claim.ts`,
    "export type { Platform } from '../http/platform.js';",
    /routes may not import from http/,
  ],
  [
    'an import against the order inside changes',
    `${LIBRARY}/changes/model/nullable.ts`,
    "export type { Data } from '../values/plain.js';",
    /model may not import from values/,
  ],
  [
    'an import past the index of changes',
    `${LIBRARY}/usage/client-name.ts`,
    "export type { Data } from '../changes/values/plain.js';",
    /from the index of changes/,
  ],
  [
    'Nest in the pure part of changes',
    `${LIBRARY}/changes/values/plain.ts`,
    "export { HttpException } from '@nestjs/common';",
    /'@nestjs\/common' import is restricted/,
  ],
  [
    'a comma operator',
    'libs/client/src/http-date.ts',
    'export const later = (date: Date): Date => (date.setTime(0), date);',
    /no-sequences/,
  ],
  [
    'a circle, even of types',
    'libs/contract/src/schema/shape.ts',
    "export type { SchemaNode } from './schema-node.js';",
    /closes a circle: schema-node.ts → shape.ts/,
  ],
  [
    "a second writer of a request's state",
    `${LIBRARY}/http/versioned-url.ts`,
    'export const reset = (exchange: Exchange): unknown => (exchange.selection = undefined);',
    /Only host\/dispatcher.ts writes/,
  ],
])(
  'the linter fails on %s',
  async (_, file, line, message) => {
    expect(await lintWith(file, line)).toMatch(message);
  },
  120_000,
);
