import type { INestApplication, Type } from '@nestjs/common';
import { ApplicationConfig, MetadataScanner, ModulesContainer } from '@nestjs/core';
import { type OpenAPIObject, type SwaggerDocumentOptions, SwaggerModule } from '@nestjs/swagger';
import type { Class } from '../changes/change-data.js';
import type { Document, Schemas } from '../changes/schema/openapi-types.js';
import { metadataOf, NEST_METADATA, SWAGGER_METADATA } from '../nest/metadata.js';
import { withoutVersioning } from '../nest/route-registration.js';
import type { Endpoint } from '../routes/endpoint.js';

/**
 * Runs @nestjs/swagger over chosen endpoints. It keeps one operation for a path and one schema for a
 * class name, so it is shown an app that holds only endpoints which cannot collide.
 */
export class EndpointScan {
  private readonly methods = new MetadataScanner();
  private readonly byClass = new Map<Class, Schemas>();
  private readonly linking = new Set<Endpoint>();

  constructor(
    private readonly app: INestApplication,
    private readonly config: Omit<OpenAPIObject, 'paths'>,
    private readonly options: SwaggerDocumentOptions,
  ) {}

  /** Whether `include` and `deepScanRoutes` take in the endpoint's module. */
  includes({ module }: Endpoint): boolean {
    const { include = [], deepScanRoutes } = this.options;
    if (include.length === 0 || include.includes(module.metatype)) return true;
    if (!deepScanRoutes || module.isGlobal) return false;
    return [...this.app.get(ModulesContainer).values()].some(
      ({ metatype, imports }) => include.includes(metatype) && imports.has(module),
    );
  }

  /** The document without operations, with the `extraModels`. */
  base(): Document {
    return this.scan([], { extraModels: this.options.extraModels });
  }

  /** The schema of a class, and those that it refers to. */
  schemasOf(type: Class): Schemas {
    let schemas = this.byClass.get(type);
    if (!schemas)
      this.byClass.set(type, (schemas = this.scan([], { extraModels: [type] }).components.schemas));
    return schemas;
  }

  /** The document of one endpoint. */
  one(endpoint: Endpoint): Document {
    const { linkNameFactory = defaultLinkName } = this.options;
    return this.scan([endpoint], {
      linkNameFactory: (...args) => (this.linking.add(endpoint), linkNameFactory(...args)),
    });
  }

  /** A scan of all endpoints at once, if any has links: those are dropped without their target. */
  linked(endpoints: readonly Endpoint[]): Document | undefined {
    const declaresLinks = (target: object): boolean =>
      Object.values(metadataOf<object>(SWAGGER_METADATA.responses, target) ?? {}).some(
        (it) => 'links' in it,
      );
    const hasLinks = endpoints.some(
      (it) => this.linking.has(it) || declaresLinks(it.callback) || declaresLinks(it.controller),
    );
    return hasLinks ? this.scan(endpoints, {}) : undefined;
  }

  private scan(endpoints: readonly Endpoint[], overrides: SwaggerDocumentOptions): Document {
    const { app } = this;
    const modules = Object.assign(
      new Map(endpoints.map((endpoint, index) => [index, this.moduleWith(endpoint)])),
      { applicationId: app.get(ModulesContainer).applicationId },
    );
    const view = {
      config: withoutVersioning(app.get(ApplicationConfig)),
      container: { getModules: () => modules },
      getHttpAdapter: () => app.getHttpAdapter(),
    };
    const options = {
      ...this.options,
      include: [],
      deepScanRoutes: false,
      extraModels: [],
      ...overrides,
    };
    const document = SwaggerModule.createDocument(
      view as unknown as INestApplication,
      this.config,
      options,
    );
    // As JSON, so that nothing is shared with the decorators' metadata.
    return JSON.parse(JSON.stringify(document)) as Document;
  }

  private moduleWith(endpoint: Endpoint): object {
    const { controller, callback, methodName } = endpoint;
    const prototype = Object.create(controller.prototype as object) as object;
    for (const name of this.methods.getAllMethodNames(controller.prototype as object)) {
      const value =
        name === methodName ? atPath(callback, () => undefined, endpoint.methodPath) : undefined;
      Object.defineProperty(prototype, name, { value });
    }
    const metatype = atPath(
      controller,
      class extends controller {},
      endpoint.controllerPath,
    ) as Type;
    const instance = Object.create(prototype) as object;
    return {
      metatype: endpoint.module.metatype,
      controllers: new Map([[metatype, { instance, metatype }]]),
      imports: new Set(),
    };
  }
}

// A handler with two paths may be replaced on only one of them, so each path is scanned by itself.
function atPath(original: object, standIn: object, path: string): object {
  if (!Array.isArray(metadataOf(NEST_METADATA.path, original))) return original;
  for (const key of Reflect.getMetadataKeys(original) as string[]) {
    Reflect.defineMetadata(key, metadataOf(key, original), standIn);
  }
  Reflect.defineMetadata(NEST_METADATA.path, path, standIn);
  return Object.defineProperty(standIn, 'name', { value: Reflect.get(original, 'name') as string });
}

function defaultLinkName(controller: string, method: string, field: string): string {
  return `${controller ? `${controller}_` : ''}${method}_from_${field}`;
}
