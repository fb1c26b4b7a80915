import { expectToken } from '../http-syntax.js';
import type { VersionSource } from '../version-source.js';

/** Reads the version from a request header. */
export function fromHeader(name = 'X-API-Version'): VersionSource {
  expectToken(name, 'fromHeader(name)');
  const key = name.toLowerCase();
  return {
    location: { type: 'header', name },
    vary: [name],
    status: 400,
    read: ({ headers }) => headers[key]?.toString(),
  };
}
