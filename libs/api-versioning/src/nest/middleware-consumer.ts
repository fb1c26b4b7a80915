import type { MiddlewareConsumer, NestMiddleware, NestModule, Type } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';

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

/** Has each configuration of every module go to `bind`, which passes it on to the real consumer. */
export function interceptMiddleware(
  modules: ModulesContainer,
  bind: (consumer: MiddlewareConsumer, configuration: MiddlewareConfiguration) => void,
): void {
  const adapt = (consumer: MiddlewareConsumer): MiddlewareConsumer => {
    const adapted = Object.create(consumer) as MiddlewareConsumer;
    adapted.apply = (...middleware: unknown[]) => {
      const exclusions: MiddlewareRoute[] = [];
      const proxy: ConfigProxy = {
        exclude: (...routes) => (exclusions.push(...routes), proxy),
        forRoutes: (...targets) => (
          bind(consumer, { middleware: middleware.flat(), exclusions, targets }),
          adapted
        ),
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
  const builder = consumer
    .apply(() => false)
    .exclude(route)
    .forRoutes() as unknown as { build(): { middleware: [Type<NestMiddleware>] }[] };
  const Wrapper = builder.build().at(-1)?.middleware[0];
  const wrapper = Wrapper && new Wrapper();
  return (method, url) =>
    wrapper?.use({ method, url, originalUrl: url, headers: {} }, undefined, () => true) === true;
}
