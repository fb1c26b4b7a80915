import {
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, extname, join } from 'node:path';
import { ContractError, reasonOf } from '../contract-error.js';
import { ApiDocument } from './api-document.js';
import { canonicalJson, textOf } from './json.js';
import { expectSize, parseBytes } from './parse.js';
import { inOrder, type Versions } from './versions.js';

/** Runs a file operation, and names the path if it fails. */
export function onPath<Result>(path: string, operation: () => Result): Result {
  try {
    return operation();
  } catch (error) {
    if (error instanceof ContractError) throw error;
    const isMissing = (error as NodeJS.ErrnoException).code === 'ENOENT';
    throw new ContractError(path, isMissing ? 'there is no such file or folder.' : reasonOf(error));
  }
}

/** The bytes of a file. */
export function readBytes(path: string): Buffer {
  const bytes = onPath(path, () => {
    expectSize(statSync(path).size, path);
    return readFileSync(path);
  });
  expectSize(bytes.length, path);
  return bytes;
}

/** Writes JSON files by their names, with their keys sorted, and gives their paths. */
export function writeFiles(folder: string, contents: ReadonlyMap<string, unknown>): string[] {
  const files = [...contents].map(([name, value]) => {
    const draft = join(folder, `.${name}.${process.pid}.tmp`);
    return { draft, path: join(folder, name), text: `${canonicalJson(value, 2)}\n` };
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

/** Whether a file in a folder of snapshots is a document. */
export function isDocumentName(file: string): boolean {
  return /^[^.].*\.(jsonc?|ya?ml)$/i.test(file);
}

/** The paths of the documents in a folder. */
export function documentPathsIn(folder: string): string[] {
  const files = onPath(folder, () => readdirSync(folder)).filter(isDocumentName);
  return files.map((file) => join(folder, file));
}

/** Reads a folder with one whole document for each version. */
export function readFolder(folder: string): Versions {
  return byVersion(
    folder,
    documentPathsIn(folder).map((path) => new ApiDocument(parseBytes(readBytes(path), path), path)),
  );
}

/** The documents of a folder, by the version that each says it is, or else by its file's name. */
export function byVersion(folder: string, documents: readonly ApiDocument[]): Versions {
  if (documents.length === 0)
    throw new ContractError(
      folder,
      'it holds no .json or .yaml documents. Run "api-versioning snapshot" first.',
    );
  const versions = new Map<string, ApiDocument>();
  for (const document of documents) {
    const file = document.name;
    const version = textOf(document.versioning.version) ?? basename(file, extname(file));
    const twin = versions.get(version);
    if (twin)
      throw new ContractError(document.name, `${twin.name} is version ${version} too. Remove one.`);
    versions.set(version, document);
  }
  return inOrder(versions);
}
