import { ContractError } from '../contract-error.js';
import type { RuleId } from '../rules.js';
import { ApiDocument } from './api-document.js';
import { type Json, objectOf } from './json.js';

/** A fault that only the app itself can tell. `check` reports it at its rule's level. */
export interface AppFinding {
  readonly rule: RuleId;
  readonly message: string;
  readonly version?: string;
  readonly fix?: string;
}

/** What an app says of itself, beside its documents. */
export interface AppReview {
  /** Goes through its whole start-up if that is harmless, after which it may know more. */
  start(): Promise<void>;
  /** The warnings of its start-up. */
  warnings(options?: { listsAll?: boolean }): string[];
  findings(): AppFinding[];
  readonly code?: AppCode;
}

/** What the app's code calls the things in its documents. The library's `AppCode` explains each member. */
export interface AppCode {
  handlerOf(
    version: string,
    operation: string,
  ): { controller: string; method: string; path: string } | undefined;
  locate(field: {
    version: string;
    operation: string;
    part: string;
    path: readonly string[];
    owner?: string;
  }):
    | { field: string; models: string[]; bases: string[]; rulesFor(rule: string): string[] }
    | undefined;
  classesOf(version: string, operations: readonly string[]): string[][];
  hasModel(name: string): boolean;
  rulesOf(version: string, model: string, field: string): readonly string[] | undefined;
  modelChangesOf(version: string): Json[];
}

/** A change that does not fit the code, and so keeps the versions before its own from being built. */
export interface Misfit {
  readonly version: string;
  readonly problem: string;
  readonly unbuilt: readonly string[];
  /** The changes of its version, without their models and operations. That version's document lists none. */
  readonly changes: readonly Json[];
  /** The documents from its version on. */
  laterDocuments(): unknown;
}

/** Documents by version, oldest first. */
export interface Versions extends ReadonlyMap<string, ApiDocument> {
  /** It is there if the app itself gave the documents. */
  readonly app?: AppReview;
  /** It is set if the oldest versions are missing because of it. */
  readonly misfit?: Misfit;
}

// `createDocuments` and `createContracts` put the review under this key.
const APP_REVIEW = Symbol.for('api-versioning:app');
// The error that reading one of their documents throws has a misfit under this key.
const MISFIT = Symbol.for('api-versioning:misfit');

/** What `createDocuments` returns, or a plain object like it. */
export type DocumentsByVersion = ReadonlyMap<string, object> | Readonly<Record<string, object>>;

/** Checks documents that a program gave. */
export function versionsOf(documents: unknown, name: string): Versions {
  const entries = entriesOf(documents);
  if (entries.length === 0 || entries.some(([key]) => key === 'openapi')) {
    throw new ContractError(
      name,
      'expected the documents by version, as VersionedSwaggerModule.createDocuments() returns them.',
    );
  }
  const versions = new Map(
    entries.map(([version, document]) => [
      String(version),
      new ApiDocument(document, `${name}, version ${version}`),
    ]),
  );
  const app = Reflect.get(documents as object, APP_REVIEW) as AppReview | undefined;
  return Object.assign(versions, { app });
}

/** The versions that can still be built, where a change has kept `versionsOf` from reading all. Any other error is thrown again. */
export function versionsThatFit(error: unknown): Versions {
  const misfit = Reflect.get(Object(error), MISFIT) as Misfit | undefined;
  if (!misfit) throw error;
  try {
    return Object.assign(versionsOf(misfit.laterDocuments(), 'the documents'), { misfit });
  } catch (next) {
    return versionsThatFit(next);
  }
}

function entriesOf(documents: unknown): [string, unknown][] {
  if (Array.isArray(documents)) return [];
  const map = documents as Map<string, object> | undefined;
  return typeof map?.entries === 'function' ? [...map] : Object.entries(objectOf(documents));
}

/** Sorts documents from files: by their numbers and dates, and named versions as the app declared them. */
export function inOrder(versions: Versions): Versions {
  // Snapshots may be of different ages, and a version's place shifts when an older one is dropped.
  const allPlain = [...versions.keys()].every((name) => /^v?\d[\d.-]*$/i.test(name));
  const declared = ({ versioning }: ApiDocument): number =>
    allPlain ? 0 : Number(versioning.order);
  const bare = (name: string): string => name.replace(/^v(?=\d)/i, '');
  return new Map(
    [...versions].sort(
      ([a, one], [b, other]) =>
        declared(one) - declared(other) || bare(a).localeCompare(bare(b), 'en', { numeric: true }),
    ),
  );
}
