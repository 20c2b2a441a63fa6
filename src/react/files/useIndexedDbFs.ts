'use client';
import { indexedDbDriver, type IndexedDbFsOptions } from '../../drivers/indexeddb/indexedDbFs.js';
import { checkOptions } from '../../base/arguments.js';
import { transactionalFs } from '../../fs/transactionalFs.js';
import { createBackend, useBackend, type Backend, type OwnBackendState } from './backend.js';

export type UseIndexedDbFsResult = OwnBackendState;

const backends = /* @__PURE__ */ new Map<string, Backend>();

/** Every hook that names one database shares one `Fs`, and so one connection. */
export function indexedDbBackend(options: IndexedDbFsOptions = {}) {
  const { name = 'cubbyfs', durability, persist = true } = checkOptions(options);
  const key = `${durability}:${persist}:${name}`;
  const backend =
    backends.get(key) ??
    createBackend((onCreated) =>
      transactionalFs(indexedDbDriver({ name, durability, persist }, onCreated)),
    );
  backends.set(key, backend);
  return backend;
}

/** A file system in IndexedDB. `fs` can be used at once; `status` says whether it opened. */
export function useIndexedDbFs(options?: IndexedDbFsOptions): UseIndexedDbFsResult {
  return useBackend(indexedDbBackend(options));
}
