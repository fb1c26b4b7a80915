import { expectOneOf, expectOptions, SetupError, show } from '../../support/setup-error.js';
import type { VersionSource } from '../version-source.js';

// A client would resolve a segment of dots alone before it sends the path.
const PREFIX = /^((?!\.+\/)[\w.~-]+\/)*[\w.~-]*$/;

/** Options of `fromPath`. */
export interface PathSourceOptions {
  /**
   * What stands before the version; `''` or `false` for nothing. It may have segments of its own, as
   * in `'api/v'`, which neutral routes do not get. Default: `'v'`.
   */
  prefix?: string | false;
  /**
   * Nest's URI versioning: the URL is never rewritten, the route is `/v1/books/:id`, and the segment
   * is required, in its declared spelling. Default: `false`.
   */
  strict?: boolean;
}

/**
 * Reads the version from the segment after the global prefix: `/api/v2/books`. Unless it is
 * `strict`, `/api/books` reaches the same route, with the version from another source or the default.
 */
export function fromPath(options: PathSourceOptions = {}): VersionSource {
  expectOptions(options, ['prefix', 'strict'], 'fromPath()');
  expectOneOf(options.strict, [true, false], 'fromPath({ strict })');
  const prefix = options.prefix === false ? '' : (options.prefix ?? 'v');
  if (typeof prefix !== 'string' || !PREFIX.test(prefix)) {
    throw new SetupError(
      'fromPath({ prefix })',
      `${show(prefix)} is not plain text like 'v' or 'api/v', with no slash at its start. Put parameters in app.setGlobalPrefix().`,
    );
  }
  return {
    location: { type: 'path', prefix, ...(options.strict && { strict: true }) },
    vary: [],
    status: 404,
    read: ({ pathVersion }) => pathVersion,
  };
}
