import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { ROOT } from './support/markdown';

const LIBRARY = 'libs/api-versioning/src';

// One process lints all cases. None of their rules needs types, and reading those would take long.
const LINT_ALL = `
  import { readFileSync } from 'node:fs';
  import { ESLint } from 'eslint';
  import tseslint from 'typescript-eslint';
  const eslint = new ESLint({ overrideConfig: tseslint.configs.disableTypeChecked });
  const reports = {};
  for (const [name, filePath, line] of JSON.parse(process.argv[1])) {
    const [{ messages }] = await eslint.lintText(readFileSync(filePath, 'utf8') + line + '\\n', { filePath });
    reports[name] = messages.map(({ message, ruleId }) => message + ' ' + ruleId).join('\\n');
  }
  console.log(JSON.stringify(reports));
`;

// Each case has a source file, a line that is added to it, and what ESLint then says.
const CASES = [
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
];

let reports;

beforeAll(async () => {
  const flags = ['--input-type=module', '--eval', LINT_ALL, JSON.stringify(CASES)];
  const { stdout } = await promisify(execFile)(process.execPath, flags, { cwd: ROOT });
  reports = JSON.parse(stdout);
}, 120_000);

it.each(CASES)('the linter fails on %s', (name, _file, _line, message) => {
  expect(reports[name]).toMatch(message);
});
