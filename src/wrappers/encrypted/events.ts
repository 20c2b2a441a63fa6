// Events cross tabs with encrypted paths, and each tab decrypts them for its own watchers.
import { changesAt } from '../../fs/changes.js';
import type { Change, Fs } from '../../fs/types.js';
import type { Files } from './files.js';
import { HEADER_PATH } from '../../base/layout.js';

export function createEvents(inner: Fs, currentFiles: () => Files | undefined) {
  const changes = changesAt(undefined);
  let watcherCount = 0;
  let stopInner: (() => void) | undefined;
  let backlog: Promise<void> | undefined;

  /** Makes every watcher read again. */
  const announce = () => changes.emit([{ type: 'write', path: '/' }]);

  const emit = (change: Change, movedTo: string | undefined) =>
    changes.emit([movedTo ? { ...change, movedTo } : change]);

  function hear({ type, path: innerPath, movedTo: innerTarget }: Change) {
    if (innerPath === HEADER_PATH) return announce();
    if (innerPath === '/') return changes.emit([{ type, path: '/' }]);
    const files = currentFiles();
    if (!files?.names.isVaultPath(innerPath)) return;
    const isMove = innerTarget !== undefined && files.names.isVaultPath(innerTarget);
    if (!backlog) {
      // Names that are cached are reported at once, before the call that changed them resolves.
      const path = files.names.toPlainNow(innerPath);
      const movedTo = isMove ? files.names.toPlainNow(innerTarget) : undefined;
      if (path !== undefined && (!isMove || movedTo)) return emit({ type, path }, movedTo);
    }

    // If a name cannot be decrypted, watchers are told to read everything again, and that read
    // reports the error.
    const decrypt = (path: string) => files.names.toPlain(path).catch(() => undefined);
    const target = isMove ? decrypt(innerTarget) : undefined;
    const delivered = Promise.all([decrypt(innerPath), target, backlog]).then(([path, movedTo]) => {
      if (backlog === delivered) backlog = undefined;
      if (currentFiles() !== files) return;
      if (path === undefined) announce();
      else emit({ type, path }, movedTo);
    });
    backlog = delivered;
  }

  function watch(path: string, listener: (change: Change) => void) {
    stopInner ??= inner.watch('/', hear);
    watcherCount++;
    const stop = changes.watch(path, listener);
    return () => {
      stop();
      if (--watcherCount) return;
      stopInner?.();
      stopInner = undefined;
    };
  }

  return { announce, watch };
}
