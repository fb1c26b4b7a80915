import { RequestMethod } from '@nestjs/common';
import { match } from 'path-to-regexp';
import { isRecord } from '../support/is-record.js';
import { SetupError } from '../support/setup-error.js';
import { tidyPath } from '../support/url-path.js';
import { PARAMETER } from './path-pattern.js';
import { portable } from './path-template.js';

/** A route as Nest's middleware `exclude` takes it: a path without the global prefix. */
export type RouteSpecifier = string | { path: string; method?: RequestMethod };

/** Tests the declared path of a route against a `RouteSpecifier`, at start-up. It sees no request. */
export class RouteFilter {
  private readonly matches: (path: string) => boolean;
  private readonly method: RequestMethod;

  constructor(specifier: RouteSpecifier, place: string) {
    const route = typeof specifier === 'string' ? { path: specifier } : specifier;
    if (!isRecord(route) || typeof route.path !== 'string') {
      throw new SetupError(
        place,
        "expected a path, or { path: 'health', method: RequestMethod.GET }.",
      );
    }
    this.method = route.method ?? RequestMethod.ALL;
    try {
      this.matches = compile(tidyPath(route.path));
    } catch (error) {
      throw new SetupError(place, `"${route.path}" is not a route path. ${String(error)}`);
    }
  }

  /** Whether a route falls under the specifier. */
  test(method: string, path: string): boolean {
    return servesMethod(RequestMethod[this.method], method) && this.matches(path);
  }
}

/** Whether a route for one method answers a request with another. */
export function servesMethod(routeMethod: string, requestMethod: string): boolean {
  if (routeMethod === requestMethod || routeMethod === 'ALL') return true;
  return routeMethod === 'GET' && requestMethod === 'HEAD';
}

function compile(pattern: string): (path: string) => boolean {
  const tests = [...pattern.matchAll(PARAMETER)].flatMap(([, , name = '', test]) =>
    test ? [{ name, test: new RegExp(`^(?:${test})$`) }] : [],
  );
  const matches = match(portable(pattern), { decode: false });
  return (path) => {
    const found = matches(path);
    return found && tests.every(({ name, test }) => test.test(String(found.params[name])));
  };
}
