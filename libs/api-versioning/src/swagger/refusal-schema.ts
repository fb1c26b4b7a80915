import type { JsonSchema } from '../changes/index.js';
import type { Dialect } from '../lifecycle/dialect.js';
import { type ApiVersionProblem, basicProblem } from '../lifecycle/problem.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import type { ApiVersionProblemCode } from '../negotiation/refusal.js';
import type { VersionSource } from '../negotiation/version-source.js';
import { isRecord } from '../support/is-record.js';

/** The schema of a refusal, as the app's dialect shapes it. */
export function refusalSchema(
  negotiator: Negotiator,
  dialect: Dialect,
  version: string,
): JsonSchema {
  const bodies = sampleProblems(negotiator, version).map(
    (problem) => asSent(problem, dialect).body,
  );
  const schema = schemaOfSamples(JSON.parse(JSON.stringify(bodies)) as unknown[]);
  if (!dialect.formatError) schema.required = ['type', 'title', 'status', 'detail', 'code'];
  return schema;
}

/** The status and the body with which a problem goes out. */
export function asSent(
  problem: ApiVersionProblem,
  { formatError }: Dialect,
): { status: number; body: unknown } {
  const { status = problem.status, body } = formatError?.(problem) ?? { body: problem };
  // Nest wraps a response that is not an object.
  return { status, body: typeof body === 'object' ? body : { statusCode: status, message: body } };
}

/** The statuses with which a source refuses a version. A media type may be that of a body too. */
export function refusalStatusesOf({ status }: VersionSource): number[] {
  return status === 406 ? [406, 415] : [status];
}

function sampleProblems({ sources, beta }: Negotiator, version: string): ApiVersionProblem[] {
  const unserved = sources.flatMap(refusalStatusesOf);
  const kinds: [ApiVersionProblemCode[], number[]][] = [
    [['version_required', 'version_malformed', 'version_ambiguous'], [400]],
    [
      ['version_unsupported', 'endpoint_not_in_version'],
      [400, ...unserved],
    ],
    [beta ? ['beta_required', 'beta_invalid'] : [], [400]],
    [['version_sunset', 'endpoint_sunset', 'version_brownout', 'version_closed'], [410]],
  ];
  const members = {
    requestedVersion: version,
    supportedVersions: [version],
    latestVersion: version,
    availableIn: [version],
    sunsetAt: new Date(0).toISOString(),
    successor: version,
    link: 'https://example.com/',
  };
  return kinds.flatMap(([codes, statuses]) =>
    codes.flatMap((code) =>
      statuses.map((status) => ({ ...basicProblem(code, status, code), ...members })),
    ),
  );
}

// `formatError` declares no type, so its shape is read off what it returns.
function schemaOfSamples(samples: unknown[]): JsonSchema {
  const values = samples.filter((sample) => sample !== undefined && sample !== null);
  const types = new Set(values.map((value) => (Array.isArray(value) ? 'array' : typeof value)));
  const [type] = types;
  if (types.size !== 1 || samples.includes(null)) return {};
  if (type === 'array') return { type, items: schemaOfSamples(values.flat()) };
  if (type !== 'object') return { type: values.every(Number.isInteger) ? 'integer' : type };
  const records = values.filter(isRecord);
  const keys = new Set(records.flatMap((record) => Object.keys(record)));
  const properties = [...keys].map(
    (key) => [key, schemaOfSamples(records.map((record) => record[key]))] as const,
  );
  return { type, properties: Object.fromEntries(properties) };
}
