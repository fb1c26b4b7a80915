import type { VersionMatching } from '../catalog/version-catalog.js';
import { expectFunction, expectOneOf, expectOptions, SetupError } from '../support/setup-error.js';
import { expectHeaderNames, expectToken } from './http-syntax.js';
import type { RolloutOptions } from './rollout.js';
import type { HttpRequest, VersionSource } from './version-source.js';

/** The version of a client that names none. */
export interface PinOptions {
  /** Runs after middleware and before guards. `undefined` falls to the default; an error fails the request. */
  resolve(request: HttpRequest): string | null | undefined | PromiseLike<string | null | undefined>;
  /** The request headers that `resolve` looks at. Default: `['Authorization']`. */
  vary?: readonly string[];
}

/** How clients opt in to beta versions and endpoints. */
export interface BetaOptions {
  /** The request header that must be `true`. Default: `'X-Beta'`. */
  header?: string;
  /** Refuses `true` together with a stable version. Default: `false`. */
  strict?: boolean;
}

/** The options that decide which version a request gets. */
export interface NegotiationOptions {
  /** Where a request names its version. Default: `[fromHeader()]`. */
  sources?: readonly VersionSource[];
  /**
   * For a request that names none: a version, `'latest'` (the newest that is neither beta nor
   * sunset) or `'oldest'` (the oldest such). Without it, a version is required.
   */
  defaultVersion?: string;
  /**
   * `'nearest'` rounds down to a non-beta version. `'compatible'` takes the newest non-beta version
   * of the same major that is not older. Default: `'exact'`.
   */
  matching?: VersionMatching;
  /** When sources disagree: `'reject'`, or `'first'` in their order. Default: `'reject'`. */
  onConflict?: 'reject' | 'first';
  /** The version of a client that names none: an API key's, or a tenant's. */
  pin?: PinOptions;
  /** Gives a new default to a share of the clients that name no version and have no pin. */
  rollout?: RolloutOptions;
  /** How clients opt in to betas. `false` opens them to everyone. */
  beta?: BetaOptions | false;
}

/** The keys of `NegotiationOptions`. */
export const NEGOTIATION_KEYS = [
  'sources',
  'defaultVersion',
  'matching',
  'onConflict',
  'pin',
  'rollout',
  'beta',
];

/** Stops the start-up on a mistake in these options. */
export function checkNegotiationOptions(options: NegotiationOptions): void {
  const { sources, pin, beta } = options;
  if (sources !== undefined) checkSources(sources);
  expectOneOf(options.matching, ['exact', 'nearest', 'compatible'], 'matching');
  expectOneOf(options.onConflict, ['reject', 'first'], 'onConflict');
  if (pin !== undefined) {
    // A service may be given as it is, with its other members.
    const { resolve, vary } = Object(pin) as Record<string, unknown>;
    if (Object.getPrototypeOf(Object.getPrototypeOf(pin) ?? {}) === null) {
      expectOptions(pin, ['resolve', 'vary'], 'pin');
    }
    expectFunction(resolve, 'pin.resolve');
    expectHeaderNames(vary ?? [], 'pin.vary');
  }
  if (beta !== undefined && beta !== false) {
    expectOptions(beta, ['header', 'strict'], 'beta');
    if (beta.header !== undefined) expectToken(beta.header, 'beta.header');
    expectOneOf(beta.strict, [true, false], 'beta.strict');
  }
}

function checkSources(sources: readonly VersionSource[]): void {
  const isSource = (source: Partial<VersionSource> | undefined): boolean =>
    typeof source?.read === 'function' && source.location !== undefined;
  if (!Array.isArray(sources) || sources.length === 0 || !sources.every(isSource)) {
    throw new SetupError('sources', 'expected a list of sources, like [fromPath(), fromHeader()].');
  }
  if (sources.filter((source: VersionSource) => source.location.type === 'path').length > 1) {
    throw new SetupError('sources', 'fromPath() is listed twice. Keep one.');
  }
}
