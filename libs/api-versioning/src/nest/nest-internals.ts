// Everything that this library knows of Nest beyond its public API.
import type { RequestMethod, Type } from '@nestjs/common';
import type { ApplicationConfig, HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import { RoutePathFactory } from '@nestjs/core/router/route-path-factory.js';

/** The keys under which Nest's decorators keep their metadata. */
export const NEST_METADATA = {
  path: 'path',
  method: 'method',
  host: 'host',
  version: '__version__',
  modulePath: '__module_path__',
  arguments: '__routeArguments__',
  pipes: '__pipes__',
  interceptors: '__interceptors__',
  passthrough: '__responsePassthrough__',
  httpCode: '__httpCode__',
  redirect: '__redirect__',
  render: '__renderTemplate__',
  sse: '__sse__',
  fastifyConfig: '__fastify_route_config__',
  fastifyConstraints: '__fastify_route_constraints__',
  fastifySchema: '__fastify_route_schema__',
} as const;

/** The keys under which the decorators of @nestjs/swagger keep theirs. */
export const SWAGGER_METADATA = {
  responses: 'swagger/apiResponse',
  parameters: 'swagger/apiParameters',
  property: 'swagger/apiModelProperties',
  propertyNames: 'swagger/apiModelPropertiesArray',
  extraModels: 'swagger/apiExtraModels',
  schema: 'swagger/apiSchema',
  excludedController: 'swagger/apiExcludeController',
} as const;

/** A module as Nest holds it. */
export type NestModuleRef = NonNullable<ReturnType<ModulesContainer['get']>>;

/** The HTTP adapter of an app. */
export type HttpAdapter = HttpAdapterHost['httpAdapter'];

/** `Reflect.getMetadata`, typed by the caller. */
export function metadataOf<Value>(key: string, target: object, member?: string): Value | undefined {
  return (
    member === undefined
      ? Reflect.getMetadata(key, target)
      : Reflect.getMetadata(key, target, member)
  ) as Value | undefined;
}

/** What the Swagger CLI plugin wrote into a class, by member. */
export function pluginMetadataOf(
  type: object,
): Record<string, Record<string, unknown> | undefined> {
  const factory = Reflect.getOwnPropertyDescriptor(type, '_OPENAPI_METADATA_FACTORY')?.value as
    (() => Record<string, Record<string, unknown>>) | undefined;
  return factory?.call(type) ?? {};
}

/** A decorated parameter of a handler. */
export interface HandlerParameter {
  readonly source: 'request' | 'response' | 'next' | 'body' | 'query' | 'header' | 'path' | 'other';
  /** The `id` of `@Query('id')`. */
  readonly key?: string;
  readonly designType: unknown;
  readonly pipes: readonly unknown[];
}

// By Nest's `RouteParamtypes`.
const PARAMETER_SOURCES = [
  'request',
  'response',
  'next',
  'body',
  'query',
  'path',
  'header',
] as const;

/** The decorated parameters of a handler. */
export function parametersOf(controller: Type<object>, method: string): HandlerParameter[] {
  type Argument = { index: number; data?: unknown; pipes?: unknown[] };
  const declared =
    metadataOf<Record<string, Argument>>(NEST_METADATA.arguments, controller, method) ?? {};
  const types = metadataOf<unknown[]>('design:paramtypes', controller.prototype as object, method);
  return Object.entries(declared).map(([id, { index, data, pipes = [] }]) => ({
    source: PARAMETER_SOURCES[Number(id.split(':')[0])] ?? 'other',
    key: typeof data === 'string' && data ? data : undefined,
    designType: types?.[index],
    pipes,
  }));
}

/** The path that `RouterModule` gave a module. */
export function modulePathOf(modules: ModulesContainer, module: NestModuleRef): string | undefined {
  return (
    metadataOf(NEST_METADATA.modulePath + modules.applicationId, module.metatype) ??
    metadataOf(NEST_METADATA.modulePath, module.metatype)
  );
}

/** The path at which Nest registers a handler. */
export function joinRoutePath(
  config: ApplicationConfig,
  parts: { globalPrefix?: string; modulePath?: string; ctrlPath: string; methodPath: string },
  method: RequestMethod,
): string {
  return new RoutePathFactory(config).create(parts, method)[0] ?? '/';
}

/** Adds a controller to a module whose providers are being created; Nest creates controllers last. */
export function addController(
  modules: ModulesContainer,
  module: Type,
  controller: Type<object>,
): void {
  for (const it of modules.values()) if (it.metatype === module) it.addController(controller);
}

/** Calls back with the adapter: at once, or in a testing module when the app is created. */
export function whenAdapterIsSet(host: HttpAdapterHost, use: (adapter: HttpAdapter) => void): void {
  if (host.httpAdapter) return use(host.httpAdapter);
  // `init$` would do this, but early releases of Nest 11 lack it.
  Object.defineProperty(host, 'httpAdapter', {
    configurable: true,
    get: () => undefined,
    set(adapter: HttpAdapter) {
      Reflect.deleteProperty(host, 'httpAdapter');
      host.httpAdapter = adapter;
      use(adapter);
    },
  });
}

/**
 * Turns off Nest 12's sorting and conflict checks, which would take two versions of a route for
 * duplicates. The route table does both jobs. Tells whether any was on.
 */
export function disableRouteDiagnostics(config: ApplicationConfig): boolean {
  const wasOn = !!config.getRouteConflictPolicy?.();
  config.setRouteConflictPolicy?.(undefined);
  config.setRouteResolutionStrategy?.(undefined);
  return wasOn;
}
