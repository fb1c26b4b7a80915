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
