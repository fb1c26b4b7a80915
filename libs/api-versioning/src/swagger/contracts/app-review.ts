import type { INestApplication } from '@nestjs/common';
import { type AppFinding, tryChanges } from '../../changes/index.js';
import { isPreview } from '../../nest/modules.js';
import { StartUpReview } from '../../start-up-review.js';
import { lazy } from '../../support/memoized.js';
import { SetupError } from '../../support/setup-error.js';
import type { VersioningCore } from '../../versioning-core.js';
import type { AppCode } from './app-code.js';

/** The command reads an `AppReview` under this key of the documents. It is no part of a snapshot. */
export const APP_REVIEW = Symbol.for('api-versioning:app');

/** What `check` asks of the app, beside its documents. It reads this as `Versions.app`. */
export class AppReview {
  private refusal?: SetupError;
  private readonly review = lazy(() => this.reviewStartUp({ listsAll: false }));

  constructor(
    private readonly core: VersioningCore,
    private readonly app: INestApplication,
    readonly code: AppCode,
  ) {}

  /** Runs the real start-up, which also reviews middleware. That is harmless only in preview mode. */
  async start(): Promise<void> {
    if (!isPreview(this.app) || this.core.router.isInstalled) return;
    this.app.useLogger(false);
    // Any other error may come from the providers that preview mode leaves hollow.
    await this.app.init().catch((error: unknown) => {
      if (error instanceof SetupError) this.refusal = error;
    });
  }

  /** The start-up's warnings. */
  warnings({ listsAll = false } = {}): string[] {
    return (listsAll ? this.reviewStartUp({ listsAll }) : this.review()).warnings;
  }

  /** What `check` reports beside the differences from the snapshots. */
  findings(): AppFinding[] {
    const { refusal = this.refusal } = this.review();
    if (refusal) return [{ rule: 'start-up-refused', message: refusal.message }];
    const { core } = this;
    return tryChanges(core.models, core.plans(core.routes()).values(), core.catalog.versions);
  }

  private reviewStartUp(options: { listsAll: boolean }): { warnings: string[]; refusal?: Error } {
    const { core } = this;
    const warnings: string[] = [];
    const review = new StartUpReview(core, {
      log: () => undefined,
      warn: (text: string) => warnings.push(text),
    });
    try {
      review.reviewRoutes(core.routes(), options);
      warnings.push(...core.router.warnings());
      review.reviewDeclarations();
      return { warnings };
    } catch (error) {
      if (!(error instanceof SetupError)) throw error;
      return { warnings, refusal: error };
    }
  }
}
