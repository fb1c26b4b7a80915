import type { Dialect } from '../lifecycle/dialect.js';

const DEPRECATION = {
  rfc9745: 'When this is, or was, deprecated: `@` and Unix seconds (RFC 9745).',
  boolean: '`true` once this is deprecated.',
  'http-date': 'When this is, or was, deprecated, as an HTTP date.',
};

/** The lifecycle headers in the app's dialect, by name. */
export function describeHeaders({ headers, deprecationFormat }: Dialect): Record<string, object> {
  const entries: [string | false, string, object?][] = [
    [headers.version, 'The version served.'],
    [
      headers.state,
      'Where this endpoint stands in that version.',
      { enum: ['beta', 'stable', 'deprecated'] },
    ],
    [headers.supported, 'The versions in which this endpoint is stable, separated by commas.'],
    [headers.deprecated, 'The versions in which this endpoint is deprecated, separated by commas.'],
    [headers.nextVersion, 'The version to move to.'],
    ['Deprecation', DEPRECATION[deprecationFormat]],
    ['Sunset', 'When this stops being served, as an HTTP date (RFC 8594).'],
    ['Link', 'Links with `rel="deprecation"` and `rel="successor-version"`.'],
    [headers.warning && 'Warning', 'A notice, while this is deprecated.'],
  ];
  return Object.fromEntries(
    entries.flatMap(([name, description, schema]) =>
      name ? [[name, { description, schema: { type: 'string', ...schema } }]] : [],
    ),
  );
}
