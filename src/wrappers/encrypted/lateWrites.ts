// A write to plain storage that began before the vault was made may end long after it.
import { onAnyChange } from '../../fs/changes.js';
import type { Fs } from '../../fs/types.js';
import { isPlainPath } from './plainFiles.js';

/** Runs `moveIn` after each plain write that cubbyfs makes in any tab. Returns a function to stop. */
export function followLateWrites(inner: Fs, moveIn: () => Promise<void>): () => void {
  let isOurs = false;
  let isDue = false;
  let moving = Promise.resolve();
  // This hears of cubbyfs's own writes just before watchers do. What another program puts in a
  // folder is left until `encryptExisting` is called, since it may be half written.
  const stopHearing = onAnyChange(() => {
    if (!isOurs) queueMicrotask(() => (isOurs = false));
    isOurs = true;
  });
  const stopWatching = inner.watch('/', ({ type, path }) => {
    if (isDue || !isOurs || type !== 'write' || !isPlainPath(path)) return;
    isDue = true;
    moving = moving.then(() => {
      isDue = false;
      // The file stays where it is. `encryptExisting` reports why, and an export names it.
      return moveIn().catch(() => {});
    });
  });
  return () => {
    stopHearing();
    stopWatching();
  };
}
