#!/usr/bin/env node
import { readFileSync, realpathSync } from 'node:fs';
import { join } from 'node:path';
import { CommanderError } from 'commander';
import { ContractError } from '../contract-error.js';
import { printable } from '../report/text.js';
import { createProgram } from './program.js';

// Once a module is loaded, `process.stdout.write` goes to standard error.
const print = process.stdout.write.bind(process.stdout);

// A module's app may hold sockets open, so the process is ended once its output is out.
function exit(stream: NodeJS.WriteStream, text: string, status: number): void {
  stream.on('error', () => process.exit(status));
  const write = stream === process.stdout ? print : stream.write.bind(stream);
  write(text, () => process.exit(status));
}

function fail(error: unknown): void {
  if (error instanceof CommanderError)
    return exit(process.stdout, '', error.exitCode === 0 ? 0 : 2);
  const message =
    error instanceof ContractError
      ? printable(error.message)
      : String((error as Error | undefined)?.stack ?? error);
  exit(process.stderr, `api-versioning: ${message}\n`, 2);
}

// This file is dist/esm/contract/src/cli/main.js.
function ownVersion(): string {
  const manifest = join(realpathSync(process.argv[1] ?? '.'), '../../../../../../package.json');
  return (JSON.parse(readFileSync(manifest, 'utf8')) as { version: string }).version;
}

process.on('uncaughtException', fail);
const hasColor = process.stdout.isTTY && process.stdout.hasColors();
createProgram(({ output, isFound }) => exit(process.stdout, `${output}\n`, isFound ? 1 : 0), {
  hasColor,
  version: ownVersion(),
})
  .parseAsync()
  .catch(fail);
