import { readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, extname, join } from 'node:path';
import { ContractError, reasonOf } from '../contract-error.js';
import { ApiDocument } from './api-document.js';
import { textOf } from './json.js';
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

/** Reads one document. */
export function readDocument(path: string): ApiDocument {
  const bytes = onPath(path, () => (expectSize(statSync(path).size, path), readFileSync(path)));
  expectSize(bytes.length, path);
  return new ApiDocument(parseBytes(bytes, path), path);
}

/** Reads a folder with one document for each version. */
export function readFolder(folder: string): Versions {
  const files = onPath(folder, () => readdirSync(folder)).filter((it) =>
    /^[^.].*\.(json|ya?ml)$/i.test(it),
  );
  if (files.length === 0)
    throw new ContractError(
      folder,
      'it holds no .json or .yaml documents. Run "api-versioning snapshot" first.',
    );
  const versions = new Map<string, ApiDocument>();
  for (const file of files) {
    const document = readDocument(join(folder, file));
    const version = textOf(document.versioning.version) ?? basename(file, extname(file));
    const twin = versions.get(version);
    if (twin)
      throw new ContractError(document.name, `${twin.name} is version ${version} too. Remove one.`);
    versions.set(version, document);
  }
  return inOrder(versions);
}
