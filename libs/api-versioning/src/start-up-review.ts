import type { LoggerService } from '@nestjs/common';
import { enforceNotice } from './catalog/policy.js';
import { stateOf } from './catalog/version-catalog.js';
import { diagnoseChanges } from './changes/index.js';
import { logTimeline } from './lifecycle/timeline-log.js';
import { type RouteTable, sharedPathWarnings } from './routes/route-table.js';
import { SetupError } from './support/setup-error.js';
import { VERSIONING_CORE, type VersioningCore } from './versioning-core.js';

/** The checks of the start-up that change nothing in the app, so that `api-versioning check` can make them too. */
export class StartUpReview {
  constructor(
    private readonly core: VersioningCore,
    private readonly logger: Pick<LoggerService, 'log' | 'warn'>,
  ) {}

  /** Logs the timeline and the warnings, and throws for what stops the start-up. */
  reviewRoutes(table: RouteTable, { listsAll = false } = {}): void {
    this.reviewTimeline(table);
    this.reviewOwnRoutes(table);
    this.reviewChanges(table, { listsAll });
  }

  /** Throws for a change that does not fit its model, or that injects what no module has. */
  reviewDeclarations(): void {
    const { changes, models, providers, isPartial } = this.core;
    models.check();
    if (isPartial) return;
    for (const { change, place } of changes.ofKind('endpoint', 'fieldRemoved')) {
      const missing = change.inject?.find((token) => !providers.has(token));
      if (missing === undefined) continue;
      const name = typeof missing === 'function' ? missing.name : String(missing);
      throw new SetupError(`${place}.inject`, `no module has the provider ${name}. Add it to one.`);
    }
  }

  private reviewChanges(table: RouteTable, { listsAll }: { listsAll: boolean }): void {
    const { models, options, isPartial } = this.core;
    const plans = [...this.core.plans(table).values()];
    const refused: string[] = [];
    for (const { text, isStrict } of diagnoseChanges(plans, models, { isPartial, listsAll })) {
      if (isStrict && options.strictChanges) refused.push(text);
      else this.logger.warn(text);
    }
    if (refused.length > 0)
      throw new SetupError(
        'strictChanges',
        `old clients could get a wrong shape.\n- ${refused.join('\n- ')}`,
      );
  }

  private reviewOwnRoutes(table: RouteTable): void {
    // Under a strict path, a neutral route shares no URL with a versioned one.
    if (this.core.negotiator.segments?.isStrict) return;
    const own = table.endpoints.filter(({ module }) => module.providers.has(VERSIONING_CORE));
    for (const warning of sharedPathWarnings(own, table)) this.logger.warn(warning);
  }

  private reviewTimeline(table: RouteTable): void {
    const { lifecycle, catalog, clock, negotiator, options } = this.core;
    const deprecations = table.endpoints.flatMap(
      (endpoint) => lifecycle.lifeOf(endpoint).deprecations,
    );
    for (const { place, schedule } of deprecations) {
      // A deprecation with no date proves no notice.
      const deprecatedAt = schedule.deprecatedAt || undefined;
      enforceNotice(options.policy ?? {}, { ...schedule, deprecatedAt }, place);
    }
    logTimeline(this.logger, catalog, deprecations, clock.now());
    const fallback = negotiator.defaultVersion(clock.period());
    if (fallback && stateOf(fallback, clock.now()) === 'sunset')
      this.logger.warn(
        `The default version ${fallback.name} is sunset, so a request that names no version gets 410. Set another defaultVersion.`,
      );
  }
}
