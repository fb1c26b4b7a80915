import { expectOneOf, expectOptions, SetupError, show } from '../../support/setup-error.js';
import type { VersionSource } from '../version-source.js';

/** Options of `fromPath`. */
export interface PathSourceOptions {
  /** What stands before the version in its segment; `''` or `false` for nothing. Default: `'v'`. */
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
  if (typeof prefix !== 'string' || !/^[\w.~-]*$/.test(prefix)) {
    throw new SetupError(
      'fromPath({ prefix })',
      `${show(prefix)} is not part of one path segment. Put earlier segments in app.setGlobalPrefix().`,
    );
  }
  return {
    location: { type: 'path', prefix, ...(options.strict && { strict: true }) },
    vary: [],
    status: 404,
    read: ({ pathVersion }) => pathVersion,
  };
}
