import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import tseslint from 'typescript-eslint';
import { layersRule, PORTABLE_LAYERS } from './.ci/layers.js';

const UNUSED = ['error', { argsIgnorePattern: '^_', varsIgnorePattern: '^_', ignoreRestSiblings: true }];

/** Web standards that do no I/O and read no clock. */
const PURE_GLOBALS = ['TextDecoder', 'TextEncoder', 'structuredClone'];
const HOST_GLOBALS = [...Object.keys(globals.node), 'globalThis'].filter((name) => !PURE_GLOBALS.includes(name));

export default defineConfig(
  globalIgnores(['**/dist/']),
  js.configs.recommended,
  {
    languageOptions: { globals: globals.nodeBuiltin },
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: { eqeqeq: 'error', 'no-unused-vars': UNUSED },
  },
  { files: ['bin/*.js'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
  { files: ['web/doc/*.js'], languageOptions: { sourceType: 'script', globals: globals.browser } },
  {
    files: ['src/**/*.{ts,cts}', 'bench/**/*.ts'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: import.meta.dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // Scanners compare character codes with named constants.
      '@typescript-eslint/no-unsafe-enum-comparison': 'off',
      '@typescript-eslint/no-unused-vars': UNUSED,
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  { files: ['src/**/*.cts'], rules: { '@typescript-eslint/no-require-imports': 'off' } },
  {
    files: ['src/**/*.{ts,cts}'],
    plugins: { weir: { rules: { layers: layersRule } } },
    rules: { 'weir/layers': 'error' },
  },
  {
    files: PORTABLE_LAYERS.map((layer) => `src/${layer}/**/*.ts`),
    rules: {
      'no-restricted-globals': [
        'error',
        ...HOST_GLOBALS.map((name) => ({ name, message: 'This layer uses no Node API; have the host pass it in.' })),
      ],
    },
  },
);
