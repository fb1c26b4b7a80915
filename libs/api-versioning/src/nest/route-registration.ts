import type { RequestMethod } from '@nestjs/common';
import type { ApplicationConfig } from '@nestjs/core';
import { RoutePathFactory } from '@nestjs/core/router/route-path-factory.js';

/** The path at which Nest registers a handler. */
export function joinRoutePath(
  config: ApplicationConfig,
  parts: { globalPrefix?: string; modulePath?: string; ctrlPath: string; methodPath: string },
  method: RequestMethod,
): string {
  return new RoutePathFactory(config).create(parts, method)[0] ?? '/';
}

/**
 * Turns off Nest 12's sorting and conflict checks, which would take two versions of a route for
 * duplicates. The route table does both jobs. Tells whether any was on.
 */
export function disableRouteDiagnostics(config: ApplicationConfig): boolean {
  const wasOn = !!config.getRouteConflictPolicy?.();
  config.setRouteConflictPolicy?.(undefined);
  config.setRouteResolutionStrategy?.(undefined);
  return wasOn;
}
