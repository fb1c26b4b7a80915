export { SunsetVersionError, UnsupportedVersionError, VersionRefusedError } from './errors.js';
export type { DeprecationNotice } from './notice.js';
export { createVersionedFetch, type VersionedFetchOptions } from './versioned-fetch.js';
