import type { ApplicationConfig } from '@nestjs/core';
import { type Handler, interceptorsAround } from './enhancers.js';
import { metadataOf, NEST_METADATA } from './metadata.js';

/** What an app does with `ClassSerializerInterceptor`. */
export interface Serializers {
  readonly areUsed: boolean;
  /** Set if one is global. */
  readonly globalOptions?: object;
}

/** Finds the serializers among an app's interceptors. */
export function serializersOf(
  config: ApplicationConfig,
  handlers: readonly Handler[],
): Serializers {
  const global = config.getGlobalInterceptors().find(isSerializer);
  if (global)
    return {
      areUsed: true,
      globalOptions: Object(Reflect.get(global, 'defaultOptions')) as object,
    };
  return { areUsed: handlers.some((it) => interceptorsAround(it, config).some(isSerializer)) };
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
    (it) => metadataOf<object>(NEST_METADATA.serializerOptions, it) ?? [],
  );
  return serializer && { ...(Reflect.get(serializer, 'defaultOptions') as object), ...own };
}

function isSerializer(interceptor: object): boolean {
  return (
    'transformToPlain' in
    (typeof interceptor === 'function' ? (interceptor.prototype as object) : interceptor)
  );
}
