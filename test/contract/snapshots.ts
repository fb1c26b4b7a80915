import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Gives a function that saves documents in a folder of the test's own. */
export function useSnapshots() {
  const folders = [];
  afterEach(() => folders.splice(0).forEach((it) => rmSync(it, { recursive: true })));
  return (documents) => {
    const folder = mkdtempSync(join(tmpdir(), 'contracts-'));
    folders.push(folder);
    for (const [version, document] of documents)
      writeFileSync(join(folder, `${version}.json`), JSON.stringify(document));
    return folder;
  };
}
