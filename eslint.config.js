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
  ['sync', 'tools', 'interchange'],
  ['react'],
  ['ui'],
  ['testing', 'locales'],
  ['entries'],
];

/** The same for the folders of `src/chat`. Its own files join them, and all may use its types. */
const CHAT_LAYERS = ['types', 'storage', 'replies', 'store'];

/** Folders that others may enter only through certain files: `[who, the folder, its doors]`. */
const DOORS = [
  [/^(react|ui)\//, /^(chat|models)\//, ['chat/index']],
  [/^tools\//, /^chat\//, ['chat/index']],
  [/^(sync|interchange)\//, /^chat\//, ['chat/storage/replica/index', 'chat/types']],
  [/^(?!wrappers\/encrypted\/|entries\/)/, /^wrappers\/encrypted\//, ['wrappers/encrypted/index']],
];

/** Libraries that only some folders may import. */
const LIBRARIES = [
  [/^(react|react-dom)(\/|$)|^zustand$/, /^(react|ui)\//],
  [/^zustand\//, /^(react|ui|chat\/store|adapters\/zustand)\//],
];

const lineOf = (folder) => LAYERS.findIndex((line) => line.includes(folder));
const chatLineOf = (name) => (CHAT_LAYERS.includes(name) ? CHAT_LAYERS.indexOf(name) : Infinity);

/** Why the source file `own` must not import `other`, if it must not. Both are paths in `src`. */
function objectionTo(own, other) {
  const [[ownFolder, ownPart], [folder, part]] = [own.split('/'), other.split('/')];
  const pointsUp =
    folder === ownFolder
      ? folder === 'chat' && chatLineOf(part) > chatLineOf(ownPart)
      : lineOf(folder) >= lineOf(ownFolder);
  if (pointsUp) return 'That import does not point down the layers.';
  const [, , doors] = DOORS.find(([who, folder]) => who.test(own) && folder.test(other)) ?? [];
  return doors && !doors.includes(other) && `Import this through ${doors.join(' or ')}.`;
}

const layers = {
  create({ filename, report }) {
    const inSource = (path) =>
      relative(resolve('src'), path)
        .replaceAll(sep, '/')
        .replace(/\.[jt]sx?$/, '');
    const own = inSource(filename);
    function check({ source: node }) {
      const name = node?.value ?? '';
      const message = name.startsWith('.')
        ? objectionTo(own, inSource(resolve(dirname(filename), name)))
        : /^cubbyfs(\/|$)/.test(name)
          ? 'Import source files by path.'
          : LIBRARIES.some(([library, who]) => library.test(name) && !who.test(own)) &&
            `This folder must not import ${name}.`;
      if (message) report({ node, message });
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
