import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ContractError, reasonOf } from '../contract-error.js';
import { ApiDocument } from '../document/api-document.js';
import { onPath, readDocument, readFolder } from '../document/files.js';
import { listOf, objectOf } from '../document/json.js';
import { expectSize, parseBytes } from '../document/parse.js';
import { type Versions, versionsOf } from '../document/versions.js';

const TIMEOUT_SECONDS = 30;

const isUrl = (source: string): boolean => /^https?:\/\//i.test(source);

/** One document, from a file or a URL. */
export async function loadDocument(source: string): Promise<ApiDocument> {
  return isUrl(source)
    ? new ApiDocument(await download(source), shown(source))
    : readDocument(source);
}

/** The documents of all versions: from a running app's docs, a folder or a module. */
export async function loadVersions(source: string): Promise<Versions> {
  if (isUrl(source)) return loadFromApp(source);
  if (onPath(source, () => statSync(source)).isDirectory()) return readFolder(source);
  if (/\.[cm]?[jt]s$/.test(source)) return versionsOf(await loadFromModule(source), source);
  throw new ContractError(
    source,
    'expected the docs URL of a running app, a folder of documents, or a JavaScript module.',
  );
}

async function loadFromApp(docsUrl: string): Promise<Versions> {
  const base = docsUrl.replace(/\/*([?#].*)?$/, '');
  const names = listOf(objectOf(await download(`${base}/versions.json`)).versions).map(String);
  if (names.length === 0)
    throw new ContractError(
      shown(base),
      'it lists no versions. Give the path of VersionedSwaggerModule.setup().',
    );
  const versions = new Map<string, ApiDocument>();
  for (const name of names)
    versions.set(name, await loadDocument(`${base}/${encodeURIComponent(name)}/openapi.json`));
  return versions;
}

async function loadFromModule(path: string): Promise<unknown> {
  // The app may log as it starts, and standard output is for the result alone.
  const write = process.stdout.write.bind(process.stdout);
  process.stdout.write = process.stderr.write.bind(process.stderr);
  // Nest ends the process with status 1 when it cannot start, which would read as a finding.
  const onExit = (): void => {
    process.stderr.write(`api-versioning: ${path}: it ended before it gave the documents.\n`);
    process.exitCode = 2;
  };
  process.once('exit', onExit);
  try {
    const { default: exported } = (await import(pathToFileURL(resolve(path)).href)) as {
      default?: unknown;
    };
    const value = objectOf(exported).default ?? exported;
    return await (typeof value === 'function' ? (value as () => unknown)() : value);
  } catch (error) {
    throw new ContractError(path, reasonOf(error));
  } finally {
    process.off('exit', onExit);
    process.stdout.write = write;
  }
}

async function download(address: string): Promise<unknown> {
  const name = shown(address);
  const chunks: Uint8Array[] = [];
  try {
    const { username, password } = new URL(address);
    const credentials = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString(
      'base64',
    );
    const headers: Record<string, string> = username
      ? { authorization: `Basic ${credentials}` }
      : {};
    const response = await fetch(name, {
      headers,
      signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000),
    });
    if (!response.ok)
      throw new ContractError(name, `it answered ${response.status} ${response.statusText}.`);
    let size = 0;
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      expectSize((size += chunk.length), name);
      chunks.push(chunk);
    }
  } catch (error) {
    throw error instanceof ContractError
      ? error
      : new ContractError(name, `it cannot be reached: ${reasonOf(error)}.`);
  }
  return parseBytes(Buffer.concat(chunks), name);
}

// Without the password, which would end up in a CI log.
function shown(address: string): string {
  return address.replace(/^(https?:\/\/)[^/]*@/i, '$1');
}
