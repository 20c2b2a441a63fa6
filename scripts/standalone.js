// Writes what is generated in standalone/, and registry.json. With --check it writes nothing, and
// fails if one of them is stale. useChat.ts, useFileSystemAccess.ts and useIndexedDbFs.ts are sources.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

const HOOKS = [
  {
    hook: 'useFileSystemAccess',
    name: 'use-file-system-access',
    description: "Opens and saves the user's own files, and never overwrites an outside edit.",
  },
  {
    hook: 'useIndexedDbFs',
    name: 'use-indexed-db-fs',
    description: 'A file system in IndexedDB.',
  },
  {
    hook: 'useChat',
    name: 'use-chat',
    description: 'Chat history in IndexedDB, with streamed replies, paging and a live list.',
  },
  {
    hook: 'useScrollAnchor',
    name: 'use-scroll-anchor',
    description: 'Keeps a list from jumping as rows are added, removed or resized.',
  },
];

/** Each comes after those that it imports. */
const SCROLL_SOURCES = [
  'src/react/useEffectBeforePaint.ts',
  'src/react/scroll/anchors.ts',
  'src/react/scroll/keepPosition.ts',
  'src/react/scroll/useScrollAnchor.ts',
];
const IMPORT = /^import \{([^}]*)\} from '(.*)';\n/gm;
const BUILT = 'standalone/r';

// Git may check files out with CRLF.
const read = (path) => readFileSync(path, 'utf8').replaceAll('\r\n', '\n');
const manifest = JSON.parse(read('package.json'));
const importsOf = (source) => [...source.matchAll(IMPORT)];

/** The package's own hook: its files joined, with only the public names exported. */
function joinScrollAnchor() {
  const source = SCROLL_SOURCES.map(read).join('\n');
  const fromReact = importsOf(source)
    .filter(([, , from]) => from === 'react')
    .flatMap(([, names]) => names.match(/\w+/g));
  const body = source
    .replace(IMPORT, '')
    .replace(/^('use client'|export type \{.*\});\n/gm, '')
    .replace(/^export (?!\w+ (use)?ScrollAnchor)/gm, '');
  return `'use client';
// useScrollAnchor from cubbyfs (MIT licence), as one file to paste and own. Needs: react.
import { ${[...new Set(fromReact)].sort().join(', ')} } from 'react';

${body}
export default useScrollAnchor;`;
}

function stripTypes(source) {
  // TypeScript keeps comments but drops blank lines, so those pass through it as comments.
  const { outputText } = ts.transpileModule(source.replace(/\n(?=\n)/g, '\n// BLANK'), {
    compilerOptions: { target: 'ESNext', module: 'ESNext', useDefineForClassFields: false },
  });
  return outputText.replace(/^ *\/\/ BLANK$/gm, '');
}

/** An item of a shadcn registry. Its CLI turns the TypeScript into JavaScript for a project in that. */
function toItem({ hook, name, description }, source) {
  const dependencies = importsOf(source)
    .map(([, , from]) => from)
    .filter((from) => from !== 'react')
    .map((from) => `${from}@${manifest.dependencies[from]}`);
  const files = [{ path: `standalone/${hook}.ts`, type: 'registry:hook' }];
  return { name, type: 'registry:hook', title: hook, description, dependencies, files };
}

async function generate() {
  const outputs = new Map();
  async function emit(filepath, text) {
    outputs.set(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
  }

  await emit('standalone/useScrollAnchor.ts', joinScrollAnchor());
  const items = [];
  for (const entry of HOOKS) {
    const path = `standalone/${entry.hook}.ts`;
    const content = outputs.get(path) ?? read(path);
    await emit(`standalone/${entry.hook}.js`, stripTypes(content));
    const item = toItem(entry, content);
    items.push(item);
    const $schema = 'https://ui.shadcn.com/schema/registry-item.json';
    const built = { $schema, ...item, files: [{ ...item.files[0], content }] };
    await emit(`${BUILT}/${item.name}.json`, JSON.stringify(built, null, 2));
  }
  const $schema = 'https://ui.shadcn.com/schema/registry.json';
  // The schema requires a homepage. It is the package's, or else the page that describes the items.
  const { name, homepage = 'docs/reference/standalone.md' } = manifest;
  await emit('registry.json', JSON.stringify({ $schema, name, homepage, items }, null, 2));
  return outputs;
}

const outputs = await generate();
const stale = [...outputs].filter(([path, text]) => !existsSync(path) || read(path) !== text);
const strays = (existsSync(BUILT) ? readdirSync(BUILT) : [])
  .map((name) => `${BUILT}/${name}`)
  .filter((path) => !outputs.has(path));

if (process.argv.includes('--check')) {
  for (const path of [...stale.map(([path]) => path), ...strays]) {
    console.error(`${path} is stale. Run: node scripts/standalone.js`);
    process.exitCode = 1;
  }
} else {
  for (const path of strays) rmSync(path);
  for (const [path, text] of stale) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
  }
}
