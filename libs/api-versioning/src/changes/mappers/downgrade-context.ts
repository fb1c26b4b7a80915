import type { Model, TypeNode } from '../model/type-node.js';
import type { VersionRange } from '../values/version-range.js';
import type { OtherSpelling } from './other-spellings.js';

// The items of a long list are alike, so the first objects of a response stand for all.
const MAX_UNTYPED_KEPT = 50;

/** What is known of the objects of one response. */
export class DowngradeContext {
  /** The declared types of the values that an envelope holds. */
  readonly declared = new Map<object, TypeNode>();
  /** The models of objects whose place does not tell. `undefined` says that one is no model. */
  readonly models = new Map<object, Model | undefined>();
  /** Whether any object so far has lacked a required field. */
  hasPartial = false;
  /** While it is set, it gets each object of a model that a pass makes. */
  met?: [Model, Record<string, unknown>][];
  /** Whether fields that have to be loaded are left out. */
  skipsLoads = false;
  /** Set once an object has had a changed field only in another spelling. */
  otherSpelling?: OtherSpelling;
  /** The first objects that had no declared type, and no class with changes. */
  untyped?: Record<string, unknown>[];
  /** Whether those are to be noted. */
  notesUntyped = false;

  /** Whether to note every object's model, because a function is about to move them around. */
  readonly notesAll: boolean;

  /** Whether the value is the query of a link, which may lack any field and cannot wait for a load. */
  readonly isLink: boolean;

  constructor({ notesAll = false, isLink = false } = {}) {
    this.notesAll = notesAll;
    this.isLink = isLink;
    this.skipsLoads = isLink;
  }

  noteUntyped(data: Record<string, unknown>): void {
    this.untyped ??= [];
    this.notesUntyped = this.untyped.push(data) < MAX_UNTYPED_KEPT;
  }
}

/** Takes a value from one version's shape to an older one's. It never changes the value. */
export type Downgrade = (value: unknown, context: DowngradeContext) => unknown;

/** The versions that a downgrade goes through, and how. */
export interface DowngradeOptions extends VersionRange {
  /** Whether the result must share nothing with the value, so that the app's functions may be given it. */
  readonly copies: boolean;
}
