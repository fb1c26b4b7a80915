import type { OpenAPIObject, SwaggerCustomOptions } from '@nestjs/swagger';
import { stateOf } from '../catalog/version-catalog.js';
import type { PlainHandler } from '../http/platform.js';
import { versionSegment } from '../negotiation/version-segment.js';
import type { HttpRequest } from '../negotiation/version-source.js';
import type { HttpAdapter } from '../nest/http-adapter.js';
import { pathOf, tidyPath } from '../support/url-path.js';
import type { VersioningCore } from '../versioning-core.js';
import type { LiveDocuments } from './live-documents.js';
import { StockSwagger } from './stock-swagger.js';

interface Reply {
  status(code: number): Reply;
  type(type: string): Reply;
  send(body: unknown): unknown;
}

type Render = (request: HttpRequest, reply: Reply, version: string) => Promise<string> | string;

/** The pages and documents under the docs path. Their links are relative, to work behind a proxy. */
export class DocsRoutes {
  /** The relative link from a page to the docs path: from `/docs`, from `/docs/2`, from `/docs/2/`. */
  private readonly bases: readonly string[];

  constructor(
    /** Empty for the root. */
    private readonly path: string,
    private readonly adapter: HttpAdapter,
    private readonly core: VersioningCore,
    private readonly documents: LiveDocuments,
    private readonly options: SwaggerCustomOptions,
  ) {
    this.bases = [path ? `.${path.slice(path.lastIndexOf('/'))}/` : './', './', '../'];
  }

  servePages(): void {
    const page =
      (depth: number): Render =>
      (request, _reply, version) =>
        this.page(depth + Number(pathOf(request.url).endsWith('/')), version);
    const needsSlashRoute = !this.core.router.platform.ignoresTrailingSlash;
    if (this.path) this.serve(this.path, 'text/html', page(0));
    if (needsSlashRoute || !this.path) this.serve(`${this.path}/`, 'text/html', page(0));
    this.serve(`${this.path}/index.html`, 'text/html', page(1));
    this.serve(`${this.path}/swagger-ui-init.js`, 'application/javascript', ({ url }) =>
      this.script(url),
    );
    for (const suffix of needsSlashRoute ? ['', '/'] : [''])
      this.serveForVersions(suffix, 'text/html', page(1));
  }

  /** `isRaw` says that the app wants the format served for its own sake, and not only for the UI. */
  serveDocuments(format: 'json' | 'yaml', prefix: string, { isRaw }: { isRaw: boolean }): void {
    const { options, documents } = this;
    const render: Render = async (request, reply, version) => {
      const text = documents.json(version);
      if (format === 'json' && !options.patchDocumentOnRequest) return text;
      const own = JSON.parse(text) as OpenAPIObject;
      const document = (await options.patchDocumentOnRequest?.(request, reply, own)) ?? own;
      return format === 'json' ? JSON.stringify(document) : new StockSwagger(document, {}).yaml();
    };
    const type = format === 'json' ? 'application/json' : 'text/yaml';
    this.serveForVersions(`/openapi.${format}`, type, render);
    // Swagger's own URLs can hold one document, so they get the one that the UI opens on.
    const given = format === 'json' ? options.jsonDocumentUrl : options.yamlDocumentUrl;
    if (given === undefined && !isRaw) return;
    const path =
      given === undefined ? `${this.path || '/'}-${format}` : tidyPath(`${prefix}/${given}`);
    this.adapter.get(
      path,
      handlerOf((request, reply) =>
        this.send(request, reply, documents.initialVersion() ?? '', type, render),
      ),
    );
  }

  /** Lists the versions that have a document, for tools. */
  serveIndex(): void {
    this.serve(`${this.path}/versions.json`, 'application/json', () =>
      JSON.stringify({ versions: this.documents.versions() }),
    );
  }

  private serve(path: string, type: string, render: Render): void {
    this.adapter.get(
      path,
      handlerOf(async (request, reply) => {
        const body = await render(request, reply, '');
        return reply.type(`${type}; charset=utf-8`).send(body);
      }),
    );
  }

  private serveForVersions(suffix: string, type: string, render: Render): void {
    const handlers = this.core.catalog.versions.flatMap((version) => {
      const handler = handlerOf((request, reply) =>
        this.send(request, reply, version.name, type, render),
      );
      return [version.name, ...version.aliases]
        .flatMap((name) => [name, versionSegment('v', name)])
        .map((spelling) => [spelling, handler] as const);
    });
    this.core.router.platform.serveEach(`${this.path}/`, suffix, new Map(handlers));
  }

  private async send(
    request: HttpRequest,
    reply: Reply,
    version: string,
    type: string,
    render: Render,
  ): Promise<unknown> {
    if (!this.documents.versions().includes(version)) {
      const message = `API version ${version} has no document.`;
      return reply.status(404).send({ statusCode: 404, error: 'Not Found', message });
    }
    const body = await render(request, reply, version);
    return reply.type(`${type}; charset=utf-8`).send(body);
  }

  private async page(depth: number, version: string): Promise<string> {
    const html = await new StockSwagger({}, { explorer: true, ...this.options }).html(
      this.bases[depth] ?? './',
    );
    return html.replace(
      'swagger-ui-init.js',
      `swagger-ui-init.js?depth=${depth}&amp;open=${version}`,
    );
  }

  private script(url: string): Promise<string> {
    const query = new URLSearchParams(url.split('?')[1]);
    const base = this.bases[Number(query.get('depth'))] ?? './';
    const { catalog, clock } = this.core;
    const label = (name: string): string => {
      const state = stateOf(catalog.require(name, 'the documents'), clock.now());
      return state === 'stable' ? name : `${name} (${state})`;
    };
    const names = this.documents.versions();
    const opened =
      names.find((name) => name === query.get('open')) ?? this.documents.initialVersion();
    const swaggerOptions = {
      // The default validator would send the address of the document to a public service.
      validatorUrl: null,
      ...this.options.swaggerOptions,
      urls: [
        ...names.map((name) => ({ name: label(name), url: `${base}${name}/openapi.json` })),
        ...((this.options.swaggerOptions?.urls as object[] | undefined) ?? []),
      ],
      'urls.primaryName': opened && label(opened),
    };
    return new StockSwagger({}, { ...this.options, swaggerOptions }).script();
  }
}

// Express 4 does not look at a handler's promise, so a failure has to be handed to `next`.
function handlerOf(answer: (request: HttpRequest, reply: Reply) => Promise<unknown>): PlainHandler {
  return (request, reply, next) => {
    const sent = answer(request as HttpRequest, reply as Reply);
    return next ? sent.catch(next as (error: unknown) => void) : sent;
  };
}
