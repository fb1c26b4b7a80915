import { ValidationPipe } from '@nestjs/common';
import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { declaredEnhancersOf, type Handler, isOurs } from './enhancers.js';
import { parametersOf } from './handler-parameters.js';
import { NEST_METADATA } from './metadata.js';
import type { NestModuleRef } from './modules.js';
import { madeByFactory } from './validation-pipe.js';

const KINDS = [
  { kind: 'guard', token: 'APP_GUARD', key: NEST_METADATA.guards, getter: 'getGlobalGuards' },
  { kind: 'pipe', token: 'APP_PIPE', key: NEST_METADATA.pipes, getter: 'getGlobalPipes' },
  {
    kind: 'interceptor',
    token: 'APP_INTERCEPTOR',
    key: NEST_METADATA.interceptors,
    getter: 'getGlobalInterceptors',
  },
] as const;

/** Gives the guards, pipes and interceptors of a handler, as `guard AuthGuard`. The names are the same in preview mode. */
export function enhancerNamer(
  modules: ModulesContainer,
  config: ApplicationConfig,
): (handler: Handler) => string[] {
  const global = KINDS.flatMap(({ kind, token, getter }) => {
    const { provided, used } = globalEnhancersOf(modules, token, config[getter]());
    const names = provided.flatMap(({ metatype, inject, instance, isAlias }) => {
      if (isAlias) return namesOf(kind, [inject?.[0]]);
      if (!inject) return namesOf(kind, [metatype ?? instance]);
      const pipe = kind === 'pipe' ? madeByFactory(metatype, inject) : undefined;
      return [labelOf(kind, `from an ${token} factory`, pipe)];
    });
    return [...names, ...namesOf(kind, used)];
  });
  return (handler) => {
    const declared = KINDS.flatMap(({ kind, key }) =>
      namesOf(kind, declaredEnhancersOf(handler, key)),
    );
    const pipes = parametersOf(handler.controller, handler.methodName).flatMap(
      (parameter) => parameter.pipes,
    );
    return [...global, ...declared, ...namesOf('pipe', pipes)].sort();
  };
}

type Provider = ReturnType<NestModuleRef['getProviderByKey']>;

/** The global enhancers of one kind: the providers for a token like `APP_GUARD`, and the rest of `instances`. */
export function globalEnhancersOf(
  modules: ModulesContainer,
  token: string,
  instances: readonly unknown[],
): { provided: Provider[]; used: unknown[] } {
  // Nest gives each provider a token of its own, and files a request-scoped one apart.
  const provided = [...modules.values()]
    .flatMap(({ providers, injectables }) => [...providers, ...injectables])
    .filter(([key]) => typeof key === 'string' && key.startsWith(token))
    .map(([, provider]) => provider);
  const used = instances.filter((given) => !provided.some(({ instance }) => instance === given));
  return { provided, used };
}

function namesOf(kind: string, enhancers: readonly unknown[]): string[] {
  return enhancers
    .filter((enhancer) => enhancer && !isOurs(Object(enhancer) as object))
    .map((enhancer) => labelOf(kind, nameOf(enhancer), enhancer));
}

// A pipe that only gives options to Nest's is `pipe ValidationPipe (OwnPipe)`. The diff skips the brackets.
function labelOf(kind: string, name: string, enhancer: unknown): string {
  const prototype: unknown =
    typeof enhancer === 'function' ? enhancer.prototype : Object.getPrototypeOf(Object(enhancer));
  const isPlain =
    Reflect.get(Object(prototype), 'transform') ===
    Reflect.get(ValidationPipe.prototype, 'transform');
  return isPlain && name !== 'ValidationPipe'
    ? `${kind} ValidationPipe (${name})`
    : `${kind} ${name}`;
}

// `mixin()` gives a class a random name, so the real one is read from its source.
function nameOf(enhancer: unknown): string {
  if (typeof enhancer === 'string' || typeof enhancer === 'symbol') return String(enhancer);
  const type = typeof enhancer === 'function' ? enhancer : (enhancer as object).constructor;
  const isRandom = /^[\da-f-]{20,}$/.test(type.name);
  const name = isRandom ? /^class (?!extends\b)([\w$]+)/.exec(type.toString())?.[1] : type.name;
  return !name || name === 'Object' ? 'with no name' : name;
}
