import type { INestApplication } from '@nestjs/common';
import { type OpenAPIObject, type SwaggerCustomOptions, SwaggerModule } from '@nestjs/swagger';

type Handler = (request: unknown, response: unknown) => unknown;

const BASE = '/stock';
const HIDDEN_EXPLORER = '.swagger-ui .topbar .download-url-wrapper { display: none }';

/** Serves Swagger UI's scripts and styles under a path, and none of the routes around them. */
export function serveAssets(
  path: string,
  app: INestApplication,
  options: SwaggerCustomOptions,
): void {
  const adapter = Object.create(app.getHttpAdapter(), {
    get: { value: () => undefined },
  }) as unknown;
  const view = new Proxy(app, {
    get: (target, key): unknown =>
      key === 'getHttpAdapter' ? () => adapter : Reflect.get(target, key),
  });
  const { customSwaggerUiPath } = options;
  SwaggerModule.setup(path, view, {} as OpenAPIObject, { customSwaggerUiPath, raw: false });
}

/** What `SwaggerModule` itself would send, so that all its options keep working. */
export class StockSwagger {
  private readonly handlers = new Map<string, Handler>();

  constructor(
    document: object,
    private readonly options: SwaggerCustomOptions,
  ) {
    const adapter = {
      getType: () => 'express',
      getRequestUrl: () => BASE,
      get: (path: string, handler: Handler) => this.handlers.set(path, handler),
    };
    const ignore = (): void => undefined;
    const app = { getHttpAdapter: () => adapter, use: ignore, useStaticAssets: ignore };
    SwaggerModule.setup(BASE, app as unknown as INestApplication, document as OpenAPIObject, {
      // @nestjs/swagger 7.0.0 takes the whole of this for the options of Swagger UI.
      ...options.swaggerOptions,
      ...options,
      ui: true,
      raw: true,
      useGlobalPrefix: false,
      jsonDocumentUrl: undefined,
      yamlDocumentUrl: undefined,
      patchDocumentOnRequest: undefined,
    });
  }

  /** The page, with its assets under `base`. */
  async html(base: string): Promise<string> {
    const html = (await this.render(BASE)).replaceAll(`.${BASE}/`, base);
    // @nestjs/swagger 7.0.0 ignores `explorer`, which shows the version selector.
    return this.options.explorer ? html.replace(HIDDEN_EXPLORER, '') : html;
  }

  /** The script that starts Swagger UI. */
  script(): Promise<string> {
    return this.render(`${BASE}/swagger-ui-init.js`);
  }

  /** The document as YAML. */
  yaml(): Promise<string> {
    return this.render(`${BASE}-yaml`);
  }

  private async render(path: string): Promise<string> {
    let sent = '';
    const send = (text: string): void => {
      sent = text;
    };
    await this.handlers.get(path)?.({}, { type: () => undefined, send });
    return sent;
  }
}
