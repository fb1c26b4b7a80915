import { SetupError, show } from '../../support/setup-error.js';
import type { VersionSource } from '../version-source.js';

/** Reads the version from the host name, as in `'v{version}.api.example.com'`. */
export function fromHost(pattern: string): VersionSource {
  const parts = /^([\w.-]*)\{version\}([\w.-]*)(?::\d+)?$/.exec(String(pattern).toLowerCase());
  if (!parts) {
    throw new SetupError(
      'fromHost(pattern)',
      `${show(pattern)} must be a host name with {version} once, like 'v{version}.api.example.com'.`,
    );
  }
  const [, before = '', after = ''] = parts;
  return {
    location: { type: 'host', pattern },
    // The host is part of every cache's key already.
    vary: [],
    status: 404,
    read({ hostname }) {
      const host = hostname.toLowerCase().replace(/\.?(:\d*)?$/, '');
      if (!host.startsWith(before) || !host.endsWith(after)) return undefined;
      return host.slice(before.length, host.length - after.length);
    },
  };
}
