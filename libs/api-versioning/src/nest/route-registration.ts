import { type RequestMethod, VersioningType } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { RoutePathFactory } from '@nestjs/core/router/route-path-factory.js';
import { tidyPath } from '../support/url-path.js';

/** What a route's path is made of. */
export interface PathParts {
  readonly globalPrefix?: string;
  /** The version's segment. */
  readonly segment?: string;
  readonly modulePath?: string;
  readonly ctrlPath: string;
  readonly methodPath: string;
}

/** The path at which Nest registers a handler. */
export function joinRoutePath(
  config: ApplicationConfig,
  { segment, ...parts }: PathParts,
  method: RequestMethod,
): string {
  const versioned = segment !== undefined && {
    methodVersion: segment,
    versioningOptions: { type: VersioningType.URI as const, prefix: false as const },
  };
  return new RoutePathFactory(config).create({ ...parts, ...versioned }, method)[0] ?? '/';
}

/**
 * Turns off Nest 12's sorting and conflict checks, which would take two versions of a route for
 * duplicates. The route table does both jobs.
 */
export function disableRouteDiagnostics(config: ApplicationConfig): void {
  config.setRouteConflictPolicy?.(undefined);
  config.setRouteResolutionStrategy?.(undefined);
}

/** Undoes `enableVersioning`. */
export function disableVersioning(config: ApplicationConfig): void {
  Reflect.set(config, 'versioningOptions', undefined);
}

/** A view of the configuration in which Nest's versioning is off. */
export function withoutVersioning(config: ApplicationConfig): ApplicationConfig {
  return Object.create(config, { getVersioning: { value: () => undefined } }) as ApplicationConfig;
}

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
