import type { INestApplication } from '@nestjs/common';
import { ApplicationConfig } from '@nestjs/core';
import type { OpenAPIObject, SwaggerCustomOptions, SwaggerDocumentOptions } from '@nestjs/swagger';

import type { HttpAdapter } from '../nest/http-adapter.js';
import { tidyPath } from '../support/url-path.js';
import { VERSIONING_CORE, type VersioningCore } from '../versioning-core.js';
import { DocsRoutes } from './docs-routes.js';
import { DocumentSet } from './document-set.js';
import { LiveDocuments } from './live-documents.js';
import { serveAssets } from './stock-swagger.js';

/** `SwaggerModule`, with one document for each version. */
export class VersionedSwaggerModule {
  /** One document for each version that is not sunset, oldest first, with exactly what it serves. */
  static createDocuments(
    app: INestApplication,
    config: Omit<OpenAPIObject, 'paths'>,
    options: SwaggerDocumentOptions = {},
  ): Map<string, OpenAPIObject> {
    const documents = new DocumentSet(
      app,
      app.get<VersioningCore>(VERSIONING_CORE),
      config,
      options,
    ).build();
    return documents as unknown as Map<string, OpenAPIObject>;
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

    const formats = new Set(raw === true ? (['json', 'yaml'] as const) : raw || []);
    // Swagger UI fetches the JSON documents.
    if (ui) formats.add('json');
    for (const format of formats) routes.serveDocuments(format, tidyPath(prefix));
    if (formats.has('json')) routes.serveIndex();
    if (!ui) return;
    core.docsPath ??= fullPath;
    routes.servePages();
    serveAssets(fullPath, app, options);
  }
}
