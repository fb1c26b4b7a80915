import type { ApplicationConfig } from '@nestjs/core';
import { type Handler, interceptorsAround } from './enhancers.js';
import { metadataOf, NEST_METADATA } from './metadata.js';

/** What an app does with serializers. */
export interface Serializers {
  /** Whether it has a `ClassSerializerInterceptor`. */
  readonly areUsed: boolean;
  /** Whether it has one that passes responses through their schemas. */
  readonly parseSchemas: boolean;
  /** Set if one is global. */
  readonly globalOptions?: object;
}

/** Finds the serializers among an app's interceptors. */
export function serializersOf(
  config: ApplicationConfig,
  handlers: readonly Handler[],
): Serializers {
  const all = [...new Set(handlers.flatMap((handler) => interceptorsAround(handler, config)))];
  const global = config.getGlobalInterceptors().find(isSerializer);
  return {
    areUsed: !!global || all.some(isSerializer),
    parseSchemas: all.some(isSchemaSerializer),
    globalOptions: global && (Object(Reflect.get(global, 'defaultOptions')) as object),
  };
}

/** The schema that Nest's serializer, or nestjs-zod's, is told to pass a handler's value through. */
export function serializerSchemaOf({
  callback,
  controller,
}: Handler & { readonly callback: object }): unknown {
  return [callback, controller]
    .map(
      (target) =>
        metadataOf(NEST_METADATA.zodSerializer, target) ??
        metadataOf<{ schema?: unknown }>(NEST_METADATA.serializerOptions, target)?.schema,
    )
    .find(Boolean);
}

/** What matters here of the options of a `ClassSerializerInterceptor`. */
export interface SerializerOptions {
  readonly type?: unknown;
  readonly excludePrefixes?: readonly string[];
}

/** The options that a handler's value is serialized with, if it is. */
export function serializerOptionsOf(
  handler: Handler & { readonly callback: object },
  config: ApplicationConfig,
): SerializerOptions | undefined {
  const serializer = interceptorsAround(handler, config).find(isSerializer);
  const [own] = [handler.callback, handler.controller].flatMap(
    (target) => metadataOf<object>(NEST_METADATA.serializerOptions, target) ?? [],
  );
  return serializer && { ...(Reflect.get(serializer, 'defaultOptions') as object), ...own };
}

function isSerializer(interceptor: object): boolean {
  return 'transformToPlain' in instanceOf(interceptor) && !isSchemaSerializer(interceptor);
}

// Nest's two have the same methods, but that of schemas waits for them.
function isSchemaSerializer(interceptor: object): boolean {
  const { transformToPlain, getContextResponseSchema } = instanceOf(interceptor) as Record<
    string,
    object | undefined
  >;
  return !!getContextResponseSchema || transformToPlain?.constructor.name === 'AsyncFunction';
}

function instanceOf(interceptor: object): object {
  return Object(typeof interceptor === 'function' ? interceptor.prototype : interceptor) as object;
}
