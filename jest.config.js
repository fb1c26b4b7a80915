// What runs on the oldest releases that the peer ranges admit.
const SHORT_SELECTION = [
  'old-releases',
  'rejections',
  'setup',
  'verify-contracts',
  'changes/(declarations|endpoints|envelopes|providers|requests|responses|writes)',
  'lifecycle/(headers|refusals)',
  'routing/(handlers|middleware|paths)',
  'swagger/(documents|hidden|ui)',
  'usage/(counting|telemetry)',
];

// These start processes of their own, which know nothing of `NEST`. And Nest 10 has no `@RouteSchema`.
const NOT_FOR_OTHER_RELEASES = [
  '/test/(contract|demo|nest)/',
  '(plugin|observability|redis|layout|client|client-as-fetch)\\.spec',
  ...(process.env.NEST === '10' ? ['fastify-options'] : []),
];

// The folders of changes/ that need neither Nest nor a server.
const PURE_FOLDERS = ['model', 'values', 'history', 'mappers'];

export default {
  roots: ['<rootDir>/test'],
  testRegex:
    process.env.NEST === 'oldest'
      ? `/test/(${SHORT_SELECTION.join('|')})\\.spec\\.ts$`
      : '\\.spec\\.ts$',
  // The tests that install packages have a configuration of their own, in their folder.
  testPathIgnorePatterns: ['/test/package/', ...(process.env.NEST ? NOT_FOR_OTHER_RELEASES : [])],
  // Jest would leave one core idle, which on a machine of two doubles the time.
  maxWorkers: '100%',
  testTimeout: 30_000,
  // Reading a global is slow in Jest's sandbox, so each module is handed the common ones.
  sandboxInjectedGlobals: [
    'Array',
    'JSON',
    'Map',
    'Math',
    'Number',
    'Object',
    'Promise',
    'Reflect',
    'Set',
    'String',
    'Symbol',
    'WeakMap',
  ],
  // These hold only with `--coverage`. The provider has to stay Babel's, since a test takes V8's counts.
  collectCoverageFrom: PURE_FOLDERS.map(
    (name) => `libs/api-versioning/src/changes/${name}/**/*.ts`,
  ),
  coverageReporters: ['text', 'html'],
  coverageThreshold: { global: { branches: 93 } },
  // Nest 12 is ESM only, and Jest cannot require ESM on Node 20: everything becomes CommonJS.
  transformIgnorePatterns: ['/node_modules/(playwright-core|typescript)/', '/test/nest/'],
  transform: {
    '\\.(c?ts|m?js)$': [
      '@swc/jest',
      {
        jsc: {
          target: 'es2022',
          parser: { syntax: 'typescript', decorators: true },
          transform: {
            legacyDecorator: true,
            decoratorMetadata: true,
            useDefineForClassFields: false,
          },
        },
        module: { type: 'commonjs' },
      },
    ],
  },
  resolver: '<rootDir>/test/support/resolver.cjs',
};
