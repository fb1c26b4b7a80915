import {
  expectFunction,
  expectOneOf,
  expectOptions,
  expectSynchronous,
} from '../../support/setup-error.js';
import { expectHeaderNames } from '../http-syntax.js';
import type { HttpRequest, Preferences, VersionSource } from '../version-source.js';

const MAX_RANKED = 64;

/** Options of `fromRequest`. */
export interface RequestSourceOptions {
  /** The request headers that `read` looks at, so that caches keep their answers apart. */
  vary?: readonly string[];
  /** Whether a list is best first, and the first version that the route offers wins. Default: `false`, and its entries must agree. */
  ranked?: boolean;
}

/** Reads the version with a function of your own. It runs after middleware, and is synchronous. */
export function fromRequest<Request = HttpRequest>(
  read: (request: Request) => string | readonly string[] | number | null | undefined,
  options: RequestSourceOptions = {},
): VersionSource {
  expectFunction(read, 'fromRequest(read)');
  expectOptions(options, ['vary', 'ranked'], 'fromRequest()');
  const { vary = [], ranked } = options;
  expectOneOf(ranked, [true, false], 'fromRequest({ ranked })');
  expectHeaderNames(vary, 'fromRequest({ vary })');
  return {
    location: { type: 'custom' },
    vary,
    status: 400,
    isRanked: ranked,
    read: ({ request }) => {
      const value = expectSynchronous(read(request as Request), 'fromRequest(read)');
      return ranked ? toPreferences(value) : toVersionText(value);
    },
  };
}

function toPreferences(value: unknown): Preferences {
  const values: unknown[] = [value].flat().slice(0, MAX_RANKED);
  const wanted = values.map((entry) => ({ text: toVersionText(entry) ?? '', type: '' }));
  return { wanted, unwanted: [], status: 400 };
}

/** What an app's callback gave as a version. It may be a client's JSON, of any shape. */
export function toVersionText(value: unknown): string | undefined {
  if (value === undefined || value === null) return undefined;
  const values: unknown[] = Array.isArray(value) ? value : [value];
  return values
    .map((entry) =>
      typeof entry === 'string' || typeof entry === 'number' ? entry : `[${typeof entry}]`,
    )
    .join();
}
