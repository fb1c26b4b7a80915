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

const BESIDE_CACHE = Symbol.for('api-versioning:beside cache');
const OURS = Symbol.for('api-versioning:innermost');

/** A method of a controller. */
export interface Handler {
  readonly module: NestModuleRef;
  readonly controller: Type<object>;
  readonly methodName: string;
}

/** Whether this library has put an enhancer in place. */
export function isOurs(enhancer: object): boolean {
  return OURS in enhancer || BESIDE_CACHE in enhancer;
}

/** Puts a guard ahead of the global guards that there are so far. */
export function guardFirst(config: ApplicationConfig, guard: CanActivate): void {
  putFirst(config.getGlobalGuards(), guard);
}

/** Puts an interceptor outside all others. */
export function interceptOutermost(config: ApplicationConfig, interceptor: NestInterceptor): void {
  putFirst(config.getGlobalInterceptors(), interceptor);
}

// The apps of one testing module share these lists, so the enhancer may be there already.
function putFirst(list: object[], enhancer: object): void {
  if (list.includes(enhancer)) list.splice(list.indexOf(enhancer), 1);
  list.unshift(Object.assign(enhancer, { [OURS]: true }));
}

/** The interceptors of the app's own that a handler's value goes through: instances or classes. */
export function interceptorsAround(handler: Handler, config: ApplicationConfig): object[] {
  return [
    ...config.getGlobalInterceptors(),
    ...config.getGlobalRequestInterceptors().map(({ metatype }) => Object(metatype) as object),
    ...[handler.controller, ...functionsOf(handler)].flatMap((target) =>
      enhancersOf(NEST_METADATA.interceptors, target),
    ),
  ].filter((enhancer) => !isOurs(enhancer));
}

/**
 * Puts an interceptor between a handler and all others, where it runs just before the pipes and sees
 * the handler's own value. It must hold no state, as the handler may serve other apps as well.
 */
export function interceptInnermost(handler: Handler, interceptor: NestInterceptor): void {
  const key = NEST_METADATA.interceptors;
  appendLast(handler, key, interceptor, {
    intercept: (context: ExecutionContext, next: CallHandler) =>
      hasOurs(key, context.getHandler()) ? next.handle() : interceptor.intercept(context, next),
  });
}

/** Puts an interceptor just outside each cache of a handler, which may answer in the handler's place. */
export function interceptCaches(
  handler: Handler,
  config: ApplicationConfig,
  interceptor: NestInterceptor,
): void {
  const lists = [handler.controller, ...functionsOf(handler)].map((target) =>
    enhancersOf(NEST_METADATA.interceptors, target),
  );
  for (const list of [config.getGlobalInterceptors() as object[], ...lists]) {
    const at = list.findLastIndex(isCache);
    if (at >= 0 && !(BESIDE_CACHE in Object(list[at - 1])))
      list.splice(at, 0, { ...interceptor, [BESIDE_CACHE]: true });
  }
}

// Nest's own has `trackBy`, whatever a subclass is called.
function isCache(interceptor: object): boolean {
  const type = typeof interceptor === 'function' ? interceptor : interceptor.constructor;
  return /cache/i.test(type.name) || 'trackBy' in Object(type.prototype);
}

/** Puts a guard after all others of a handler. It must hold no state either. */
export function guardLast(handler: Handler, guard: CanActivate): void {
  const key = NEST_METADATA.guards;
  appendLast(handler, key, guard, {
    canActivate: (context: ExecutionContext) =>
      hasOurs(key, context.getHandler()) || guard.canActivate(context),
  });
}

// Nest reads a handler's enhancers from the instance's function. One that is bound or wrapped anew
// for each request has none, and then the last of its class is the last of all.
function appendLast<Enhancer extends object>(
  handler: Handler,
  key: string,
  own: Enhancer,
  ofClass: Enhancer,
): void {
  const [declared, actual] = functionsOf(handler);
  const isFixed =
    actual === declared &&
    handler.module.controllers.get(handler.controller)?.isDependencyTreeStatic();
  for (const target of [declared, actual]) append(key, target, own);
  if (!isFixed) append(key, handler.controller, ofClass);
}

function functionsOf({
  module,
  controller,
  methodName,
}: Handler): [declared: object, actual: object] {
  const declared = Reflect.get(controller.prototype as object, methodName) as object;
  const instance = Object(module.controllers.get(controller)?.instance) as object;
  return [declared, (Reflect.get(instance, methodName) as object | undefined) ?? declared];
}

function enhancersOf(key: string, target: object): object[] {
  return metadataOf<object[]>(key, target) ?? [];
}

function hasOurs(key: string, target: object): boolean {
  return enhancersOf(key, target).some(
    (enhancer) => typeof enhancer === 'object' && OURS in enhancer,
  );
}

function append(key: string, target: object, enhancer: object): void {
  if (!hasOurs(key, target))
    Reflect.defineMetadata(
      key,
      [...enhancersOf(key, target), { ...enhancer, [OURS]: true }],
      target,
    );
}
