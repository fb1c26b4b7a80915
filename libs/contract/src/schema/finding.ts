import type { FlowRule } from '../rules.js';
import type { SchemaNode } from './schema-node.js';

/** A difference between two schemas, at their own level. */
export interface Finding {
  readonly rule: FlowRule;
  /** What happened, to follow the name of its place: "became required". */
  readonly text: string;
  /** The property that it concerns, if not the schema itself. */
  readonly property?: string;
  readonly renamedTo?: string;
  /** The enum values that were added, as JSON. */
  readonly values?: readonly string[];
  /** The enum values that are no more, as JSON. */
  readonly formerValues?: readonly string[];
  /** The default that has changed, as JSON. `after` is missing if there is none now. */
  readonly defaults?: { readonly before: string; readonly after?: string };
  /** The rules of class-validator that would refuse what passed before. */
  readonly rules?: readonly string[];
}

/** Two schemas inside two others, which are compared in their turn. */
export interface Link {
  /** `.name`, `[]` or `.*`; empty for a variant. */
  readonly step: string;
  readonly before: SchemaNode;
  readonly after: SchemaNode;
}

/** What comparing two schemas at their own level gives. */
export interface Comparison {
  readonly findings: Finding[];
  readonly links: Link[];
}

/** Some items for a message, and how many more there are. */
export function listed(items: readonly string[]): string {
  return items.slice(0, 5).join(', ') + (items.length > 5 ? ` and ${items.length - 5} more` : '');
}
