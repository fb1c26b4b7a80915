import type {
  CallHandler,
  CanActivate,
  ExecutionContext,
  NestInterceptor,
  Type,
} from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { metadataOf, NEST_METADATA } from './metadata.js';
import type { NestModuleRef } from './modules.js';

const INNERMOST = Symbol.for('api-versioning:innermost');

/** Puts a guard ahead of the global guards that there are so far. */
export function guardFirst(config: ApplicationConfig, guard: CanActivate): void {
  config.getGlobalGuards().unshift(guard);
}

/** Puts an interceptor outside all others. */
export function interceptOutermost(config: ApplicationConfig, interceptor: NestInterceptor): void {
  config.getGlobalInterceptors().unshift(interceptor);
}

/**
 * Puts an interceptor between a handler and all others, where it runs just before the pipes and sees
 * the handler's own value. It must hold no state, as the handler may serve other apps as well.
 */
export function interceptInnermost(
  {
    module,
    controller,
    methodName,
  }: { module: NestModuleRef; controller: Type<object>; methodName: string },
  interceptor: NestInterceptor,
): void {
  const wrapper = module.controllers.get(controller);
  const declared = Reflect.get(controller.prototype as object, methodName) as object;
  const actual = Reflect.get(Object(wrapper?.instance) as object, methodName) as object | undefined;
  for (const handler of [declared, actual ?? declared]) append(handler, interceptor);
  if (actual === declared && wrapper?.isDependencyTreeStatic()) return;

  // Nest reads a handler's interceptors from the instance's function. One that is bound or wrapped
  // anew for each request has none, and then the last of its class is the innermost.
  append(controller, {
    intercept: (context: ExecutionContext, next: CallHandler) =>
      hasInnermost(context.getHandler()) ? next.handle() : interceptor.intercept(context, next),
  });
}

function interceptorsOf(target: object): object[] {
  return metadataOf<object[]>(NEST_METADATA.interceptors, target) ?? [];
}

function hasInnermost(target: object): boolean {
  return interceptorsOf(target).some((it) => INNERMOST in it);
}

function append(target: object, interceptor: NestInterceptor): void {
  if (hasInnermost(target)) return;
  const marked = { [INNERMOST]: true, intercept: interceptor.intercept.bind(interceptor) };
  Reflect.defineMetadata(NEST_METADATA.interceptors, [...interceptorsOf(target), marked], target);
}
