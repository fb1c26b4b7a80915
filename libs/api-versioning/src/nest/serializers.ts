import type { ApplicationConfig } from '@nestjs/core';
import { type Handler, interceptorsAround } from './enhancers.js';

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

function isSerializer(interceptor: object): boolean {
  return (
    'transformToPlain' in
    (typeof interceptor === 'function' ? (interceptor.prototype as object) : interceptor)
  );
}
