// Joins a user's files and the storage for their versions into the one `Fs` that `versionedFs` needs.
import { FsError } from '../../base/errors.js';
import { isWithin } from '../../fs/paths.js';
import type { Fs, Operation } from '../../fs/types.js';
import { findWrapper } from '../../fs/stack.js';
import { HISTORY_ROOT } from '../../base/layout.js';

function checkStore(inner: Fs, store: Fs) {
  const refuse = (message: string) => {
    throw new FsError('INVALID_ARGUMENT', { message });
  };
  if (findWrapper(inner, 'vault') && !findWrapper(store, 'vault'))
    refuse(
      'store must be a vault too, or the versions of encrypted files would be stored as plain text.',
    );
  if (inner.capabilities.metadata && !store.capabilities.metadata)
    refuse('store must be able to keep metadata, since the files have some. Use indexedDbFs.');
}

/** Paths in the history go to `store`, and all others to `inner`. */
export function withHistoryIn(store: Fs, inner: Fs): Fs {
  checkStore(inner, store);
  const at = (path: string) => (isWithin(path, HISTORY_ROOT) ? store : inner);

  /** Versions are written before the files change, and removed after, so a crash loses none. */
  async function batch(operations: readonly Operation[]) {
    const ofFiles = operations.filter(({ path }) => at(path) === inner);
    const ofHistory = operations.filter(({ path }) => at(path) !== inner);
    const writes = ofHistory.filter(({ op }) => op !== 'rm');
    const removals = ofHistory.filter(({ op }) => op === 'rm');
    if (ofFiles.some(({ op, path }) => op === 'rm' && path === '/'))
      removals.push({ op: 'rm', path: HISTORY_ROOT, recursive: true, force: true });
    if (writes.length) await store.batch(writes);
    const entries = ofFiles.length ? await inner.batch(ofFiles) : [];
    if (removals.length) await store.batch(removals);
    return operations.map((operation) =>
      at(operation.path) === inner ? entries.shift() : undefined,
    );
  }

  return {
    readFile: (path, range) => at(path).readFile(path, range),
    readText: (path) => at(path).readText(path),
    readJson: (path) => at(path).readJson(path),
    readStream: (path, range) => at(path).readStream(path, range),
    getFile: (path) => at(path).getFile(path),
    writeFile: (path, data, options) => at(path).writeFile(path, data, options),
    writeJson: (path, value, options) => at(path).writeJson(path, value, options),
    appendFile: (path, data, options) => at(path).appendFile(path, data, options),
    update: (path, fn) => at(path).update(path, fn),
    stat: (path) => at(path).stat(path),
    exists: (path) => at(path).exists(path),
    readdir: (path) => at(path).readdir(path),
    walk: (path) => at(path).walk(path),
    mkdir: (path) => at(path).mkdir(path),
    rm: (path, options) => at(path).rm(path, options),
    async rename(from, to, options) {
      // Only an upload moves from one to the other, and this answer has it copied instead.
      if (at(from) !== at(to)) throw new FsError('ALREADY_EXISTS', { path: to });
      return at(from).rename(from, to, options);
    },
    copy: (from, to, options) => at(from).copy(from, to, options),
    batch,
    watch: (path, listener) => inner.watch(path, listener),
    capabilities: inner.capabilities,
    close: async () => void (await Promise.all([inner.close(), store.close()])),
  };
}
