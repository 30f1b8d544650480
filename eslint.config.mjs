import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['build*/', '**/node_modules/', '**/target/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { eqeqeq: 'error', 'prefer-const': 'error' } },
  {
    files: ['runtime-harness/page/**', 'packages/page/**', 'wasm-tests/packages/page.test.mjs', 'share/**/*.mjs'],
    languageOptions: { globals: { ...globals.browser, ...globals.worker } },
  },
];
