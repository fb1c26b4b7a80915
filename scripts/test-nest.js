// npm run test:nest -- 10: the end-to-end suite on an earlier major of Nest.
// npm run test:nest -- oldest: a short selection on the oldest releases of all peers.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';

const [releases, ...flags] = process.argv.slice(2);
const folder = `test/nest/${releases}`;
if (!existsSync(folder)) throw new Error('Usage: npm run test:nest -- 10|11|oldest [jest flags]');

const run = (command, args, options) =>
  execFileSync(command, args, { stdio: 'inherit', ...options });
run('npm', ['ci', '--no-audit', '--no-fund'], { cwd: folder });
run('npx', ['jest', ...flags], { env: { ...process.env, NEST: releases } });
