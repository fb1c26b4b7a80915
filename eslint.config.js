import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import tseslint from 'typescript-eslint';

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
  'swagger',
];

const layerRules = layers.map((layer, index) => ({
  files: [`libs/api-versioning/src/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          ...layers.slice(index + 1).map((later) => `../**/${later}/*`),
          ...(layer === 'catalog' ? ['@nestjs/*', 'node:http'] : []),
          ...(layer === 'swagger' ? [] : ['@nestjs/swagger']),
        ],
      },
    ],
  },
}));

export default defineConfig(
  { ignores: ['dist', 'build', 'coverage'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    files: ['libs/**/*.ts', 'apps/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  ...layerRules,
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
