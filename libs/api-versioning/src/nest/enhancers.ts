import type {
  CallHandler,
  CanActivate,
  ExecutionContext,
  NestInterceptor,
  Type,
} from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import type { Observable } from 'rxjs';
import { andThen } from '../support/eventually.js';
import { metadataOf, NEST_METADATA } from './metadata.js';
import type { NestModuleRef } from './modules.js';

const WATCHED = Symbol.for('api-versioning:watched');
const OURS = Symbol.for('api-versioning:innermost');

/** A method of a controller. */
export interface Handler {
  readonly module: NestModuleRef;
  readonly controller: Type<object>;
  readonly methodName: string;
}

/** Whether this library has put an enhancer in place. */
export function isOurs(enhancer: object): boolean {
  return OURS in enhancer;
}

/** The enhancers of one kind that decorators give a handler, those of its class first. */
export function declaredEnhancersOf({ controller, methodName }: Handler, key: string): unknown[] {
  const method = Reflect.get(controller.prototype as object, methodName) as object;
  return [...enhancersOf(key, controller), ...enhancersOf(key, method)];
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
    // In preview mode, one that a factory makes is null.
    ...config.getGlobalInterceptors().map((instance) => Object(instance) as object),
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

/**
 * Lets `watch` see what each of a handler's interceptors gives, since any may answer in the handler's
 * place. It must hold no state. One that is made anew for each request is not watched.
 */
export function watchInterceptors(
  handler: Handler,
  config: ApplicationConfig,
  watch: (context: ExecutionContext, values: Observable<unknown>) => Observable<unknown>,
): void {
  // What the outermost gives is the body.
  for (const declared of [...new Set(interceptorsAround(handler, config))].slice(1)) {
    const given =
      typeof declared === 'function'
        ? handler.module.injectables.get(declared as Type)?.instance
        : declared;
    const interceptor = given as NestInterceptor | undefined;
    if (typeof interceptor?.intercept !== 'function') continue;
    if (WATCHED in Reflect.get(interceptor, 'intercept')) continue;
    const intercept = interceptor.intercept.bind(interceptor);
    const watched: NestInterceptor['intercept'] = (context, next) =>
      andThen(intercept(context, next), (values) => watch(context, values));
    Reflect.defineProperty(interceptor, 'intercept', {
      value: Object.assign(watched, { [WATCHED]: true }),
      writable: true,
      configurable: true,
    });
  }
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
    (enhancer) => typeof enhancer === 'object' && isOurs(enhancer),
  );
}

function append(key: string, target: object, enhancer: object): void {
  if (hasOurs(key, target)) return;
  Reflect.defineMetadata(key, [...enhancersOf(key, target), { ...enhancer, [OURS]: true }], target);
}
