import type { INestApplication } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import {
  DocumentBuilder,
  type OpenAPIObject,
  type SwaggerCustomOptions,
  type SwaggerDocumentOptions,
} from '@nestjs/swagger';
import { stateOf } from '../catalog/version-catalog.js';
import type { HttpAdapter } from '../nest/http-adapter.js';
import { tidyPath } from '../support/url-path.js';
import { VERSIONING_CORE, type VersioningCore } from '../versioning-core.js';
import { AppCode } from './contracts/app-code.js';
import { APP_REVIEW, AppReview } from './contracts/app-review.js';
import { noteMisfit } from './contracts/misfit.js';
import { DocsRoutes } from './docs-routes.js';
import { DocumentMap } from './document-map.js';
import { DocumentSet } from './document-set.js';
import { LiveDocuments } from './live-documents.js';
import { serveAssets } from './stock-swagger.js';

/** `SwaggerModule`, with one document for each version. */
export class VersionedSwaggerModule {
  /**
   * One document for each version that is not sunset, oldest first, with exactly what it serves. Each
   * is built when it is first read.
   */
  static createDocuments(
    app: INestApplication,
    config: Omit<OpenAPIObject, 'paths'>,
    options: SwaggerDocumentOptions = {},
  ): Map<string, OpenAPIObject> {
    return documentsOf(app, config, options, 'build');
  }

  /**
   * The documents for `api-versioning snapshot` and `check`, with what the app enforces folded in:
   * validators, `@Exclude()`, the real status, and the names of guards, pipes and interceptors. They
   * are not for serving.
   */
  static createContracts(
    app: INestApplication,
    config: Omit<OpenAPIObject, 'paths'> = new DocumentBuilder().build(),
    options: SwaggerDocumentOptions = {},
  ): Map<string, OpenAPIObject> {
    return documentsOf(app, config, options, 'buildContract');
  }

  /**
   * Serves Swagger UI with a version selector at `path` and `path/<version>`, and the documents at
   * `path/<version>/openapi.json` and `.yaml`. A function is called on first use, and again after
   * each date of the lifecycle.
   */
  static setup(
    path: string,
    app: INestApplication,
    documents: ReadonlyMap<string, OpenAPIObject> | (() => ReadonlyMap<string, OpenAPIObject>),
    options: SwaggerCustomOptions = {},
  ): void {
    const { ui = options.swaggerUiEnabled ?? true, raw = true, useGlobalPrefix } = options;
    const core = app.get<VersioningCore>(VERSIONING_CORE);
    const prefix = useGlobalPrefix ? app.get(ApplicationConfig).getGlobalPrefix() : '';
    const fullPath = tidyPath(`${prefix}/${path}`).replace(/\/$/, '');
    const adapter = app.getHttpAdapter() as HttpAdapter;
    const routes = new DocsRoutes(
      fullPath,
      adapter,
      core,
      new LiveDocuments(core, documents),
      options,
    );

    const rawFormats = raw === true ? (['json', 'yaml'] as const) : raw || [];
    const formats = new Set(rawFormats);
    // Swagger UI fetches the JSON documents.
    if (ui) formats.add('json');
    for (const format of formats)
      routes.serveDocuments(format, tidyPath(prefix), { isRaw: rawFormats.includes(format) });
    if (formats.has('json')) routes.serveIndex();
    if (!ui) return;
    core.docsPath ??= fullPath;
    routes.servePages();
    serveAssets(fullPath, app, options);
  }
}

function documentsOf(
  app: INestApplication,
  config: Omit<OpenAPIObject, 'paths'>,
  options: SwaggerDocumentOptions,
  method: 'build' | 'buildContract',
  { core, oldest } = { core: app.get<VersioningCore>(VERSIONING_CORE), oldest: 0 },
): Map<string, OpenAPIObject> {
  // A mistake in a decorator is told now. The dates of the decorators cut the period too.
  core.routes();
  const period = core.clock.period();
  const versions = core.catalog.versions.filter(
    (version) => version.index >= oldest && stateOf(version, period.from) !== 'sunset',
  );
  // The documents are built later, when the app may have changed these objects.
  const ownConfig = { ...config };
  const ownOptions = { ...options };
  let set: DocumentSet | undefined;
  const documents = new DocumentMap(
    versions.map(({ name }) => name),
    (name) => {
      try {
        set ??= new DocumentSet(app, core, ownConfig, ownOptions, period, versions);
        return set[method](core.catalog.require(name, 'the documents'));
      } catch (error) {
        noteMisfit(error, core, (later) => documentsOf(app, ownConfig, ownOptions, method, later));
        throw error;
      }
    },
  );
  const code = new AppCode(core, (version, operation) => set?.built.get(version)?.get(operation));
  Object.defineProperty(documents, APP_REVIEW, { value: new AppReview(core, app, code) });
  return documents as unknown as Map<string, OpenAPIObject>;
}
