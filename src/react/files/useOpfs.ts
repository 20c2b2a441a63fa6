'use client';
import { opfsDriver, type OpfsFsOptions } from '../../drivers/opfs/opfsFs.js';
import { checkOptions } from '../../base/arguments.js';
import { createFs } from '../../fs/createFs.js';
import { createBackend, useBackend, type Backend, type OwnBackendState } from './backend.js';

export type UseOpfsResult = OwnBackendState;

const backends = /* @__PURE__ */ new Map<string, Backend>();

function opfsBackend(options: OpfsFsOptions = {}) {
  const { name = 'cubbyfs', persist = true } = checkOptions(options);
  const key = `${persist}:${name}`;
  const backend =
    backends.get(key) ??
    createBackend((onCreated) => createFs(opfsDriver({ name, persist }, onCreated)));
  backends.set(key, backend);
  return backend;
}

/** A file system in OPFS. `fs` can be used at once; `status` is `unsupported` if OPFS is refused. */
export function useOpfs(options?: OpfsFsOptions): UseOpfsResult {
  return useBackend(opfsBackend(options));
}
