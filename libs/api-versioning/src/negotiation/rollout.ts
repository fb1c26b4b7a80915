import { createHash } from 'node:crypto';
import type { DeclaredVersion } from '../catalog/declared-version.js';
import type { VersionCatalog } from '../catalog/version-catalog.js';
import {
  expectFunction,
  expectOptions,
  expectSynchronous,
  SetupError,
  show,
} from '../support/setup-error.js';
import { DEFAULT_CLIENT_VARY, expectHeaderNames } from './http-syntax.js';
import type { HttpRequest } from './version-source.js';

/** A sticky canary of a new default. */
export interface RolloutOptions {
  /** What the share gets. If it is a beta, they need not opt in. */
  version: string;
  /** The share of unpinned clients that name no version, from 0 to 100. */
  percent: number;
  /** What identifies a client. One without a key is left out. It is synchronous. */
  key(request: HttpRequest): string | readonly string[] | number | null | undefined;
  /** The request headers that `key` looks at. Default: `['Authorization']`. */
  vary?: readonly string[];
}

/** Decides by the key alone, so all instances agree and a client stays in as the share grows. */
export class Rollout {
  readonly version: DeclaredVersion;
  readonly vary: readonly string[];

  constructor(
    private readonly options: RolloutOptions,
    catalog: VersionCatalog,
  ) {
    expectOptions(options, ['version', 'percent', 'key', 'vary'], 'rollout');
    const { version, percent, vary = DEFAULT_CLIENT_VARY } = options;
    this.version = catalog.require(version, 'rollout.version');
    if (typeof percent !== 'number' || !(percent >= 0 && percent <= 100)) {
      throw new SetupError(
        'rollout.percent',
        `expected a number from 0 to 100; got ${show(percent)}.`,
      );
    }
    expectFunction(Reflect.get(options, 'key'), 'rollout.key');
    expectHeaderNames(vary, 'rollout.vary');
    this.vary = vary;
  }

  includes(request: HttpRequest): boolean {
    const key = expectSynchronous(this.options.key(request), 'rollout.key') ?? '';
    // Any other object would give every client the same text.
    if (typeof key === 'object' && !Array.isArray(key))
      throw new SetupError(
        'rollout.key',
        'return a string or a number, not a promise or an object.',
      );
    if (key === '') return false;
    // The hash includes the version, so that the same clients are not first every time.
    const hash = createHash('sha256')
      .update(`${this.version.id.key}\n${String(key)}`)
      .digest();
    return (hash.readUInt32BE() / 2 ** 32) * 100 < this.options.percent;
  }
}
