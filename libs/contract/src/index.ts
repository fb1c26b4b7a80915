export {
  type AcceptedChange,
  checkContracts,
  type CheckOptions,
  type CheckResult,
  type VersionChange,
} from './check.js';
export { ContractError } from './contract-error.js';
export type { ContractChange } from './diff/contract-change.js';
export { diffDocuments, type DiffResult } from './diff/diff-documents.js';
export type { AdviceBlock } from './report/advice-block.js';
export type { ChangeLevel, DiffOptions, RuleId } from './rules.js';
