import type { ApplicationConfig } from '@nestjs/core';
import { tidyPath } from '../support/url-path.js';

/** An app's global prefix. */
export class GlobalPrefix {
  constructor(private readonly config: ApplicationConfig) {}

  /** Its segments, some of which may be parameters. */
  get segments(): string[] {
    return tidyPath(this.config.getGlobalPrefix()).split('/').filter(Boolean);
  }

  /** Whether a path of a controller goes without it. */
  excludes(path: string): boolean {
    const { exclude = [] } = this.config.getGlobalPrefixOptions();
    return exclude.some(({ pathRegex }) => pathRegex.test(path));
  }
}
