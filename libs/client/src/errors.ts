import { dateOf } from './http-date.js';
import { peekJson } from './peek-json.js';

/** The API refused the version that was asked for. */
export class VersionRefusedError extends Error {
  /** The response's status. */
  readonly status: number;
  /** The versions to choose from, if the API lists them. */
  readonly supportedVersions: string[];

  constructor(
    /** The version that was asked for. */
    readonly version: string,
    /** The response, with its body unread. */
    readonly response: Response,
    /** Its JSON body; empty if it has none. */
    readonly problem: Record<string, unknown>,
  ) {
    super(
      typeof problem.detail === 'string'
        ? problem.detail
        : `API version ${version} was refused with status ${response.status}.`,
    );
    this.status = response.status;
    this.supportedVersions = Array.isArray(problem.supportedVersions)
      ? problem.supportedVersions.map(String)
      : [];
  }
}

/** The API does not know the version. */
export class UnsupportedVersionError extends VersionRefusedError {
  /** The name of the class. */
  override readonly name = 'UnsupportedVersionError';
}

/** The version, or this endpoint in it, is past its sunset. */
export class SunsetVersionError extends VersionRefusedError {
  /** The name of the class. */
  override readonly name = 'SunsetVersionError';

  /** When it stopped being served. */
  get sunsetAt(): Date | undefined {
    return dateOf(this.response.headers.get('Sunset') ?? String(this.problem.sunsetAt));
  }
}

/** The error that a response stands for, if it refuses the version. */
export async function refusalIn(
  response: Response,
  version: string,
): Promise<VersionRefusedError | undefined> {
  const { status, headers } = response;
  // A version that has served the request has not refused it, whatever its handler answers.
  if (status < 400 || status >= 500 || headers.has('API-Version')) return undefined;
  const isJson = /^[^;]*[/+]json\s*(;|$)/i.test(headers.get('Content-Type') ?? '');
  const body = isJson ? await peekJson(response) : undefined;
  const problem = Object(body) as Record<string, unknown>;
  if (problem.code === 'version_unsupported')
    return new UnsupportedVersionError(version, response, problem);

  // For HEAD, and for an API with an error shape of its own: a 410 dated after its sunset.
  const now = dateOf(headers.get('Date')) ?? new Date();
  const isPastSunset = status === 410 && (dateOf(headers.get('Sunset')) ?? Infinity) <= now;
  const isSunset =
    problem.code === 'version_sunset' || problem.code === 'endpoint_sunset' || isPastSunset;
  return isSunset ? new SunsetVersionError(version, response, problem) : undefined;
}
