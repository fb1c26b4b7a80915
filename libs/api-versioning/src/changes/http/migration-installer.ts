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
import type { Endpoint } from '../../routes/endpoint.js';
import type { ModelChanges } from '../model-changes.js';
import { settled, toPlain } from '../payload/plain.js';
import { EndpointMigrator } from './endpoint-migrator.js';
import type { EndpointPlan } from './endpoint-plan.js';
import type { EntityTags } from './entity-tags.js';
import {
  beginningGuard,
  cacheInterceptor,
  eventInterceptor,
  failureGuard,
  handlerInterceptor,
} from './migration-enhancers.js';
import { logDowngradeFailure, Migration, migrationOf, type Reply } from './migration.js';

/** Hooks migration into Nest's pipeline, only at the places that the app's changes need. */
export class MigrationInstaller {
  private readonly migrators = new Map<Endpoint | undefined, EndpointMigrator>();

  constructor(
    private readonly models: ModelChanges,
    private readonly platform: Platform,
    private readonly tags: EntityTags,
    /** Whether the newest version's requests are followed too, to tell what older ones would get. */
    private readonly followsAll: boolean,
  ) {}

  /** Call before the version guard is put first. */
  install(plans: Iterable<EndpointPlan>, adapter: HttpAdapter, config: ApplicationConfig): void {
    const { models, migrators } = this;
    for (const plan of plans) {
      const { types, upgradesBefore, downgradesBefore } = plan;
      if (upgradesBefore + downgradesBefore === 0) continue;
      const migrator = new EndpointMigrator(plan, models, config);
      migrators.set(types.endpoint, migrator);
      if (migrator.isIntercepted) {
        interceptInnermost(types.endpoint, handlerInterceptor());
        interceptCaches(types.endpoint, config, cacheInterceptor());
      } else if (upgradesBefore > 0) guardLast(types.endpoint, failureGuard());
    }
    if (migrators.size === 0) return;
    guardFirst(
      config,
      beginningGuard((exchange) => this.begin(exchange)),
    );
    const hasEvents = [...migrators.values()].some(
      ({ plan, isIntercepted }) => plan.types.isEventStream && isIntercepted,
    );
    if (hasEvents) interceptOutermost(config, eventInterceptor());

    interceptReplies(adapter, (send) => (given, body, statusCode) => {
      const response = given as Reply & { req?: unknown; request?: unknown };
      const migration = migrationOf(response.req ?? response.request);
      const status = statusCode ?? response.statusCode;
      if (!migration || status >= 400) return send(response, body, statusCode);
      response.status(status);
      return send(response, migration.success(response, body, status));
    });
  }

  /** Applies `Change.errors` to a response, from before the body is parsed; `undefined` with no such change. */
  errorWatcher(): ((exchange: Exchange, response: unknown) => void) | undefined {
    const changes = this.models.changes.ofKind('errors').reverse();
    if (changes.length === 0) return undefined;
    return (exchange, response) =>
      this.mapErrors(exchange, response as Reply, (body, status) => {
        const selection = exchange.refusal ? undefined : exchange.expected();
        const client = selection?.resolved?.version.index ?? Infinity;
        const pending = changes.filter(({ version }) => version > client);
        if (pending.length === 0) return body;
        let error = { status, body: toPlain(body) };
        for (const { change } of pending) error = { ...error, ...settled(change.down(error)) };
        (response as Reply).status(error.status);
        return error.body;
      });
  }

  private begin(exchange: Exchange): void {
    const { endpoint, resolved } = exchange.selection ?? {};
    const migrator = this.migrators.get(endpoint);
    exchange.migration = undefined;
    this.tags.unmarkPreconditions(exchange.raw.headers, exchange.method);
    if (!migrator || !resolved) return;
    const { plan } = migrator;
    const version = resolved.version.index;
    if (version >= plan.upgradesBefore && version >= plan.downgradesBefore && !this.followsAll)
      return;
    const migration = (exchange.migration = new Migration(
      exchange,
      resolved.version,
      migrator,
      this.tags,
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
    this.platform.mapBody(reply, (body, status) => {
      try {
        return status < 400 ? body : downgrade(body, status);
      } catch (cause) {
        logDowngradeFailure(exchange, cause);
        reply.status(500);
        return { statusCode: 500, message: 'Internal server error' };
      }
    });
  }
}
