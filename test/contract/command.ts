import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../support/markdown';

// The machine's settings for Node, git and colours stay out of the command.
const env = { PATH: process.env.PATH };

/** Gives each test a folder, and runs the built command in it. */
export function useCommand() {
  let folder;
  beforeEach(() => (folder = mkdtempSync(join(tmpdir(), 'contracts-'))));
  afterEach(() => rmSync(folder, { recursive: true }));
  const main = join(ROOT, 'dist/esm/contract/src/cli/main.js');
  const piped = (input, ...args) =>
    new Promise((resolve) =>
      execFile(process.execPath, [main, ...args], { cwd: folder, env }, (error, out, err) =>
        resolve({ status: error?.code ?? 0, out, err }),
      ).stdin.end(input),
    );
  return {
    path: (...names) => join(folder, ...names),
    write: (name, content) =>
      writeFileSync(join(folder, name), content.openapi ? JSON.stringify(content) : content),
    cli: (...args) => piped('', ...args),
    piped,
  };
}
