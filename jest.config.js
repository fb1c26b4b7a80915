export default {
  roots: ['<rootDir>/test'],
  testRegex: '\\.spec\\.ts$',
  testTimeout: 30_000,
  // Nest 12 is ESM only, and Jest cannot require ESM on Node 20: everything becomes CommonJS.
  transformIgnorePatterns: ['/node_modules/(playwright-core|typescript)/'],
  transform: {
    '\\.(ts|m?js)$': [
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
