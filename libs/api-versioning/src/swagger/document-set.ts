import type { INestApplication } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import type { OpenAPIObject, SwaggerDocumentOptions } from '@nestjs/swagger';
import { ApiVersioningModule } from '../api-versioning.module.js';
import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { type Document, EndpointTypes, type Schemas, type SchemaSource } from '../changes/index.js';
import { enhancerNamer } from '../nest/enhancer-names.js';
import { metadataOf, SWAGGER_METADATA } from '../nest/metadata.js';
import { type Endpoint, isExcludedFromSwagger } from '../routes/endpoint.js';
import type { Route } from '../routes/route.js';
import type { RouteTable } from '../routes/route-table.js';
import { lazy } from '../support/memoized.js';
import type { VersioningCore } from '../versioning-core.js';
import { contractOf, unprotectedOf } from './contracts/contract.js';
import { Enforcement } from './contracts/enforcement.js';
import { InputValidation } from './contracts/input-validation.js';
import { EndpointScan } from './endpoint-scan.js';
import { includedModules } from './included-modules.js';
import { OperationIds } from './operation-ids.js';
import { batchesOf, type ServedEndpoint } from './scan-batches.js';
import { VersionDocument } from './version-document.js';

/** Builds the document of a version when it is asked for, from what all versions share. */
export class DocumentSet {
  /** The endpoints of each version that has been built, by their operations. */
  readonly built = new Map<string, ReadonlyMap<string, ServedEndpoint>>();
  private readonly table: RouteTable;
  private readonly scanner: EndpointScan;
  private readonly base: Document;
  /** The endpoints that the options take in, in the order in which they get a path or an id. */
  private readonly endpoints: readonly Endpoint[];
  private readonly routes: ReadonlyMap<Endpoint, Route>;
  private readonly ids: OperationIds;
  private readonly types = new Map<Endpoint, EndpointTypes>();
  private readonly allSchemas = lazy((): Schemas => this.scanner.scan(this.endpoints).schemas);
  private validation?: InputValidation;

  constructor(
    private readonly app: INestApplication,
    private readonly core: VersioningCore,
    config: Omit<OpenAPIObject, 'paths'>,
    private readonly options: SwaggerDocumentOptions,
    private readonly period: Period,
    versions: readonly DeclaredVersion[],
  ) {
    const table = core.routes();
    this.table = table;
    // Planning comes first, since it learns all classes before the base of any is looked for.
    core.plans(table);
    this.scanner = new EndpointScan(app, config, options, core.models);
    this.base = this.scanner.base();
    const modules = includedModules(app, options);
    const rank = ({ method, hosts }: Endpoint): number => Number(method === 'ALL') + hosts.length;
    this.endpoints = table.endpoints
      .filter((endpoint) => modules.has(endpoint.module) && !isExcludedFromSwagger(endpoint))
      .sort((a, b) => rank(a) - rank(b));
    this.routes = new Map(
      table.routes.flatMap((route) =>
        route.endpoints.map((endpoint) => [endpoint, route] as const),
      ),
    );
    const versionsOf = (endpoint: Endpoint): number[] =>
      versions.filter((version) => this.routeIn(version, endpoint)).map(({ index }) => index);
    this.ids = new OperationIds(this.endpoints, versionsOf, options.operationIdFactory);
  }

  /** A version's document with what the app enforces. */
  buildContract(version: DeclaredVersion): Document {
    const { app, core } = this;
    const config = app.get(ApplicationConfig);
    const modules = app.get(ModulesContainer);
    this.validation ??= new InputValidation(this.endpoints, core.models, modules, config);
    const enforcement = new Enforcement(
      core.models,
      enhancerNamer(modules, config),

      this.scanner.standard,
      this.validation,
    );
    const hidden = this.table.endpoints.filter(
      (endpoint) =>
        isExcludedFromSwagger(endpoint) &&
        this.routes.get(endpoint)?.byVersion[version.index] === endpoint,
    );
    // A contract has no `x-since`, which deleting an old version would change in all later ones.
    const served = this.servedIn(version);
    const own = served.filter(({ endpoint }) => endpoint.module.metatype !== ApiVersioningModule);
    return contractOf(
      this.assemble(version, served, enforcement),
      this.assemble(version, served),
      unprotectedOf(own, hidden, this.validation),
    );
  }

  build(version: DeclaredVersion): Document {
    const served = this.servedIn(version).map((entry) => ({
      ...entry,
      since: this.sinceOf(entry, version),
    }));
    return this.assemble(version, served);
  }

  // A route that was gone for a while counts from its return.
  private sinceOf(
    { route, isVersioned }: ServedEndpoint,
    { index }: DeclaredVersion,
  ): string | undefined {
    if (!isVersioned || route.byVersion[0] || route.neutralForAll) return undefined;
    const lastWithout = route.byVersion.slice(0, index).lastIndexOf(undefined);
    return this.table.versions[lastWithout + 1]?.name;
  }

  private assemble(
    version: DeclaredVersion,
    served: readonly ServedEndpoint[],
    enforcement?: Enforcement,
  ): Document {
    const { core, scanner, ids } = this;
    const label = core.negotiator.segments?.of(version) ?? version.name;
    const factory = ids.factoryFor(label);
    const scans = batchesOf(served, core.models).map((batch) => ({
      ...batch,
      ...scanner.scan(
        batch.endpoints.map(({ endpoint }) => endpoint),
        factory,
        [...batch.classes.values()],
      ),
    }));
    // A scan drops the links to the operations of another.
    const all = served.map(({ endpoint }) => endpoint);
    const hasLinks = scans.length > 1 && all.some(mayHaveLinks);
    const linked = hasLinks ? scanner.scan(all, factory) : undefined;

    // `@ApiExtraModels` on any controller makes a name known to all; the version's own come first.
    const known = [...scans.map(({ schemas }) => schemas), this.base.components.schemas];
    const source: SchemaSource = {
      named: (name) => known.find((schemas) => name in schemas)?.[name] ?? this.allSchemas()[name],
      ofClass: (type, side) => scanner.schemasOf(type, side),
    };
    const draft = new VersionDocument(
      core,
      version,
      this.period,
      this.table,
      this.base,
      source,
      this.options,
      enforcement,
    );
    this.built.set(version.name, draft.endpoints);
    for (const scan of scans) draft.addBatch(scan, linked);
    return scanner.inOwnRelease(draft.finish(served, ids.suffixesFor(label)));
  }

  private routeIn({ index }: DeclaredVersion, endpoint: Endpoint): Route | undefined {
    const route = this.routes.get(endpoint);
    return (route?.byVersion[index] ?? route?.neutralForAll) === endpoint ? route : undefined;
  }

  private servedIn(version: DeclaredVersion): ServedEndpoint[] {
    const { core } = this;
    const plans = core.plans(this.table);
    const isOld = core.changes.all.some((change) => change.version > version.index);
    return this.endpoints.flatMap((endpoint): ServedEndpoint[] => {
      const route = this.routeIn(version, endpoint);
      if (!route) return [];
      const isVersioned = route.byVersion[version.index] === endpoint;
      const standing = core.lifecycle.assessOne(
        route,
        isVersioned ? version : undefined,
        this.period,
      );
      if (standing?.state === 'sunset') return [];
      const plan = plans.get(endpoint);
      const types =
        plan?.types ??
        this.types.get(endpoint) ??
        new EndpointTypes(endpoint, core.models.registry);
      this.types.set(endpoint, types);
      return [
        {
          endpoint,
          route,
          types,
          plan: isVersioned && isOld ? plan : undefined,
          isVersioned,
          standing,
        },
      ];
    });
  }
}

function mayHaveLinks({ controller, callback }: Endpoint): boolean {
  return [controller, callback].some((target) => {
    const responses = metadataOf<Record<string, { type?: unknown }>>(
      SWAGGER_METADATA.responses,
      target,
    );
    return Object.values(responses ?? {}).some(
      (response) => 'links' in response || hasLinkedProperty(response.type),
    );
  });
}

// `@ApiProperty({ link })` makes a link for each response that has the class as its type.
function hasLinkedProperty(type: unknown): boolean {
  if (typeof type !== 'function') return false;
  const prototype = Object(type.prototype) as object;
  const names = metadataOf<string[]>(SWAGGER_METADATA.propertyNames, prototype) ?? [];
  return names.some(
    (name) => 'link' in Object(metadataOf(SWAGGER_METADATA.property, prototype, name.slice(1))),
  );
}
