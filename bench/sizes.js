// What an import adds to an app: bundled by esbuild, minified and gzipped, React aside.
import { build } from 'esbuild';
import { gzipSync } from 'node:zlib';
import { aliases } from '../scripts/aliases.js';
import { mapValues } from './support.js';

/** What is loaded on first use is not part of the import. */
const withoutLazyCode = {
  name: 'without-lazy-code',
  setup: ({ onResolve }) =>
    onResolve({ filter: /./ }, ({ kind }) =>
      kind === 'dynamic-import' ? { external: true } : null,
    ),
};

/** Gives `sizeKb`, and the minified bytes of each folder or package that it is made of. */
async function sizeOf(source) {
  const { outputFiles, metafile } = await build({
    stdin: { contents: source, resolveDir: process.cwd() },
    alias: aliases,
    bundle: true,
    minify: true,
    format: 'esm',
    external: ['react', 'react-dom'],
    define: { 'process.env.NODE_ENV': '"production"' },
    plugins: [withoutLazyCode],
    metafile: true,
    write: false,
  });
  const parts = {};
  for (const [path, { bytesInOutput }] of Object.entries(
    Object.values(metafile.outputs)[0].inputs,
  )) {
    const part =
      /^node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1] ?? path.replace(/\/[^/]+$/, '');
    if (bytesInOutput) parts[part] = (parts[part] ?? 0) + bytesInOutput;
  }
  return { sizeKb: gzipSync(outputFiles[0].contents, { level: 9 }).length / 1000, parts };
}

/** What `source` adds to an app that already imports `onTopOf`, if that is given. */
export async function addedSizeOf(source, onTopOf) {
  if (!onTopOf) return sizeOf(source);
  const [both, base] = await Promise.all([sizeOf(`${onTopOf}; ${source}`), sizeOf(onTopOf)]);
  return { ...both, sizeKb: both.sizeKb - base.sizeKb };
}

/** A test holds each import to its `budgetKb`. */
export const IMPORTS = [
  {
    name: 'useIndexedDbFs',
    source: `export { useIndexedDbFs } from 'cubbyfs'`,
    budgetKb: 15,
    peers: {
      'lightning-fs': `export { default } from '@isomorphic-git/lightning-fs'`,
      'indexeddb-fs': `export { default } from 'indexeddb-fs'`,
      ZenFS: `export { fs, configureSingle } from '@zenfs/core'; export { IndexedDB } from '@zenfs/dom'`,
    },
  },
  {
    name: 'useChat',
    source: `export { useChat } from 'cubbyfs'`,
    budgetKb: 54,
    peers: {
      'Dexie with its hook': `export { Dexie } from 'dexie'; export { useLiveQuery } from 'dexie-react-hooks'`,
    },
  },
  {
    name: 'useChat and ChatView',
    // ChatView loads the parser on first use. Naming `Markdown` counts it in.
    source: `export { useChat } from 'cubbyfs'; export { ChatView, Markdown } from 'cubbyfs/ui'`,
    budgetKb: 104,
    peers: {
      'assistant-ui, react-markdown, Dexie and virtua': `
        export { AssistantRuntimeProvider, useExternalStoreRuntime, ThreadPrimitive, ThreadListPrimitive,
          MessagePrimitive, ComposerPrimitive, ActionBarPrimitive, BranchPickerPrimitive } from '@assistant-ui/react';
        export { default as Markdown } from 'react-markdown'; export { default as gfm } from 'remark-gfm';
        export { Dexie } from 'dexie'; export { VList } from 'virtua'`,
    },
  },
  {
    name: 'createSync',
    source: `export { createSync } from 'cubbyfs/sync'`,
    onTopOf: `export { useChat } from 'cubbyfs'`,
    budgetKb: 24,
    peers: { PouchDB: `export { default } from 'pouchdb-browser'` },
  },
  {
    name: 'useScrollAnchor',
    source: `export { useScrollAnchor } from 'cubbyfs'`,
    budgetKb: 2,
    peers: {
      virtua: `export { VList } from 'virtua'`,
      'react-virtuoso': `export { Virtuoso } from 'react-virtuoso'`,
      'TanStack Virtual': `export { useVirtualizer } from '@tanstack/react-virtual'`,
    },
  },
  {
    name: 'single-file useFileSystemAccess',
    source: `export { useFileSystemAccess } from './standalone/useFileSystemAccess.js'`,
    budgetKb: 1.5,
    peers: {},
  },
];

export const sizeScenarios = IMPORTS.map(({ name, source, onTopOf, peers }) => ({
  id: `size-${name.replaceAll(' ', '-')}`,
  title: `Import ${name}${onTopOf ? ', on top of useChat' : ''}`,
  sources: {
    cubbyfs: { source, onTopOf },
    ...mapValues(peers, (peer) => ({ source: peer })),
  },
  shows: ['sizeKb'],
  rows: [{ figure: 'sizeKb', ...(Object.keys(peers).length && { against: Object.keys(peers) }) }],
}));

export async function measureSizes({ id, sources }, { profiles }) {
  const results = {};
  for (const [name, { source, onTopOf }] of Object.entries(sources)) {
    const { sizeKb, parts } = await addedSizeOf(source, onTopOf);
    results[name] = { sizeKb: [sizeKb] };
    if (!profiles?.includes(name)) continue;
    const shares = Object.entries(parts).sort(([, a], [, b]) => b - a);
    console.log(`\nMinified bytes of ${id}: ${shares.map((share) => share.join(' ')).join(', ')}`);
  }
  return results;
}
