import type { ApplicationConfig } from '@nestjs/core';
import { interceptorsAround } from '../../nest/enhancers.js';
import { type SerializerOptions, serializerOptionsOf } from '../../nest/serializers.js';
import type { ModelChanges } from '../model-changes.js';
import { RangeCache, since } from '../values/version-range.js';
import type { EndpointPlan } from './endpoint-plan.js';
import { RequestUpgrade } from './request-upgrade.js';
import { ResponseDowngrade } from './response-downgrade.js';
import { ValidationPipes } from './validation-pipes.js';
import { expectEnvelope } from './wrapped-response.js';

/** What migrating one endpoint takes. Made at start-up. */
export class EndpointMigrator {
  /** Missing if no request has to be upgraded. */
  readonly pipes?: ValidationPipes;
  readonly responses: ResponseDowngrade;
  /** Set if the route has a `ClassSerializerInterceptor`. */
  readonly serializerOptions?: SerializerOptions;
  /**
   * Whether an interceptor of ours has to stand next to the handler. That costs every version, so a
   * route that has no other does with a guard, and takes the body for the handler's own value.
   */
  readonly isIntercepted: boolean;
  private readonly requests = new RangeCache<EndpointPlan, RequestUpgrade>();

  constructor(
    readonly plan: EndpointPlan,
    private readonly models: ModelChanges,
    config: ApplicationConfig,
  ) {
    const { types, upgradesBefore, downgradesBefore, holdsModels } = plan;
    const isStream =
      types.isEventStream || types.endpoint.callback.constructor.name === 'AsyncGeneratorFunction';
    if (upgradesBefore > 0) this.pipes = new ValidationPipes(types, config);
    this.serializerOptions = serializerOptionsOf(types.endpoint, config);
    this.responses = new ResponseDowngrade(plan, models);
    const hasInterceptors = interceptorsAround(types.endpoint, config).length > 0;
    if (!hasInterceptors) expectEnvelope(plan, models.history);
    this.isIntercepted =
      (upgradesBefore > 0 || (downgradesBefore > 0 && holdsModels)) &&
      (isStream || hasInterceptors);
  }

  /** What rewrites a version's requests into the newest shape, if they need that. */
  upgradeOf(version: number, method: string): RequestUpgrade | undefined {
    const { plan, models, pipes } = this;
    if (!pipes || version >= plan.upgradesBefore) return undefined;
    return this.requests.of(
      plan,
      since(version),
      method,
      () => new RequestUpgrade(plan, models, pipes, version, method),
    );
  }
}
