import { type JsonSchema, SCHEMA_REF } from '../changes/schema/json-schema.js';
import type { Operation, Schemas } from '../changes/schema/openapi-types.js';
import type { Dialect } from '../lifecycle/dialect.js';
import { type ApiVersionProblem, basicProblem, PROBLEM_TYPE } from '../lifecycle/problem.js';
import type { Negotiator } from '../negotiation/negotiator.js';
import type { ApiVersionProblemCode } from '../negotiation/refusal.js';
import { groupBy } from '../support/group-by.js';
import { isRecord } from '../support/is-record.js';

const SCHEMA_NAME = 'ApiVersionProblem';

/** The refusals that an operation can give, as the app's dialect shapes them. */
export class RefusalDocs {
  readonly schemas: Schemas;
  private readonly mediaType: string;
  private readonly codesByStatus: Map<number, { code: string }[]>;

  constructor(negotiator: Negotiator, { formatError }: Dialect, version: string) {
    const samples = sampleProblems(negotiator, version).map((problem) => {
      const { status = problem.status, body } = formatError?.(problem) ?? { body: problem };
      // Nest wraps a response that is not an object.
      return {
        code: problem.code,
        status,
        body: typeof body === 'object' ? body : { statusCode: status, message: body },
      };
    });
    const schema = schemaOfSamples(
      JSON.parse(JSON.stringify(samples.map(({ body }) => body))) as unknown[],
    );
    if (!formatError) schema.required = ['type', 'title', 'status', 'detail', 'code'];
    this.schemas = { [SCHEMA_NAME]: schema };
    this.mediaType = formatError ? 'application/json' : PROBLEM_TYPE;
    this.codesByStatus = groupBy(samples, ({ status }) => status);
  }

  /** Adds the refusals beside whatever the app declared for their statuses. */
  addTo({ responses }: Operation): void {
    for (const [status, samples] of this.codesByStatus) {
      const codes = [...new Set(samples.map(({ code }) => `\`${code}\``))].join(', ');
      const response = (responses[status] ??= {
        description: `Refused because of the API version: ${codes}.`,
      });
      if (response.$ref) continue;
      const own = response.content?.[this.mediaType];
      const ours = { $ref: SCHEMA_REF + SCHEMA_NAME };
      const schema = own?.schema ? { anyOf: [own.schema, ours] } : ours;
      response.content = { ...response.content, [this.mediaType]: { ...own, schema } };
    }
  }
}

function sampleProblems({ sources, beta }: Negotiator, version: string): ApiVersionProblem[] {
  const unserved = sources.flatMap(({ status }) => (status === 406 ? [406, 415] : [status]));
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
  const values = samples.filter((it) => it !== undefined && it !== null);
  const types = new Set(values.map((it) => (Array.isArray(it) ? 'array' : typeof it)));
  const [type] = types;
  if (types.size !== 1 || samples.includes(null)) return {};
  if (type === 'array') return { type, items: schemaOfSamples(values.flat()) };
  if (type !== 'object') return { type: values.every(Number.isInteger) ? 'integer' : type };
  const records = values.filter(isRecord);
  const keys = new Set(records.flatMap((record) => Object.keys(record)));
  const properties = [...keys].map(
    (key) => [key, schemaOfSamples(records.map((it) => it[key]))] as const,
  );
  return { type, properties: Object.fromEntries(properties) };
}
