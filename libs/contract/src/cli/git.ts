import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { ContractError, reasonOf } from '../contract-error.js';
import { ApiDocument } from '../document/api-document.js';
import { byVersion, isDocumentName } from '../document/files.js';
import { expectSize, parseBytes } from '../document/parse.js';
import type { Versions } from '../document/versions.js';

// This gives the hash, the size and the bare name of a file that `git ls-tree -z --long` lists.
const TREE_ENTRY = / blob (\w+) +(\d+)\t(?:[^\0]*\/)?([^\0]+)/g;

/** The snapshots that a folder held at the merge base of `HEAD` and a ref. There may be none. */
export function loadAtBase(folder: string, ref: string): Versions {
  // Git runs as near to the folder as it can, so that it finds the folder's own repository.
  let cwd = resolve(folder);
  while (!existsSync(cwd)) cwd = dirname(cwd);
  const git = (args: string[], problem?: string): Buffer => {
    const { error, status, stdout, stderr } = spawnSync('git', args, { cwd, maxBuffer: Infinity });
    if (status === 0) return stdout;
    const said = error ? `git cannot be run: ${reasonOf(error)}.` : stderr.toString().trim();
    throw new ContractError(`--base ${ref}`, error ? said : `${problem ?? ''} ${said}`.trim());
  };
  const lineOf = (args: string[], problem: string): string => git(args, problem).toString().trim();

  lineOf(['rev-parse', '--show-toplevel'], `${folder} is in no git repository.`);
  const fetchAll = 'Fetch the whole history, as actions/checkout does with "fetch-depth: 0".';
  const commit = lineOf(
    ['rev-parse', '--verify', '--quiet', '--end-of-options', `${ref}^{commit}`],
    `git knows no such commit. Is the name right? ${fetchAll}`,
  );
  const base = lineOf(
    ['merge-base', 'HEAD', commit],
    `it has no commit in common with HEAD. Is the clone shallow? ${fetchAll}`,
  );
  const listed = `${relative(cwd, resolve(folder)) || '.'}/`;
  const entries = git(['--literal-pathspecs', 'ls-tree', '-z', '--long', base, '--', listed]);
  const documents: ApiDocument[] = [];
  for (const [, hash = '', size, file = ''] of entries.toString().matchAll(TREE_ENTRY)) {
    if (!isDocumentName(file)) continue;
    const name = `${base.slice(0, 7)}:${folder}/${file}`;
    expectSize(Number(size), name);
    documents.push(new ApiDocument(parseBytes(git(['cat-file', 'blob', hash]), name), name));
  }
  return documents.length > 0 ? byVersion(folder, documents) : new Map();
}
