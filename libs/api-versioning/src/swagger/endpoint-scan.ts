import { type INestApplication, RequestMethod, type Type } from '@nestjs/common';
import { ApplicationConfig, MetadataScanner, ModulesContainer } from '@nestjs/core';
import { type OpenAPIObject, type SwaggerDocumentOptions, SwaggerModule } from '@nestjs/swagger';
import {
  type Class,
  type Document,
  methodsOf,
  type ModelChanges,
  modernizeNullable,
  type Operation,
  schemaFactsOf,
  schemaNameOfClass,
  type Schemas,
  type Side,
  withRenamedRefs,
} from '../changes/index.js';
import { parametersOf } from '../nest/handler-parameters.js';
import { metadataOf, NEST_METADATA, SWAGGER_METADATA } from '../nest/metadata.js';
import { withoutVersioning } from '../nest/route-registration.js';
import type { Endpoint } from '../routes/endpoint.js';
import { groupBy } from '../support/group-by.js';
import { DocumentSpelling } from './document-spelling.js';
import { StandardSchemas } from './standard-schemas.js';

/** An operation as @nestjs/swagger writes it. */
export interface ScannedOperation {
  readonly section: 'paths' | 'webhooks';
  /** Its path, or the webhook's name. */
  readonly path: string;
  readonly method: string;
  readonly operation: Operation;
}

/** What one run of @nestjs/swagger gives. */
export interface Scan {
  readonly operations: ReadonlyMap<Endpoint | undefined, readonly ScannedOperation[]>;
  readonly schemas: Schemas;
}

// The extension that tells which endpoint an operation came from.
const ORIGIN = 'x-api-versioning-endpoint';

/** Runs @nestjs/swagger over chosen endpoints, by showing it an app that has only those. */
export class EndpointScan {
  readonly standard: StandardSchemas;
  private readonly methods = new MetadataScanner();
  private readonly byClass = new Map<Class, Schemas>();

  constructor(
    private readonly app: INestApplication,
    private readonly config: Omit<OpenAPIObject, 'paths'>,
    private readonly options: SwaggerDocumentOptions,
    private readonly models: ModelChanges,
  ) {
    this.standard = new StandardSchemas(config.openapi ?? '3.0');
  }

  /** The document without operations, with the `extraModels`. */
  base(): Document {
    const { extraModels = [] } = this.options;
    const document = this.document([], { extraModels });
    const spelling = new DocumentSpelling(this.models, extraModels as unknown as Class[]);
    document.components.schemas = spelling.schemas(document.components.schemas);
    return document;
  }

  /** The schema of a class, and those that it refers to. */
  schemasOf(type: Class, side: Side): Schemas {
    const { schema } = schemaFactsOf(type) ?? {};
    const found = schema && this.standard.of(schema, side, type.name);
    if (found)
      return new DocumentSpelling(this.models).schemas({ ...found.others, [type.name]: found.own });
    let schemas = this.byClass.get(type);
    if (!schemas) {
      const { components } = this.document([], { extraModels: [type] });
      schemas = new DocumentSpelling(this.models, [type]).schemas(components.schemas);
      this.byClass.set(type, schemas);
    }
    return schemas;
  }

  /** The operations of some endpoints. Of those with one path and method, or classes of one name, it keeps one. */
  scan(
    endpoints: readonly Endpoint[],
    operationIdFactory?: SwaggerDocumentOptions['operationIdFactory'],
    /** Their own classes, which a name means before any other. */
    near: readonly Class[] = [],
  ): Scan {
    const document = this.document(endpoints, { operationIdFactory }, near);
    const { schemas } = document.components;
    const scanned = (['paths', 'webhooks'] as const).flatMap((section) =>
      Object.entries(document[section] ?? {}).flatMap(([path, item]) =>
        methodsOf(item).map(([method, operation]) => ({ section, path, method, operation })),
      ),
    );
    const operations = groupBy(scanned, ({ operation }) => endpoints[operation[ORIGIN] as number]);
    for (const { operation } of scanned) operation[ORIGIN] = undefined;
    const spelling = new DocumentSpelling(this.models, near);
    for (const [endpoint, own] of operations) {
      const parameters = endpoint ? parametersOf(endpoint.controller, endpoint.methodName) : [];
      for (const { operation } of own) {
        this.standard.replaceParameters(operation, parameters, schemas);
        if (endpoint) spelling.operation(operation, endpoint);
      }
    }
    return { operations, schemas: spelling.schemas(schemas) };
  }

  /** Has Swagger write what changes have added in the forms of OpenAPI 3.0 as the document's own release does. */
  inOwnRelease(document: Document): Document {
    if (String(document.openapi).startsWith('3.0')) return document;
    const probe = { type: 'string', nullable: true };
    // Swagger converts all that it is configured with, in place.
    const config = { ...this.config, components: { schemas: { probe }, pathItems: { document } } };
    SwaggerModule.createDocument(this.viewOf(new Map()), config);
    if (probe.nullable) modernizeNullable(document);
    return document;
  }

  private viewOf(modules: ReadonlyMap<number, object>): INestApplication {
    const { app } = this;
    const container = Object.assign(modules, {
      applicationId: app.get(ModulesContainer).applicationId,
    });
    const view = {
      config: withoutVersioning(app.get(ApplicationConfig)),
      container: { getModules: () => container },
      getHttpAdapter: () => app.getHttpAdapter(),
    };
    return view as unknown as INestApplication;
  }

  private document(
    endpoints: readonly Endpoint[],
    overrides: SwaggerDocumentOptions,
    near = (overrides.extraModels ?? []) as unknown as readonly Class[],
  ): Document {
    const places = new Map(endpoints.map((endpoint, index) => [endpoint, index]));
    const controllers = [...groupBy(endpoints, ({ module }) => module).values()]
      .flatMap((group) => [...groupBy(group, ({ controller }) => controller).values()])
      .flatMap((group) => [
        ...groupBy(
          group,
          ({ controllerPath, place }) => !place?.present && controllerPath,
        ).values(),
      ]);
    const modules = new Map(
      controllers.map((group, index) => [index, this.moduleWith(group, places)]),
    );
    const options: SwaggerDocumentOptions = {
      ...this.options,
      standardSchemaConverter: (schema, context) =>
        this.options.standardSchemaConverter?.(schema, context) ??
        this.standard.convertRecursive(schema, context.schemaType),
      include: [],
      deepScanRoutes: false,
      extraModels: [],
      ...overrides,
    };
    const document = SwaggerModule.createDocument(this.viewOf(modules), this.config, options);
    // The copy goes through JSON, so that nothing is shared with the decorators' metadata.
    const copy = JSON.parse(JSON.stringify(document)) as Document;
    const dtos = new Map(
      [...this.models.registry.known, ...near]
        .map((type) => [schemaNameOfClass(type), type] as const)
        .filter(([, type]) => !schemaFactsOf(type)),
    );
    const names = this.standard.replaceClasses(copy.components.schemas, (name) => dtos.get(name));
    return withRenamedRefs(copy, names);
  }

  private moduleWith(
    endpoints: readonly [Endpoint, ...Endpoint[]],
    places: ReadonlyMap<Endpoint, number>,
  ): object {
    const [{ module, controller, controllerPath, place }] = endpoints;
    // A former path is whole, so neither the controller's path nor the module's goes before it.
    const isFormer = !!place?.present;
    const prototype = Object.create(controller.prototype as object) as object;
    const byMethod = groupBy(endpoints, ({ methodName }) => methodName);
    for (const name of this.methods.getAllMethodNames(controller.prototype as object)) {
      Object.defineProperty(prototype, name, { value: undefined, configurable: true });
      // A handler with two paths may be replaced on only one of them, so each has a stand-in of its own.
      for (const [index, endpoint] of (byMethod.get(name) ?? []).entries()) {
        const value = standInFor(endpoint.callback, () => undefined, endpoint.methodPath);
        if (endpoint.place?.present) setFormerMethod(value, endpoint);
        const extensions = {
          ...metadataOf<object>(SWAGGER_METADATA.extension, value),
          [ORIGIN]: places.get(endpoint),
        };
        Reflect.defineMetadata(SWAGGER_METADATA.extension, extensions, value);
        Object.defineProperty(prototype, index === 0 ? name : `${name} ${index}`, { value });
      }
    }
    const hasPaths = Array.isArray(metadataOf(NEST_METADATA.path, controller));
    const metatype =
      hasPaths || isFormer
        ? (standInFor(controller, class extends controller {}, controllerPath) as Type)
        : controller;
    const instance = Object.create(prototype) as object;
    return {
      metatype: isFormer ? class {} : module.metatype,
      controllers: new Map([[metatype, { instance, metatype }]]),
      imports: new Set(),
    };
  }
}

function standInFor(original: object, standIn: object, path: string): object {
  for (const key of Reflect.getMetadataKeys(original) as string[])
    Reflect.defineMetadata(key, metadataOf(key, original), standIn);
  Reflect.defineMetadata(NEST_METADATA.path, path, standIn);
  return Object.defineProperty(standIn, 'name', { value: Reflect.get(original, 'name') as string });
}

function setFormerMethod(standIn: object, endpoint: Endpoint): void {
  const method = RequestMethod[endpoint.method as keyof typeof RequestMethod];
  Reflect.defineMetadata(NEST_METADATA.httpCode, successStatusOf(endpoint), standIn);
  Reflect.defineMetadata(NEST_METADATA.method, method, standIn);
}

/** The status that Nest answers with. At a former place, it is still that of the present method. */
export function successStatusOf({ callback, method, place }: Endpoint): number {
  const isPost = (place?.present?.method ?? method) === 'POST';
  return metadataOf<number>(NEST_METADATA.httpCode, callback) ?? (isPost ? 201 : 200);
}
