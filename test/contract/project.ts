import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { transformSync } from '@swc/core';
import { ROOT } from '../support/markdown';
import { useCommand } from './command';

export const SHOP = join(__dirname, 'routed-app');

const jsc = {
  target: 'es2022',
  parser: { syntax: 'typescript', decorators: true },
  transform: { legacyDecorator: true, decoratorMetadata: true, useDefineForClassFields: false },
};

/** Gives each test a project that has the package. `build` compiles the shop with pairs of an old and a new text. */
export function useProject() {
  const command = useCommand();
  const { path, write, cli } = command;
  beforeEach(() => {
    for (const folder of ['node_modules/.bin', 'dist'])
      mkdirSync(path(folder), { recursive: true });
    for (const name of ['@nestjs', 'class-validator'])
      symlinkSync(join(ROOT, 'node_modules', name), path('node_modules', name));
    symlinkSync(ROOT, path('node_modules/nestjs-api-versioning'));
    symlinkSync(
      join(ROOT, 'dist/esm/contract/src/cli/main.js'),
      path('node_modules/.bin/api-versioning'),
    );
    write('package.json', '{ "type": "module" }');
  });
  const build = (...edits) => {
    let source = readFileSync(join(SHOP, 'app.ts'), 'utf8');
    for (const [old, text] of edits) {
      expect(source).toContain(old);
      source = source.replace(old, text);
    }
    write('dist/contracts.js', transformSync(source, { jsc, swcrc: false }).code);
  };
  return { ...command, build, run: (...args) => cli(...args, '--from', 'dist/contracts.js') };
}
