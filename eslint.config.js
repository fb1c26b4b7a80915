import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';
import importRules from './scripts/import-rules.js';

// Each folder may import only from those before it.
const layers = [
  'support',
  'nest',
  'catalog',
  'negotiation',
  'routes',
  'http',
  'host',
  'lifecycle',
  'changes',
  'usage',
  'redis',
  'discovery',
  // The files that put the module together. The entries that are built on the module follow.
  'the root',
  'swagger',
  'testing',
];

// The same holds inside `changes`, whose own file is model-changes.ts.
const changeLayers = [
  'declaration',
  'model',
  'values',
  'readers',
  'history',
  'mappers',
  'validation',
  'model-changes.ts',
  'http',
  'openapi',
  'diagnostics',
  'trials',
  'index.ts',
];

// What these do can be tested, and understood, without an app.
const withoutNest = [
  'support',
  'catalog',
  ...['model', 'values', 'history', 'mappers'].map((folder) => `changes/${folder}`),
];

const library = 'libs/api-versioning/src';

const packageRules = [...new Set([...layers, ...withoutNest])].map((layer) => ({
  files: [`${library}/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        paths: [
          {
            name: 'rxjs',
            allowImportNames: ['from', 'isObservable', 'lastValueFrom', 'Observable'],
            message: 'rxjs 7.1 has its operators only in rxjs/operators.',
          },
        ],
        patterns: [
          ...(withoutNest.includes(layer) ? ['@nestjs/*', '**/nest/*'] : []),
          ...(['support', 'catalog', 'routes'].includes(layer) ? ['node:http'] : []),
          ...(layer === 'swagger' ? [] : ['@nestjs/swagger']),
        ],
      },
    ],
  },
}));

// The one file that writes each field of a request's state.
const writers = {
  'host/dispatcher.ts': ['request', 'response', 'selection', 'deferred'],
  'host/middleware/middleware-gate.ts': ['metBoundMiddleware'],
  'host/middleware/skips.ts': ['skips'],
  'http/unrouted-request.ts': ['unrouted'],
  'http/vendor-body.ts': ['vendorContentType'],
  'lifecycle/admission.ts': ['admittedAs', 'refusal'],
  'changes/http/migration-installer.ts': ['migration'],
};

const writerRules = ['**', ...Object.keys(writers)].map((file) => ({
  files: [`${library}/${file}`],
  rules: {
    'no-restricted-syntax': [
      'error',
      ...Object.entries(writers)
        .filter(([writer]) => writer !== file)
        .map(([writer, fields]) => ({
          selector: `AssignmentExpression > MemberExpression.left[property.name=/^(${fields.join('|')})$/]:matches([object.name='exchange'], [object.property.name='exchange'])`,
          message: `Only ${writer} writes this field of an exchange.`,
        })),
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist', 'build', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['libs/**/*.{ts,cts}', 'apps/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  {
    files: ['libs/**/*.{ts,cts}', 'apps/**/*.ts'],
    plugins: { imports: importRules },
    rules: { 'imports/no-circle': 'error' },
  },
  {
    files: ['libs/**/*.{ts,cts}'],
    rules: {
      'id-denylist': ['error', 'it'],
      'no-multi-assign': 'error',
      'no-nested-ternary': 'error',
      'no-sequences': ['error', { allowInParentheses: false }],
    },
  },
  {
    files: [`${library}/**/*.ts`],
    rules: {
      'imports/layers': ['error', `${import.meta.dirname}/${library}`, layers],
      'imports/inner-layers': ['error', `${import.meta.dirname}/${library}/changes`, changeLayers],
    },
  },
  ...packageRules,
  ...writerRules,
  {
    files: ['**/*.{js,cjs,mjs}'],
    languageOptions: {
      globals: {
        process: 'readonly',
        console: 'readonly',
        fetch: 'readonly',
        __dirname: 'readonly',
      },
    },
  },
  {
    files: ['**/*.cjs'],
    languageOptions: { sourceType: 'commonjs' },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
);
