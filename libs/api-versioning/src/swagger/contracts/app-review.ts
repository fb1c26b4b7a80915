import type { VersioningCore } from '../../versioning-core.js';
import type { AppCode } from './app-code.js';

/** The command reads an `AppReview` under this key of the documents. It is no part of a snapshot. */
export const APP_REVIEW = Symbol.for('api-versioning:app');

/** A fault that only the app itself can tell. Its `rule` is an id from `libs/contract/src/rules.ts`. */
export interface AppFinding {
  readonly rule: string;
  readonly message: string;
  readonly version?: string;
  readonly fix?: string;
}

/** What `check` asks of the app, beside its documents. It reads this as `Versions.app`. */
export class AppReview {
  constructor(
    private readonly core: VersioningCore,
    readonly code: AppCode,
  ) {}

  /** The start-up's warnings, each with all its places. */
  warnings(): string[] {
    return this.core.allWarnings();
  }

  /** What `check` reports beside the differences from the snapshots. */
  findings(): AppFinding[] {
    return [];
  }
}
