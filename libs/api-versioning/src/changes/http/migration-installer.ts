import type { ApplicationConfig } from '@nestjs/core';
import type { Exchange } from '../../http/exchange.js';
import type { BodyMapper, Platform } from '../../http/platform.js';
import {
  guardFirst,
  guardLast,
  interceptInnermost,
  interceptorsAround,
  interceptOutermost,
  watchInterceptors,
} from '../../nest/enhancers.js';
import { type HttpAdapter, interceptReplies } from '../../nest/http-adapter.js';
import { declaredPipesOf, interceptPipes, setAroundPipes } from '../../nest/route-pipes.js';
import { type SerializerOptions, serializerOptionsOf } from '../../nest/serializers.js';
import { globalValidationOf } from '../../nest/validation-pipe.js';
import { bodyMethodOf, type Endpoint } from '../../routes/endpoint.js';
import { andThen, attempt } from '../../support/eventually.js';
import type { Services } from '../mappers/services.js';
import type { ModelChanges } from '../model-changes.js';
import { NEWEST, RangeCache, since } from '../values/version-range.js';
import type { EndpointPlan } from './endpoint-plan.js';
import type { EntityTags } from './entity-tags.js';
import { ErrorDowngrade } from './error-downgrade.js';
import {
  type EndpointMigration,
  logDowngradeFailure,
  Migration,
  migrationOf,
  type Reply,
} from './migration.js';
import {
  BEGINNING_GUARD,
  EVENT_INTERCEPTOR,
  HANDLER_INTERCEPTOR,
  LAST_GUARD,
  watchAnswers,
} from './migration-enhancers.js';
import { RequestUpgrade } from './request-upgrade.js';
import { ResponseDowngrade } from './response-downgrade.js';
import { expectEnvelope } from './wrapped-response.js';

/** Hooks migration into Nest's pipeline, only at the places that the app's changes need. */
export class MigrationInstaller {
  private readonly byEndpoint = new Map<Endpoint | undefined, EndpointMigration>();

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
    const { byEndpoint } = this;
    for (const plan of plans) {
      const { types, upgradesBefore, downgradesBefore, errorChanges, injects } = plan;
      if (upgradesBefore + downgradesBefore + errorChanges.length === 0) continue;
      const migration = this.prepare(plan, config);
      byEndpoint.set(types.endpoint, migration);
      if (migration.isIntercepted) {
        interceptInnermost(types.endpoint, HANDLER_INTERCEPTOR);
        watchInterceptors(types.endpoint, config, watchAnswers);
      }
      if (injects) guardLast(types.endpoint, LAST_GUARD);
      if (upgradesBefore > 0) interceptPipes();
    }
    if (byEndpoint.size === 0) return;
    guardFirst(config, BEGINNING_GUARD);
    const hasEvents = [...byEndpoint.values()].some(
      ({ plan, isIntercepted }) => plan.types.isEventStream && isIntercepted,
    );
    if (hasEvents) interceptOutermost(config, EVENT_INTERCEPTOR);

    interceptReplies(adapter, (send) => (given, body, statusCode) => {
      const response = given as Reply & { req?: unknown; request?: unknown };
      const migration = migrationOf(response.req ?? response.request);
      const status = statusCode ?? response.statusCode;
      if (!migration || status >= 400) return send(response, body, statusCode);
      response.status(status);
      const sent = andThen(migration.success(response, body, status), (older) =>
        send(response, older),
      );
      // Nest waits for this, but a filter that calls `reply` does not, and must not end the process.
      if (sent instanceof Promise) sent.catch(() => undefined);
      return sent;
    });
  }

  /** Applies the changes to errors, from before the body is parsed; `undefined` with none. */
  errorWatcher(): ((exchange: Exchange, response: unknown) => void) | undefined {
    const shared = this.models.changes.ofKind('errors');
    const ownErrors = new Map<Endpoint | undefined, ErrorDowngrade>();
    for (const [endpoint, { plan }] of this.byEndpoint) {
      if (plan.errorChanges.length > 0)
        ownErrors.set(endpoint, new ErrorDowngrade([...shared, ...plan.errorChanges]));
    }
    if (shared.length + ownErrors.size === 0) return undefined;
    const elsewhere = new ErrorDowngrade(shared);
    return (exchange, response) =>
      this.mapErrors(exchange, response as Reply, (body, status) => {
        const { endpoint, resolved } = (exchange.refusal ? undefined : exchange.expected()) ?? {};
        const services = migrationOf(exchange.raw)?.servicesAfterGuards;
        const errors = ownErrors.get(endpoint) ?? elsewhere;
        const version = resolved?.version ?? exchange.unrouted?.version;
        const old = errors.inVersion(version?.index ?? NEWEST, { status, body }, services);
        return andThen(old, (error) => {
          (response as Reply).status(error.status);
          return error.body as unknown;
        });
      });
  }

  /** Starts the migration of a request that the version guard has let through. */
  begin(exchange: Exchange): void {
    const { endpoint, resolved } = exchange.selection ?? {};
    const prepared = this.byEndpoint.get(endpoint);
    // A handler may have passed the request on with `next()`.
    if (exchange.migration) setAroundPipes(exchange.request, undefined);
    exchange.migration = undefined;
    this.tags.unmarkPreconditions(exchange.raw.headers, exchange.method);
    if (!prepared || !resolved) return;
    const { plan } = prepared;
    const version = resolved.version.index;
    const before = Math.max(
      plan.upgradesBefore,
      plan.downgradesBefore,
      plan.errorChanges.at(-1)?.version ?? 0,
    );
    if (version >= before && !this.followsAll) return;
    const services = this.servicesFor(exchange.request, prepared.serializerOptions);
    const migration = new Migration(exchange, resolved.version, prepared, this.tags, services);
    exchange.migration = migration;
    const declaresErrors = (): boolean =>
      [...plan.types.responses.keys()].some((status) => /^[45]/.test(status));
    if (plan.downgradesBefore > 0 || declaresErrors())
      this.mapErrors(exchange, exchange.response as Reply, (body, status) =>
        migration.error(body, status),
      );
    migration.beforeGuards();
  }

  private prepare(plan: EndpointPlan, config: ApplicationConfig): EndpointMigration {
    const { models } = this;
    const { types, upgradesBefore, downgradesBefore, holdsModels } = plan;
    const { endpoint } = types;
    const hasInterceptors = interceptorsAround(endpoint, config).length > 0;
    if (!hasInterceptors) expectEnvelope(plan, models.history);
    const isStream =
      types.isEventStream || endpoint.callback.constructor.name === 'AsyncGeneratorFunction';
    const hasWork = downgradesBefore > 0 && holdsModels;

    const validation =
      upgradesBefore > 0 ? globalValidationOf(declaredPipesOf(endpoint, config)) : {};
    const upgrades = new RangeCache<EndpointPlan, RequestUpgrade>();
    return {
      plan,
      upgradeOf(version, sentMethod) {
        if (version >= upgradesBefore) return undefined;
        const method = bodyMethodOf(endpoint, sentMethod);
        return upgrades.of(
          plan,
          since(version),
          method,
          () => new RequestUpgrade(plan, models, { client: version, method, validation }),
        );
      },
      responses: new ResponseDowngrade(plan, models),
      serializerOptions: serializerOptionsOf(endpoint, config),
      isIntercepted: hasWork && (isStream || hasInterceptors),
    };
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
