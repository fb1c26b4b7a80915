import { expectFunction, expectOptions } from '../../support/setup-error.js';
import { expectHeaderNames } from '../http-syntax.js';
import type { HttpRequest, VersionSource } from '../version-source.js';

/** Options of `fromRequest`. */
export interface RequestSourceOptions {
  /** The request headers that `read` looks at, so that caches keep their answers apart. */
  vary?: readonly string[];
}

/** Reads the version with a function of your own. It runs after middleware, and is synchronous. */
export function fromRequest<Request = HttpRequest>(
  read: (request: Request) => string | readonly string[] | number | null | undefined,
  options: RequestSourceOptions = {},
): VersionSource {
  expectFunction(read, 'fromRequest(read)');
  expectOptions(options, ['vary'], 'fromRequest()');
  const { vary = [] } = options;
  expectHeaderNames(vary, 'fromRequest({ vary })');
  return {
    location: { type: 'custom' },
    vary,
    status: 400,
    read: ({ request }) => toVersionText(read(request as Request)),
  };
}

/** What an app's callback gave as a version. It may be a client's JSON, of any shape. */
export function toVersionText(value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined;
  const values: unknown[] = Array.isArray(value) ? value : [value];
  return values
    .map((it) => (typeof it === 'string' || typeof it === 'number' ? it : `[${typeof it}]`))
    .join();
}
