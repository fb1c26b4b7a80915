import type { ApiDocument } from '../document/api-document.js';
import type { Flow, FlowRule, Levels, RuleId } from '../rules.js';
import { type PlacedFinding, SchemaDiff } from '../schema/schema-diff.js';
import { SchemaGraph, type SchemaNode } from '../schema/schema-node.js';
import type { DetailedChange } from './contract-change.js';
import { endpointFix, fieldFix, wrappedFix } from './fixes.js';
import { VersionMarks } from './version-marks.js';

/** One of the two documents. */
export interface Side {
  readonly document: ApiDocument;
  readonly graph: SchemaGraph;
  readonly marks: VersionMarks;
}

/** A place in an operation, and the direction in which data flows there. */
export interface Site {
  readonly operation: string;
  /** The arguments that name its handler in a `Change`. */
  readonly handler: string;
  readonly location: string;
  readonly flow: Flow;
  /** The parameter that it is in. */
  readonly field?: string;
}

/** What all parts of one comparison share. */
export class DiffContext {
  readonly changes: DetailedChange[] = [];
  readonly before: Side;
  readonly after: Side;
  readonly isOneVersion: boolean;
  /** `Change` can mend only the documents of this library. */
  private readonly givesAdvice: boolean;
  readonly schemas: Record<Flow, SchemaDiff>;

  constructor(
    before: ApiDocument,
    after: ApiDocument,
    private readonly levels: Levels,
  ) {
    this.isOneVersion = before.version === after.version;
    this.givesAdvice = after.isOurs;
    const sideOf = (document: ApiDocument): Side => ({
      document,
      graph: new SchemaGraph(document),
      marks: new VersionMarks(document, { isActive: !this.isOneVersion }),
    });
    this.before = sideOf(before);
    this.after = sideOf(after);
    this.schemas = {
      request: new SchemaDiff('request', levels),
      response: new SchemaDiff('response', levels),
    };
  }

  report(
    rule: RuleId,
    operation: string,
    location: string,
    message: string,
    more: Partial<DetailedChange> = {},
  ): void {
    const level = this.levels[rule];
    this.changes.push({
      rule,
      level,
      operation,
      location,
      message,
      ...more,
      fix: level === 'safe' || !this.givesAdvice ? undefined : more.fix,
    });
  }

  /** Reports by the rule for the site's flow. */
  reportAt(
    site: Site,
    rule: FlowRule,
    message: string,
    fix = endpointFix(site.handler, site.flow),
  ): void {
    this.report(`${site.flow}-${rule}`, site.operation, site.location, message, {
      fix,
      field: site.field,
    });
  }

  /** Compares two schemas. `subject` names them in messages. */
  compareSchemas(site: Site, subject: string, before: unknown, after: unknown): void {
    const old = this.before.graph.nodeOf([before]);
    const now = this.after.graph.nodeOf([after]);
    const findings = this.schemas[site.flow].between(old, now);
    const isResponseBody = /^response 2\S+ body/.test(site.location);
    const key =
      this.givesAdvice && isResponseBody && findings.length > 0
        ? this.envelopeKey(old, now)
        : undefined;
    const fixFor = (finding: PlacedFinding): string => {
      if (key) return wrappedFix(site.handler, key);
      return fieldFix(finding, site.flow) ?? endpointFix(site.handler, site.flow);
    };
    for (const finding of findings) {
      const { rule, path, text, owner, field = site.field, schema, schemaAt } = finding;
      const location = path ? `${site.location}: ${path}` : site.location;
      const named = finding.field === undefined ? subject : `The field "${finding.field}"`;
      const isInItems = /(\[]|\*)$/.test(path);
      const message = `${named}${isInItems ? ', in its items,' : ''} ${text}.`;
      const fix = this.givesAdvice ? fixFor(finding) : undefined;
      this.report(`${site.flow}-${rule}`, site.operation, location, message, {
        fix,
        schema,
        owner,
        field,
        withinSchema: schema && path.slice(schemaAt),
        effect: text,
      });
    }
  }

  // Finds the new property that holds all of the old body: `data`, where `Book` became `{ data: Book }`.
  private envelopeKey(before: SchemaNode, after: SchemaNode): string | undefined {
    const { fingerprints } = this.schemas.response;
    const nameOf = ({ name, shape }: SchemaNode): string | undefined =>
      shape.types?.has('array') ? shape.items.name && `${shape.items.name}[]` : name;
    const isSame = (node: SchemaNode): boolean =>
      fingerprints.of(node) === fingerprints.of(before) ||
      (!!nameOf(node) && nameOf(node) === nameOf(before));
    if (isSame(after)) return undefined;
    return [...after.shape.properties].find(
      ([name, property]) => !before.shape.properties.has(name) && isSame(property),
    )?.[0];
  }
}
