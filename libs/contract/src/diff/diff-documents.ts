import { Advisor } from '../advice/advise.js';
import { ApiDocument } from '../document/api-document.js';
import { type DiffOptions, levelsWith } from '../rules.js';
import { type ContractChange, type DetailedChange, withoutDetails } from './contract-change.js';
import { DiffContext } from './diff-context.js';
import { OperationDiff } from './operation-diff.js';

/** What `diffDocuments` found. */
export interface DiffResult {
  /** In the order of the operations. */
  changes: ContractChange[];
}

/**
 * Compares two OpenAPI 3.0, 3.1 or 3.2 documents by structure, from their operations. It throws
 * `ContractError` for a document that cannot be compared.
 */
export function diffDocuments(
  before: object,
  after: object,
  options: DiffOptions = {},
): DiffResult {
  const changes = diff(new ApiDocument(before, 'before'), new ApiDocument(after, 'after'), options);
  return { changes: new Advisor().advise(changes).map(withoutDetails) };
}

/** Compares two documents that are checked already. */
export function diff(
  before: ApiDocument,
  after: ApiDocument,
  options: DiffOptions,
): DetailedChange[] {
  const context = new DiffContext(
    before.comparableWith(after),
    after.comparableWith(before),
    levelsWith(options),
  );
  new OperationDiff(context).run();
  return context.changes;
}
