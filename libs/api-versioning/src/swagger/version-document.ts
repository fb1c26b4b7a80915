import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { toIso } from '../catalog/moment.js';
import { describeVersion } from '../catalog/version-info.js';
import {
  type Class,
  type Document,
  downgradeOperations,
  holderOf,
  type OldNames,
  type Operation,
  operationsOf,
  type PathItems,
  reachedSchemas,
  SchemaDowngrade,
  type Schemas,
  type SchemaSource,
  VisibleChanges,
} from '../changes/index.js';
import type { Endpoint } from '../routes/endpoint.js';
import { nameOf, parametersIn } from '../routes/path-template.js';
import type { RouteTable } from '../routes/route-table.js';
import { addTo, groupBy } from '../support/group-by.js';
import type { VersioningCore } from '../versioning-core.js';
import type { Enforcement } from './contracts/enforcement.js';
import { markDeprecatedParameters, markDeprecatedProperties } from './deprecated-field-docs.js';
import type { Scan, ScannedOperation } from './endpoint-scan.js';
import { describeHeaders } from './header-docs.js';
import { operationNotice, versionNotice } from './lifecycle-notices.js';
import { addDeprecationMeta } from './meta-docs.js';
import { prune } from './prune.js';
import { RefusalDocs } from './refusal-docs.js';
import { renameHeaders, renameSecurityHeaders, securityHeadersOf } from './renamed-header-docs.js';
import type { Batch, ServedEndpoint } from './scan-batches.js';
import { SchemaPool } from './schema-pool.js';
import { SourceDocs } from './source-docs.js';

/** Puts together the document of one version. */
export class VersionDocument {
  /** The endpoints by their operations, like `GET /books/{id}`. */
  readonly endpoints = new Map<string, ServedEndpoint>();
  private readonly document: Document;
  private readonly declaredWebhooks?: PathItems;
  private readonly movedPaths = new Map<string, string>();
  private readonly pool = new SchemaPool();
  private readonly operations = new Map<ServedEndpoint, ScannedOperation[]>();
  private readonly sources: SourceDocs;
  private readonly refusals: RefusalDocs;
  private readonly headers: Record<string, object>;
  private readonly headerRefs: Record<'versioned' | 'neutral', object>;

  constructor(
    private readonly core: VersioningCore,
    private readonly version: DeclaredVersion,
    private readonly period: Period,
    private readonly table: RouteTable,
    base: Document,
    /** For a schema that an endpoint refers to by name alone. */
    private readonly shared: SchemaSource,
    private readonly options: { ignoreGlobalPrefix?: boolean },
    /** Set for a contract. */
    private readonly enforcement?: Enforcement,
  ) {
    this.document = structuredClone(base);
    this.declaredWebhooks = base.webhooks;
    this.sources = new SourceDocs(core.negotiator, version);
    const hasBetas =
      !!period.newestBeta ||
      table.endpoints.some((endpoint) => core.lifecycle.lifeOf(endpoint).beta);
    this.refusals = new RefusalDocs(core, version, period, hasBetas);
    this.headers = describeHeaders(core.dialect);
    const refsTo = (names: string[]): object =>
      Object.fromEntries(names.map((name) => [name, { $ref: `#/components/headers/${name}` }]));
    this.headerRefs = {
      versioned: refsTo(Object.keys(this.headers)),
      neutral: refsTo(['Deprecation', 'Sunset', 'Link']),
    };
  }

  /** Takes a batch's operations to this version. `linked` is a scan of all batches at once. */
  addBatch(batch: Batch & Scan, linked: Scan | undefined): void {
    const { core, version } = this;
    const source = withSchemas(this.shared, batch.schemas);
    // A neutral endpoint speaks the newest shapes in every version.
    for (const group of groupBy(batch.endpoints, ({ plan }) => !!plan).values()) {
      const scanned = group.flatMap((served) =>
        (batch.operations.get(served.endpoint) ?? []).map((found) => ({ ...found, served })),
      );
      const { operations, schemas } = this.inThisVersion(scanned, source, batch.classes);
      markDeprecatedProperties(schemas, batch.classes, version.index, core);
      for (const [index, { served, method }] of scanned.entries()) {
        const operation = operations[index] as Operation;
        const twin = linked?.operations.get(served.endpoint)?.find((own) => own.method === method);
        if (twin) copyLinks(twin.operation, operation);
        this.enforcement?.addToOperation(operation, served, version.index, schemas);
        markDeprecatedParameters(operation, served.types.query, version.index, core);
        if (core.dialect.deprecationMeta && served.standing?.schedule.deprecatedAt !== undefined)
          addDeprecationMeta(operation, schemas);
      }
      const pooled = this.pool.add(operations, schemas);
      for (const [index, { served, ...place }] of scanned.entries())
        addTo(this.operations, served, { ...place, operation: pooled[index] as Operation });
    }
  }

  /** The document. Where several endpoints have a method and path, the first gets it. */
  finish(
    endpoints: readonly ServedEndpoint[],
    idSuffixes: ReadonlyMap<Endpoint, string>,
  ): Document {
    const { core, document, version, period, sources } = this;
    this.putOperations(endpoints, idSuffixes);
    this.moveLinks();
    const changes = this.changesVisibleIn(endpoints);
    renameSecurityHeaders(document, core.headerNames.in('request', version.index));
    const notice = versionNotice(version, period, core.catalog, changes);
    document.info.version = version.name;
    if (version.description ?? notice)
      document.info.description = [document.info.description, version.description, notice]
        .filter(Boolean)
        .join('\n\n');
    document.servers = [...sources.servers, ...(document.servers ?? [])];
    document.components = this.components();
    document['x-api-versioning'] = {
      ...describeVersion(version, period.from),
      // `check` reads these two to compare with a snapshot that an earlier release wrote.
      format: 2,
      modulePaths: modulePathsOf(endpoints),
      order: version.index,
      beta: version.beta,
      sources: core.negotiator.sources.map(({ location }) => location),
      pathSegment: sources.segment,
      mediaType: sources.mediaType,
      changes: changes.of(version),
    };

    return JSON.parse(JSON.stringify(prune(document))) as Document;
  }

  private putOperations(
    endpoints: readonly ServedEndpoint[],
    idSuffixes: ReadonlyMap<Endpoint, string>,
  ): void {
    const ids = new Set<string>();
    for (const served of endpoints) {
      for (const scanned of this.operations.get(served) ?? []) {
        const { operation } = scanned;
        const isPut = this.put(withFormerParameters(scanned, served.endpoint), served);
        if (!isPut || operation.operationId === undefined) continue;
        const wanted = operation.operationId + (idSuffixes.get(served.endpoint) ?? '');
        let id = wanted;
        for (let count = 2; ids.has(id); count++) id = `${wanted}_${count}`;
        operation.operationId = id;
        ids.add(id);
      }
    }
  }

  // Joins what the app declared, in this version's shapes, with what the operations refer to.
  private components(): Document['components'] {
    const { schemas: declared, ...components } = this.document.components;
    const source = withSchemas(this.shared, declared);
    const older = new SchemaDowngrade(this.core.models, this.version.index, source, new Map());
    const others = reachedSchemas([this.declaredWebhooks, components], (name) => older.named(name));
    const { schemas, responses } = this.refusals.components();
    return {
      ...components,
      schemas: { ...others, ...this.pool.schemas, ...schemas },
      headers: { ...components.headers, ...this.headers },
      responses: (responses ?? components.responses) && { ...components.responses, ...responses },
    };
  }

  // This has to run while the security schemes still have their newest names.
  private changesVisibleIn(endpoints: readonly ServedEndpoint[]): VisibleChanges {
    const { core } = this;
    const versioned = endpoints.filter(
      (served) => served.isVersioned && this.operations.has(served),
    );
    const shown = new Set(versioned.map(({ endpoint }) => endpoint));
    return new VisibleChanges(core.models, core.plans(this.table), {
      shows: (endpoint) => shown.has(endpoint),
      isContract: !!this.enforcement,
      requestHeaders: securityHeadersOf(this.document),
    });
  }

  private inThisVersion(
    scanned: readonly { operation: Operation; served: ServedEndpoint }[],
    source: SchemaSource,
    classes: ReadonlyMap<string, Class>,
  ): { operations: Operation[]; schemas: Schemas } {
    const { enforcement } = this;
    const isOld = scanned.some(({ served }) => served.plan);
    if (!isOld && !enforcement) {
      const operations = scanned.map(({ operation }) => operation);
      return { operations, schemas: reachedSchemas(operations, (name) => source.named(name)) };
    }
    const keyed: Schemas = {};
    for (const { operation, served } of scanned)
      Object.assign(keyed, enforcement?.addToNewest(operation, served.types, source));
    const sources = {
      request: enforcement?.sourceFor('request', withSchemas(source, keyed), classes) ?? source,
      response: enforcement?.sourceFor('response', source, classes) ?? source,
    };
    const newest = scanned.map(({ operation, served }) => ({ operation, plan: served.plan }));
    return downgradeOperations(
      newest,
      this.core.models,
      isOld ? this.version.index : Infinity,
      sources,
      classes,
    );
  }

  private put(
    { section, path, method, operation }: ScannedOperation,
    served: ServedEndpoint,
  ): boolean {
    const { endpoint, isVersioned } = served;
    this.document[section] ??= {};
    const items = this.document[section];
    let name = path;
    if (section === 'paths' && isVersioned)
      name = this.sources.path(path, this.options.ignoreGlobalPrefix ? 0 : endpoint.prefixLength);
    // This is how Swagger names the webhooks of two controllers that have one method name.
    if (section === 'webhooks' && path === endpoint.methodName && items[path])
      name = `${endpoint.controller.name}_${path}`;
    if (section === 'paths' && name !== path) this.movedPaths.set(pointerTo(path), pointerTo(name));
    const item = items[name] ?? {};
    items[name] = item;
    const holder = holderOf(item, method);
    if (holder[method] && section === 'paths') return false;
    if (section === 'paths') this.annotate(operation, served);
    holder[method] = operation;
    this.endpoints.set(`${method.toUpperCase()} ${name}`, served);
    return true;
  }

  // A link may name its target by the path, which now has the version in it.
  private moveLinks(): void {
    if (this.movedPaths.size === 0) return;
    const responses = operationsOf(this.document).flatMap((operation) =>
      Object.values(operation.responses),
    );
    for (const link of responses.flatMap(({ links = {} }) => Object.values(links)))
      link.operationRef &&= link.operationRef.replace(
        /^#\/paths\/[^/]+/,
        (pointer) => this.movedPaths.get(pointer) ?? pointer,
      );
  }

  private annotate(operation: Operation, served: ServedEndpoint): void {
    const { isVersioned, standing, since } = served;
    if (!standing) return;
    const { state, schedule, beta } = standing;
    if (state === 'deprecated') operation.deprecated = true;
    operation['x-sunset'] = toIso(schedule.sunsetAt);
    const notice = operationNotice(standing, isVersioned ? this.version : undefined);
    operation['x-since'] = since;
    const notices = [since && `Added in version ${since}.`, notice].filter(Boolean);
    if (notices.length > 0)
      operation.description = [operation.description, ...notices].filter(Boolean).join('\n\n');
    if (isVersioned) this.sources.addVersion(operation);
    if (beta) this.sources.addBetaOptIn(operation);

    const refs = this.headerRefs[isVersioned ? 'versioned' : 'neutral'];
    for (const response of Object.values(operation.responses)) {
      if (!response.$ref) response.headers = { ...refs, ...response.headers };
    }
    this.refusals.addTo(operation, served, standing);
    const namesIn = (flow: 'request' | 'response'): OldNames =>
      this.core.headerNames.in(flow, this.version.index);
    if (isVersioned) renameHeaders(operation, namesIn('request'), namesIn('response'));
  }
}

// A former path is scanned under the handler's names for its parameters, and published under its own.
function withFormerParameters(
  scanned: ScannedOperation,
  { place, localPath }: Endpoint,
): ScannedOperation {
  if (!place?.present) return scanned;
  const former = parametersIn(place.localPath).map(nameOf);
  const names = new Map(
    parametersIn(localPath).map((parameter, index) => [nameOf(parameter), former[index]]),
  );
  const { operation } = scanned;
  operation.parameters &&= operation.parameters.map((parameter) =>
    parameter.in === 'path'
      ? { ...parameter, name: names.get(parameter.name ?? '') ?? parameter.name }
      : parameter,
  );
  const path = scanned.path.replace(/(?<=\{)[^}]+/g, (name) => names.get(name) ?? name);
  return { ...scanned, path };
}

// These are the paths that `RouterModule` gives, as a document spells them.
function modulePathsOf(endpoints: readonly ServedEndpoint[]): string[] | undefined {
  const paths = new Set(endpoints.flatMap(({ endpoint }) => endpoint.modulePath ?? []));
  return paths.size > 0 ? [...paths].map((path) => path.replace(/:(\w+)/g, '{$1}')) : undefined;
}

function withSchemas(source: SchemaSource, first: Schemas): SchemaSource {
  return { ...source, named: (name) => first[name] ?? source.named(name) };
}

function copyLinks(from: Operation, to: Operation): void {
  for (const [status, response] of Object.entries(to.responses)) {
    const links = from.responses[status]?.links;
    if (links) response.links = links;
  }
}

function pointerTo(path: string): string {
  return `#/paths/${path.replaceAll('~', '~0').replaceAll('/', '~1')}`;
}
