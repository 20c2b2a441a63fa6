// Events cross tabs with encrypted paths, and each tab decrypts them for its own watchers.
import { changesAt } from '../../fs/changes.js';
import type { Change, Fs } from '../../fs/types.js';
import type { Files } from './files.js';
import { HEADER_PATH } from './header.js';

export function createEvents(inner: Fs, currentFiles: () => Files | undefined) {
  const changes = changesAt(undefined);
  let watcherCount = 0;
  let stopInner: (() => void) | undefined;
  let backlog: Promise<void> | undefined;

  /** Makes every watcher read again. */
  const announce = () => changes.emit([{ type: 'write', path: '/' }]);

  function hear({ type, path: innerPath }: Change) {
    if (innerPath === HEADER_PATH) return announce();
    if (innerPath === '/') return changes.emit([{ type, path: '/' }]);
    const files = currentFiles();
    if (!files?.names.isVaultPath(innerPath)) return;
    const known = backlog ? undefined : files.names.toPlainNow(innerPath);
    if (known !== undefined) return changes.emit([{ type, path: known }]);

    // A name that cannot be decrypted is reported by the read that this brings about.
    const decrypted = files.names.toPlain(innerPath).catch(() => undefined);
    const delivered = Promise.all([decrypted, backlog]).then(([path]) => {
      if (backlog === delivered) backlog = undefined;
      if (currentFiles() !== files) return;
      if (path === undefined) announce();
      else changes.emit([{ type, path }]);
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
