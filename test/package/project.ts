import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { ROOT } from '../support/markdown';

/** Runs a program, and fails with all its output. */
export async function run(cwd, command, ...args) {
  // npm's variables from the test run would point a nested npm at the checkout.
  const env = Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !name.startsWith('npm_')),
  );
  try {
    return (await promisify(execFile)(command, args, { cwd, env })).stdout;
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`, { cause: error });
  }
}

/**
 * Runs each `$ command` of a page's console block, and holds it to the lines that follow it. There `…`
 * stands for any text. A command fails if, and only if, it reports a breaking change.
 */
export async function expectTranscript(cwd, transcript, port) {
  for (const step of transcript.split(/^\$ /m).slice(1)) {
    const [command, ...lines] = step.trim().split('\n');
    const script = `${command.replace('localhost:3000', `127.0.0.1:${port}`)}; echo " $?"`;
    const printed = (await run(cwd, 'sh', '-c', script)).replace(/[\r\ufeff]/g, '');
    const [, output, status] = /^([^]*) (\d+)\n$/.exec(printed);
    const parts = lines.join('\n').split(/\n?…\n?/);
    const pattern = parts.map((it) => it.replace(/[^\w\s]/g, '\\$&')).join('[^]*');
    expect(output.trim()).toMatch(new RegExp(`^${pattern}$`));
    expect(status).toBe(/^breaking/m.test(output) ? '1' : '0');
  }
}

export const bin = (name) => join(ROOT, 'node_modules', '.bin', name);

/** A new npm project with the given files and packages. */
export async function createProject(folder, type, packages, files = {}) {
  mkdirSync(folder, { recursive: true });
  const compilerOptions = {
    module: 'nodenext',
    target: 'es2023',
    strict: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    skipLibCheck: true,
    types: ['node'],
  };
  const all = {
    'package.json': JSON.stringify({ type }),
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    ...files,
  };
  for (const [name, text] of Object.entries(all)) writeFileSync(join(folder, name), text);
  await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages);
  return folder;
}

/** Packs the built package into a folder, and gives the tarball. */
export async function pack(folder) {
  const name = await run(
    ROOT,
    'npm',
    'pack',
    '--ignore-scripts',
    '--silent',
    '--pack-destination',
    folder,
  );
  return join(folder, name.trim());
}

/** The packages of a major of Nest. */
export const nest = (major, ...more) => [
  ...['common', 'core', 'platform-express', 'platform-fastify', ...more].map(
    (it) => `@nestjs/${it}@${it === 'swagger' && major === 10 ? 7 : major}`,
  ),
  'reflect-metadata',
  'rxjs',
  '@types/node@20',
];
