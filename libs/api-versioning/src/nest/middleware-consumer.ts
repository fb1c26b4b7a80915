import { randomUUID } from 'node:crypto';
import type { MiddlewareConsumer, NestMiddleware, NestModule, Type } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import type { HttpAdapter } from './http-adapter.js';

type ConfigProxy = ReturnType<MiddlewareConsumer['apply']>;

/** What `forRoutes` takes. */
export type MiddlewareTarget = Parameters<ConfigProxy['forRoutes']>[number];

/** What `exclude` takes. */
export type MiddlewareRoute = Parameters<ConfigProxy['exclude']>[number];

/** One `apply(…).exclude(…).forRoutes(…)`. */
export interface MiddlewareConfiguration {
  readonly middleware: readonly unknown[];
  readonly exclusions: readonly MiddlewareRoute[];
  readonly targets: readonly MiddlewareTarget[];
}

/** What Nest makes of one `apply(…).exclude(…).forRoutes(…)`. */
interface BuiltConfiguration {
  readonly middleware: Type<NestMiddleware>[];
  forRoutes: Iterable<unknown>;
}

/** Has each configuration that is made for an adapter go to `bind`, which passes it on to the real consumer. */
export function interceptMiddleware(
  modules: ModulesContainer,
  adapter: HttpAdapter,
  bind: (consumer: MiddlewareConsumer, configuration: MiddlewareConfiguration) => void,
): void {
  const adapt = (consumer: MiddlewareConsumer): MiddlewareConsumer => {
    // The apps of one testing module share its modules.
    const builder = consumer as unknown as { getHttpAdapter(): unknown };
    if (builder.getHttpAdapter() !== adapter) return consumer;
    const adapted = Object.create(consumer) as MiddlewareConsumer;
    adapted.apply = (...middleware: unknown[]) => {
      const exclusions: MiddlewareRoute[] = [];
      const proxy: ConfigProxy = {
        exclude: (...routes) => {
          exclusions.push(...routes);
          return proxy;
        },
        forRoutes: (...targets) => {
          bind(consumer, { middleware: middleware.flat(), exclusions, targets });
          return adapted;
        },
      };
      return proxy;
    };
    return adapted;
  };
  for (const module of modules.values()) {
    const instance = module.instance as Partial<NestModule> | undefined;
    const configure = instance?.configure?.bind(instance);
    if (instance && configure)
      instance.configure = (consumer): unknown => configure(adapt(consumer)) as unknown;
  }
}

/**
 * The classes that Nest makes of the middleware of one `apply`, with `exclusions` built in. It has
 * one instance of each in a module, to however many routes they are then applied.
 */
export function middlewareClassesOf(
  consumer: MiddlewareConsumer,
  configuration: MiddlewareConfiguration,
  exclusions: readonly MiddlewareRoute[],
): Type<NestMiddleware>[] {
  // Any exclusion makes Nest give the `apply` its own instances, so one that never holds stands in.
  const needsStandIn = exclusions.length === 0 && configuration.exclusions.length > 0;
  consumer
    .apply(...(configuration.middleware as never[]))
    .exclude(...(needsStandIn ? [randomUUID()] : exclusions))
    .forRoutes();
  return configurationsOf(consumer).at(-1)?.middleware ?? [];
}

/**
 * Applies classes to each list of targets, and calls back just before Nest mounts each route. Nest
 * then asks the adapter for one middleware factory for each class, in their order.
 */
export function applyAndWatch(
  consumer: MiddlewareConsumer,
  classes: readonly Type<NestMiddleware>[],
  lists: readonly (readonly MiddlewareTarget[])[],
  watcher: { beforeRoute(): void; afterRoute(): void },
): void {
  for (const targets of lists) consumer.apply(...classes).forRoutes(...targets);
  const all = configurationsOf(consumer);
  for (const configuration of all.slice(all.length - lists.length)) {
    const routes = [...configuration.forRoutes];
    configuration.forRoutes = {
      *[Symbol.iterator]() {
        for (const route of routes) {
          watcher.beforeRoute();
          yield route;
          watcher.afterRoute();
        }
      },
    };
  }
}

/** Whether Nest would leave middleware out for a request with this method and URL. */
export type ExclusionTest = (method: string, url: string) => boolean;

/**
 * Nest's own test of an exclusion, for any URL. Nest keeps it inside a class that it wraps around
 * middleware, so it is given one to wrap that is bound to no route.
 */
export function exclusionTestOf(
  consumer: MiddlewareConsumer,
  route: MiddlewareRoute,
): ExclusionTest {
  consumer
    .apply(() => false)
    .exclude(route)
    .forRoutes();
  const Wrapper = configurationsOf(consumer).at(-1)?.middleware[0];
  const wrapper = Wrapper && new Wrapper();
  return (method, url) =>
    wrapper?.use({ method, url, originalUrl: url, headers: {} }, undefined, () => true) === true;
}

function configurationsOf(consumer: MiddlewareConsumer): BuiltConfiguration[] {
  return (consumer as unknown as { build(): BuiltConfiguration[] }).build();
}
