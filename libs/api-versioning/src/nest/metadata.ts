/** The keys under which Nest's decorators keep their metadata. */
export const NEST_METADATA = {
  path: 'path',
  method: 'method',
  host: 'host',
  version: '__version__',
  modulePath: '__module_path__',
  arguments: '__routeArguments__',
  guards: '__guards__',
  pipes: '__pipes__',
  headers: '__headers__',
  interceptors: '__interceptors__',
  passthrough: '__responsePassthrough__',
  httpCode: '__httpCode__',
  redirect: '__redirect__',
  render: '__renderTemplate__',
  serializerOptions: 'class_serializer:options',
  zodSerializer: 'ZOD_SERIALIZER_DTO_OPTIONS',
  sse: '__sse__',
  fastifyConfig: '__fastify_route_config__',
  fastifyConstraints: '__fastify_route_constraints__',
  fastifySchema: '__fastify_route_schema__',
} as const;

/** The keys under which the decorators of @nestjs/swagger keep theirs. */
export const SWAGGER_METADATA = {
  responses: 'swagger/apiResponse',
  parameters: 'swagger/apiParameters',
  headers: 'swagger/apiHeaders',
  property: 'swagger/apiModelProperties',
  propertyNames: 'swagger/apiModelPropertiesArray',
  hiddenProperty: 'swagger/apiModelPropertyHidden',
  extraModels: 'swagger/apiExtraModels',
  schema: 'swagger/apiSchema',
  operation: 'swagger/apiOperation',
  extension: 'swagger/apiExtension',
  excludedEndpoint: 'swagger/apiExcludeEndpoint',
  excludedController: 'swagger/apiExcludeController',
} as const;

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
  try {
    return factory?.call(type) ?? {};
  } catch (error) {
    // nestjs-zod's makes a JSON Schema, which a date has none of. Its schema is read in another way.
    if ('schema' in type) return {};
    throw error;
  }
}
