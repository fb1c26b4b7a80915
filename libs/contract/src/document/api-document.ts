import { ContractError } from '../contract-error.js';
import { isJson, type Json, listOf, objectOf, textOf } from './json.js';
import { checkSize, checkStructure } from './structure.js';

/** An OpenAPI 3 document whose references are known to resolve. */
export class ApiDocument {
  readonly root: Json;
  private readonly targets = new Map<string, unknown>();

  constructor(
    value: unknown,
    /** Where it came from, for messages. */
    readonly name: string,
  ) {
    if (!isJson(value))
      throw new ContractError(
        name,
        'it is not an OpenAPI document: expected an object with "openapi" and "paths".',
      );
    if ('swagger' in value)
      throw new ContractError(name, 'it is Swagger 2.0. Convert it to OpenAPI 3.0 or 3.1 first.');
    if (!/^3(\.|$)/.test(textOf(value.openapi) ?? '')) {
      throw new ContractError(
        name,
        'it is not an OpenAPI 3 document: expected a member like "openapi": "3.0.0".',
      );
    }
    if (!isJson(value.paths) && !isJson(value.webhooks)) {
      throw new ContractError(
        name,
        'it has neither "paths" nor "webhooks", so there is nothing to compare. Is it cut short?',
      );
    }
    this.root = value;
    checkSize(value, name);
    checkStructure(value, name, (ref, place) => this.checkRef(ref, place));
  }

  /** What `createDocuments` says of the version; empty in other documents. */
  get versioning(): Json {
    return objectOf(this.root['x-api-versioning']);
  }

  /** Whether this library wrote it. */
  get isOurs(): boolean {
    return this.versioning.version !== undefined;
  }

  /** Whether it holds what the app enforces. */
  get isContract(): boolean {
    return this.versioning.documented !== undefined;
  }

  /** Itself, unless it is a contract and the other is not: then without what the app enforces. */
  comparableWith(other: ApiDocument): ApiDocument {
    const { documented } = this.versioning;
    return this.isContract && !other.isContract
      ? new ApiDocument(patched(this.root, documented), this.name)
      : this;
  }

  /** What to call the schema that a reference points to. */
  nameOf(ref: string): string {
    const token = ref.slice(ref.lastIndexOf('/') + 1);
    // A second schema for one class names that class, and a whole file goes by its name.
    return (
      textOf(objectOf(this.target(ref))['x-model']) ?? token.replace(/^.*~1|\.(jsonc?|ya?ml)$/g, '')
    );
  }

  get version(): string | undefined {
    return textOf(this.versioning.version) ?? textOf(objectOf(this.root.info).version);
  }

  /** The changes that the version declares. */
  get declaredChanges(): Json[] {
    return listOf(this.versioning.changes).filter(isJson);
  }

  /** The schema of that name among the components, if there is one. */
  schemaNamed(name: string | undefined): Json | undefined {
    const schema = name && objectOf(objectOf(this.root.components).schemas)[name];
    return isJson(schema) ? schema : undefined;
  }

  /** What a reference points to. */
  target(ref: string): unknown {
    if (!this.targets.has(ref)) this.targets.set(ref, lookUp(this.root, ref));
    return this.targets.get(ref);
  }

  /** An object, or what it refers to. */
  resolve(value: unknown): Json {
    let object = objectOf(value);
    while (typeof object.$ref === 'string') {
      const { $ref, ...own } = object;
      object = { ...objectOf(this.target($ref)), ...own };
    }
    return object;
  }

  private checkRef(ref: string, place: string): unknown {
    const chain = new Set<string>();
    const where = `${this.name}: ${place}`;
    let link: unknown = ref;
    while (typeof link === 'string') {
      if (!link.startsWith('#'))
        throw new ContractError(
          where,
          `$ref "${link}" points outside the document, and is never fetched. Only a file can refer to others, and those must be local and exist.`,
        );
      if (chain.has(link)) throw new ContractError(where, `$ref "${ref}" leads back to itself.`);
      if ((this.target(link) ?? undefined) === undefined)
        throw new ContractError(where, `$ref "${link}" points to nothing.`);
      chain.add(link);
      link = objectOf(this.target(link)).$ref;
    }
    return this.target(ref);
  }
}

/** A date in a document as a time; NaN if there is none. */
export function timeOf(value: unknown): number {
  return Date.parse(textOf(value) ?? '');
}

// Applies a JSON merge patch (RFC 7386).
function patched(target: unknown, patch: unknown): unknown {
  if (!isJson(patch)) return patch;
  const members = new Map(Object.entries(objectOf(target)));
  for (const [key, value] of Object.entries(patch)) {
    if (value === null) members.delete(key);
    else members.set(key, patched(members.get(key), value));
  }
  return Object.fromEntries(members);
}

function lookUp(root: Json, ref: string): unknown {
  if (!ref.startsWith('#/')) return undefined;
  let value: unknown = root;
  for (const token of ref.slice(2).split('/')) {
    const key = decodeLeniently(token).replaceAll('~1', '/').replaceAll('~0', '~');
    value =
      typeof value === 'object' && value !== null && Object.hasOwn(value, key)
        ? (value as Json)[key]
        : undefined;
  }
  return value;
}

function decodeLeniently(token: string): string {
  try {
    return decodeURIComponent(token);
  } catch {
    return token;
  }
}
