import js from '@eslint/js';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import { dirname, relative, resolve, sep } from 'node:path';
import tseslint from 'typescript-eslint';

/** From the bottom up. A folder imports only from the lines before its own. */
const LAYERS = [
  ['base'],
  ['fs'],
  ['drivers'],
  ['wrappers'],
  ['transfer', 'offline', 'adapters', 'search'],
  ['models'],
  ['chat'],
  ['sync', 'interchange'],
  ['react'],
  ['ui'],
  ['testing'],
  ['entries'],
];

/** Refuses an import that does not point down the layers. */
const layers = {
  create({ filename, report }) {
    const folderOf = (path) => relative(resolve('src'), path).split(sep)[0];
    const lineOf = (folder) => LAYERS.findIndex((line) => line.includes(folder));
    const own = folderOf(filename);
    function check({ source: node }) {
      const name = node?.value ?? '';
      const other = name.startsWith('.') ? folderOf(resolve(dirname(filename), name)) : own;
      if (other !== own && lineOf(other) >= lineOf(own))
        report({ node, message: `src/${own} must not import from src/${other}.` });
      if (/^cubbyfs(\/|$)/.test(name)) report({ node, message: 'Import source files by path.' });
      if (/^(react|react-dom)(\/|$)|^zustand$/.test(name) && own !== 'react' && own !== 'ui')
        report({ node, message: 'Only src/react and src/ui import React.' });
    }
    return {
      'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration': check,
    };
  },
};

export default defineConfig(
  globalIgnores(['dist', '.cache', 'storybook-static']),
  js.configs.recommended,
  tseslint.configs.recommended,
  reactHooks.configs.flat.recommended,
  {
    files: ['**/*.{js,jsx,ts,tsx}'],
    languageOptions: { globals: { ...globals.browser, ...globals.node } },
    rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] },
  },
  {
    files: ['src/**/*.{ts,tsx}'],
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { cubbyfs: { rules: { layers } } },
    rules: {
      'cubbyfs/layers': 'error',
      // `async` also serves to turn a thrown error into a rejection.
      '@typescript-eslint/require-await': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
    },
  },
);
