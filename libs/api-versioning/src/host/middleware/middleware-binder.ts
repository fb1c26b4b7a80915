import type { MiddlewareConsumer } from '@nestjs/common';
import type { ModulesContainer } from '@nestjs/core';
import type { VersionCatalog } from '../../catalog/version-catalog.js';
import type { Negotiator } from '../../negotiation/negotiator.js';
import type { VersionSegments } from '../../negotiation/version-segment.js';
import type { HttpAdapter } from '../../nest/http-adapter.js';
import { createLogger } from '../../nest/logger.js';
import {
  applyAndWatch,
  interceptMiddleware,
  middlewareClassesOf,
  type MiddlewareConfiguration,
} from '../../nest/middleware-consumer.js';
import type { RouteTable } from '../../routes/route-table.js';
import { SetupError } from '../../support/setup-error.js';
import { type Binding, Bindings } from './bindings.js';
import type { Applied } from './consumer-mounts.js';
import { skipsByDestination, type WhenGoing } from './destinations.js';
import { Exclusions } from './exclusions.js';
import type { MiddlewareBridge } from './middleware-bridge.js';
import { type Gate, SingleRun, unless } from './middleware-gate.js';
import { type ParsedRoute, parseRoute } from './middleware-routes.js';
import { bareExclusionWarnings } from './mount-review.js';
import type { StrictPaths } from './strict-paths.js';

/**
 * Teaches `MiddlewareConsumer` about versions. Nest binds middleware by path alone, so left to itself
 * it would run a controller's middleware for the other versions of its routes, once for each of its
 * handlers, and would apply `exclude({ version })` to all versions. The middleware itself stays
 * Nest's, with its instances and scopes: only the places where it is mounted get a gate.
 */
export class MiddlewareBinder {
  /** What it has logged. */
  readonly warnings: string[] = [];
  /** What it has thrown, which Nest swallows in preview mode. */
  refusal?: SetupError;
  private readonly segments?: VersionSegments;
  private readonly whenGoing: WhenGoing;
  private readonly bindings: Bindings;

  constructor(
    private readonly table: RouteTable,
    private readonly catalog: VersionCatalog,
    negotiator: Negotiator,
    strict: StrictPaths | undefined,
    everyPath: string,
    private readonly bridge: MiddlewareBridge,
  ) {
    this.segments = negotiator.segments;
    this.whenGoing = skipsByDestination(strict);
    this.bindings = new Bindings(table, catalog, negotiator, this.whenGoing, everyPath);
  }

  /** Hands each module's `configure` a consumer that knows versions. */
  attach(
    modules: ModulesContainer,
    adapter: HttpAdapter,
    adapt: (middleware: unknown) => unknown,
  ): void {
    interceptMiddleware(modules, adapter, (consumer, configuration) => {
      const { middleware } = configuration;
      try {
        this.bind(consumer, { ...configuration, middleware: middleware.map(adapt) }, middleware);
      } catch (error) {
        if (error instanceof SetupError) this.refusal = error;
        throw error;
      }
    });
  }

  private bind(
    consumer: MiddlewareConsumer,
    configuration: MiddlewareConfiguration,
    unadapted: readonly unknown[],
  ): void {
    const { segments, bridge } = this;
    const parsed = configuration.exclusions.map((route) =>
      parseRoute(route, this.catalog, segments),
    );
    const exclusions = new Exclusions(consumer, segments, this.whenGoing);
    const unversioned = parsed.filter(({ claim }) => !claim);
    const isPlain = segments?.isStrict === false;
    const excluded = [
      ...parsed.flatMap((route) =>
        route.claim ? [exclusions.inVersions(route, route.claim)] : [],
      ),
      ...(isPlain ? unversioned.map((route) => exclusions.rewritten(route, segments)) : []),
    ];
    const bindings = this.bindings.of(configuration.targets);
    const isVersionBound =
      bindings.some(({ skips }) => skips) ||
      parsed.some(
        ({ claim, start }) => claim ?? (isPlain && ['version', 'prefix'].includes(start)),
      );

    const leftToNest = isPlain ? [] : unversioned.map(({ route }) => route);
    // Nest leaves out or refuses what is no function, such as `isDev && Debug`. Those go last.
    const given = configuration.middleware.filter((entry) => typeof entry === 'function');
    const others = configuration.middleware.filter((entry) => typeof entry !== 'function');
    const runs = given.map(() => new SingleRun());
    const middleware = isVersionBound
      ? runs.flatMap((run, index) => [run.witness, given[index]])
      : given;
    const classes = middlewareClassesOf(
      consumer,
      { ...configuration, middleware: [...middleware, ...others] },
      leftToNest,
    );

    for (const binding of bindings) {
      const { targets, skips, isWidened } = binding;
      const applied = bridge.consumerMounts && appliedOf(binding, unadapted, parsed, exclusions);
      if (applied) bridge.consumerMounts?.applied.push(applied);
      const tests = skips ? [skips, ...excluded] : [...excluded];
      if (isWidened) tests.push(...unversioned.map((route) => exclusions.inEveryVersion(route)));
      const gates = (): Gate[] =>
        runs.flatMap((run) =>
          isVersionBound ? run.gates(tests) : (mounted) => unless(tests, mounted),
        );
      // Of the routes in one list, Nest drops those that another seems to cover, and some releases
      // take `:id.json` to cover `export`. What runs only once has no need of that.
      const lists = isVersionBound ? targets.map((target) => [target]) : [targets];
      applyAndWatch(consumer, classes, lists, {
        beforeRoute: () => {
          bridge.gates = gates();
          if (bridge.consumerMounts) bridge.consumerMounts.current = applied;
        },
        afterRoute: () => {
          bridge.gates = [];
        },
      });
    }
    if (!segments?.isStrict || bindings.every(({ isWidened }) => isWidened)) return;
    for (const warning of bareExclusionWarnings(unversioned, this.table, segments)) {
      this.warnings.push(warning);
      createLogger().warn(warning);
    }
  }
}

function appliedOf(
  binding: Binding,
  middleware: readonly unknown[],
  excluded: readonly ParsedRoute[],
  exclusions: Exclusions,
): Applied {
  const { controllers, targets, holdsFor } = binding;
  const tests = excluded.map((route) => exclusions.forVisits(route, binding));
  const named = [...(controllers ? [] : targets), ...excluded.map(({ route }) => route)];
  return {
    middleware: middleware.filter((entry) => typeof entry === 'function'),
    controllers,
    paths: named.flatMap((route) =>
      typeof route === 'string' ? route : ((route as { path?: string }).path ?? []),
    ),
    holdsFor: (visit) => holdsFor?.(visit) !== false && !tests.some((test) => test(visit)),
  };
}
