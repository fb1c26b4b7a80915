import type { Json } from '../document/json.js';
import type { ChangeLevel, RuleId } from '../rules.js';
import type { Evidence } from './evidence.js';

/** One difference between two documents. */
export interface ContractChange {
  /** The id of the rule that found it. */
  rule: RuleId;
  /** How much it matters to clients. */
  level: ChangeLevel;
  /** Like `GET /books/{id}` or `webhook newBook POST`. */
  operation: string;
  /** Where in the operation, like `response 200 body: items[].title`. */
  location: string;
  /** The named schema that has changed, if the change is in one. */
  schema?: string;
  /** What changed, in a sentence. */
  message: string;
  /** The `Change` that would keep old clients working, where there is one. */
  fix?: string;
}

/** A change, with what it takes to group it, and to match it to a declared one. */
export interface DetailedChange extends ContractChange {
  /** The version that it is in, if it comes from `check`. */
  version?: string;
  /** The named schema that it is in. */
  owner?: string;
  /** The property or parameter that it concerns. */
  field?: string;
  /** The path from `schema` to it. */
  withinSchema?: string;
  /** The message without its subject. */
  effect?: string;

  /** What its advice is made of, if this library wrote the documents. */
  evidence?: Evidence;
  /** The lines of its `fix`. */
  advice?: readonly Advice[];
}

/** A `Change` to paste, and where it belongs. */
export interface Advice {
  readonly code: string;
  readonly call: Call;
  /** What goes into its blanks, or what to write where its guess is wrong. */
  readonly note?: string;
  /** The version that it belongs in. It is missing if one has to be added after `newest`. */
  readonly version?: string;
  readonly newest?: string;
  /** Whether that version was released with it. */
  readonly isReleased?: boolean;
}

/** What a line of advice declares, as data. Options that are blanks or functions are left out. */
export interface Call {
  readonly kind: string;
  readonly models?: readonly string[];
  readonly field?: string;
  readonly options: Json;
}

const DETAILS = ['owner', 'field', 'withinSchema', 'effect', 'advice', 'evidence'] as const;

/** A change as users get it. */
export type Plain<Change> = Omit<Change, (typeof DETAILS)[number]>;

/** Drops the details of a change, and the members that it does not have. */
export function withoutDetails<Change extends DetailedChange>(change: Change): Plain<Change> {
  const members = Object.entries(change).filter(
    ([key, value]) => value !== undefined && !DETAILS.some((detail) => detail === key),
  );
  return Object.fromEntries(members) as Change;
}
