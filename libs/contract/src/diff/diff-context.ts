import type { ApiDocument } from '../document/api-document.js';
import type { Flow, FlowRule, Levels, RuleId } from '../rules.js';
import type { Finding } from '../schema/finding.js';
import { SchemaDiff } from '../schema/schema-diff.js';
import { SchemaGraph, type SchemaNode } from '../schema/schema-node.js';
import type { DetailedChange } from './contract-change.js';
import type { Site } from './evidence.js';
import { VersionMarks } from './version-marks.js';

/** One of the two documents. */
export interface Side {
  readonly document: ApiDocument;
  readonly graph: SchemaGraph;
  readonly marks: VersionMarks;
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
    readonly levels: Levels,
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
    // A snapshot of an earlier format may lack a default that was always there.
    const findsNewDefaults = this.isOneVersion && before.isContract && !!before.versioning.format;
    this.schemas = {
      request: new SchemaDiff('request', levels, { findsNewDefaults }),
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
    const evidence = this.givesAdvice ? more.evidence : undefined;
    this.changes.push({ rule, level, operation, location, message, ...more, evidence });
  }

  /** Reports by the rule for the site's flow. */
  reportAt(site: Site, rule: FlowRule, message: string, facts?: Finding): void {
    this.report(`${site.flow}-${rule}`, site.operation, site.location, message, {
      evidence: { context: this, site, finding: { ...facts, rule, text: message } },
      field: site.field,
    });
  }

  /** Compares two schemas. `subject` names them in messages. */
  compareSchemas(site: Site, subject: string, old: SchemaNode, now: SchemaNode): void {
    const findings = this.schemas[site.flow].between(old, now);
    const isResponseBody = /^response 2\S+ body/.test(site.location);
    const envelopeKey =
      this.givesAdvice && isResponseBody && findings.length > 0
        ? this.envelopeKey(old, now)
        : undefined;
    for (const finding of findings) {
      const { rule, text, place } = finding;
      const { path, owner, field = site.field, schema, schemaAt } = place;
      const location = path ? `${site.location}: ${path}` : site.location;
      const named = place.field === undefined ? subject : `The field "${place.field}"`;
      const isInItems = /(\[]|\*)$/.test(path);
      const message = `${named}${isInItems ? ', in its items,' : ''} ${text}.`;

      this.report(`${site.flow}-${rule}`, site.operation, location, message, {
        evidence: { context: this, site, finding, envelopeKey },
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
