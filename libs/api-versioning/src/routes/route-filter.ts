import { RequestMethod } from '@nestjs/common';
import { isRecord } from '../support/is-record.js';
import { SetupError } from '../support/setup-error.js';
import { tidyPath } from '../support/url-path.js';
import { type PathMatching, PathPattern } from './path-pattern.js';

/** A route as Nest's middleware `exclude` takes it: a path without the global prefix. */
export type RouteSpecifier = string | { path: string; method?: RequestMethod };

/** Tests a method and a path against a `RouteSpecifier`. */
export class RouteFilter {
  private readonly pattern: PathPattern;
  private readonly method: RequestMethod;

  constructor(specifier: RouteSpecifier, matching: PathMatching, place: string) {
    const route = typeof specifier === 'string' ? { path: specifier } : specifier;
    if (!isRecord(route) || typeof route.path !== 'string') {
      throw new SetupError(
        place,
        "expected a path, or { path: 'health', method: RequestMethod.GET }.",
      );
    }
    this.pattern = new PathPattern(tidyPath(route.path), matching);
    this.method = route.method ?? RequestMethod.ALL;
    try {
      this.pattern.match('/');
    } catch (error) {
      throw new SetupError(place, `"${route.path}" is not a route path. ${String(error)}`);
    }
  }

  /** Whether a request, or a route, falls under the specifier. */
  test(method: string, path: string): boolean {
    return servesMethod(RequestMethod[this.method], method) && !!this.pattern.match(path);
  }
}

/** Whether a route for one method answers a request with another. */
export function servesMethod(routeMethod: string, requestMethod: string): boolean {
  return (
    routeMethod === requestMethod ||
    routeMethod === 'ALL' ||
    (routeMethod === 'GET' && requestMethod === 'HEAD')
  );
}
