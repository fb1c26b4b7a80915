import { toIso } from '../catalog/moment.js';
import type { Schedule } from '../catalog/schedule.js';
import { expectToken } from '../negotiation/http-syntax.js';
import { isRecord } from '../support/is-record.js';
import { serializable } from '../support/serializable.js';
import {
  expectFunction,
  expectOneOf,
  expectOptions,
  expectSynchronous,
} from '../support/setup-error.js';
import type { ApiVersionProblem } from './problem.js';

/** The names of the response headers. `false` turns one off. */
export interface HeaderOptions {
  /** The version served. Default: `'API-Version'`. */
  version?: string | false;
  /** `beta`, `stable` or `deprecated`. Default: `'API-State'`. */
  state?: string | false;
  /** The route's stable versions. Default: `'API-Supported-Versions'`. */
  supported?: string | false;
  /** The route's deprecated versions. Default: `'API-Deprecated-Versions'`. */
  deprecated?: string | false;
  /** The version to move to. Default: off. */
  nextVersion?: string | false;
  /** Sends the obsolete `Warning` header while deprecated. Default: `false`. */
  warning?: boolean;
}

/** The options that decide how clients are told of the lifecycle. */
export interface DialectOptions {
  /** Renames response headers, or turns them on or off. */
  headers?: HeaderOptions;
  /** `Deprecation: @1767225600`, `true`, or an HTTP date. Default: `'rfc9745'`. */
  deprecationFormat?: 'rfc9745' | 'boolean' | 'http-date';
  /** Adds `meta.deprecation` to JSON object bodies while deprecated. Default: `false`. */
  deprecationMeta?: boolean;
  /** Gives refusals the API's own error shape. Default: RFC 9457 problem details. */
  formatError?: (problem: ApiVersionProblem) => { status?: number; body: unknown };
}

/** The keys of `DialectOptions`. */
export const DIALECT_KEYS = ['headers', 'deprecationFormat', 'deprecationMeta', 'formatError'];

const DEFAULT_HEADERS: Required<HeaderOptions> = {
  version: 'API-Version',
  state: 'API-State',
  supported: 'API-Supported-Versions',
  deprecated: 'API-Deprecated-Versions',
  nextVersion: false,
  warning: false,
};

/** `DialectOptions`, checked, with the defaults filled in. */
export type Dialect = Required<Omit<DialectOptions, 'headers' | 'formatError'>> &
  Pick<DialectOptions, 'formatError'> & { headers: Required<HeaderOptions> };

/** Checks the options and fills in their defaults. */
export function parseDialect(options: DialectOptions): Dialect {
  const {
    headers = {},
    deprecationFormat = 'rfc9745',
    deprecationMeta = false,
    formatError,
  } = options;
  expectOptions(headers, Object.keys(DEFAULT_HEADERS), 'headers');
  const given = Object.entries(headers).filter(([, name]) => name !== undefined);
  for (const [role, name] of given) {
    if (role === 'warning') expectOneOf(name, [true, false], 'headers.warning');
    else if (name !== false) expectToken(name, `headers.${role}`);
  }
  expectOneOf(deprecationFormat, ['rfc9745', 'boolean', 'http-date'], 'deprecationFormat');
  expectOneOf(deprecationMeta, [true, false], 'deprecationMeta');
  if (formatError !== undefined) expectFunction(formatError, 'formatError');
  const names = { ...DEFAULT_HEADERS, ...Object.fromEntries(given) };
  return {
    headers: names,
    deprecationFormat,
    deprecationMeta,
    formatError:
      formatError && ((problem) => expectSynchronous(formatError(problem), 'formatError')),
  };
}

/** A copy of a JSON object body with `meta.deprecation`. Any other body is given back as it is. */
export function withDeprecationMeta(
  value: object,
  { deprecatedAt, sunsetAt, link }: Schedule,
): unknown {
  const body = serializable(value);
  if (!isRecord(body)) return value;
  const meta = serializable(body.meta ?? {});
  if (!isRecord(meta)) return value;
  const deprecation = {
    at: toIso(deprecatedAt),
    sunset: toIso(sunsetAt),
    link: link === undefined ? undefined : { rel: 'deprecation', url: link },
  };
  return { ...body, meta: { ...meta, deprecation } };
}
