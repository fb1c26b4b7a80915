import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { toIso } from '../catalog/moment.js';
import { describeVersion } from '../catalog/version-info.js';
import type { ChangeSummary } from '../changes/change-summary.js';
import type { EndpointPlan } from '../changes/http/endpoint-plan.js';
import type { JsonSchema } from '../changes/schema/json-schema.js';
import { modernizeNullable } from '../changes/schema/nullable.js';
import type { Document, Operation, PathItems, Schemas } from '../changes/schema/openapi-types.js';
import { OperationDowngrade } from '../changes/schema/operation-downgrade.js';
import { SchemaDowngrade, type SchemaSource } from '../changes/schema/schema-downgrade.js';
import { reachedSchemas } from '../changes/schema/schema-refs.js';
import type { EndpointTypes } from '../changes/types/endpoint-types.js';
import type { Standing } from '../lifecycle/lifecycle.js';
import type { Endpoint } from '../routes/endpoint.js';
import type { VersioningCore } from '../versioning-core.js';
import { markDeprecatedFields } from './deprecated-field-docs.js';
import { describeHeaders } from './header-docs.js';
import { addDeprecationMeta } from './meta-docs.js';
import type { KeyedOperation } from './operation-ids.js';
import { prune } from './prune.js';
import { RefusalDocs } from './refusal-docs.js';
import { SchemaPool } from './schema-pool.js';
import { SourceDocs } from './source-docs.js';

/** An endpoint as one version serves it. */
export interface ServedEndpoint {
  readonly endpoint: Endpoint;
  /** The same for the endpoint in all versions. */
  readonly key: string;
  /** Its own scan. */
  readonly scan: Document;
  readonly types: EndpointTypes;
  /** What the changes mean for it, if there are any. */
  readonly plan?: EndpointPlan;
  readonly isVersioned: boolean;
  readonly standing?: Standing;
  /** How many segments of its documented path are the global prefix. */
  readonly prefixLength: number;
}

/** Puts together the document of one version. */
export class VersionDocument {
  readonly operations: KeyedOperation[] = [];
  private readonly document: Document;
  private readonly pool = new SchemaPool();
  private readonly sources: SourceDocs;
  private readonly refusals: RefusalDocs;
  private readonly headers: Record<string, object>;

  constructor(
    private readonly core: VersioningCore,
    private readonly version: DeclaredVersion,
    base: Document,
    /** For a schema that an endpoint refers to by name alone. */
    private readonly shared: SchemaSource,
  ) {
    this.document = structuredClone(base);
    this.sources = new SourceDocs(core.negotiator, version);
    this.refusals = new RefusalDocs(core.negotiator, core.dialect, version.name);
    this.headers = describeHeaders(core.dialect);
  }

  /** Adds an endpoint, unless an earlier one has its method and path. */
  add(served: ServedEndpoint, linked: Document | undefined): void {
    const { scan, isVersioned, prefixLength } = served;
    for (const [scannedPath, item] of Object.entries(scan.paths)) {
      const path = isVersioned ? this.sources.path(scannedPath, prefixLength) : scannedPath;
      for (const [method, scanned] of Object.entries(item)) {
        if (!('responses' in scanned) || this.document.paths[path]?.[method]) continue;
        const { operation, schemas } = this.inThisVersion(scanned, served);
        copyLinks(linked?.paths[scannedPath]?.[method], operation);
        markDeprecatedFields(operation, schemas, served.types, this.version.index, this.core);
        this.annotate(operation, served, schemas);
        this.put(this.document.paths, path, method, operation, schemas, served.key);
      }
    }
    for (const [name, item] of Object.entries(scan.webhooks ?? {})) {
      for (const [method, scanned] of Object.entries(item)) {
        const webhooks = (this.document.webhooks ??= {});
        if (webhooks[name]?.[method]) continue;
        const { operation, schemas } = this.inThisVersion(scanned, served);
        this.put(webhooks, name, method, operation, schemas, served.key);
      }
    }
  }

  finish(period: Period, changes: readonly ChangeSummary[]): Document {
    const { document, version, sources } = this;
    const { schemas: declared, ...components } = document.components;
    document.info.version = version.name;
    if (version.description) {
      document.info.description = [document.info.description, version.description]
        .filter(Boolean)
        .join('\n\n');
    }
    document.servers = [...sources.servers, ...(document.servers ?? [])];
    const source = {
      ...this.shared,
      named: (name: string) => declared[name] ?? this.shared.named(name),
    };
    const older = new SchemaDowngrade(this.core.models, version.index, source, []);
    const others = reachedSchemas([document.webhooks, components], (name) => older.named(name));
    document.components = {
      ...components,
      schemas: { ...others, ...this.pool.schemas() },
      headers: { ...components.headers, ...this.headers },
    };
    document['x-api-versioning'] = {
      ...describeVersion(version, period.from),
      order: version.index,
      beta: version.beta,
      sources: this.core.negotiator.sources.map(({ location }) => location),
      pathSegment: sources.segment,
      mediaType: sources.mediaType,
      changes,
    };
    if (!String(document.openapi).startsWith('3.0'))
      modernizeNullable([document.paths, document.components]);
    return JSON.parse(JSON.stringify(prune(document))) as Document;
  }

  private inThisVersion(
    scanned: Operation,
    { scan, plan }: ServedEndpoint,
  ): { operation: Operation; schemas: Schemas } {
    const named = (name: string): JsonSchema | undefined =>
      scan.components.schemas[name] ?? this.shared.named(name);
    if (!plan)
      return { operation: structuredClone(scanned), schemas: reachedSchemas(scanned, named) };
    const downgrade = new OperationDowngrade(plan, this.core.models, this.version.index, {
      ...this.shared,
      named,
    });
    return downgrade.apply(scanned);
  }

  private annotate(
    operation: Operation,
    { isVersioned, standing }: ServedEndpoint,
    schemas: Schemas,
  ): void {
    if (!standing) return;
    const { state, schedule, beta } = standing;
    if (state === 'deprecated') operation.deprecated = true;
    operation['x-sunset'] = toIso(schedule.sunsetAt);
    if (this.core.dialect.deprecationMeta && schedule.deprecatedAt !== undefined) {
      addDeprecationMeta(operation, schemas);
    }
    if (isVersioned) this.sources.addVersion(operation);
    if (beta) this.sources.addBetaOptIn(operation);

    const names = isVersioned ? Object.keys(this.headers) : ['Deprecation', 'Sunset', 'Link'];
    const refs = Object.fromEntries(
      names.map((name) => [name, { $ref: `#/components/headers/${name}` }]),
    );
    for (const response of Object.values(operation.responses)) {
      if (!response.$ref) response.headers = { ...refs, ...response.headers };
    }
    this.refusals.addTo(operation);
    Object.assign(schemas, this.refusals.schemas);
  }

  private put(
    items: PathItems,
    path: string,
    method: string,
    draft: Operation,
    schemas: Schemas,
    key: string,
  ): void {
    const operation = this.pool.add(draft, schemas);
    (items[path] ??= {})[method] = operation;
    this.operations.push({ key: `${key} ${method}`, operation });
  }
}

function copyLinks(from: Operation | undefined, to: Operation): void {
  for (const [status, response] of Object.entries(to.responses)) {
    const links = from?.responses[status]?.links;
    if (links) response.links = links;
  }
}
