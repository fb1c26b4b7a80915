import { expectOptions, SetupError, show } from '../../support/setup-error.js';
import type { VersionSource } from '../version-source.js';

/** Options of `fromPath`. */
export interface PathSourceOptions {
  /** What stands before the version in its segment; `''` or `false` for nothing. Default: `'v'`. */
  prefix?: string | false;
}

/**
 * Reads the version from the segment after the global prefix: `/api/v2/books`. Without that
 * segment the same route is reached, with the version from another source or the default.
 */
export function fromPath(options: PathSourceOptions = {}): VersionSource {
  expectOptions(options, ['prefix'], 'fromPath()');
  const prefix = options.prefix === false ? '' : (options.prefix ?? 'v');
  if (typeof prefix !== 'string' || !/^[\w.~-]*$/.test(prefix)) {
    throw new SetupError(
      'fromPath({ prefix })',
      `${show(prefix)} is not part of one path segment. Put earlier segments in app.setGlobalPrefix().`,
    );
  }
  return {
    location: { type: 'path', prefix },
    vary: [],
    status: 404,
    read: ({ pathVersion }) => pathVersion,
  };
}
