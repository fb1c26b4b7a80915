import { mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ContractError } from './contract-error.js';
import { onPath } from './document/files.js';
import { canonicalJson } from './document/json.js';
import type { Versions } from './document/versions.js';

/**
 * Saves one file for each version, and gives their paths. Files of other versions stay, so that
 * `check` still notices a version that has vanished.
 */
export function snapshot(versions: Versions, folder: string): string[] {
  expectFileNames(versions);
  const files = [...versions].map(([version, { root }]) => {
    const draft = join(folder, `.${version}.${process.pid}.tmp`);
    return { draft, path: join(folder, `${version}.json`), text: `${canonicalJson(root, 2)}\n` };
  });
  onPath(folder, () => mkdirSync(folder, { recursive: true }));
  try {
    // All are written before any replaces its old file, and a rename is never seen half done.
    for (const { draft, path, text } of files)
      onPath(path, () => writeFileSync(draft, text, { flush: true }));
    for (const { draft, path } of files) onPath(path, () => renameSync(draft, path));
  } finally {
    for (const { draft } of files) rmSync(draft, { force: true });
  }
  return files.map(({ path }) => path);
}

/** Refuses a version that cannot be the name of a file. */
export function expectFileNames(versions: Versions): void {
  for (const [version, { name }] of versions) {
    if (!/^\w[\w.-]*$/.test(version))
      throw new ContractError(
        name,
        `the version ${JSON.stringify(version)} cannot be a file's name.`,
      );
  }
}
