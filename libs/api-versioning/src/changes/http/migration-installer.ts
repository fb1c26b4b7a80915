import type { ApplicationConfig } from '@nestjs/core';
import type { Exchange } from '../../http/exchange.js';
import type { BodyMapper, Platform } from '../../http/platform.js';
import {
  guardFirst,
  guardLast,
  interceptCaches,
  interceptInnermost,
  interceptOutermost,
} from '../../nest/enhancers.js';
import { type HttpAdapter, interceptReplies } from '../../nest/http-adapter.js';
import type { SerializerOptions } from '../../nest/serializers.js';
import type { Endpoint } from '../../routes/endpoint.js';
import { andThen, attempt } from '../../support/eventually.js';
import type { Services } from '../mappers/services.js';
import type { ModelChanges } from '../model-changes.js';
import { NEWEST } from '../values/version-range.js';
import { EndpointMigrator } from './endpoint-migrator.js';
import type { EndpointPlan } from './endpoint-plan.js';
import type { EntityTags } from './entity-tags.js';
import { ErrorDowngrade } from './error-downgrade.js';
import { logDowngradeFailure, Migration, migrationOf, type Reply } from './migration.js';
import {
  BEGINNING_GUARD,
  cacheInterceptor,
  EVENT_INTERCEPTOR,
  handlerInterceptor,
  lastGuard,
} from './migration-enhancers.js';

/** Hooks migration into Nest's pipeline, only at the places that the app's changes need. */
export class MigrationInstaller {
  private readonly migrators = new Map<Endpoint | undefined, EndpointMigrator>();

  constructor(
    private readonly models: ModelChanges,
    private readonly platform: Platform,
    private readonly tags: EntityTags,
    private readonly servicesFor: (request: object, options?: SerializerOptions) => Services,
    /** Whether the newest version's requests are followed too, to tell what older ones would get. */
    private readonly followsAll: boolean,
  ) {}

  /** Call before the version guard is put first. */
  install(plans: Iterable<EndpointPlan>, adapter: HttpAdapter, config: ApplicationConfig): void {
    const { models, migrators } = this;
    for (const plan of plans) {
      const { types, upgradesBefore, downgradesBefore, errorChanges, injects } = plan;
      if (upgradesBefore + downgradesBefore + errorChanges.length === 0) continue;
      const migrator = new EndpointMigrator(plan, models, config);
      migrators.set(types.endpoint, migrator);
      if (migrator.isIntercepted) {
        interceptInnermost(types.endpoint, handlerInterceptor());
        interceptCaches(types.endpoint, config, cacheInterceptor());
      }
      if (injects || (upgradesBefore > 0 && !migrator.isIntercepted))
        guardLast(types.endpoint, lastGuard());
    }
    if (migrators.size === 0) return;
    guardFirst(config, BEGINNING_GUARD);
    const hasEvents = [...migrators.values()].some(
      ({ plan, isIntercepted }) => plan.types.isEventStream && isIntercepted,
    );
    if (hasEvents) interceptOutermost(config, EVENT_INTERCEPTOR);

    interceptReplies(adapter, (send) => (given, body, statusCode) => {
      const response = given as Reply & { req?: unknown; request?: unknown };
      const migration = migrationOf(response.req ?? response.request);
      const status = statusCode ?? response.statusCode;
      if (!migration || status >= 400) return send(response, body, statusCode);
      response.status(status);
      const sent = andThen(migration.success(response, body, status), (it) => send(response, it));
      // Nest waits for this, but a filter that calls `reply` does not, and must not end the process.
      if (sent instanceof Promise) sent.catch(() => undefined);
      return sent;
    });
  }

  /** Applies the changes to errors, from before the body is parsed; `undefined` with none. */
  errorWatcher(): ((exchange: Exchange, response: unknown) => void) | undefined {
    const shared = this.models.changes.ofKind('errors');
    const byEndpoint = new Map(
      [...this.migrators]
        .filter(([, { plan }]) => plan.errorChanges.length > 0)
        .map(([endpoint, { plan }]) => [
          endpoint,
          new ErrorDowngrade([...shared, ...plan.errorChanges]),
        ]),
    );
    if (shared.length + byEndpoint.size === 0) return undefined;
    const elsewhere = new ErrorDowngrade(shared);
    return (exchange, response) =>
      this.mapErrors(exchange, response as Reply, (body, status) => {
        const { endpoint, resolved } = (exchange.refusal ? undefined : exchange.expected()) ?? {};
        const services = migrationOf(exchange.raw)?.servicesAfterGuards;
        const errors = byEndpoint.get(endpoint) ?? elsewhere;
        const old = errors.inVersion(resolved?.version.index ?? NEWEST, { status, body }, services);
        return andThen(
          old,
          (error) => ((response as Reply).status(error.status), error.body as unknown),
        );
      });
  }

  /** Starts the migration of a request that the version guard has let through. */
  begin(exchange: Exchange): void {
    const { endpoint, resolved } = exchange.selection ?? {};
    const migrator = this.migrators.get(endpoint);
    exchange.migration = undefined;
    this.tags.unmarkPreconditions(exchange.raw.headers, exchange.method);
    if (!migrator || !resolved) return;
    const { plan } = migrator;
    const version = resolved.version.index;
    const before = Math.max(
      plan.upgradesBefore,
      plan.downgradesBefore,
      plan.errorChanges.at(-1)?.version ?? 0,
    );
    if (version >= before && !this.followsAll) return;
    const migration = (exchange.migration = new Migration(
      exchange,
      resolved.version,
      migrator,
      this.tags,
      this.servicesFor(exchange.request, migrator.serializerOptions),
    ));
    if (
      plan.downgradesBefore > 0 ||
      [...plan.types.responses.keys()].some((status) => /^[45]/.test(status))
    ) {
      this.mapErrors(exchange, exchange.response as Reply, (body, status) =>
        migration.error(body, status),
      );
    }
    migration.beforeGuards();
  }

  // An exception filter is sending this, so there is none left to catch a throw.
  private mapErrors(exchange: Exchange, reply: Reply, downgrade: BodyMapper): void {
    this.platform.mapBody(reply, (body, status) =>
      attempt(
        () => (status < 400 ? body : downgrade(body, status)),
        (cause) => {
          logDowngradeFailure(exchange, cause);
          reply.status(500);
          return { statusCode: 500, message: 'Internal server error' };
        },
      ),
    );
  }
}
