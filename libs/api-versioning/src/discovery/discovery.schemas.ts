const text = { type: 'string' };
const moment = { type: 'string', format: 'date-time' };

/** The OpenAPI schema of `GET /versions`. */
export const VERSIONS_SCHEMA = {
  type: 'object',
  required: ['default', 'latest', 'sources', 'versions'],
  properties: {
    default: { ...text, nullable: true },
    latest: { ...text, nullable: true },
    sources: {
      type: 'array',
      items: {
        type: 'object',
        required: ['type'],
        properties: {
          type: text,
          name: text,
          prefix: text,
          vendor: text,
          parameter: text,
          pattern: text,
        },
      },
    },
    versions: {
      type: 'array',
      items: {
        type: 'object',
        required: ['version', 'state'],
        properties: {
          version: text,
          state: { ...text, enum: ['beta', 'stable', 'deprecated', 'sunset'] },
          releasedAt: moment,
          deprecatedAt: moment,
          sunsetAt: moment,
          link: text,
          successor: text,
          description: text,
        },
      },
    },
  },
};

/** The OpenAPI parameters of `GET /versions/changes`. */
export const CHANGES_PARAMETERS = [
  { name: 'from', in: 'query', required: false, description: 'Default: the oldest.', schema: text },
  { name: 'to', in: 'query', required: false, description: 'Default: the latest.', schema: text },
];

const texts = { type: 'array', items: text };

/** The OpenAPI schema of `GET /versions/changes`. */
export const CHANGES_SCHEMA = {
  type: 'object',
  required: ['from', 'to', 'changes'],
  properties: {
    from: text,
    to: text,
    changes: {
      type: 'array',
      items: {
        type: 'object',
        required: ['version', 'kind', 'description'],
        properties: {
          version: text,
          kind: text,
          description: text,
          models: texts,
          field: text,
          from: text,
          to: text,
          operations: texts,
          behavior: text,
        },
      },
    },
  },
};
