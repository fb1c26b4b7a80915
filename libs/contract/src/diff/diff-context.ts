import type { ApiDocument } from '../document/api-document.js';
import type { Flow, FlowRule, Levels, RuleId } from '../rules.js';
import { SchemaDiff } from '../schema/schema-diff.js';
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

/** A place in an operation, and the way that data flows there. */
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
      marks: new VersionMarks(document, !this.isOneVersion),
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
    const [old, now] = [this.before.graph.nodeOf([before]), this.after.graph.nodeOf([after])];
    const findings = this.schemas[site.flow].between(old, now);
    const isResponseBody = /^response 2\S+ body/.test(site.location);
    const key =
      this.givesAdvice && isResponseBody && findings.length > 0
        ? this.envelopeKey(old, now)
        : undefined;
    for (const finding of findings) {
      const { rule, path, text, owner, field = site.field, schema, schemaAt } = finding;
      const location = path ? `${site.location}: ${path}` : site.location;
      const message = `${finding.field === undefined ? subject : `The field "${finding.field}"`}${/(\[]|\*)$/.test(path) ? ', in its items,' : ''} ${text}.`;
      const fix = this.givesAdvice
        ? (key && wrappedFix(site.handler, key)) ||
          (fieldFix(finding, site.flow) ?? endpointFix(site.handler, site.flow))
        : undefined;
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

  // The new property that holds all of the old body.
  private envelopeKey(before: SchemaNode, after: SchemaNode): string | undefined {
    const { fingerprints } = this.schemas.response;
    const nameOf = ({ name, shape }: SchemaNode): string | undefined =>
      shape.types?.has('array') ? shape.items.name && `${shape.items.name}[]` : name;
    const isSame = (it: SchemaNode): boolean =>
      fingerprints.of(it) === fingerprints.of(before) ||
      (!!nameOf(it) && nameOf(it) === nameOf(before));
    if (isSame(after)) return undefined;
    return [...after.shape.properties].find(
      ([name, it]) => !before.shape.properties.has(name) && isSame(it),
    )?.[0];
  }
}
