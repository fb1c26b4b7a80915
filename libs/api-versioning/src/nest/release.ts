import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';

/** The version of a package as the app has installed it; `undefined` in a bundle that has none. */
export function installedVersionOf(name: string): string | undefined {
  // Read as a file, since a package need not export its package.json.
  const file = [process.argv[1] ?? '.', 'package.json']
    .flatMap((from) => createRequire(resolve(from)).resolve?.paths?.(name) ?? [])
    .map((folder) => join(folder, name, 'package.json'))
    .find(existsSync);
  return file && (JSON.parse(readFileSync(file, 'utf8')) as { version?: string }).version;
}
