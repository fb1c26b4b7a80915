// Nest 12 is ESM only and most Nest 11 apps are CommonJS, so the package ships both.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');

async function compile(...flags) {
  const args = [tsc, '-p', 'tsconfig.build.json', ...flags];
  const [status] = await once(spawn(process.execPath, args, { stdio: 'inherit' }), 'exit');
  if (status !== 0) process.exitCode = 1;
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  compile(),
  compile('--module', 'commonjs', '--moduleResolution', 'bundler', '--outDir', 'dist/cjs'),
]);
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
chmodSync('dist/esm/contract/src/cli/main.js', 0o755);
