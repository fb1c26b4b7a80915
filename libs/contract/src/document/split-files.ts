import { existsSync, statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

import { readBytes } from './files.js';
import { isJson, type Json, pointerToken } from './json.js';
import { expectSize, parseBytes } from './parse.js';
import { checkSize } from './structure.js';

const FILES = 'x-files';

/**
 * A document with the local files that it refers to put inside it, and the paths of those. Each keeps
 * its structure under `x-files`, so that its schemas keep their names. Nothing remote is fetched.
 */
export async function withLocalFiles(
  root: unknown,
  path: string,
): Promise<{ root: unknown; parts: string[] }> {
  if (!isJson(root) || !refersOutside(root, path)) return { root, parts: [] };
  const own = resolve(path);
  const files = await readReferencedFiles(root, path);
  const keyOf = (file: string): string => relative(dirname(own), file).replaceAll('\\', '/');
  for (const [file, value] of files) {
    forEachRef(value, (holder, ref) => {
      const [address = '', pointer = ''] = ref.split('#');
      const target = address ? localPathOf(address, file) : file;
      if (!target || !files.has(target)) return;
      const token = pointerToken(keyOf(target)).replaceAll('%', '%25');
      holder.$ref = target === own ? `#${pointer}` : `#/${FILES}/${token}${pointer}`;
    });
  }
  files.delete(own);
  const contents = Object.fromEntries([...files].map(([file, value]) => [keyOf(file), value]));
  return { root: { ...root, [FILES]: contents }, parts: [...files.keys()] };
}

// Gives the document and every local file that its references lead to, by absolute path.
async function readReferencedFiles(root: Json, path: string): Promise<Map<string, unknown>> {
  const own = resolve(path);
  const files = new Map<string, unknown>([[own, root]]);
  let size = 0;
  let failure: Error | undefined;
  const read = ({ url }: { url: string }): object => {
    const file = localPathOf(url, own);
    // What is left out here is reported with its place once the document is checked.
    if (!file || failure) return {};
    if (!existsSync(file) || !statSync(file).isFile()) return {};
    try {
      const name = relative('.', file);
      const bytes = readBytes(name);
      size += bytes.length;
      expectSize(size, path);
      const value = files.get(file) ?? parseBytes(bytes, name);
      checkSize(Object(value) as object, name);
      files.set(file, value);
      return Object(value) as object;
    } catch (error) {
      failure = error as Error;
      return {};
    }
  };
  // Few documents are split, and loading the parser would slow every run of the command.
  const { $RefParser } = await import('@apidevtools/json-schema-ref-parser');
  await new $RefParser().resolve(own, root, {
    resolve: { file: false, http: false, local: { order: 1, canRead: true, read } },
    parse: {
      parsed: {
        order: 1,
        canParse: true,
        allowEmpty: true,
        parse: ({ data }: { data: unknown }) => data as object,
      },
    },
  });
  if (failure) throw failure;
  return files;
}

function refersOutside(root: object, name: string): boolean {
  checkSize(root, name);
  let isFound = false;
  forEachRef(root, (_, ref) => {
    if (!ref.startsWith('#')) isFound = true;
  });
  return isFound;
}

// YAML anchors share objects, and each is to be met once.
function forEachRef(root: unknown, visit: (holder: Json, ref: string) => void): void {
  const seen = new Set([root]);
  for (const value of seen) {
    if (typeof value !== 'object' || value === null) continue;
    if (isJson(value) && typeof value.$ref === 'string') visit(value, value.$ref);
    for (const child of Object.values(value)) if (typeof child === 'object') seen.add(child);
  }
}

function localPathOf(address: string, from: string): string | undefined {
  try {
    return fileURLToPath(new URL(address.replace(/^(?=[a-z]:[\\/])/i, '/'), pathToFileURL(from)));
  } catch {
    return undefined;
  }
}
