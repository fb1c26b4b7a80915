import type { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { type Handler, isOurs } from './enhancers.js';
import { parametersOf } from './handler-parameters.js';
import { metadataOf, NEST_METADATA } from './metadata.js';

const KINDS = [
  ['guard', 'APP_GUARD', NEST_METADATA.guards, 'getGlobalGuards'],
  ['pipe', 'APP_PIPE', NEST_METADATA.pipes, 'getGlobalPipes'],
  ['interceptor', 'APP_INTERCEPTOR', NEST_METADATA.interceptors, 'getGlobalInterceptors'],
] as const;

/** Gives the guards, pipes and interceptors of a handler, as `guard AuthGuard`. The names are the same in preview mode. */
export function enhancerNamer(
  modules: ModulesContainer,
  config: ApplicationConfig,
): (handler: Handler) => string[] {
  // Nest gives each `APP_GUARD` a token of its own, and files a request-scoped one apart.
  const wrappers = [...modules.values()].flatMap(({ providers, injectables }) => [
    ...providers,
    ...injectables,
  ]);
  const global = KINDS.flatMap(([kind, token, , list]) => {
    const provided = wrappers
      .filter(([key]) => typeof key === 'string' && key.startsWith(token))
      .map(([, it]) => it);
    const used = (config[list]() as unknown[]).filter(
      (it) => !provided.some(({ instance }) => instance === it),
    );
    const sources = provided.map(({ metatype, inject, instance, isAlias }): unknown =>
      isAlias ? inject?.[0] : inject ? `from an ${token} factory` : (metatype ?? instance),
    );
    return namesOf(kind, [...sources, ...used]);
  });
  return ({ controller, methodName }) => {
    const targets = [controller, Reflect.get(controller.prototype as object, methodName) as object];
    return [
      ...global,
      ...KINDS.flatMap(([kind, , key]) =>
        namesOf(
          kind,
          targets.flatMap((it) => metadataOf<unknown[]>(key, it) ?? []),
        ),
      ),
      ...namesOf(
        'pipe',
        parametersOf(controller, methodName).flatMap(({ pipes }) => pipes),
      ),
    ].sort();
  };
}

function namesOf(kind: string, enhancers: readonly unknown[]): string[] {
  return enhancers
    .filter((it) => it && !isOurs(Object(it) as object))
    .map((it) => `${kind} ${nameOf(it)}`);
}

// From its source, since `mixin()` gives a class a random name.
function nameOf(enhancer: unknown): string {
  if (typeof enhancer === 'string' || typeof enhancer === 'symbol') return String(enhancer);
  const type = typeof enhancer === 'function' ? enhancer : (enhancer as object).constructor;
  const isRandom = /^[\da-f-]{20,}$/.test(type.name);
  const name = isRandom ? /^class (?!extends\b)([\w$]+)/.exec(type.toString())?.[1] : type.name;
  return !name || name === 'Object' ? 'with no name' : name;
}
