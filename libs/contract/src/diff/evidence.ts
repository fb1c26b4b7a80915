import type { ApiDocument } from '../document/api-document.js';
import type { Json } from '../document/json.js';
import type { Flow, Levels } from '../rules.js';
import type { Finding } from '../schema/finding.js';
import type { PlacedFinding, SchemaDiff } from '../schema/schema-diff.js';
import type { SchemaGraph } from '../schema/schema-node.js';

/** A place in an operation, and the direction in which data flows there. */
export interface Site {
  readonly operation: string;
  readonly location: string;
  readonly flow: Flow;
  /** It is `body`, the place of a parameter, or the status of a response. */
  readonly part: string;
  /** The name of the parameter that it is in, and that parameter in each document. */
  readonly field?: string;
  readonly parameter?: { readonly before?: Json; readonly after?: Json };
}

/** The two documents, and the means to compare more of them. */
export interface Compared {
  readonly before: { readonly document: ApiDocument; readonly graph: SchemaGraph };
  readonly after: Compared['before'];
  readonly schemas: Record<Flow, SchemaDiff>;
  readonly levels: Levels;
}

/** What the diff knows of a change, for the advice. */
export interface Evidence {
  readonly context: Compared;
  readonly site: Site;
  /** It is missing for an operation that is gone. */
  readonly finding?: Finding & Partial<PlacedFinding>;
  /** The new property that holds all of the old body. */
  readonly envelopeKey?: string;
}
