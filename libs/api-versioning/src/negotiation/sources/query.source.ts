import { expectText } from '../../support/setup-error.js';
import type { VersionSource } from '../version-source.js';

/** Reads the version from a query parameter, which the handler then does not see. */
export function fromQuery(name = 'version'): VersionSource {
  expectText(name, 'fromQuery(name)');
  return {
    location: { type: 'query', name },
    vary: [],
    status: 400,
    read({ url }) {
      const start = url.indexOf('?');
      if (start < 0) return undefined;
      const values: string[] = [];
      for (const [key, value] of new URLSearchParams(url.slice(start))) {
        if (key === name || key === `${name}[]`) values.push(value);
        // `version[a]=1` tries to name a version, so it is refused rather than given the default.
        else if (key.startsWith(`${name}[`)) return key;
      }
      return values.join();
    },
  };
}
