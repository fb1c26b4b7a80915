import type { INestApplication } from '@nestjs/common';
import type { OpenAPIObject, SwaggerDocumentOptions } from '@nestjs/swagger';
import type { Period } from '../catalog/clock.js';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import { stateOf } from '../catalog/version-catalog.js';
import type { Document, Schemas } from '../changes/schema/openapi-types.js';
import { EndpointTypes } from '../changes/types/endpoint-types.js';
import type { Endpoint } from '../routes/endpoint.js';
import type { RouteTable } from '../routes/route-table.js';
import type { VersioningCore } from '../versioning-core.js';
import { EndpointScan } from './endpoint-scan.js';
import { assignOperationIds } from './operation-ids.js';
import { type ServedEndpoint, VersionDocument } from './version-document.js';

/** Builds the documents of all versions. Each endpoint is scanned once, whatever their number. */
export class DocumentSet {
  private readonly table: RouteTable;
  private readonly period: Period;
  private readonly scanner: EndpointScan;
  private readonly scans = new Map<Endpoint, Pick<ServedEndpoint, 'key' | 'scan' | 'types'>>();

  constructor(
    app: INestApplication,
    private readonly core: VersioningCore,
    config: Omit<OpenAPIObject, 'paths'>,
    private readonly options: SwaggerDocumentOptions,
  ) {
    this.table = core.routes();
    this.period = core.clock.period();
    // First, since it learns all classes before any is traced to its base.
    core.plans(this.table);
    this.scanner = new EndpointScan(app, config, options);
    for (const [index, endpoint] of this.table.endpoints.entries()) {
      if (!this.scanner.includes(endpoint)) continue;
      this.scans.set(endpoint, {
        key: String(index),
        scan: this.scanner.one(endpoint),
        types: new EndpointTypes(endpoint, core.models.registry),
      });
    }
  }

  build(): Map<string, Document> {
    const { core, period } = this;
    const base = this.scanner.base();
    const anywhere = schemasIn([...this.scans.values()]);
    const drafts = core.catalog.versions
      .filter((version) => stateOf(version, period.from) !== 'sunset')
      .map((version) => {
        const served = this.servedIn(version);
        // `@ApiExtraModels` on any controller makes a name known to all; the version's own come first.
        const named = { ...anywhere, ...base.components.schemas, ...schemasIn(served) };
        const source = {
          named: (name: string) => named[name],
          ofClass: this.scanner.schemasOf.bind(this.scanner),
        };
        const draft = new VersionDocument(core, version, base, source);
        const linked = this.scanner.linked(served.map(({ endpoint }) => endpoint));
        for (const endpoint of served) draft.add(endpoint, linked);
        return { version, draft };
      });
    assignOperationIds(drafts.map(({ draft }) => draft.operations));
    return new Map(
      drafts.map(({ version, draft }) => [
        version.name,
        draft.finish(period, core.changesOf(version, this.table)),
      ]),
    );
  }

  // In the order of declaration, but those that yield a path to others (`@All`, host-bound) last.
  private servedIn(version: DeclaredVersion): ServedEndpoint[] {
    const rank = ({ endpoint }: ServedEndpoint): number =>
      Number(endpoint.method === 'ALL') + endpoint.hosts.length;
    return this.table
      .served(version)
      .flatMap(({ route, endpoint }): ServedEndpoint[] => {
        const scanned = this.scans.get(endpoint);
        const isVersioned = route.byVersion[version.index] === endpoint;
        const standing = this.core.lifecycle.of(
          route,
          isVersioned ? version : undefined,
          this.period,
        );
        if (!scanned || standing?.state === 'sunset') return [];
        const prefixLength = this.options.ignoreGlobalPrefix ? 0 : endpoint.prefixLength;
        const plan = isVersioned ? this.core.plans(this.table).get(endpoint) : undefined;
        return [{ ...scanned, endpoint, plan, isVersioned, standing, prefixLength }];
      })
      .sort((a, b) => rank(a) - rank(b) || Number(a.key) - Number(b.key));
  }
}

function schemasIn(scanned: readonly { scan: Document }[]): Schemas {
  return Object.fromEntries(scanned.flatMap(({ scan }) => Object.entries(scan.components.schemas)));
}
