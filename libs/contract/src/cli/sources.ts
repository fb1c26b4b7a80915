import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { statSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { ContractError, reasonOf } from '../contract-error.js';
import { ApiDocument } from '../document/api-document.js';
import { byVersion, documentPathsIn, onPath, readBytes } from '../document/files.js';
import { listOf, objectOf } from '../document/json.js';
import { expectSize, parseBytes } from '../document/parse.js';
import { withLocalFiles } from '../document/split-files.js';
import { type Versions, versionsOf } from '../document/versions.js';

const TIMEOUT_SECONDS = 30;
const STANDARD_INPUT = 'standard input';

// The module publishes a mistake in its options here, since Nest would end the process for it.
const REFUSALS = 'api-versioning:refusal';

/** The app gave no documents, because this library refuses to start it. */
export class StartUpRefusal extends ContractError {
  constructor(
    place: string,
    readonly refusal: Error,
  ) {
    super(place, refusal.message);
  }
}

const isUrl = (source: string): boolean => /^https?:\/\//i.test(source);

/** Whether a source is a folder. */
export function isFolder(source: string): boolean {
  return !!statSync(source, { throwIfNoEntry: false })?.isDirectory();
}

/** One document, from a file, a URL, or standard input for `-`. */
export async function loadDocument(source: string): Promise<ApiDocument> {
  if (isUrl(source)) return new ApiDocument(await download(source), withoutCredentials(source));
  const name = source === '-' ? STANDARD_INPUT : source;
  const value = parseBytes(
    source === '-' ? await collect(process.stdin, name) : readBytes(source),
    name,
  );
  return new ApiDocument((await withLocalFiles(value, name)).root, name);
}

/** The documents in a folder. A file that one of them refers to is a part of that. */
export async function loadFolder(folder: string): Promise<Versions> {
  const files = [];
  for (const path of documentPathsIn(folder))
    files.push({ path, ...(await withLocalFiles(parseBytes(readBytes(path), path), path)) });
  const parts = new Set(files.flatMap((file) => file.parts));
  const wholes = files.filter(
    ({ path, root }) => objectOf(root).paths ?? !parts.has(resolve(path)),
  );
  return byVersion(
    folder,
    wholes.map(({ root, path }) => new ApiDocument(root, path)),
  );
}

/** The documents of all versions: from a running app's docs, a folder, a module or standard input. With `starts`, a module's app goes through its start-up. */
export async function loadVersions(
  source: string,
  timeoutSeconds = TIMEOUT_SECONDS,
  { starts = false } = {},
): Promise<Versions> {
  if (isUrl(source)) return loadFromApp(source);
  if (source === '-') return loadFromInput();
  if (onPath(source, () => statSync(source)).isDirectory()) return loadFolder(source);
  if (/\.[cm]?[jt]s$/.test(source)) return loadFromModule(source, timeoutSeconds, { starts });
  throw new ContractError(
    source,
    'expected the docs URL of a running app, a folder of documents, or a JavaScript module.',
  );
}

// The input holds one document, or an object of them by version.
async function loadFromInput(): Promise<Versions> {
  const value = parseBytes(await collect(process.stdin, STANDARD_INPUT), STANDARD_INPUT);
  if (!('openapi' in objectOf(value))) return versionsOf(value, STANDARD_INPUT);
  const document = new ApiDocument(value, STANDARD_INPUT);
  return new Map([[document.version ?? '', document]]);
}

async function loadFromApp(docsUrl: string): Promise<Versions> {
  const base = docsUrl.replace(/\/*([?#].*)?$/, '');
  const names = listOf(objectOf(await download(`${base}/versions.json`)).versions).map(String);
  if (names.length === 0)
    throw new ContractError(
      withoutCredentials(base),
      'it lists no versions. Give the path of VersionedSwaggerModule.setup().',
    );
  const versions = new Map<string, ApiDocument>();
  for (const name of names)
    versions.set(name, await loadDocument(`${base}/${encodeURIComponent(name)}/openapi.json`));
  return versions;
}

async function loadFromModule(
  path: string,
  timeoutSeconds: number,
  { starts }: { starts: boolean },
): Promise<Versions> {
  // The app may log from now on, and standard output is for the result alone.
  process.stdout.write = process.stderr.write.bind(process.stderr);
  // Nest ends the process with status 1 when it cannot start, which would read as a finding.
  const onExit = (): void => {
    process.stderr.write(`api-versioning: ${path}: it ended before it gave the documents.\n`);
    process.exitCode = 2;
  };
  process.once('exit', onExit);
  let onRefusal: (error: unknown) => void = () => undefined;
  const refused = new Promise<never>((_resolve, reject) => {
    onRefusal = reject;
  });
  subscribe(REFUSALS, onRefusal);
  const run = async (): Promise<Versions> => {
    const { default: exported } = (await import(pathToFileURL(resolve(path)).href)) as {
      default?: unknown;
    };
    const value = objectOf(exported).default ?? exported;
    const documents = await (typeof value === 'function' ? (value as () => unknown)() : value);
    const versions = versionsOf(documents, path);
    if (starts) await versions.app?.start();
    return versions;
  };
  const timeOut = async (): Promise<never> => {
    await setTimeout(timeoutSeconds * 1000, undefined, { ref: false });
    throw new Error(
      `it timed out: it gave no documents within ${timeoutSeconds} seconds. If it waits for a database, create the app with { preview: true }. Or raise --timeout.`,
    );
  };
  try {
    return await Promise.race([run(), timeOut(), refused]);
  } catch (error) {
    if (error instanceof ContractError) throw error;
    throw isRefusal(error)
      ? new StartUpRefusal(path, error)
      : new ContractError(path, reasonOf(error));
  } finally {
    unsubscribe(REFUSALS, onRefusal);
    process.off('exit', onExit);
  }
}

// Two errors of the set-up are about how the module made the app, which may well start from main.ts.
function isRefusal(error: unknown): error is Error {
  if (!(error instanceof Error) || error.name !== 'ApiVersioningSetupError') return false;
  return !/in preview mode|no HTTP adapter/.test(error.message);
}

async function download(address: string): Promise<unknown> {
  const name = withoutCredentials(address);
  let bytes;
  try {
    const { username, password } = new URL(address);
    const credentials = Buffer.from(decodeURIComponent(`${username}:${password}`));
    const headers = username
      ? { authorization: `Basic ${credentials.toString('base64')}` }
      : undefined;
    const response = await fetch(name, {
      headers,
      signal: AbortSignal.timeout(TIMEOUT_SECONDS * 1000),
    });
    if (!response.ok)
      throw new ContractError(name, `it answered ${response.status} ${response.statusText}.`);
    bytes = await collect((response.body ?? []) as AsyncIterable<Uint8Array>, name);
  } catch (error) {
    throw error instanceof ContractError
      ? error
      : new ContractError(name, `it cannot be reached: ${reasonOf(error)}.`);
  }
  return parseBytes(bytes, name);
}

async function collect(stream: AsyncIterable<Uint8Array>, name: string): Promise<Buffer> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    expectSize(size, name);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

// A password in a message would end up in a CI log.
function withoutCredentials(address: string): string {
  return address.replace(/^(https?:\/\/)[^/]*@/i, '$1');
}
